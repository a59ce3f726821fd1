using System.Runtime.InteropServices;
using Ucgs.Native;

namespace Ucgs.Kernels;

/// <summary>
/// One owner's use of a shared matrix: its products on a back end and a worker team, with the scratch that they
/// need. A sum over lines is formed part by part and added in a fixed order.
/// </summary>
internal sealed class MatrixOperator
{
    private readonly SparseHandle _handle = new();
    private readonly Block _partialSums;
    private int _dotParts, _sumParts;
    private bool _ones;

    public MatrixOperator(Matrix matrix)
    {
        _partialSums = Block.Allocate((Compute.Parts(matrix.Values.Length, matrix.LineLength) - 1) * Block.Padded(matrix.LineLength));
        Load(matrix);
    }

    public Matrix Matrix { get; private set; }

    /// <summary>Switches to a matrix of the same shape, or takes note that this one's values changed.</summary>
    [System.Diagnostics.CodeAnalysis.MemberNotNull(nameof(Matrix))]
    public void Load(Matrix matrix)
    {
        Matrix = matrix;
        _handle.Release();
        _ones = matrix is SparseMatrix && !MemoryMarshal.Cast<double, long>(matrix.Values.Span).ContainsAnyExcept(BitConverter.DoubleToInt64Bits(1));
        _dotParts = Compute.Parts(matrix.Values.Length);
        _sumParts = (int)Math.Min(Compute.Parts(matrix.Values.Length, matrix.LineLength), 1 + (_partialSums.Length / Block.Padded(matrix.LineLength)));
    }

    /// <summary>destination = A x.</summary>
    public void Multiply(Compute compute, ReadOnlySpan<double> x, Span<double> destination) => Product(compute, transposed: false, x, destination);

    /// <summary>destination = A' x.</summary>
    public void MultiplyTransposed(Compute compute, ReadOnlySpan<double> x, Span<double> destination) => Product(compute, transposed: true, x, destination);

    /// <summary>destination = A x for a symmetric A. Where x is mostly zeros, only the lines that matter are read.</summary>
    public void MultiplySymmetric(Compute compute, ReadOnlySpan<double> x, Span<double> destination)
    {
        bool addLines = Matrix is DenseMatrix || 2 * MemoryMarshal.Cast<double, long>(x).Count(0L) > x.Length;
        Product(compute, transposed: addLines != Matrix.StoresColumns, x, destination);
    }

    /// <summary>residual = A x - target and gradient = A'(weights residual), in one pass over A where its storage allows. Empty weights are 1.</summary>
    public void Residual(Compute compute, ReadOnlySpan<double> x, ReadOnlySpan<double> target, ReadOnlySpan<double> weights, Span<double> residual, Span<double> gradient, Span<double> rowScratch)
    {
        if (Matrix.FusesResidual && NativeLibrary(compute) is null)
        {
            var job = new Job(this, _sumParts) { X = x, Target = target, Weights = weights, Products = residual, Sum = gradient };
            RunAndAdd(compute, ref job);
            return;
        }

        Multiply(compute, x, residual);
        Vec.AddScaled(residual, -1, target, residual);
        if (!weights.IsEmpty)
        {
            Vec.Multiply(residual, weights, rowScratch);
        }

        MultiplyTransposed(compute, weights.IsEmpty ? residual : rowScratch, gradient);
    }

    private BlasLibrary? NativeLibrary(Compute compute) =>
        compute.NativeFor(Matrix is DenseMatrix ? Routine.DenseProduct : Routine.SparseProduct, Math.Min(Matrix.Rows, Matrix.Columns));

    private void Product(Compute compute, bool transposed, ReadOnlySpan<double> x, Span<double> destination)
    {
        bool addLines = transposed != Matrix.StoresColumns;
        if (NativeLibrary(compute) is { } library && TryNative(library, addLines, x, destination, compute.Threads))
        {
            return;
        }

        if (addLines)
        {
            var job = new Job(this, _sumParts) { Weights = x, Sum = destination };
            RunAndAdd(compute, ref job);
        }
        else
        {
            var job = new Job(this, _dotParts) { X = x, Products = destination };
            compute.Run(ref job, _dotParts);
        }
    }

    private bool TryNative(BlasLibrary library, bool addLines, ReadOnlySpan<double> x, Span<double> destination, int threads)
    {
        if (Matrix is not SparseMatrix sparse)
        {
            library.Gemv(addLines, Matrix.Lines, Matrix.LineLength, Matrix.Values.Span, x, destination, threads);
            return true;
        }

        if (!_handle.IsLoadedBy(library.Sparse!))
        {
            _handle.Load(library.Sparse!, sparse.Columns, sparse.RowStarts, sparse.ColumnIndices, sparse.Values);
        }

        return _handle.TryMultiply(addLines, x, destination, threads);
    }

    private void RunAndAdd(Compute compute, ref Job job)
    {
        compute.Run(ref job, _sumParts);
        for (int part = 1; part < _sumParts; part++)
        {
            Vec.AddScaled(job.Sum, 1, PartialSum(part), job.Sum);
        }
    }

    private Span<double> PartialSum(int part) => _partialSums.Slice((part - 1) * (int)Block.Padded(Matrix.LineLength), Matrix.LineLength);

    private ref struct Job(MatrixOperator owner, int parts) : IJob
    {
        public ReadOnlySpan<double> X, Target, Weights;
        public Span<double> Products, Sum;

        public readonly void Run(int part)
        {
            Matrix matrix = owner.Matrix;
            int from = Compute.Boundary(matrix.Lines, part, parts), to = Compute.Boundary(matrix.Lines, part + 1, parts);
            if (Sum.IsEmpty)
            {
                matrix.DotLines(from, to, owner._ones, X, Products);
                return;
            }

            Span<double> sum = part == 0 ? Sum : owner.PartialSum(part);
            sum.Clear();
            if (X.IsEmpty)
            {
                matrix.AddLines(from, to, owner._ones, Weights, sum);
            }
            else
            {
                matrix.AddResidualLines(from, to, X, Target, Weights, Products, sum);
            }
        }
    }
}
