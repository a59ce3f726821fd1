namespace Ucgs.Conic;

/// <summary>When a model's minimum is good enough: at a proven gap of max(Absolute, Relative |Value + the model|).</summary>
internal readonly record struct Accuracy(double Absolute, double Relative = 0, double Value = 0)
{
    /// <summary>The gap that is good enough where the objective has this value.</summary>
    public double At(double value) => Math.Max(Absolute, Relative * Math.Abs(value));
}

/// <summary>Runs an <see cref="InteriorPoint"/> iteration to some end, and takes from it only what has been checked.</summary>
internal sealed class InteriorSearch(Workspace workspace, VariableSplitting splitting, KktPattern pattern)
{
    /// <summary>The violation that its answers may show, relative to a row's terms.</summary>
    public const double Feasibility = 2e-11;

    private const int MostSteps = 150, Patience = 6;

    // A search that falls short is tried once more, from much farther inside.
    private const double Margin = 30, SecondMargin = 3000;

    private readonly InteriorPoint _iteration = new(workspace, splitting, pattern);
    private readonly DualGap _gap = new(workspace, splitting);
    private readonly Block _origin = workspace.Doubles(splitting.Constraints.Variables), _slope = workspace.Doubles(splitting.Constraints.Variables);
    private readonly Block _pieces = workspace.Doubles(splitting.Constraints.Variables), _kept = workspace.Doubles(splitting.Constraints.Rows);
    private readonly Block _start = workspace.Doubles(splitting.Dimension), _point = workspace.Doubles(splitting.Dimension);
    private readonly Block _move = workspace.Doubles(splitting.Dimension), _gradient = workspace.Doubles(splitting.Dimension);
    private double _best, _wanted;

    /// <summary>Roughly the multiply-adds of a whole search.</summary>
    public double Cost => 20 * ((2 * pattern.Factor.Work) + (30.0 * pattern.Factor.Rows.Length) + (300.0 * pattern.Factor.Order));

    /// <summary>
    /// Minimises a model about x, or a linear function for none, and writes the splitting's multipliers. Returns the proven
    /// gap at the new x, which is feasible; NaN, with x as it was, if it met no feasible point.
    /// </summary>
    public double Minimize(IQuadratic? model, ReadOnlySpan<double> slope, Span<double> x, Accuracy accuracy, IStrongConvexity? convexity, Budget? budget)
    {
        x.CopyTo(_start);
        splitting.Split(x, _origin);
        splitting.SpreadSlope(slope, _slope);
        (_best, _wanted) = (double.NaN, 0);
        foreach (double margin in (ReadOnlySpan<double>)[Margin, SecondMargin])
        {
            var aim = new InteriorAim(model) { Enclosed = model is null, Margin = margin };
            bool running = !(_best <= 16 * _wanted) && _iteration.TryBegin(aim, _slope, _origin, budget);
            for (int step = 0, idle = 0; running && step < MostSteps && idle < Patience && !(_best <= _wanted); step++)
            {
                running = _iteration.TryStep(budget);
                bool gained = TryRead() && Judge(model, slope, x, accuracy, convexity);
                idle = gained ? 0 : idle + (_iteration.Centrality < 1e-13 ? 1 : 0);
            }
        }

        (double.IsNaN(_best) ? splitting.Multipliers : _kept).CopyTo(splitting.Multipliers);
        return _best;
    }

    /// <summary>Projects in the space of the pieces, or with <paramref name="roughly"/> stops at the first feasible point.</summary>
    public bool TryProject(ReadOnlySpan<double> target, Span<double> nearest, bool roughly, Budget? budget)
    {
        Vec.Clamp(target, 0, splitting.Constraints.Lower, splitting.Constraints.Upper, _origin);
        if (splitting.Constraints.KeepsRows(_origin, 4 * Ulp))
        {
            _origin.Span.CopyTo(nearest);
            splitting.Multipliers.Clear();
            return true;
        }

        Vec.AddScaled(_origin, -1, target, _slope);
        (bool found, int idle) = (false, 0);
        bool running = _iteration.TryBegin(new InteriorAim(null, Proximal: 1), _slope, _origin, budget);
        for (int step = 0; running && step < MostSteps && idle < 2 * Patience; step++)
        {
            running = _iteration.TryStep(budget);
            idle += _iteration.Centrality < 1e-17 ? found ? Patience : 1 : 0;
            if (TryRead())
            {
                found = true;
                _pieces.Span.CopyTo(nearest);
                _iteration.ReadMultipliers(splitting.Multipliers);
                running &= !roughly;
            }
        }

        return found;
    }

    /// <summary>
    /// Breaks the rows as little as it can. True if that gives a feasible point. If not, the violations are a Farkas
    /// vector, and <paramref name="isEmpty"/> says whether the one left in the splitting has passed its check.
    /// </summary>
    public bool TryRelax(Span<double> pieces, Span<double> pressure, out bool isEmpty)
    {
        _origin.Span.Clear();
        Vec.Clamp(_origin, 0, splitting.Constraints.Lower, splitting.Constraints.Upper, _origin);
        _slope.Span.Clear();
        isEmpty = false;
        bool running = _iteration.TryBegin(new InteriorAim(null) { Elastic = true }, _slope, _origin, null);
        for (int step = 0; running && step < MostSteps; step++)
        {
            running = _iteration.TryStep(null) && _iteration.Centrality > 1e-40;
            if (TryRead())
            {
                _pieces.Span.CopyTo(pieces);
                return true;
            }

            // Rows that take no part keep a trace of a multiplier, so the proof is tried without those first.
            for (double trace = 1e-3; trace > 1e-16 && (_iteration.Centrality < 1e-14 || !running); trace *= 1e-3)
            {
                _iteration.ReadMultipliers(splitting.Multipliers);
                for (int row = 0; row < _kept.Length; row++)
                {
                    _kept[row] = splitting.Multipliers[row] * (splitting.Constraints.RowSizes[row] is var size and > 0 ? size : 1);
                }

                double least = trace * Vec.MaxAbsolute(_kept);
                for (int row = 0; row < _kept.Length; row++)
                {
                    splitting.Multipliers[row] = Math.Abs(_kept[row]) < least ? 0 : splitting.Multipliers[row];
                }

                if (isEmpty = splitting.Constraints.ProvesEmpty(splitting.Multipliers, pressure, _pieces))
                {
                    return false;
                }
            }
        }

        return false;
    }

    // Keeps the point just read if its proven gap is the least so far. True if it is far less.
    private bool Judge(IQuadratic? model, ReadOnlySpan<double> slope, Span<double> x, Accuracy accuracy, IStrongConvexity? convexity)
    {
        splitting.Join(_pieces, _point);
        Vec.AddScaled(_point, -1, _start, _move);
        slope.CopyTo(_gradient);
        model?.AddProduct(_move, _gradient);
        double value = accuracy.Value + ((Vec.Dot(slope, _move) + Vec.Dot(_gradient, _move)) / 2), before = _best;
        _iteration.ReadMultipliers(splitting.Multipliers);
        double gap = _gap.Measure(_gradient, _point, convexity);
        if (!(gap > _best))
        {
            (_best, _wanted) = (gap, Math.Max(accuracy.At(value), 2 * _gap.Rounding));
            _point.Span.CopyTo(x);
            splitting.Multipliers.CopyTo(_kept);
        }

        return gap < before / 4;
    }

    // Exact zeros are what users expect, and a row whose terms should all vanish is kept by nothing less.
    private bool TryRead()
    {
        foreach (double snap in _iteration.IsNearlyFeasible ? [1e-9, 1e-13, 0.0] : (ReadOnlySpan<double>)[])
        {
            _iteration.ReadPieces(_pieces, snap);
            if (splitting.Constraints.KeepsRows(_pieces, Feasibility))
            {
                return true;
            }
        }

        return false;
    }
}
