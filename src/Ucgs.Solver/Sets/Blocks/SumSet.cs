namespace Ucgs.Sets;

/// <summary>
/// The Minkowski sum {x₁ + … + xₖ} of sets of one dimension, with each xᵢ in its own part. Under
/// <see cref="InnerSolver.Lazy"/> each part keeps a hull of its own. The parts can still be updated through your own
/// references to them, and each must be bounded. It has no membership test. A cold solve starts from the sum of the
/// parts' starts, if all have one.
/// </summary>
public sealed class SumSet : FeasibleSet, IBlocks, IOpen
{
    private readonly FeasibleSet[] _parts;
    private readonly Composition _composition;

    // A row for each part.
    private readonly Block _answers;

    /// <summary>Builds the set.</summary>
    /// <param name="parts">At least one set, all of the same dimension.</param>
    public SumSet(params ReadOnlySpan<IFeasibleSet> parts)
        : base(parts.IsEmpty
            ? throw new ArgumentException("A sum needs at least one part.", nameof(parts))
            : From(parts[0]).Dimension)
    {
        Children = _parts = Array.ConvertAll(parts.ToArray(), From);
        if (Array.FindIndex(_parts, part => part.Dimension != Dimension) is var odd and >= 0)
        {
            throw new ArgumentException(
                $"Part {odd} has {_parts[odd].Dimension} variables, but part 0 has {Dimension}.", nameof(parts));
        }

        _answers = Block.Filled((long)_parts.Length * Dimension, 0);
        _composition = new Composition(_parts, overlaid: true);
        VertexNonzeros = (int)Math.Min(Dimension, _parts.Sum(part => (long)(part.VertexNonzeros ?? Dimension)));
        bool prefersLazy = _parts.Any(part => part.Hints.Inner == InnerSolver.Lazy);
        Hints = new SetHints(prefersLazy ? InnerSolver.Lazy : InnerSolver.Corrective);
    }

    /// <inheritdoc cref="ProductSet.IsParallel"/>
    public bool IsParallel { get; init; }

    /// <inheritdoc/>
    public override double? Diameter
    {
        get
        {
            double? total = 0;
            foreach (FeasibleSet part in _parts)
            {
                total += part.Diameter;
            }

            return total;
        }
    }

    /// <inheritdoc/>
    public override int? VertexNonzeros { get; }

    /// <inheritdoc/>
    public override bool CanTestMembership => false;

    int IBlocks.Count => _composition.Count;

    long IBlocks.Entries => _composition.Entries;

    bool IBlocks.AreDisjoint => false;

    long? IBlocks.ShapeRevision => _composition.ShapeRevision;

    bool IOpen.LacksBounds => _composition.IsOpen;

    double? IOpen.GivenReach => _composition.GivenReach;

    bool IOpen.IsOpen => _composition.IsOpen;

    internal override SetHints Hints { get; }

    /// <inheritdoc/>
    public override void ForgetWarmStart()
    {
        foreach (FeasibleSet part in _parts)
        {
            part.ForgetWarmStart();
        }
    }

    // Neither a sum nor a box around it says where its parts are.
    bool IOpen.LiesAtReach(ReadOnlySpan<double> x) => false;

    void IOpen.Enclose(ReadOnlySpan<double> center, ReadOnlySpan<double> radii) => RequireBounded();

    double IBlocks.ScaleOf(int block) => _composition.ScaleOf(block);

    bool IBlocks.TryStart(Span<double> start) => StartCore(start);

    int IBlocks.ReadShape(int block, ReadOnlySpan<double> point, Span<int> indices, Span<double> values) =>
        _composition.ReadShape(block, _answers, indices, values);

    internal override void Reserve()
    {
        base.Reserve();
        RequireBounded();
    }

    internal override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        double error = _composition.Minimize(IsParallel ? Compute : null, direction, tolerance, _answers);
        AddAnswers(vertex);

        // Parts that cancel leave a small sum with the rounding of large terms.
        double terms = 0;
        for (int part = 0; part < _parts.Length; part++)
        {
            terms += Ulp * Vec.AbsoluteDot(direction, _answers.Row(part, Dimension));
        }

        return error < 0 ? error : error + terms;
    }

    internal override bool StartCore(Span<double> start)
    {
        bool found = _composition.TryStart(_answers);
        if (found)
        {
            AddAnswers(start);
        }

        return found;
    }

    internal override bool ContainsCore(ReadOnlySpan<double> x, double tolerance) =>
        throw new NotSupportedException("This set has no membership test.");

    private void RequireBounded()
    {
        if (Array.Exists(_parts, static part => part.Openness is { IsOpen: true } && part.Diameter is null))
        {
            throw new ArgumentException("A part of a sum has a variable with no bound. Give it one, or give that part a reach.");
        }
    }

    private void AddAnswers(Span<double> sum)
    {
        sum.Clear();
        for (int part = 0; part < _parts.Length; part++)
        {
            Vec.AddScaled(sum, 1, _answers.Row(part, Dimension), sum);
        }
    }
}
