namespace Ucgs.Sets;

/// <summary>Proves that a sparse symmetric S has no eigenvalue below -shift, by factoring S + shift · I.</summary>
internal sealed class ShiftedFactor
{
    // The multiply-adds between two looks at the deadline.
    private const long Slice = 1 << 22;

    // The factor's multiply-adds run in dense blocks, where they are about this much cheaper than the search's.
    private const double DenseAdvantage = 2;

    private readonly SparsePattern _matrix;
    private readonly SparseLdl _factor;
    private readonly Block _diagonal, _entries;

    /// <exception cref="ArgumentException">The factor cannot fit in memory.</exception>
    public ShiftedFactor(SparsePattern matrix)
    {
        (int order, int count) = (matrix.Order, (matrix.Count - matrix.Order) / 2);
        (int[] rows, int[] columns) = (new int[count], new int[count]);
        for (int at = 0, next = 0; at < matrix.Count; at++)
        {
            if (matrix.Columns[at] < matrix.Rows[at])
            {
                (rows[next], columns[next++]) = (matrix.Rows[at], matrix.Columns[at]);
            }
        }

        long room = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2 / sizeof(double);
        LdlPattern pattern = LdlPattern.Analyze(order, rows, columns, room) ?? throw new ArgumentException(
            "The problem is too large: the sparse factor that proves its bound would not fit in memory.");
        (_matrix, _factor) = (matrix, new SparseLdl(new Workspace(new BufferPool(0)), pattern));
        (_diagonal, _entries) = (Block.Allocate(order), Block.Allocate(count));
        Work = (pattern.Work / DenseAdvantage) + (16.0 * pattern.Entries);
    }

    /// <summary>Roughly the work of a factorisation, in the search's multiply-adds.</summary>
    public double Work { get; }

    /// <summary>
    /// What a proof gives away. A factorisation with positive pivots is exact for a matrix within about
    /// (order + 1) u trace of the one given, in the spectral norm, where u is half an ulp.
    /// </summary>
    public double RoundingAt(double trace) => (_matrix.Order + 8) * Ulp * trace;

    /// <summary>True if every pivot is positive. False also if the budget ends first.</summary>
    [MethodImpl(Hot)]
    public bool TryFactor(Compute compute, double shift, Budget? budget)
    {
        for (int at = 0, next = 0; at < _matrix.Count; at++)
        {
            (int row, int column) = (_matrix.Rows[at], _matrix.Columns[at]);
            if (column <= row)
            {
                (column == row ? ref _diagonal[row] : ref _entries[next++]) =
                    _matrix.Values[at] + (column == row ? shift : 0);
            }
        }

        // The factor gives each pivot the sign of its diagonal entry. The least pivot is far above underflow.
        if (!(Vec.Min(_diagonal) > 0))
        {
            return false;
        }

        _factor.Load(_diagonal, _entries, leastPivot: 1e-100, substitute: 1);
        while (!_factor.Continue(compute, Slice))
        {
            if (_factor.Replaced > 0 || budget?.Allows() == false)
            {
                return false;
            }
        }

        return _factor.Replaced == 0;
    }
}
