namespace Ucgs.Sets;

/// <summary>
/// Several sets side by side, each over its own run of variables. It can do what all of its parts can, and they can still
/// be updated through your own references to them. A cold solve starts from each part's start.
/// </summary>
public sealed partial class ProductSet : FeasibleSet, IEstimator, IApproach, IFlatFaces
{
    private readonly (FeasibleSet Set, Range Variables)[] _parts;
    private readonly Block _firstAxis;

    /// <summary>Builds the set.</summary>
    /// <param name="parts">At least one set, in the order of their variables.</param>
    public ProductSet(params ReadOnlySpan<IFeasibleSet> parts)
        : this(parts.IsEmpty ? throw new ArgumentException("A product needs at least one part.", nameof(parts)) : Array.ConvertAll(parts.ToArray(), From))
    {
    }

    private ProductSet(FeasibleSet[] parts)
        : base(parts.Sum(part => (long)part.Dimension))
    {
        int next = 0;
        (Children, _parts) = (parts, Array.ConvertAll(parts, part => (part, next..(next += part.Dimension))));
        _composition = new Composition(parts, overlaid: false);
        _firstAxis = Block.Filled(parts.Max(part => part.Dimension), 0);
        _firstAxis[0] = -1;
        VertexNonzeros = parts.Sum(part => Math.Min(part.VertexNonzeros ?? int.MaxValue, part.Dimension));
        (CanTestMembership, CanProject) = (parts.All(part => part.CanTestMembership), parts.All(part => part.CanProject));
        InnerSolver inner =
            parts.Any(part => part.Hints.Inner == InnerSolver.Lazy) ? InnerSolver.Lazy
            : parts.Any(part => part.Hints.Inner == InnerSolver.ConditionalGradient) ? InnerSolver.ConditionalGradient
            : CanProject ? InnerSolver.Projection : InnerSolver.Corrective;
        Hints = new SetHints(inner) { IsFragile = CanTestMembership && parts.Any(part => part.Hints.IsFragile) };
        Estimator = parts.Any(part => part.Estimator is not null) ? this : null;
        Approacher = CanTestMembership && parts.Any(part => part.Approacher is not null) ? this : null;
        Faces = parts.All(part => part.Faces is not null) ? this : null;
    }

    /// <inheritdoc/>
    public override double? Diameter
    {
        get
        {
            double? square = 0;
            foreach ((FeasibleSet set, _) in _parts)
            {
                double? diameter = set.Diameter;
                square += diameter * diameter;
            }

            return square is { } known ? Math.Sqrt(known) : null;
        }
    }

    /// <inheritdoc/>
    public override int? VertexNonzeros { get; }

    /// <inheritdoc/>
    public override bool CanTestMembership { get; }

    /// <inheritdoc/>
    public override bool CanProject { get; }

    internal ReadOnlySpan<(FeasibleSet Set, Range Variables)> Parts => _parts;

    internal override bool HasProgram => Array.Exists(_parts, part => part.Set.HasProgram);

    internal override SetHints Hints { get; }

    internal override IEstimator? Estimator { get; }

    internal override IApproach? Approacher { get; }

    internal override IFlatFaces? Faces { get; }

    int IFlatFaces.Equalities => _parts.Sum(part => part.Set.Faces!.Equalities);

    /// <inheritdoc/>
    public override void ForgetWarmStart()
    {
        _joint?.Value?.Forget();
        foreach ((FeasibleSet set, _) in _parts)
        {
            set.ForgetWarmStart();
        }
    }

    bool IEstimator.Estimate(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        // The proven oracles fill in only once some part has estimated; if none does, the caller asks them itself.
        int first = 0;
        while (first < _parts.Length && !TryEstimate(first, direction, tolerance, vertex))
        {
            first++;
        }

        for (int i = 0; i < _parts.Length && first < _parts.Length; i++)
        {
            if (i < first || (i > first && !TryEstimate(i, direction, tolerance, vertex)))
            {
                Minimize(_parts[i].Set, direction[_parts[i].Variables], tolerance / _parts.Length, vertex[_parts[i].Variables]);
            }
        }

        return first < _parts.Length;
    }

    internal override bool StartCore(Span<double> start)
    {
        foreach ((FeasibleSet set, Range variables) in _parts)
        {
            if (!set.StartCore(start[variables]))
            {
                set.MinimizeCore(_firstAxis.Slice(0, set.Dimension), 0, start[variables]);
            }
        }

        return true;
    }

    internal override bool ContainsCore(ReadOnlySpan<double> x, double tolerance)
    {
        foreach ((FeasibleSet set, Range variables) in _parts)
        {
            if (!set.ContainsCore(x[variables], tolerance))
            {
                return false;
            }
        }

        return true;
    }

    internal override void ProjectCore(ReadOnlySpan<double> x, Span<double> nearest)
    {
        if (Solving is { } whole)
        {
            whole.Prepare().Project(x, nearest);
            return;
        }

        foreach ((FeasibleSet set, Range variables) in _parts)
        {
            set.ProjectCore(x[variables], nearest[variables]);
        }
    }

    void IFlatFaces.DescribeFace(ReadOnlySpan<double> x, Face face)
    {
        foreach ((FeasibleSet set, Range variables) in _parts)
        {
            set.Faces!.DescribeFace(x[variables], face.Part(variables.Start.Value, set.Dimension));
        }
    }

    bool IApproach.Approach(ReadOnlySpan<double> x, double tolerance, Span<double> nearby)
    {
        bool inside = true;
        foreach ((FeasibleSet set, Range variables) in _parts)
        {
            inside &= ApproachPart(set, x[variables], tolerance, nearby[variables]);
        }

        return inside;
    }

    private bool ApproachPart(FeasibleSet set, ReadOnlySpan<double> x, double tolerance, Span<double> nearby)
    {
        if (set.Approacher is { } search)
        {
            return search.Approach(x, tolerance, nearby);
        }

        x.CopyTo(nearby);
        if (set.CanProject)
        {
            set.ProjectCore(x, nearby);
        }
        else if (!set.ContainsCore(x, Negligible) && !set.StartCore(nearby))
        {
            set.MinimizeCore(_firstAxis.Slice(0, set.Dimension), 0, nearby);
        }

        return double.IsInfinity(tolerance) || set.ContainsCore(x, tolerance);
    }

    private bool TryEstimate(int part, ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        (FeasibleSet set, Range variables) = _parts[part];
        return set.Estimator is { } estimator && !Vec.IsZero(direction[variables])
            && estimator.Estimate(direction[variables], tolerance / _parts.Length, vertex[variables]);
    }

    // Any point minimises a zero direction, so a part is spared one, as a whole set is.
    private double Minimize(FeasibleSet set, ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        bool indifferent = Vec.IsZero(direction);
        double error = set.MinimizeCore(indifferent ? _firstAxis.Slice(0, set.Dimension) : direction, tolerance, vertex);
        return indifferent ? 0 : error;
    }
}
