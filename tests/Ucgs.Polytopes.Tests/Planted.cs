namespace Ucgs.Polytopes.Tests;

/// <summary>A random polytope around a known point, with the features that trouble a simplex method.</summary>
internal sealed class Planted
{
    private readonly Random _random;
    private readonly List<double[]> _active = [];
    private readonly double[] _units;

    /// <summary>A row may repeat another, scaled, to <paramref name="digits"/> digits: 0 for no such rows.</summary>
    public Planted(int seed, double bound, int decades, int digits)
    {
        _random = new Random(seed);
        int n = _random.Next(2, 13);
        _units = [.. Draw(_random, n).Select(u => Math.Pow(10, u * decades))];
        Point = [.. Draw(_random, n).Select((value, j) => _random.Next(4) == 0 ? 0 : value * _units[j])];
        Lower = [.. Point.Select((value, j) => _random.Next(4) == 0 ? value : -Math.Max(bound, _units[j]))];
        Upper = [.. Point.Select((value, j) => _random.Next(4) == 0 ? value + _units[j] : Math.Max(bound, _units[j]))];
        System = new LinearSystem(Lower, Upper);
        for (int count = _random.Next(1, 2 * n); count > 0; count--)
        {
            double scale = Math.Pow(10, decades * Draw(_random, 1)[0]);
            double[] row = [.. Draw(_random, n).Select((a, j) => _random.Next(3) == 0 ? 0 : scale * a / _units[j])];
            Add(row, isEquality: _random.Next(6) == 0, slack: _random.Next(2) * scale);
            if (digits > 0 && _random.Next(3) == 0)
            {
                double factor = _random.Next(2) == 0 ? 1 : -1.0 / 3, noise = Math.Pow(10, -digits);
                Add([.. row.Zip(Draw(_random, n), (a, u) => factor * a * (1 + (noise * u)))], _random.Next(6) == 0, 0);
            }
        }
    }

    public double[] Point { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public LinearSystem System { get; }

    /// <summary>Adds a row that a sum of the others rules out by a share of its terms.</summary>
    public void Contradict(double margin)
    {
        double[] direction = SupportingDirection();
        System.Add(
            direction, double.NegativeInfinity, Dot(direction, Point) - (margin * Math.Max(Terms(direction), 1e-9)));
    }

    public double[] AnyDirection() => [.. Draw(_random, Point.Length).Select((value, j) => value / _units[j])];

    /// <summary>A direction that the point minimises, up to the rounding of the direction itself.</summary>
    public double[] SupportingDirection()
    {
        double[] direction = [.. Point.Select((value, j) => value == Lower[j] ? _random.NextDouble() / _units[j] : 0)];
        foreach (double[] row in _active.Where(row => Terms(row) > 0))
        {
            double weight = (0.1 + _random.NextDouble()) / Terms(row);
            direction = [.. direction.Zip(row, (sum, a) => sum - (weight * a))];
        }

        return direction;
    }

    /// <summary>The size of a linear function's terms at points of the planted one's scale.</summary>
    public double Terms(double[] direction) => AbsoluteDot(direction, _units);

    private void Add(double[] row, bool isEquality, double slack)
    {
        double value = Dot(row, Point);
        System.Add(row, isEquality ? value : double.NegativeInfinity, isEquality ? value : value + slack);
        if (isEquality || slack == 0)
        {
            _active.Add(row);
        }
    }
}
