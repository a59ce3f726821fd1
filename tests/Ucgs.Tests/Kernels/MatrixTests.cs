namespace Ucgs.Tests.Kernels;

public class MatrixTests
{
    [Theory]
    [MemberData(nameof(Backends.All), MemberType = typeof(Backends))]
    public void Products_match_a_scalar_loop_in_every_storage(BackendKind kind)
    {
        using var compute = new Compute(Backends.Get(kind));
        var random = new Random(1);
        foreach (var (rows, columns, density) in new[] { (1, 1, 1), (3, 9, 0), (4, 4, 1), (9, 3, 0.5), (13, 22, 0.3), (30, 17, 1), (1501, 67, 0.9), (3, 70000, 0.01) })
        {
            DenseMatrix dense = random.Dense(rows, columns, density);
            double[] x = random.Normals(columns), b = random.Normals(rows), weights = Generate.Vector(rows, i => i % 3);
            double[] ax = Plain.Times(dense, x), atw = Plain.TransposeTimes(dense, weights), r = Plain.Minus(ax, b);
            double[] gradient = Plain.TransposeTimes(dense, Generate.Vector(rows, i => weights[i] * r[i]));
            foreach (Matrix matrix in dense.InEveryStorage())
            {
                var product = new MatrixOperator(matrix);
                double[] tall = Generate.Filled(rows, double.NaN), wide = Generate.Filled(columns, double.NaN);
                product.Multiply(compute, x, tall);
                product.MultiplyTransposed(compute, weights, wide);
                Plain.AssertClose([.. ax, .. atw], [.. tall, .. wide], 1e-11);
                product.Residual(compute, x, b, weights, tall, wide, new double[rows]);
                Plain.AssertClose([.. r, .. gradient], [.. tall, .. wide], 1e-10);
                matrix.Multiply(x, tall);
                matrix.MultiplyTransposed(weights, wide);
                Plain.AssertClose([.. ax, .. atw], [.. tall, .. wide], 1e-11);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Backends.All), MemberType = typeof(Backends))]
    public void A_reloaded_matrix_multiplies_with_its_new_values(BackendKind kind)
    {
        using var compute = new Compute(Backends.Get(kind));
        double[] values = [1, 1, 1], result = new double[2];
        var matrix = new SparseMatrix(2, 2, new[] { 0, 2, 3 }, new[] { 0, 1, 1 }, values);
        var product = new MatrixOperator(matrix);
        product.Multiply(compute, [2, 3], result);
        Assert.Equal([5, 3], result);

        values[1] = 10;
        product.Load(matrix);
        GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: true);
        product.Multiply(compute, [2, 3], result);
        Assert.Equal([32, 3], result);
    }

    [Theory]
    [MemberData(nameof(Backends.All), MemberType = typeof(Backends))]
    public void Matrix_products_match_a_scalar_loop(BackendKind kind)
    {
        using var compute = new Compute(Backends.Get(kind));
        foreach (var (rows, columns, depth) in new[] { (1, 1, 1), (2, 5, 3), (7, 6, 9), (5, 3, 0), (70, 67, 530) })
        {
            double[][] a = [.. Enumerable.Range(0, rows).Select(i => new Random(i).Normals(depth))];
            double[][] b = [.. Enumerable.Range(0, columns).Select(i => new Random(99 + i).Normals(depth))];
            double[] c = Generate.Filled(rows * columns, double.NaN), gram = Generate.Filled(rows * rows, double.NaN);
            MatrixProducts.Multiply(compute, rows, columns, depth, [.. a.SelectMany(row => row)], [.. b.SelectMany(row => row)], c);
            MatrixProducts.Gram(compute, rows, depth, [.. a.SelectMany(row => row)], gram);
            Plain.AssertClose([.. a.SelectMany(u => b.Select(v => Plain.Dot(u, v)))], c, 1e-11);
            Plain.AssertClose([.. a.SelectMany(u => a.Select(v => Plain.Dot(u, v)))], gram, 1e-11);
        }
    }

    [Fact]
    public void Weighted_rows_add_up_wherever_a_zero_weight_falls() => Assert.All(Enumerable.Range(0, 28), zero =>
    {
        var random = new Random(zero);
        DenseMatrix dense = random.Dense(27, 1 + zero, 1);
        double[] weights = Generate.Vector(27, i => i == zero ? 0 : i - 9.5), sum = new double[dense.Columns];
        DenseRows.Add(dense.Values.Span, weights, sum);
        Plain.AssertClose(Plain.TransposeTimes(dense, weights), sum, 1e-11);
    });

    [Fact]
    public void Distances_to_rows_match_a_scalar_loop() => Assert.All(Enumerable.Range(1, 13), width =>
    {
        double[] x = new Random(1).Normals(width), rows = new Random(2).Normals(9 * width), squares = new double[9];
        DenseRows.DistancesSquared(rows, x, squares);
        Plain.AssertClose([.. rows.Chunk(width).Select(row => Math.Pow(Plain.Distance(row, x), 2))], squares, 1e-13);
    });

    [Fact]
    public void A_column_out_of_order_is_found_anywhere_in_a_long_row() => Assert.All(Enumerable.Range(0, 30), at => Assert.All([-1, at - 1, 30], wrong =>
        Plain.AssertRefused("columnIndices", $"Entry {at} ", () => new SparseMatrix(1, 30, new[] { 0, 30 }, Enumerable.Range(0, 30).Select(i => i == at ? wrong : i).ToArray(), new double[30]))));

    [Fact]
    public void The_rank_one_update_adds_an_outer_product()
    {
        double[] a = [1, 1, 1, 1, 1, 1];
        DenseRows.AddOuter(2, [1, -1], [1, 2, 3], a);
        Assert.Equal([3, 5, 7, -1, -3, -5], a);
    }

    [Fact]
    public void Every_thread_count_gives_the_same_bits()
    {
        var random = new Random(2);
        double[] x = random.Normals(150), b = random.Normals(3001);
        foreach (Matrix matrix in random.Dense(3001, 150, 0.6).InEveryStorage())
        {
            double[] Run(int threads)
            {
                using var compute = new Compute(Backend.Managed, threads);
                double[] r = new double[3001], g = new double[150];
                var product = new MatrixOperator(matrix);
                for (int repeat = 0; repeat < 20; repeat++)
                {
                    product.Residual(compute, x, b, [], r, g, []);
                }

                return [.. r, .. g];
            }

            Assert.All([2, 3, 5], threads => Assert.Equal(Run(1), Run(threads)));
        }
    }

    [Fact]
    public void Storage_follows_the_density()
    {
        DenseMatrix thin = new Random(3).Dense(20, 20, 0.1), full = new Random(3).Dense(20, 20, 0.9);
        Assert.Equal(thin.Values.ToArray(), Assert.IsType<SparseMatrix>(thin.WithBestStorage()).ToDense().Values.ToArray());
        Assert.Equal(full.Values.ToArray(), Assert.IsType<DenseMatrix>(full.AsSparse().WithBestStorage()).Values.ToArray());
    }

    [Fact]
    public void Bad_data_is_refused_by_argument_and_entry()
    {
        Plain.AssertRefused("rowMajor", "row 1, column 0", () => new DenseMatrix(2, 2, new[] { 1, 2, double.NaN, 4 }));
        Plain.AssertRefused("columnMajor", "row 0, column 1", () => DenseMatrix.FromColumnMajor(2, 2, new[] { 1, 2, double.PositiveInfinity, 4 }));
        Plain.AssertRefused("rowMajor", "4294967296 entries", () => new DenseMatrix(65536, 65536, Array.Empty<double>()));
        Plain.AssertRefused("values", "row 2, column 1", () => new SparseMatrix(3, 2, new[] { 0, 1, 1, 2 }, new[] { 0, 1 }, new[] { 1, double.NaN }));
        Plain.AssertRefused("columnIndices", "Entry 1", () => new SparseMatrix(1, 2, new[] { 0, 2 }, new[] { 0, 2 }, new[] { 1.0, 1 }));
        Plain.AssertRefused("columnIndices", "Entry 1", () => new SparseMatrix(1, 2, new[] { 0, 2 }, new[] { 1, 1 }, new[] { 1.0, 1 }));
        Plain.AssertRefused("rowStarts", "Entry 1", () => new SparseMatrix(2, 2, new[] { 0, 3, 2 }, new[] { 0, 1 }, new[] { 1.0, 1 }));
    }
}
