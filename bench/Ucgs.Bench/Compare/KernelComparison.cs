using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra.Storage;
using MathNetDouble = MathNet.Numerics.LinearAlgebra.Double;

namespace Ucgs.Bench.Compare;

/// <summary>The managed kernels beside TensorPrimitives, MKL, OpenBLAS and Math.NET. Each rival's result is checked against ours.</summary>
internal static class KernelComparison
{
    private const double Seconds = 0.5;

    private static readonly SeededRandom Random = new(1);
    private static readonly Compute?[] Backends = [Compute.Managed, Inputs.Mkl is { } mkl ? new(mkl) : null, Inputs.OpenBlas is { } openBlas ? new(openBlas) : null];

    public static void Run()
    {
        MathNet.Numerics.Control.UseManaged();
        MathNet.Numerics.Control.UseSingleThread();
        Markdown.Table("Vector kernels", "Kernel", "Length", "Ucgs", "TensorPrimitives", "Ratio");
        Array.ForEach([64, 1024, 8192], Vectors);

        Markdown.Table("Matrix kernels", "Kernel", "Size", "Managed", "MKL", "OpenBLAS", "Math.NET", "Ratio to the fastest native");
        Array.ForEach([32, 225, 1000, 6000], order => Products(Random.Dense(order, order)));
        Array.ForEach([Random.Sparse(1000, 300, 5), Random.Sparse(30000, 120, 14), Random.Sparse(5000, 2500, 550), Random.Sparse(1_000_000, 1_000_000, 10)], Products);
        Array.ForEach([50, 100, 200, 400, 1000], Factorisations);
    }

    private static void Vectors(int n)
    {
        Block x = Block.CopyOf(Random.Normals(n)), y = Block.CopyOf(Random.Normals(n)), z = Block.CopyOf(Random.Normals(n)), g = Block.CopyOf(Random.Normals(n));
        Block result = Block.Allocate(n), step = Block.Allocate(n);
        double answer = 0;
        void Row(string name, Action ours, Action theirs)
        {
            double AnswerOf(Action kernel)
            {
                answer = result[n - 1] = 0;
                kernel();
                return answer + result[n - 1];
            }

            RequireAgreement(name, AnswerOf(ours), AnswerOf(theirs));
            double[] times = Timing.Race(Seconds, ours, theirs);
            Markdown.Row(name, n, Timing.Format(times[0]), Timing.Format(times[1]), Timing.Ratio(times[1], times[0]));
        }

        Row("dot", () => answer = Vec.Dot(x, y), () => answer = TensorPrimitives.Dot(x.Span, y.Span));
        Row("distance", () => answer = Math.Sqrt(Vec.DistanceSquared(x, y)), () => answer = TensorPrimitives.Distance(x.Span, y.Span));
        Row("argmin", () => answer = Vec.IndexOfMin(x), () => answer = TensorPrimitives.IndexOfMin(x.Span));
        Row("x + a y", () => Vec.AddScaled(x, 0.3, y, result), () => TensorPrimitives.FusedMultiplyAdd(y.Span, 0.3, x.Span, result.Span));
        Row("blend, dot and distance", () => answer = Vec.BlendAndMeasure(y, x, 0.3, g, z, result) is var move ? move.Slope + move.LengthSquared : 0, () =>
        {
            TensorPrimitives.Lerp(y.Span, x.Span, 0.3, result.Span);
            TensorPrimitives.Subtract(result.Span, z.Span, step.Span);
            answer = TensorPrimitives.Dot(g.Span, step.Span) + TensorPrimitives.SumOfSquares(step.Span);
        });
    }

    private static void Products(Matrix matrix)
    {
        var sparse = matrix as SparseMatrix;
        MathNetDouble.Matrix theirs = sparse is null
            ? MathNetDouble.DenseMatrix.OfColumnMajor(matrix.Rows, matrix.Columns, new MathNetDouble.DenseMatrix(matrix.Columns, matrix.Rows, matrix.Values.ToArray()).Transpose().ToColumnMajorArray())
            : new MathNetDouble.SparseMatrix(SparseCompressedRowMatrixStorage<double>.OfCompressedSparseRowFormat(
                matrix.Rows, matrix.Columns, matrix.Values.Length, sparse.RowStarts.ToArray(), sparse.ColumnIndices.ToArray(), matrix.Values.ToArray()));
        foreach (bool transposed in new[] { false, true })
        {
            double[] x = Random.Normals(transposed ? matrix.Rows : matrix.Columns), y = new double[transposed ? matrix.Columns : matrix.Rows];
            (Block alignedX, Block alignedY, MatrixOperator product) = (Block.CopyOf(x), Block.CopyOf(y), new MatrixOperator(matrix));
            (MathNetDouble.DenseVector theirX, MathNetDouble.DenseVector theirY) = (new(x), new(y));
            Row($"{(sparse is null ? "dense" : "CSR")} {(transposed ? "A'x" : "Ax")}", $"{matrix.Rows} x {matrix.Columns}{(sparse is null ? "" : $", {matrix.Values.Length / matrix.Rows} a row")}",
                sparse is null ? Routine.DenseProduct : Routine.SparseProduct, compute =>
                {
                    if (transposed)
                    {
                        product.MultiplyTransposed(compute, alignedX, alignedY);
                    }
                    else
                    {
                        product.Multiply(compute, alignedX, alignedY);
                    }

                    return alignedY[y.Length / 2];
                }, () =>
                {
                    (transposed ? theirs.TransposeThisAndMultiply : (Action<MathNet.Numerics.LinearAlgebra.Vector<double>, MathNet.Numerics.LinearAlgebra.Vector<double>>)theirs.Multiply)(theirX, theirY);
                    return y[y.Length / 2];
                });
        }
    }

    private static void Factorisations(int n)
    {
        Block symmetric = Block.Allocate(n * n), values = Block.Allocate(n), result = Block.Allocate(n * n);
        MatrixProducts.SymmetricPart(n, Random.Covariance(n).Values.Span, symmetric);
        (var eigen, var theirs) = (new SymmetricEigen(n), new MathNetDouble.DenseMatrix(n, n, symmetric.Span.ToArray()));
        Row("smallest eigenpair", $"{n}", Routine.SmallestEigenpair, compute => eigen.Smallest(compute, symmetric, values), null);
        Row("all eigenpairs", $"{n}", Routine.AllEigenpairs, compute =>
        {
            eigen.Decompose(compute, symmetric, values, result);
            return values[n - 1];
        }, n > 200 ? null : () => theirs.Evd(MathNet.Numerics.LinearAlgebra.Symmetricity.Symmetric).EigenValues[n - 1].Real);
        if (n is 100 or 400)
        {
            return;
        }

        Row("Cholesky", $"{n}", Routine.Cholesky, compute =>
        {
            symmetric.Span.CopyTo(result);
            return Cholesky.TryFactor(compute, n, result) ? result[(n * n) - 1] : double.NaN;
        }, null);
        Row("A A'", $"{n}", Routine.MatrixProduct, compute =>
        {
            MatrixProducts.Gram(compute, n, n, symmetric, result);
            return result[1];
        }, null);
    }

    private static void Row(string name, string size, Routine routine, Func<Compute, double> kernel, Func<double>? mathNet)
    {
        // A library that lacks the routine would only run ours.
        Func<double>?[] rivals = [.. Backends.Select((compute, i) => i == 0 || compute?.NativeFor(routine, 1) is not null ? () => kernel(compute!) : (Func<double>?)null), mathNet];
        Array.ForEach([.. rivals.OfType<Func<double>>()], rival => RequireAgreement(name, kernel(Compute.Managed), rival()));
        double[] times = Timing.Race(Seconds, [.. rivals.Select(rival => rival is null ? null : (Action)(() => rival()))]);
        double native = times[1..3].Where(double.IsFinite).DefaultIfEmpty(double.NaN).Min();
        Markdown.Row([name, size, .. times.Select(time => double.IsNaN(time) ? "" : Timing.Format(time)), Timing.Ratio(native, times[0])]);
    }

    private static void RequireAgreement(string name, double ours, double theirs)
    {
        if (!(Math.Abs(ours - theirs) <= 1e-10 * (1 + Math.Abs(ours))))
        {
            throw new InvalidOperationException($"{name}: ours is {ours}, and a rival's is {theirs}.");
        }
    }
}
