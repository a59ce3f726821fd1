using Ucgs.Sets;

namespace Ucgs.LowRank;

/// <summary>The sparse matrix S = C + A*(y), whose smallest eigenvalue turns multipliers into a bound.</summary>
internal sealed class DualSlack : ISymmetricMap
{
    private readonly SymmetricCost _cost;
    private readonly SemidefiniteRows _rows;
    private readonly (int Own, int Mirror)[] _costPlaces, _rowPlaces;
    private readonly Block _scratch;

    public DualSlack(SymmetricCost cost, SemidefiniteRows rows)
    {
        (_cost, _rows, _scratch) = (cost, rows, Block.Allocate(rows.Order));
        Pattern = SparsePattern.Symmetric(cost.Pattern.Matrix, rows.Entries.Matrix);
        (_costPlaces, _rowPlaces) = (Pattern.Locate(cost.Pattern.Matrix), Pattern.Locate(rows.Entries.Matrix));
    }

    public SparsePattern Pattern { get; }

    /// <summary>A bound on the spectral norm of the rounding in the stored matrix.</summary>
    public double Error { get; private set; }

    /// <summary>A proven lower bound on the stored matrix's eigenvalues, from Gershgorin's circles.</summary>
    public double Floor { get; private set; }

    /// <summary>The mean size of a diagonal entry.</summary>
    public double MeanDiagonal { get; private set; }

    [MethodImpl(Hot)]
    public void Assemble(ReadOnlySpan<double> multipliers, bool withCost)
    {
        Span<double> values = Pattern.Values;
        values.Clear();
        for (int at = 0; withCost && at < _costPlaces.Length; at++)
        {
            values[_costPlaces[at].Own] = _cost.Pattern.Values[at];
        }

        _rows.Spread(multipliers);
        for (int at = 0; at < _rowPlaces.Length; at++)
        {
            values[_rowPlaces[at].Own] += _rows.Entries.Values[at];
            values[_rowPlaces[at].Mirror] += _rows.Entries.Values[at];
        }

        Error = _rows.SpreadError(multipliers, _scratch) + (withCost ? 4 * Ulp * _cost.Norm : 0);
        (Floor, MeanDiagonal) = (double.PositiveInfinity, 0);
        for (int i = 0; i < _rows.Order; i++)
        {
            ReadOnlySpan<double> row = Pattern.Matrix.ValuesOf(i);
            double center = values[Pattern.Find(i, i)], size = Vec.SumAbsolute(row) * (1 + ((row.Length + 4) * Ulp));
            Floor = Math.Min(Floor, center + Math.Abs(center) - size);
            MeanDiagonal += Math.Abs(center) / _rows.Order;
        }
    }

    public void Apply(ReadOnlySpan<double> x, Span<double> destination) =>
        Pattern.Matrix.DotLines(0, _rows.Order, ones: false, x, destination);
}
