using Ucgs.Sets;

namespace Ucgs.LowRank;

internal sealed class ShiftedFactor(SparsePattern matrix)
{
    // TEMPORARY dense
    private readonly int _n = matrix.Matrix.Rows;
    private readonly Block _a = Block.Allocate((long)matrix.Matrix.Rows * matrix.Matrix.Rows);
    public double Work => 50.0 * matrix.Count;
    public double Rounding { get; private set; }
    public bool TryFactor(Compute compute, double shift, Budget? budget)
    {
        _a.Span.Clear();
        double trace = 0;
        for (int i = 0; i < _n; i++)
        {
            for (int at = matrix.Starts[i]; at < matrix.Starts[i + 1]; at++) _a[i * _n + matrix.Columns[at]] = matrix.Values[at];
            trace += _a[i * _n + i] += shift;
        }
        Rounding = (_n + 2) * Ulp * trace;
        return Cholesky.TryFactor(compute, _n, _a);
    }
}
