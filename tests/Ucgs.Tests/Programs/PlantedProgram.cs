namespace Ucgs.Tests.Programs;

/// <summary>
/// A small program whose verdict is known by construction. Its linear data is in quarters and its units are powers of two, so
/// that is exact. The rows of A come first in <see cref="Rows"/>, and those of the cones' G after them.
/// </summary>
internal sealed class PlantedProgram
{
    private const double None = double.PositiveInfinity;
    private readonly Random _random;
    private readonly double _wide;

    public PlantedProgram(Random random, int n, int m, (char Kind, int Size)[] cones, bool isQuadratic)
    {
        (_random, N, M, Cones) = (random, n, m, cones);
        Truth = random.Next(5) switch { 0 when m > 0 => SolveStatus.Infeasible, 1 => SolveStatus.Unbounded, _ => SolveStatus.Converged };
        (X, _wide) = (Vector(n, 0.7), Pick(None, None, None, None, None, None, 1 << 20, 1L << 30));
        double[] ray = Truth == SolveStatus.Unbounded ? Vector(n, 0.5) : new double[n];
        int pivot = random.Next(n);
        ray[pivot] = Truth == SolveStatus.Unbounded ? random.Next(2) * 2 - 1 : 0;

        // Makes a vector's product with the ray what is asked.
        double[] Along(double[] row, double rate)
        {
            row[pivot] += ray[pivot] * (rate - Dot(row, ray));
            return row;
        }

        Rows = new double[m + cones.Sum(cone => cone.Size)][];
        (Low, High, Lower, Upper) = (new double[Rows.Length], new double[Rows.Length], new double[n], new double[n]);
        (double[] y, double[] w, double density) = (new double[Rows.Length], new double[n], Pick(0.3, 0.6, 1));
        double nearness = Pick(0, 0, 0, 1.0 / (1 << 10), 1.0 / (1 << 17), 1.0 / (1 << 24));
        for (int i = 0; i < m; i++)
        {
            double[] fresh = Vector(n, density);
            Rows[i] = i > 0 && random.Next(5) == 0 ? Sum(Rows[random.Next(i)], Pick(1, -1, 2), fresh, nearness) : fresh;
            Rows[i] = random.Next(2) == 0 ? Along(Rows[i], 0) : Rows[i];
            (Low[i], High[i], y[i]) = Limits(Dot(Rows[i], X), Dot(Rows[i], ray));
        }

        for (int j = 0; j < n; j++)
        {
            (Lower[j], Upper[j], w[j]) = Limits(X[j], ray[j]);
        }

        for (int k = 0, first = m; k < cones.Length; first += cones[k++].Size)
        {
            (double[] s, double[] z) = Pair(cones[k]);
            double[] rates = random.Next(2) == 0 ? new double[s.Length] : Inside(cones[k], dual: false);
            for (int i = 0; i < s.Length; i++)
            {
                Rows[first + i] = Along(Vector(n, density), rates[i]);
                (Low[first + i], y[first + i]) = (High[first + i] = Dot(Rows[first + i], X) - s[i], -z[i]);
            }

            // An equality that holds the slack on the boundary leaves the set no interior.
            if (m > 1 && Truth == SolveStatus.Converged && Dot(z, z) > 0 && cones[k].Kind is 'q' or 'r' && random.Next(8) == 0)
            {
                Rows[0] = Combine(z, first);
                (Low[0], High[0]) = (Dot(Rows[0], X), Dot(Rows[0], X));
                HasNoInterior = true;
            }
        }

        double[][] root = [.. Enumerable.Range(0, isQuadratic ? Pick(1, n / 2, n, n + 2) : 0).Select(_ => Along(Vector(n, density), 0))];
        Q = [.. Enumerable.Range(0, n).Select(i => Enumerable.Range(0, n).Select(j => root.Sum(row => row[i] * row[j])).ToArray())];
        double[] pull = Combine(y, 0);
        C = Truth == SolveStatus.Converged ? [.. Enumerable.Range(0, n).Select(j => -Dot(Q[j], X) - pull[j] - w[j])] : Along(Vector(n, 1), -Pick(1, 0.25, 4));
        if (Truth == SolveStatus.Infeasible)
        {
            Contradict();
        }

        (ColumnUnits, RowUnits) = (new double[n], new double[Rows.Length]);
        ChangeUnits(random.Next(3) == 0);
    }

    public int N { get; }

    public int M { get; }

    public (char Kind, int Size)[] Cones { get; }

    public SolveStatus Truth { get; }

    public bool HasNoInterior { get; }

    /// <summary>A solution, if there is one.</summary>
    public double[] X { get; }

    public double[][] Rows { get; }

    public double[][] Q { get; }

    public double[] C { get; }

    public double[] Low { get; }

    public double[] High { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public double[] ColumnUnits { get; }

    public double[] RowUnits { get; }

    public double Worth { get; private set; }

    public static double Dot(double[] a, double[] b) => a.Zip(b, (p, q) => p * q).Sum();

    /// <summary>Σ weightsᵢ times the rows from the first on.</summary>
    public double[] Combine(double[] weights, int first) =>
        weights.Index().Aggregate(new double[N], (sum, term) => Sum(sum, 1, Rows[first + term.Index], term.Item));

    private static double[] Sum(double[] a, double p, double[] b, double q) => [.. a.Zip(b, (u, v) => (p * u) + (q * v))];

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private double Positive() => _random.Next(1, 13) / 4.0;

    private double[] Vector(int length, double density) =>
        [.. Enumerable.Range(0, length).Select(_ => _random.NextDouble() < density ? _random.Next(-12, 13) / 4.0 : 0)];

    // Limits around a value, and a multiplier that they allow. None stands in the way of a ray with the given rate.
    private (double Low, double High, double Multiplier) Limits(double value, double rate)
    {
        double Room() => Pick(0, 0, Positive(), Positive(), None, None, None, _wide);
        (double below, double above) = _random.Next(8) == 0 ? (0, 0) : (Room(), Room());
        (below, above) = (rate < 0 ? None : below, rate > 0 ? None : above);
        return (value - below, value + above, (above == 0 ? Pick(0, Positive(), Positive()) : 0) - (below == 0 ? Pick(0, Positive(), Positive()) : 0));
    }

    private double[] Inside((char Kind, int Size) cone, bool dual) => cone.Kind switch
    {
        'q' => [3.0 * cone.Size, .. Vector(cone.Size - 1, 1)],
        'r' => [3.0 * cone.Size, 3.0 * cone.Size, .. Vector(cone.Size - 2, 1)],
        'e' => dual ? [-1, Positive(), Positive() + 1] : [-Positive(), 1, Positive() + 1],
        _ => [Positive() + 1, Positive() + 1, Pick(-1, 0, 1)],
    };

    // A slack and a multiplier with s'z = 0: inside and 0, at the apex and inside, or both on the boundary.
    private (double[] S, double[] Z) Pair((char Kind, int Size) cone)
    {
        (int kind, double t, double u) = (_random.Next(4), Positive(), _random.Next(-4, 5) / 4.0);
        double[] zeros = new double[cone.Size];
        return kind == 0 ? (Inside(cone, dual: false), zeros) : kind == 1 ? (zeros, Inside(cone, dual: true)) : cone.Kind switch
        {
            'q' when cone.Size == 2 => ([t, -t], [1, 1]),
            'q' => ([5 * t / 4, 3 * t / 4, t, .. zeros[3..]], [1.25, -0.75, -1, .. zeros[3..]]),
            'r' => ([t, 2 * t, 2 * t, .. zeros[3..]], [2, 1, -2, .. zeros[3..]]),
            'e' => ([u * t, t, Math.Exp(u) * t], [-Math.Exp(u), Math.Exp(u) * (u - 1), 1]),
            _ => ([16 * t, t, 2 * t], [1 / 32.0, 1.5, -1]),
        };
    }

    // The last row asks for more than a combination of the other constraints allows.
    private void Contradict()
    {
        (var y, double most) = (new double[Rows.Length], 0);
        double Weigh(double low, double high)
        {
            double weight = Pick(0, Positive(), -Positive()), side = weight > 0 ? high : low;
            weight = Math.Abs(side) < 1e4 ? weight : 0;
            most += weight == 0 ? 0 : weight * side;
            return weight;
        }

        for (int i = 0; i < M - 1; i++)
        {
            y[i] = Weigh(Low[i], High[i]);
        }

        for (int k = 0, first = M; k < Cones.Length; first += Cones[k++].Size)
        {
            foreach ((int i, double z) in Inside(Cones[k], dual: true).Index())
            {
                (y[first + i], most) = (-z, most - (z * Low[first + i]));
            }
        }

        Rows[M - 1] = Sum(Combine(y, 0), 1, [.. Lower.Zip(Upper, Weigh)], 1);
        (Low[M - 1], High[M - 1]) = (most + Pick(1, 1, 1 / 16.0, 1 / 1024.0), Pick(None, most + 2));
    }

    private void ChangeUnits(bool mixed)
    {
        double Unit() => mixed ? Math.ScaleB(1, _random.Next(-20, 31)) : 1;
        Worth = Unit();
        for (int j = 0; j < N; j++)
        {
            double unit = ColumnUnits[j] = Unit();
            (X[j], Lower[j], Upper[j], C[j]) = (X[j] * unit, Capped(Lower[j] * unit), Capped(Upper[j] * unit), C[j] * Worth / unit);
        }

        for (int i = 0, cone = 0, next = M; i < Rows.Length; i++)
        {
            double unit = RowUnits[i] = i < M || i == next ? Unit() : RowUnits[i - 1];
            next += i == next ? Cones[cone++].Size : 0;
            (Rows[i], Low[i], High[i]) = ([.. Rows[i].Zip(ColumnUnits, (a, u) => a * unit / u)], Capped(Low[i] * unit), Capped(High[i] * unit));
        }

        for (int i = 0; i < N; i++)
        {
            Q[i] = [.. Q[i].Zip(ColumnUnits, (q, u) => q * Worth / u / ColumnUnits[i])];
        }

        static double Capped(double limit) => Math.Abs(limit) < 1e20 ? limit : limit * None;
    }
}
