using Ucgs.Sets;

namespace Ucgs.LowRank;

/// <summary>The sparse matrix S = C + A*(y), whose smallest eigenvalue turns multipliers into a bound.</summary>
internal sealed class DualSlack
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

    /// <summary>The sum of the sizes of its diagonal entries.</summary>
    public double Trace { get; private set; }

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
        Pattern.AddMirrored(_rowPlaces, _rows.Entries.Values);
        Error = _rows.SpreadError(multipliers, _scratch) + (withCost ? 4 * Ulp * _cost.Norm : 0);
        (Floor, Trace) = Pattern.Circles();
    }
}
