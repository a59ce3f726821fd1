namespace Ucgs.Conic;

/// <summary>What an interior-point iteration minimises over the constraints: ⟨slope, s - origin⟩ + (s - origin)'(H + proximal I)(s - origin) / 2.</summary>
/// <param name="Model">H, or null for 0.</param>
/// <param name="Proximal">The multiple of the identity.</param>
internal readonly record struct InteriorAim(IQuadratic? Model, double Proximal = 0)
{
    /// <summary>Whether to stay within the enclosure, and not only within the bounds.</summary>
    public bool Enclosed { get; init; }

    /// <summary>Whether rows may be broken at the cost of half the square, so that there is always a solution.</summary>
    public bool Elastic { get; init; }

    /// <summary>How many times the data's size the first slacks and multipliers are. Too little costs far more than too much.</summary>
    public double Margin { get; init; } = 30;
}

/// <summary>Mehrotra's predictor and corrector, one step at a time. Its points are near to feasible only towards the end.</summary>
internal sealed class InteriorPoint(Workspace workspace, VariableSplitting splitting, KktPattern pattern)
{
    // The stiffness of a fixed piece, and one over that of a row with no sides.
    private const double Rigid = 1e40;

    private readonly KktSystem _system = new(workspace, splitting, pattern);
    private readonly Barrier _barrier = new(workspace, pattern.Factor.Order);

    // These run over the pieces and then the rows. The state holds the pieces and the rows' multipliers.
    private readonly Block _state = workspace.Doubles(pattern.Factor.Order), _values = workspace.Doubles(pattern.Factor.Order);
    private readonly Block _lower = workspace.Doubles(pattern.Factor.Order), _upper = workspace.Doubles(pattern.Factor.Order);
    private readonly Block _stiffness = workspace.Doubles(pattern.Factor.Order), _pressure = workspace.Doubles(pattern.Factor.Order);
    private readonly Block _residual = workspace.Doubles(pattern.Factor.Order), _offsets = workspace.Doubles(pattern.Factor.Order);
    private readonly Block _step = workspace.Doubles(pattern.Factor.Order), _change = workspace.Doubles(pattern.Factor.Order);
    private readonly Block _linear = workspace.Doubles(splitting.Constraints.Variables);
    private InteriorAim _aim;
    private double _length, _worth, _margin, _dual, _misfit;
    private int _shortSteps;

    /// <summary>The mean product of a slack and its multiplier, in scaled terms.</summary>
    public double Centrality => _barrier.Complementarity / Math.Max(1, _barrier.Count);

    /// <summary>Whether its point is worth checking.</summary>
    public bool IsNearlyFeasible { get; private set; }

    private int Pieces => splitting.Constraints.Variables;

    private double Elasticity => _aim.Elastic ? 1 : 0;

    /// <summary>False if the budget ran out first.</summary>
    public bool TryBegin(in InteriorAim aim, ReadOnlySpan<double> slope, ReadOnlySpan<double> origin, Budget? budget)
    {
        _aim = aim;
        _system.Load(aim.Model, aim.Proximal);
        ScaleLimits();
        ScaleObjective(slope, origin);

        // The first point is the minimum with a unit spring from each entry to the point of its range nearest to 0.
        Span<double> anchors = _offsets, state = _state;
        anchors.Clear();
        Vec.Clamp(anchors, 0, _lower, _upper, anchors);
        _barrier.Clear();
        for (int i = 0; i < state.Length; i++)
        {
            bool rigid = _lower[i] == _upper[i];
            _barrier.Add(i, 1, rigid ? double.NaN : _lower[i]);
            _barrier.Add(i, -1, rigid ? double.NaN : _upper[i]);
            _stiffness[i] = i < Pieces || double.IsFinite(_lower[i]) || double.IsFinite(_upper[i]) ? 1 : 0;
            state[i] = i >= Pieces ? anchors[i] : rigid ? Rigid * anchors[i] : anchors[i] - _linear[i];
        }

        if (!TryFactor(budget))
        {
            return false;
        }

        _system.Solve(state, 1);
        MeasureValues();
        double size = Math.Max(1, Math.Sqrt(Vec.DistanceSquared(_values, anchors) / state.Length));
        Recentre(aim.Margin * size, aim.Margin * size);
        return true;
    }

    /// <summary>False if it can go no further, or the budget has run out.</summary>
    [MethodImpl(Hot)]
    public bool TryStep(Budget? budget)
    {
        if (!TryFactor(budget))
        {
            return false;
        }

        double mean = Centrality, accuracy = Math.Clamp(1e-3 * Math.Max(mean, _misfit), 1e-15, 1e-6);
        (double primal, double dual) = FindStep(target: 0, correction: 0, 1e3 * accuracy);
        if (_barrier.Count > 0)
        {
            (primal, dual) = (Math.Min(1, primal), Math.Min(1, dual));
            double centring = Math.Clamp(Math.Pow(_barrier.Foresee(primal, dual) / _barrier.Complementarity, 3), 1e-6, 1);
            (primal, dual) = FindStep(centring * mean, correction: Math.Min(primal, dual) < 0.1 ? primal * dual : 1, accuracy);
        }

        // Different lengths would spoil stationarity where there is curvature.
        (primal, dual) = _aim is { Model: null, Proximal: 0, Elastic: false } ? (primal, dual) : (Math.Min(primal, dual), Math.Min(primal, dual));
        (primal, dual) = (Math.Min(1, 0.995 * primal), Math.Min(1, 0.995 * dual));
        if (!(Math.Max(primal, dual) > 1e-10) || !Vec.IsFinite(_step))
        {
            return false;
        }

        Vec.AddScaled(_state.Span[..Pieces], primal, _step.Span[..Pieces], _state.Span[..Pieces]);
        Vec.AddScaled(_state.Span[Pieces..], dual, _step.Span[Pieces..], _state.Span[Pieces..]);
        _barrier.Advance(primal, dual);
        Measure();

        // Steps stay short when the start was small beside the solution, so it starts again from farther inside.
        _shortSteps = Math.Max(primal, dual) < 0.1 && !IsNearlyFeasible ? _shortSteps + 1 : 0;
        if (_shortSteps == 4)
        {
            Recentre(100 * Math.Max(_margin, Vec.MaxAbsolute(_values)), 100 * Math.Max(_dual, Vec.MaxAbsolute(_state.Span[Pieces..])));
        }

        return double.IsFinite(Centrality);
    }

    /// <summary>Writes the pieces, within their bounds. Those nearer to one than <paramref name="snap"/> are put on it.</summary>
    public void ReadPieces(Span<double> pieces, double snap)
    {
        Vec.Multiply(_state.Span[..Pieces], _system.Units[..Pieces], pieces);
        Vec.Scale(pieces, _length, pieces);
        _barrier.Snap(pieces, snap);
        Constraints constraints = splitting.Constraints;
        Vec.Clamp(pieces, 0, _aim.Enclosed ? constraints.ImpliedLower : constraints.Lower, _aim.Enclosed ? constraints.ImpliedUpper : constraints.Upper, pieces);
    }

    public void ReadMultipliers(Span<double> multipliers)
    {
        Vec.Multiply(_state.Span[Pieces..], _system.Units[Pieces..], multipliers);
        Vec.Scale(multipliers, _worth / _length, multipliers);
    }

    private void Recentre(double margin, double dual)
    {
        _barrier.Start(_values, margin, dual);
        (_margin, _dual, _shortSteps) = (margin, dual, 0);
        Measure();
    }

    // The unit of length is the size that the sides and bounds typically force on a point.
    private void ScaleLimits()
    {
        Constraints constraints = splitting.Constraints;
        ReadOnlySpan<double> units = _system.Units;
        Vec.Divide(_aim.Enclosed ? constraints.ImpliedLower : constraints.Lower, units[..Pieces], _lower.Span[..Pieces]);
        Vec.Divide(_aim.Enclosed ? constraints.ImpliedUpper : constraints.Upper, units[..Pieces], _upper.Span[..Pieces]);
        Vec.Multiply(constraints.RowLower, units[Pieces..], _lower.Span[Pieces..]);
        Vec.Multiply(constraints.RowUpper, units[Pieces..], _upper.Span[Pieces..]);
        (double logs, int count) = (0, 0);
        for (int i = 0; i < units.Length; i++)
        {
            double forced = Math.Abs(Math.Clamp(0, _lower[i], _upper[i]));
            double size = forced > 0 || i < Pieces ? forced : Math.Min(_lower[i] < 0 ? -_lower[i] : double.PositiveInfinity, _upper[i] > 0 ? _upper[i] : double.PositiveInfinity);
            (logs, count) = size is > 1e-14 and < 1e19 ? (logs + Math.ILogB(size), count + 1) : (logs, count);
        }

        _length = count > 0 ? Math.ScaleB(1, (int)Math.Round(logs / count)) : 1;
        Vec.Divide(_lower, _length, _lower);
        Vec.Divide(_upper, _length, _upper);
    }

    private void ScaleObjective(ReadOnlySpan<double> slope, ReadOnlySpan<double> origin)
    {
        _state.Span.Clear();
        Vec.Divide(origin, _system.Units[..Pieces], _state.Span[..Pieces]);
        _system.Multiply(_system.Curvature, _state, _residual);
        Vec.Multiply(slope, _system.Units[..Pieces], _linear);
        Vec.AddScaled(_linear, -1, _residual.Span[..Pieces], _linear);
        double size = Math.Max(Vec.SumAbsolute(_linear), _length * Vec.Sum(_system.Curvature)) / Pieces;
        size = size > 0 ? size : 1;
        _worth = size * _length;
        Vec.Divide(_linear, size, _linear);
        _system.ScaleCurvature(_length / size);
    }

    private void MeasureValues()
    {
        _system.Multiply(_system.Curvature, _state, _residual);
        _state.Span[..Pieces].CopyTo(_values);
        Vec.AddScaled(_residual.Span[Pieces..], -Elasticity, _state.Span[Pieces..], _values.Span[Pieces..]);
    }

    // The residual of a piece is its stationarity, of an equality its violation, and of another row its multiplier's misfit.
    [MethodImpl(Hot)]
    private void Measure()
    {
        MeasureValues();
        (double infeasibility, double imbalance) = (_barrier.Measure(_values, _stiffness, _pressure), 0);
        Span<double> residual = _residual, lower = _lower, upper = _upper, pressure = _pressure, linear = _linear;
        for (int i = 0; i < residual.Length; i++)
        {
            bool rigid = lower[i] == upper[i];
            residual[i] = i < linear.Length ? rigid ? 0 : residual[i] + linear[i] + pressure[i]
                : rigid ? _values[i] - lower[i] : pressure[i] - _state[i];
            infeasibility = rigid ? double.MaxNative(infeasibility, Math.Abs(residual[i])) : infeasibility;
            imbalance = rigid ? imbalance : double.MaxNative(imbalance, Math.Abs(residual[i]));
        }

        _misfit = Math.Min(infeasibility, imbalance);
        IsNearlyFeasible = infeasibility < 1e-7 * Math.Max(1, Vec.MaxAbsolute(_values));
    }

    [MethodImpl(Inline)]
    private double Give(int entry) => 1 / double.MaxNative(_stiffness[entry], 1 / Rigid);

    [MethodImpl(Hot)]
    private bool TryFactor(Budget? budget)
    {
        Span<double> diagonal = _system.Diagonal, stiffness = _stiffness, lower = _lower, upper = _upper;
        ReadOnlySpan<double> curvature = _system.Curvature;
        for (int i = 0, pieces = Pieces; i < diagonal.Length; i++)
        {
            bool rigid = lower[i] == upper[i];
            diagonal[i] = i < pieces ? rigid ? Rigid : curvature[i] + stiffness[i]
                : -Elasticity - (rigid ? 0 : Give(i));
        }

        return _system.TryFactor(budget);
    }

    [MethodImpl(Hot)]
    private (double Primal, double Dual) FindStep(double target, double correction, double accuracy)
    {
        _barrier.Aim(target, correction, _offsets);
        Span<double> step = _step, change = _change, residual = _residual, offsets = _offsets;
        Span<double> lower = _lower, upper = _upper;
        int pieces = Pieces;
        for (int i = 0; i < step.Length; i++)
        {
            double give = i < pieces || lower[i] == upper[i] ? 1 : Give(i);
            step[i] = -(residual[i] + offsets[i]) * give;
        }

        _system.Solve(step, accuracy);
        step[..pieces].CopyTo(change);
        for (int i = pieces; i < step.Length; i++)
        {
            change[i] = (step[i] - residual[i] - offsets[i]) * Give(i);
        }

        return _barrier.Follow(change);
    }
}
