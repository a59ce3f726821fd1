namespace Ucgs.Sets;

/// <summary>A polyhedron's checked copy of its data. As constraints, its rows come first, and then its absolute limits in order.</summary>
internal sealed class ConstraintData : IPolyhedral
{
    // A row with no entries is met by every point or by none. Its sides may miss 0 by this share of the largest side.
    private const double RoundedZero = 64 * Ulp;

    private readonly Reach _reach;
    private readonly (int Limit, NormBall Ball, IPolyhedral Row)[] _absolute;
    private readonly Block _values, _low, _high, _lower, _upper, _row;
    private readonly int[] _starts, _columns;
    private long _version;

    public ConstraintData(int dimension, Matrix? matrix, NormBall[] limits, Reach reach)
    {
        (Dimension, Rows, Limits, _reach) = (dimension, matrix?.Rows ?? 0, limits, reach);
        RequireLimits(limits);
        _absolute = [.. from entry in limits.Index() where IsAbsolute(entry.Item) select (entry.Index, entry.Item, entry.Item.Polyhedral!)];
        Curved = limits.SingleOrDefault(ball => !IsAbsolute(ball))?.AsLimit();

        var sparse = matrix as SparseMatrix;
        _starts = sparse?.RowStarts.ToArray() ?? [.. Enumerable.Range(0, Rows + 1).Select(row => row * dimension)];
        (_columns, _values) = (sparse?.ColumnIndices.ToArray() ?? [], Block.Allocate(matrix?.Values.Length ?? 0));
        (_low, _high, _row) = (Block.Allocate(Rows), Block.Allocate(Rows), Block.Allocate(dimension));
        (_lower, _upper) = (Block.Allocate(dimension), Block.Allocate(dimension));
        if (matrix is not null)
        {
            RequireFits(matrix);
            SetValues(matrix);
        }
    }

    public int Dimension { get; }

    public int Rows { get; }

    public NormBall[] Limits { get; }

    /// <summary>The one limit that is not an absolute row, if there is one.</summary>
    public NormBall? Curved { get; }

    public bool UsesReach { get; private set; }

    public ReadOnlySpan<double> Lower => _lower;

    public ReadOnlySpan<double> Upper => _upper;

    public Outline Outline => new(Rows + _absolute.Length, _values.Length + ((long)_absolute.Length * Dimension), _absolute.Length);

    /// <summary>The place among the limits of a row of the constraints that is not one of A's.</summary>
    public int LimitOf(int row) => _absolute[row - Rows].Limit;

    /// <summary>Writes each variable's natural unit: the least size at which it alone fills a side or its upper bound.</summary>
    public void WriteUnits(Span<double> units)
    {
        Upper.CopyTo(units);
        for (int row = 0; row < Rows; row++)
        {
            double side = Math.Abs(double.IsFinite(_high[row]) && _high[row] != 0 ? _high[row] : _low[row]);
            ReadOnlySpan<double> values = ValuesOf(row);
            for (int i = 0; i < values.Length && side > 0; i++)
            {
                ref double unit = ref units[_columns.Length == 0 ? i : ColumnsOf(row)[i]];
                unit = Math.Min(unit, side / Math.Abs(values[i]));
            }
        }

        units.Replace(double.PositiveInfinity, 1);
    }

    public void SetSides(ReadOnlySpan<double> low, ReadOnlySpan<double> high) => default(Reach).Apply(low, high, _low, _high);

    public void SetBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper) => UsesReach = _reach.Apply(lower, upper, _lower, _upper);

    public void RequireFits(Matrix matrix)
    {
        if ((Require.NotNull(matrix).Rows, matrix.Columns) != (Rows, Dimension))
        {
            throw new ArgumentException($"The matrix is {matrix.Rows} x {matrix.Columns}, but must be {Rows} x {Dimension}.", nameof(matrix));
        }

        matrix.RequireFinite(nameof(matrix));
        for (int row = 0; row < Rows && _values.Length < (long)Rows * Dimension && !HasSamePattern(matrix); row++)
        {
            matrix.CopyRow(row, _row);
            foreach (int column in ColumnsOf(row))
            {
                _row[column] = 0;
            }

            if (!Vec.IsZero(_row))
            {
                throw new ArgumentException(
                    $"Row {row}, column {Vec.IndexOfMaxAbsolute(_row)} is not 0, but the first matrix stored no entry there.", nameof(matrix));
            }
        }
    }

    public void SetValues(Matrix matrix)
    {
        _version++;
        if (HasSamePattern(matrix))
        {
            matrix.Values.Span.CopyTo(_values);
            return;
        }

        for (int row = 0; row < Rows; row++)
        {
            if (_values.Length == (long)Rows * Dimension)
            {
                matrix.CopyRow(row, ValuesOf(row));
            }
            else
            {
                matrix.CopyEntries(row, ColumnsOf(row), ValuesOf(row));
            }
        }
    }

    public Action Snapshot()
    {
        Block[] live = [_values, _low, _high, _lower, _upper], saved = [.. live.Select(block => Block.CopyOf(block))];
        bool usesReach = UsesReach;
        return () =>
        {
            _version += _values.Span.SequenceEqual(saved[0]) ? 0 : 1;
            UsesReach = usesReach;
            for (int i = 0; i < live.Length; i++)
            {
                saved[i].Span.CopyTo(live[i]);
            }
        };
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
        bool needsEntries = splitting.NeedsEntries(this, _version);
        Span<double> lows = _low, highs = _high;
        for (int row = 0; row < lows.Length; row++)
        {
            (double low, double high) = (lows[row], highs[row]);
            if ((low > 0 || high < 0) && Vec.IsZero(ValuesOf(row)) && Math.Max(low, -high) <= RoundedZero * LargestSide())
            {
                (low, high) = (double.NegativeInfinity, double.PositiveInfinity);
            }

            if (needsEntries)
            {
                splitting.WriteRow(first, ValuesOf(row).Length, ColumnsOf(row), ValuesOf(row), low, high);
            }
            else
            {
                splitting.WriteSides(low, high);
            }
        }

        foreach ((_, _, IPolyhedral row) in _absolute)
        {
            row.WriteRows(splitting, first);
        }
    }

    private static bool IsAbsolute(NormBall ball) => ball.Polyhedral is AbsoluteBall { IsOneRow: true };

    private ReadOnlySpan<int> ColumnsOf(int row) => _columns.Length == 0 ? default : _columns.AsSpan(_starts[row].._starts[row + 1]);

    private Span<double> ValuesOf(int row) => _values.Span[_starts[row].._starts[row + 1]];

    private bool HasSamePattern(Matrix matrix) =>
        matrix is SparseMatrix sparse && sparse.RowStarts.Span.SequenceEqual(_starts) && sparse.ColumnIndices.Span.SequenceEqual(_columns);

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

    private void RequireLimits(NormBall[] limits)
    {
        if (Array.FindIndex(limits, ball => ball?.Dimension != Dimension) is var odd and >= 0)
        {
            throw new ArgumentException($"Limit {odd} must be a ball of {Dimension} variables.", nameof(limits));
        }

        if (limits.Count(ball => !IsAbsolute(ball)) > 1)
        {
            throw new ArgumentException("At most one limit may be other than an L1 ball or a weighted L1 ball.", nameof(limits));
        }
    }
}
