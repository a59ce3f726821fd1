using Ucgs.Polytopes;

namespace Ucgs.Tests.Methods;

/// <summary>
/// A problem as users really type it: bounds up to 1e15, units from 1e-6 to 1e6, offset columns, repeated and nearly
/// parallel rows, and log domains. It is built around a known optimum, from the conditions that make a point optimal.
/// </summary>
internal sealed class HostileProblem
{
    private readonly Random _random;
    private readonly int _n;
    private readonly double[] _units, _optimal, _lower, _upper, _push;
    private readonly List<(double[] Entries, double Low, double High)> _rows = [];
    private Func<double[], double> _ballExcess = _ => 0;

    public HostileProblem(int seed)
    {
        _random = new Random(seed);
        _n = _random.Next(2, 9);
        ObjectiveKind = Pick("least squares", "least squares", "quadratic", "Huber", "1-norm", "log sum", "entropy", "custom");
        SetKind = seed % 25 == 0 ? "polytope" : Pick("box", "capped simplex", "polyhedron", "polyhedron", "L1 ball", "L2 ball", "product");
        double spread = Pick(0, 0, 2, 6), width = Pick(1e1, 1e3, 1e7, 1e11, 1e15);
        _units = Generate.Vector(_n, _ => Math.Pow(10, spread * ((2 * _random.NextDouble()) - 1)));
        _optimal = Generate.Vector(_n, j => _units[j] * (HasDomain ? 0.1 + _random.NextDouble() : _random.Normal()));
        _push = new double[_n];
        _lower = Generate.Vector(_n, j => ObjectiveKind == "entropy" ? 0 : -Math.Max(width, 10 * _units[j]));
        _upper = Generate.Vector(_n, j => Math.Max(width, 10 * _units[j]));
        Set = BuildSet(width);
        (Objective, Formula) = BuildObjective();
        Options = new SolverOptions { Inner = _random.Next(5) == 0 ? InnerSolver.Corrective : InnerSolver.Auto, MaxIterations = 500 };
        Title = $"{seed}: {ObjectiveKind} on {SetKind}, n {_n}, width {width:g1}, spread {spread}, {Options.Inner}";
    }

    public string Title { get; }

    public string ObjectiveKind { get; }

    public string SetKind { get; }

    public IObjective Objective { get; }

    public IFeasibleSet Set { get; }

    public SolverOptions Options { get; }

    /// <summary>The value, and the size of the terms that went into it.</summary>
    public Func<double[], (double Value, double Terms)> Formula { get; }

    public (double Value, double Terms) Optimum => Formula(_optimal);

    /// <summary>Whether a user's own objective was ever called beyond a bound.</summary>
    public bool BrokeABound { get; private set; }

    private bool HasDomain => ObjectiveKind is "log sum" or "entropy";

    /// <summary>The worst violation, as a share of the constraint's own terms at x. A bound counts as broken by any amount.</summary>
    public double Violation(double[] x) => !KeepsBounds(x) ? 1 : _rows
        .Select(row => Math.Max(row.Low - Plain.Dot(row.Entries, x), Plain.Dot(row.Entries, x) - row.High) / Terms(row.Entries, x))
        .Append(_ballExcess(x)).Max();

    private static double Terms(double[] a, double[] x) => a.Select((entry, j) => Math.Abs(entry * x[j])).Sum() + 1e-300;

    private bool KeepsBounds(double[] x) => x.Select((value, j) => value >= _lower[j] && value <= _upper[j]).All(kept => kept);

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private IFeasibleSet BuildSet(double width)
    {
        if (SetKind is "L1 ball" or "L2 ball" or "product")
        {
            return BuildBall(width);
        }

        for (int j = 0; j < _n; j++)
        {
            if (_random.Next(3) == 0)
            {
                bool top = _random.Next(2) == 0;
                (top ? _upper : _lower)[j] = _optimal[j];
                _push[j] += (top ? 1 : -1) * _random.NextDouble() / _units[j];
            }
        }

        if (SetKind == "capped simplex")
        {
            AddRow(Generate.Filled(_n, 1), isEquality: true, _random.Normal() / _units.Max());
            return new CappedSimplex(_lower, _upper, _optimal.Sum());
        }

        for (int i = SetKind == "box" ? 0 : _random.Next(1, _n + 2); i > 0; i--)
        {
            AddRandomRow();
        }

        return SetKind switch
        {
            "box" => new Box(_lower, _upper),
            "polytope" => BuildPolytope(),
            _ => new Polyhedron(_n, Stack(_rows), [.. _rows.Select(row => row.Low)], [.. _rows.Select(row => row.High)], _lower, _upper),
        };
    }

    private void AddRandomRow()
    {
        double nearness = Pick(0, 1e-7, 1e-4), factor = Pick(1, 1, 3, 1e-4, 1e5);
        double[] entries = _rows.Count > 0 && _random.Next(3) == 0
            ? [.. _rows[^1].Entries.Select(entry => factor * entry * (1 + (nearness * _random.Normal())))]
            : Generate.Vector(_n, j => j == 0 || _random.Next(4) > 0 ? factor * _random.Normal() / _units[j] : 0);
        double size = Terms(entries, _units);
        if (_random.Next(3) == 0)
        {
            _rows.Add((entries, double.NegativeInfinity, Plain.Dot(entries, _optimal) + (size * _random.NextDouble())));
        }
        else
        {
            AddRow(entries, isEquality: _random.Next(4) == 0, _random.NextDouble() / size);
        }
    }

    private void AddRow(double[] entries, bool isEquality, double multiplier)
    {
        double side = Plain.Dot(entries, _optimal);
        _rows.Add((entries, isEquality ? side : double.NegativeInfinity, side));
        Vec.AddScaled(_push, multiplier, entries, _push);
    }

    private DenseMatrix Stack(List<(double[] Entries, double Low, double High)> rows) =>
        rows.Count == 0 ? null : Generate.Dense(rows.Count, _n, (i, j) => rows[i].Entries[j]);

    private Polytope BuildPolytope()
    {
        var (equal, other) = (_rows.FindAll(row => row.Low == row.High), _rows.FindAll(row => row.Low < row.High));
        return new Polytope(_n, Stack(other), [.. other.Select(row => row.High)], Stack(equal), [.. equal.Select(row => row.High)], _lower, _upper);
    }

    // The optimum is inside a wide ball, or on the surface of one that just holds it.
    private IFeasibleSet BuildBall(double width)
    {
        (int count, double p) = (SetKind == "product" ? _n / 2 : _n, SetKind switch { "L1 ball" => 1, "L2 ball" => 2, _ => 3 });
        double Norm(double[] x) => Math.Pow(x[..count].Sum(entry => Math.Pow(Math.Abs(entry), p)), 1 / p);
        double norm = Norm(_optimal), radius = _random.Next(2) == 0 ? norm : Math.Max(width, 10 * norm);
        for (int j = 0; j < count; j++)
        {
            _push[j] = radius == norm ? Math.CopySign(Math.Pow(Math.Abs(_optimal[j]) / norm, p - 1), _optimal[j]) / norm : 0;
            (_lower[j], _upper[j]) = (double.NegativeInfinity, double.PositiveInfinity);
        }

        _ballExcess = x => (Norm(x) / radius) - 1;
        return SetKind switch
        {
            "L1 ball" => new L1Ball(_n, radius),
            "L2 ball" => new L2Ball(_n, radius),
            _ => new ProductSet(new LpBall(count, p, radius), new Box(_lower.AsSpan(count), _upper.AsSpan(count))),
        };
    }

    // Each objective is Σ loss(a'x - b), with a linear term that leaves its gradient at the optimum equal to minus the push.
    private (IObjective, Func<double[], (double, double)>) BuildObjective()
    {
        int m = ObjectiveKind == "entropy" ? _n : (2 * _n) + 3;
        double[] offsets = Generate.Vector(_n, _ => ObjectiveKind is "least squares" or "Huber" ? Pick(0, 0, 0, 1e2, 1e4) : 0);
        DenseMatrix a = Generate.Dense(m, _n, (i, j) => (ObjectiveKind == "entropy" ? i == j ? 1 : 0
            : HasDomain ? i == j ? 3 : i < _n ? 0 : _random.NextDouble() : offsets[j] + _random.Normal()) / _units[j]);
        double[] fitted = Plain.Times(a, _optimal);
        double[] b = Generate.Vector(m, i => HasDomain ? 0 : fitted[i] - (ObjectiveKind == "1-norm" && i < 2 * _n ? 0 : _random.Normal()));
        (Func<double, double> loss, Func<double, double> slope) = Loss();
        double[] tilt = Plain.Scaled(Plain.Minus(_push, Plain.Scaled(Plain.TransposeTimes(a, [.. Plain.Minus(fitted, b).Select(slope)]), -1)), -1);

        (double, double) Formula(double[] x)
        {
            double[] residuals = Plain.Minus(Plain.Times(a, x), b);
            double terms = residuals.Select((r, i) => Math.Abs(loss(r)) + ((1 + Math.Abs(slope(r) is var s && double.IsFinite(s) ? s : 0))
                * (Math.Abs(b[i]) + Terms(Generate.Vector(_n, j => a[i, j]), x)))).Sum();
            return (residuals.Sum(loss) + Plain.Dot(tilt, x), terms + Terms(tilt, x));
        }

        IObjective Own() => Ucgs.Objectives.Objective.Create(_n, (x, gradient) =>
        {
            BrokeABound |= !KeepsBounds(x.ToArray());
            tilt.CopyTo(gradient);
            double value = Vec.Dot(tilt, x);
            for (int i = 0; i < m; i++)
            {
                ReadOnlySpan<double> row = a.Values.Span.Slice(i * _n, _n);
                double residual = Vec.Dot(row, x) - b[i];
                value += loss(residual);
                for (int j = 0; j < _n; j++)
                {
                    gradient[j] += row[j] == 0 ? 0 : row[j] * slope(residual);
                }
            }

            return value;
        });

        IObjective Tilted(IObjective part) => new WeightedSum((1, part), (1, new Linear(tilt)));
        if (ObjectiveKind == "quadratic")
        {
            DenseMatrix q = Generate.Dense(_n, _n, (j, k) => Enumerable.Range(0, m).Sum(i => a[i, j] * a[i, k]));
            double constant = Plain.Dot(b, b) / 2;
            return (new Quadratic(q, Plain.Minus(tilt, Plain.TransposeTimes(a, b))), x => (Formula(x).Item1 - constant, Formula(x).Item2 + constant));
        }

        return (ObjectiveKind switch
        {
            "least squares" => Tilted(new LeastSquares(a, b)),
            "Huber" => Tilted(new Huber(a, b, 3)),
            "1-norm" => Tilted(new ResidualNorm(a, b, 1)),
            "log sum" => Tilted(new NegativeLogSum(a)),
            _ => Own(),
        }, Formula);
    }

    private (Func<double, double>, Func<double, double>) Loss() => ObjectiveKind switch
    {
        "Huber" => (r => Math.Abs(r) <= 3 ? r * r / 2 : 3 * (Math.Abs(r) - 1.5), r => Math.Clamp(r, -3, 3)),
        "1-norm" => (Math.Abs, r => Math.Sign(r)),
        "log sum" => (r => r > 0 ? -Math.Log(r) : double.PositiveInfinity, r => -1 / r),
        "entropy" => (r => r > 0 ? r * Math.Log(r) : r == 0 ? 0 : double.PositiveInfinity, r => 1 + Math.Log(Math.Max(r, 0))),
        _ => (r => r * r / 2, r => r),
    };
}
