using Ucgs.Native;

namespace Ucgs.Kernels;

/// <summary>
/// Eigenpairs of symmetric matrices of one order, whose entries the caller has scaled to at most about 1. It owns its
/// workspace and leaves its input unchanged, so a native routine that fails falls back to the managed one.
/// </summary>
internal sealed class SymmetricEigen
{
    private readonly Householder _reduction;
    private readonly Block _diagonal, _coupling, _scratch, _nativeWork;
    private readonly int[] _integers;
    private int _order;

    public SymmetricEigen(int order)
    {
        _order = order;
        _reduction = new Householder(order);
        (_diagonal, _coupling, _scratch) = (Block.Allocate(order), Block.Allocate(order), Block.Allocate(order));

        // The pages of this buffer are never touched unless a native routine runs.
        _nativeWork = Block.Allocate(BlasLibrary.EigenWork(order, allVectors: true));
        _integers = new int[BlasLibrary.EigenIntegers(order)];
        Sorting.Prepare();
    }

    /// <summary>Changes to another order, no larger than the first.</summary>
    public void Resize(int order)
    {
        RequireFit(order <= _diagonal.Length);
        _order = order;
        _reduction.Resize(order);
    }

    /// <summary>Writes a unit eigenvector of the smallest eigenvalue, and returns that value: NaN if the input is not finite.</summary>
    public double Smallest(Compute compute, ReadOnlySpan<double> symmetric, Span<double> vector)
    {
        if (!Accepts(symmetric, vector))
        {
            return double.NaN;
        }

        if (compute.NativeFor(Routine.SmallestEigenpair, _order) is { } library)
        {
            symmetric.CopyTo(_reduction.Storage);
            if (library.Syevr(_order, _reduction.Storage, _diagonal, vector, _nativeWork, _integers, compute.Threads) && Vec.IsFinite(vector))
            {
                return _diagonal[0];
            }
        }

        _reduction.Reduce(symmetric, _diagonal, _coupling);
        double value = Tridiagonal.Smallest(_diagonal.Slice(0, _order), _coupling, _scratch, vector);
        _reduction.Apply(vector);
        return value;
    }

    /// <summary>
    /// Writes the eigenvalues in ascending order, and their unit vectors as rows. The values are NaN if the input is not
    /// finite. The vectors may not overlap the input.
    /// </summary>
    public void Decompose(Compute compute, ReadOnlySpan<double> symmetric, Span<double> values, Span<double> vectors)
    {
        if (!Accepts(symmetric, values))
        {
            return;
        }

        if (compute.NativeFor(Routine.AllEigenpairs, _order) is { } library)
        {
            symmetric.CopyTo(vectors);
            if (library.Syevd(_order, vectors, values, _nativeWork, _integers, compute.Threads))
            {
                return;
            }
        }

        _reduction.Reduce(symmetric, values, _coupling);
        _reduction.Expand();
        Tridiagonal.Diagonalize(values, _coupling, _reduction.Storage, _reduction.Stride);
        Span<int> ranking = _integers.AsSpan(0, _order);
        Sorting.Ascending(values, ranking);
        for (int i = 0; i < _order; i++)
        {
            _reduction.Storage.Slice(ranking[i] * _reduction.Stride, _order).CopyTo(vectors[(i * _order)..]);
        }
    }

    // LAPACK can hang on a NaN.
    private bool Accepts(ReadOnlySpan<double> symmetric, Span<double> result)
    {
        RequireFit(symmetric.Length == (long)_order * _order && result.Length == _order);
        result.Fill(double.NaN);
        return Vec.IsFinite(symmetric);
    }
}
