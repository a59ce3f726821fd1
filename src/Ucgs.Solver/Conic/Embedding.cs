namespace Ucgs.Conic;

/// <summary>Which program is solved over some constraints.</summary>
internal enum Variant
{
    /// <summary>The model's.</summary>
    Given,

    /// <summary>One with no objective.</summary>
    Feasibility,

    /// <summary>Half the sum of the rows' squared violations, in their units. Where that is not 0, they are a Farkas vector.</summary>
    Elastic,

    /// <summary>The model with every limit at 0, a slight slope and as slight a spring. If there is a ray, its minimum is nearly one.</summary>
    Recession,
}

/// <summary>
/// The optimality conditions of one program, and their Newton system. With G and h for all its constraints, the residuals
/// are rx = Hx + c - G'z and rz = Gx - h - s, and the system is H dx - G'dz = -η rx, G dx + (scaling) dz = q. Everything
/// is in the user's units: Newton's method does not depend on them, so only the KKT system and the start are equilibrated.
/// </summary>
internal sealed class Embedding
{
    // The scaled diagonal of a fixed piece, and of a row with no sides.
    private const double Rigid = 1e40;

    private const double Slight = 1e-7;

    private readonly VariableSplitting _splitting;
    private readonly KktSystem _system;

    // These run over the pieces and then the rows. The mask is 1 for a piece that can move and for an equality.
    private readonly Block _lower, _upper, _mask, _values, _residual, _diagonal, _give, _offsets, _side;
    private readonly Block _misfits, _scratch, _origin, _slope, _move, _gradient, _elasticity;
    private IQuadratic _model = null!;
    private (IQuadratic?, long, long) _loaded;

    public Embedding(Workspace workspace, VariableSplitting splitting, KktPattern pattern, Coupling[] couplings)
    {
        (_splitting, _system) = (splitting, new KktSystem(workspace, splitting, pattern, couplings));
        (Barrier, Units) = (new Barrier(workspace, splitting.Constraints), new Equilibration(workspace, splitting));
        (int n, int entries) = (splitting.Dimension, Entries);
        (_lower, _upper, _mask) = (workspace.Doubles(entries), workspace.Doubles(entries), workspace.Doubles(entries));
        (_values, _residual, _diagonal) = (workspace.Doubles(entries), workspace.Doubles(entries), workspace.Doubles(entries));
        (_give, _offsets, _side) = (workspace.Doubles(entries), workspace.Doubles(entries), workspace.Doubles(entries));
        (_misfits, _scratch) = (workspace.Doubles(Barrier.Capacity), workspace.Doubles(Barrier.Capacity));
        (_origin, _slope, _move, _gradient) = (workspace.Doubles(n), workspace.Doubles(n), workspace.Doubles(n), workspace.Doubles(n));
        _elasticity = workspace.Doubles(splitting.Constraints.Rows);
    }

    public Barrier Barrier { get; }

    public Equilibration Units { get; }

    public KktSystem System => _system;

    public Constraints Constraints => _splitting.Constraints;

    public Variant Variant { get; private set; }

    /// <summary>The share of the model's slope that the variant has.</summary>
    public double SlopeShare => Variant == Variant.Recession ? Slight : 1;

    public Budget? Budget { get; private set; }

    public int Pieces => Constraints.Variables;

    public int Entries => Pieces + Constraints.Rows;

    /// <summary>The limits of the pieces and then the rows.</summary>
    public ReadOnlySpan<double> Lower => _lower;

    public ReadOnlySpan<double> Upper => _upper;

    /// <summary>rz over the barrier's slots, as of the last <see cref="Measure"/>.</summary>
    public Span<double> Misfits => _misfits.Slice(0, Barrier.Count);

    /// <summary>The rows' activities there.</summary>
    public ReadOnlySpan<double> Activity => _values.Span[Pieces..];

    /// <summary>The model's value there, without the costs.</summary>
    public double Value { get; private set; }

    /// <summary>The largest piece at the last factorisation, in its unit.</summary>
    public double Size { get; private set; }

    /// <summary>Takes in a program.</summary>
    /// <param name="goal">The model.</param>
    /// <param name="coupled">Whether the pattern's couplings are the model's. If not, it is diagonal.</param>
    /// <param name="slope">Its slope at the origin.</param>
    /// <param name="origin">Its centre.</param>
    /// <param name="variant">What to make of them.</param>
    /// <param name="keepsUnits">Whether the last program's units will do.</param>
    [MethodImpl(Hot)]
    public void Load(in ProgramGoal goal, bool coupled, ReadOnlySpan<double> slope, ReadOnlySpan<double> origin, Variant variant, bool keepsUnits)
    {
        (_model, Budget, Variant) = (goal.Model, goal.Budget, variant == Variant.Recession ? Variant.Given : variant);
        Span<double> lower = _lower, upper = _upper, mask = _mask, costs = _side.Slice(0, Pieces);
        (goal.Enclosed ? Constraints.ImpliedLower : Constraints.Lower).CopyTo(lower);
        (goal.Enclosed ? Constraints.ImpliedUpper : Constraints.Upper).CopyTo(upper);
        Constraints.RowLower.CopyTo(lower[Pieces..]);
        Constraints.RowUpper.CopyTo(upper[Pieces..]);

        slope.CopyTo(_slope);
        origin.CopyTo(_origin);
        if (!keepsUnits)
        {
            _values.Span.Clear();
            WriteGradient(_values.Slice(0, Pieces), 1, costs);
            Units.Find(costs, _model.Diagonal, lower, upper, Budget);
        }

        Variant = variant;
        for (int i = 0, pieces = Pieces; i < mask.Length; i++)
        {
            if (variant == Variant.Recession)
            {
                (lower[i], upper[i]) = (double.IsFinite(lower[i]) ? 0 : lower[i], double.IsFinite(upper[i]) ? 0 : upper[i]);
            }

            mask[i] = (i < pieces ? lower[i] < upper[i] : lower[i] == upper[i] && !Constraints.IsConeRow(i - pieces)) ? 1 : 0;
        }

        if (variant == Variant.Recession)
        {
            Vec.Scale(_gradient, Slight, _slope);
            _origin.Span.Clear();
        }

        Barrier.Read(lower, upper);
        Vec.Multiply(Units.Units[Pieces..], Units.Units[Pieces..], _elasticity);
        Vec.Scale(_elasticity, variant == Variant.Elastic ? 1 / Units.Worth : 0, _elasticity);
        if (!keepsUnits || _loaded != (_model, _model.Version, Constraints.Version))
        {
            _system.Matrix.Load(_model, coupled, Units);
            _loaded = (_model, _model.Version, Constraints.Version);
        }

        _system.Reset();
    }

    /// <summary>
    /// Computes the residuals, and the multipliers y of the rows that have slots. With a share of 0 the costs and the limits
    /// are left out, as for a ray or a Farkas vector.
    /// </summary>
    [MethodImpl(Hot)]
    public void Measure(Iterate point, double share = 1)
    {
        Span<double> x = point.Unknowns[..Pieces], y = point.Unknowns[Pieces..Entries], net = _offsets;
        Span<double> stationarity = _residual.Span[..Pieces], activity = _values.Span[Pieces..], equalities = _residual.Span[Pieces..];
        Barrier.Gather(point.Duals, -1, net);
        Vec.Multiply(y, _mask.Span[Pieces..], y);
        Vec.AddScaled(y, 1, net[Pieces..], y);
        WriteGradient(x, share, stationarity);
        Vec.AddScaled(stationarity, 1, net[..Pieces], stationarity);
        Constraints.Matrix.AddTransposed(y, stationarity);
        Vec.Multiply(stationarity, _mask.Span[..Pieces], stationarity);

        x.CopyTo(_values);
        Constraints.Matrix.Multiply(x, activity);
        ReadOnlySpan<double> mask = _mask.Span[Pieces..], sides = _lower.Span[Pieces..], elasticity = _elasticity;
        for (int row = 0; row < activity.Length; row++)
        {
            activity[row] -= share * elasticity[row] * y[row];
            equalities[row] = mask[row] > 0 ? activity[row] - (share * sides[row]) : 0;
        }

        Barrier.Spread(_values, share, Misfits);
        Vec.AddScaled(Misfits, -1, point.Slacks, Misfits);
    }

    /// <summary>Factors the Newton system at a point. False if the budget ran out, or the point has left the cones.</summary>
    /// <param name="point">The slacks and the multipliers.</param>
    /// <param name="mu">The mean of s z there.</param>
    /// <param name="spring">A proximal term on the pieces, in the equilibrated units.</param>
    [MethodImpl(Hot)]
    public bool TryFactor(Iterate point, double mu, double spring = 0)
    {
        if (!Barrier.TryScale(point, _diagonal, _system.Matrix.ConeEntries))
        {
            return false;
        }

        Span<double> diagonal = _diagonal, give = _give, mask = _mask, elasticity = _elasticity;
        ReadOnlySpan<double> scales = _system.Matrix.Scales;
        (int pieces, spring) = (Pieces, Variant == Variant.Recession ? Math.Max(spring, Slight) : spring);
        for (int i = 0; i < pieces; i++)
        {
            (give[i], diagonal[i]) = (mask[i], mask[i] > 0 && spring == 0 ? diagonal[i] : diagonal[i] + ((mask[i] > 0 ? spring : Rigid) / (scales[i] * scales[i])));
        }

        // A row's slots are eliminated, which leaves -1 / Σ (z / s). Only the rows of cones have a negative entry so far.
        for (int i = pieces; i < diagonal.Length; i++)
        {
            double own = diagonal[i];
            give[i] = own > 0 ? 1 / own : own < 0 ? 1 : 0;
            diagonal[i] = (own > 0 ? -give[i] : own < 0 || mask[i] > 0 ? own : -Rigid / (scales[i] * scales[i])) - elasticity[i - pieces];
        }

        _system.Matrix.Complete(diagonal);
        return _system.TryFactor(Tolerate(point, mu), Budget);
    }

    /// <summary>Writes the step's unknowns and multipliers, for the last residuals and factor.</summary>
    /// <param name="share">η.</param>
    /// <param name="q">The right-hand side of the slots.</param>
    /// <param name="step">Receives them.</param>
    /// <param name="accuracy">The multiple of the tolerated residual to refine to; infinity for none.</param>
    /// <param name="isGuessed">Whether its unknowns already hold the factor's solution.</param>
    [MethodImpl(Hot)]
    public void Solve(double share, ReadOnlySpan<double> q, Iterate step, double accuracy, bool isGuessed = false)
    {
        Span<double> terms = _scratch.Slice(0, q.Length), unknowns = step.Unknowns, duals = step.Duals, change = _side;
        Vec.Multiply(q, Barrier.Ratios, terms);
        Barrier.Gather(terms, 1, _offsets);
        Vec.Multiply(_offsets, _give, _side);
        Vec.AddScaled(_side, -share, _residual, _side);
        if (!isGuessed)
        {
            _system.Solve(_side, unknowns);
        }

        if (double.IsFinite(accuracy))
        {
            _system.Refine(_side, unknowns, accuracy, Budget);
        }

        Vec.Multiply(unknowns[..Pieces], _mask.Span[..Pieces], unknowns[..Pieces]);
        unknowns[..Pieces].CopyTo(change);
        Vec.AddScaled(unknowns[Pieces..Entries], 1, _offsets.Span[Pieces..], change[Pieces..]);
        Vec.Multiply(change[Pieces..], _give.Span[Pieces..], change[Pieces..]);
        Barrier.Spread(change, 0, duals);
        Vec.AddScaled(q, -1, duals, duals);
        Vec.Multiply(duals, Barrier.Ratios, duals);
        ReadOnlySpan<int> entries = Barrier.Entries[..Barrier.Orthant];
        for (int slot = 0; slot < entries.Length; slot++)
        {
            duals[slot] = -unknowns[entries[slot]];
        }
    }

    /// <summary>
    /// Writes the step's slacks, for q = aim - η rz. In the orthant they follow from ds + H dz = aim, which keeps the digits
    /// of a small slack. A cone's H is too ill-conditioned for that, so there they follow from G dx - ds = -η rz.
    /// </summary>
    [MethodImpl(Hot)]
    public void FindSlacks(double share, ReadOnlySpan<double> aim, Iterate step)
    {
        Span<double> slacks = step.Slacks, unknowns = step.Unknowns, misfits = Misfits;
        Vec.Divide(step.Duals, Barrier.Ratios, slacks);
        Vec.AddScaled(aim, -1, slacks, slacks);
        ReadOnlySpan<int> entries = Barrier.Entries[..Barrier.Orthant];
        for (int slot = 0, pieces = Pieces; slot < entries.Length; slot++)
        {
            int row = entries[slot] - pieces;
            slacks[slot] = Constraints.Matrix.Dot(row, unknowns[..pieces]) + (share * misfits[slot])
                - (_elasticity[row] * unknowns[entries[slot]]);
        }
    }

    /// <summary>⟨rx, dx⟩ + ⟨rz, dz⟩. An equality's z is -y.</summary>
    public double Weigh(Iterate step) =>
        Vec.Dot(_residual.Span[..Pieces], step.Unknowns[..Pieces]) - Vec.Dot(_residual.Span[Pieces..], step.Unknowns[Pieces..Entries])
        + Vec.Dot(Misfits, step.Duals);

    /// <summary>The slope of the model and the costs over the pieces, at share times the origin plus x.</summary>
    public void WriteGradient(ReadOnlySpan<double> x, double share, Span<double> gradient)
    {
        if (Variant is Variant.Feasibility or Variant.Elastic)
        {
            gradient.Clear();
            Value = 0;
            return;
        }

        _splitting.Sum(x, _move);
        Vec.AddScaled(_move, -share, _origin, _move);
        Vec.Scale(_slope, share, _gradient);
        _model.AddProduct(_move, _gradient);
        Value = (Vec.Dot(_slope, _move) + Vec.Dot(_gradient, _move)) / 2;
        _splitting.Spread(_gradient, gradient);
        if (!_splitting.Costs.IsEmpty)
        {
            Vec.AddScaled(gradient, share * SlopeShare, _splitting.Costs, gradient);
        }

        for (int j = 0; j < gradient.Length && Variant == Variant.Recession; j++)
        {
            gradient[j] += share * Slight * Units.Worth * x[j] / (Units.Units[j] * Units.Units[j]);
        }
    }

    // A solve's error becomes a part of the next residual. It must be small beside that residual, and times x or y beside μ.
    [MethodImpl(Hot)]
    private (double Pieces, double Rows) Tolerate(Iterate point, double mu)
    {
        ReadOnlySpan<double> scales = _system.Matrix.Scales[..Entries], misfits = Misfits;
        double unit = Math.Sqrt(Units.Worth);
        Vec.Divide(point.Unknowns[..Entries], scales, _side);
        (double x, double y) = Largest(_side, unit);
        Size = x / unit;
        Vec.Multiply(_residual, scales, _side);
        (double dual, double primal) = Largest(_side, 0);
        ReadOnlySpan<int> entries = Barrier.Entries;
        for (int slot = 0, pieces = Pieces; slot < entries.Length; slot++)
        {
            primal = entries[slot] < pieces ? primal : double.MaxNative(primal, Math.Abs(misfits[slot]) * scales[entries[slot]]);
        }

        return (Limit(dual, x, y), Limit(primal, y, x));

        double Limit(double residual, double partner, double terms)
        {
            const double Rounding = 1e-15;
            double ofResidual = residual > 1e3 * Rounding * terms ? 0.05 * residual : terms;
            return Math.Max(Math.Min(Math.Min(0.01 * mu / partner, 1e-5 * terms), ofResidual), Rounding * unit);
        }
    }

    private (double Pieces, double Rows) Largest(ReadOnlySpan<double> values, double least) =>
        (Math.Max(least, Vec.MaxAbsolute(values[..Pieces])), values.Length > Pieces ? Math.Max(least, Vec.MaxAbsolute(values[Pieces..])) : least);
}
