namespace Ucgs.Sets;

/// <summary>
/// A set's checked copy of its constraints. As a program, its rows come first, then its absolute limits, then the rows of
/// its cones, and last a second-order cone for each round limit that is not <see cref="Curved"/>.
/// </summary>
internal sealed class ConstraintData : IPolyhedral
{
    // A row with no entries is met by every point or by none. Its sides may miss 0 by this much of min(1, the largest side).
    private const double RoundedZero = 64 * Ulp;

    private readonly (int Limit, NormBall Ball, IPolyhedral Row)[] _absolute;
    private readonly (int Limit, NormBall Ball, RowData Root)[] _round;
    private readonly Block _low, _high, _lower, _upper, _offsets;

    public ConstraintData(int dimension, Matrix? matrix, NormBall[] limits, double? reach, Matrix? coneMatrix = null, Cone[]? cones = null)
    {
        RequireLimits(dimension, limits);
        RequireRoom(dimension, matrix, coneMatrix, limits.Count(IsAbsolute));
        (Dimension, Limits, Reach, Cones) = (dimension, limits, new Reach(reach, dimension), cones ?? []);
        (Linear, Conic) = (new RowData(dimension, matrix), new RowData(dimension, coneMatrix, nameof(coneMatrix)));
        (_low, _high, _offsets) = Block.Allocate(Rows, Rows, Conic.Rows);
        (_lower, _upper, _) = Block.Allocate(dimension, dimension, 0);
        _absolute = [.. from entry in limits.Index() where IsAbsolute(entry.Item) select (entry.Index, entry.Item, entry.Item.Polyhedral!)];
        (_round, NormBall[] curved) = ([], Array.FindAll(limits, ball => !IsAbsolute(ball)));
        Outline = Describe();
        bool searches = curved is [{ IsEllipsoid: true }] && Planner.SearchesMultiplier(Outline, dimension) && curved[0].IsDefinite;
        Curved = (searches ? curved[0] : curved.SingleOrDefault(ball => !ball.IsEllipsoid))?.AsLimit();
        _round = [.. from entry in limits.Index()
                     where entry.Item.IsEllipsoid && !searches
                     select (entry.Index, entry.Item, new RowData(dimension, entry.Item.Root))];
        Outline = _round is [] ? Outline : Describe();
    }

    public int Dimension { get; }

    /// <summary>A.</summary>
    public RowData Linear { get; }

    /// <summary>G, for Gx + h in the cones.</summary>
    public RowData Conic { get; }

    public int Rows => Linear.Rows;

    public Cone[] Cones { get; }

    public NormBall[] Limits { get; }

    public Reach Reach { get; }

    /// <summary>The one limit that is neither an absolute row nor a cone, if there is one.</summary>
    public NormBall? Curved { get; }

    public ReadOnlySpan<double> Lower => _lower;

    public ReadOnlySpan<double> Upper => _upper;

    public Outline Outline { get; }

    /// <summary>Where the rows of G lie in the program.</summary>
    public Range ConeRows => (Rows + _absolute.Length)..(Rows + _absolute.Length + Conic.Rows);

    /// <summary>Writes the multiplier of each limit's radius, given those of the program's rows and the curved normal.</summary>
    public void WriteLimitMultipliers(ReadOnlySpan<double> multipliers, ReadOnlySpan<double> normal, Span<double> limits)
    {
        for (int i = 0; i < _absolute.Length; i++)
        {
            limits[_absolute[i].Limit] = multipliers[Rows + i];
        }

        for (int i = 0; i < _round.Length; i++)
        {
            limits[_round[i].Limit] = 0 - multipliers[Outline.Cones![Cones.Length + i].First];
        }

        if (Curved is not null)
        {
            limits[Array.IndexOf(Limits, Curved)] = Vec.IsZero(normal) ? 0 : Curved.DualNormOf(normal);
        }
    }

    /// <summary>Writes each variable's natural unit: the least size at which it alone fills a side or its upper bound.</summary>
    public void WriteUnits(Span<double> units)
    {
        Upper.CopyTo(units);
        for (int row = 0; row < Rows; row++)
        {
            double side = Math.Abs(double.IsFinite(_high[row]) && _high[row] != 0 ? _high[row] : _low[row]);
            ReadOnlySpan<double> values = Linear.ValuesOf(row);
            ReadOnlySpan<int> columns = Linear.ColumnsOf(row);
            for (int i = 0; i < values.Length && side > 0; i++)
            {
                ref double unit = ref units[columns.IsEmpty ? i : columns[i]];
                unit = Math.Min(unit, side / Math.Abs(values[i]));
            }
        }

        units.Replace(double.PositiveInfinity, 1);
    }

    public void SetSides(ReadOnlySpan<double> low, ReadOnlySpan<double> high) => Reach.Open(low, high, _low, _high);

    public void SetBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper) => Reach.Apply(lower, upper, _lower, _upper);

    public void SetOffsets(ReadOnlySpan<double> offsets)
    {
        _offsets.Span.Clear();
        offsets.CopyTo(_offsets);
    }

    public Action Snapshot()
    {
        Block[] live = [_low, _high, _lower, _upper, _offsets], saved = [.. live.Select(block => Block.CopyOf(block))];
        return Linear.Snapshot() + Conic.Snapshot() + Reach.Snapshot() + (() =>
        {
            for (int i = 0; i < live.Length; i++)
            {
                saved[i].Span.CopyTo(live[i]);
            }
        });
    }

    public void WriteBounds(VariableSplitting splitting, int first)
    {
        splitting.WriteBounds(first, _lower, _upper);
        for (int layer = 0; layer < _absolute.Length; layer++)
        {
            splitting.WriteCuts(layer, first, _absolute[layer].Ball.Center);
        }
    }

    [MethodImpl(Hot)]
    public void WriteRows(VariableSplitting splitting, int first)
    {
        bool withEntries = splitting.NeedsEntries(this, Linear.Version + Conic.Version);
        Span<double> lows = _low, highs = _high;
        for (int row = 0; row < lows.Length; row++)
        {
            (double low, double high) = (lows[row], highs[row]);
            double off = double.MaxNative(low, -high);
            if (off is > 0 and <= RoundedZero && Vec.IsZero(Linear.ValuesOf(row)) && off <= RoundedZero * LargestSide())
            {
                (low, high) = (double.NegativeInfinity, double.PositiveInfinity);
            }

            Linear.Write(splitting, first, row, low, high, withEntries);
        }

        foreach ((_, _, IPolyhedral row) in _absolute)
        {
            row.WriteRows(splitting, first);
        }

        for (int row = 0; row < Conic.Rows; row++)
        {
            Conic.Write(splitting, first, row, -_offsets[row], -_offsets[row], withEntries);
        }

        foreach ((_, NormBall ball, RowData root) in _round)
        {
            splitting.WriteRow(first, 0, default, default, -ball.Radius, -ball.Radius);
            for (int row = 0; row < root.Rows; row++)
            {
                double side = root.Dot(row, ball.Center);
                root.Write(splitting, first, row, side, side, withEntries);
            }
        }
    }

    private static bool IsAbsolute(NormBall ball) => ball.Polyhedral is AbsoluteBall { IsOneRow: true };

    private static void RequireLimits(int dimension, NormBall[] limits)
    {
        if (Array.FindIndex(limits, ball => ball?.Dimension != dimension) is var odd and >= 0)
        {
            throw new ArgumentException($"Limit {odd} must be a ball of {dimension} variables.", nameof(limits));
        }

        if (limits.Count(ball => !IsAbsolute(ball) && !ball.IsEllipsoid) > 1)
        {
            throw new ArgumentException(
                "At most one limit may be other than an L1 ball, a weighted L1 ball, an L2 ball or an ellipsoid.", nameof(limits));
        }
    }

    // The set and its program hold some fifty numbers for each piece, twenty for each row, and five for each entry.
    private static void RequireRoom(long dimension, Matrix? matrix, Matrix? coneMatrix, int layers)
    {
        long rows = (matrix?.Rows ?? 0L) + (coneMatrix?.Rows ?? 0), entries = (matrix?.Values.Length ?? 0L) + (coneMatrix?.Values.Length ?? 0);
        Block.RequireBytes(sizeof(double) * ((20 * rows) + ((1 + layers) * (((50 + layers) * dimension) + (3 * entries)))));
    }

    private Outline Describe()
    {
        int row = Rows + _absolute.Length;
        IEnumerable<ConvexCone> kinds = Cones.Select(cone => cone.Convex)
            .Concat(_round.Select(limit => new SecondOrderCone(1 + limit.Root.Rows, isRotated: false)));
        ConeRows[] cones = [.. kinds.Select(cone => new ConeRows(cone, (row += cone.Size) - cone.Size))];
        long entries = Linear.Entries + ((long)_absolute.Length * Dimension) + Conic.Entries + _round.Sum(limit => (long)limit.Root.Entries);
        return new Outline(row, entries, _absolute.Length, cones);
    }

    private double LargestSide()
    {
        double largest = 0;
        foreach (Block sides in (ReadOnlySpan<Block>)[_low, _high])
        {
            foreach (double side in sides.Span)
            {
                largest = Math.Abs(side) > largest && double.IsFinite(side) ? Math.Abs(side) : largest;
            }
        }

        return largest;
    }
}
