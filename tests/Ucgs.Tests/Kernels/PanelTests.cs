namespace Ucgs.Tests.Kernels;

public class PanelTests
{
    public static TheoryData<int, int, int> Shapes => new()
    {
        { 1, 1, 8 }, { 5, 3, 16 }, { 6, 7, 24 }, { 13, 130, 32 }, { 131, 17, 40 }, { 90, 260, 88 },
    };

    // A gap after each row holds NaN, which would show if a kernel read it.
    private static Panel Spaced(Matrix matrix)
    {
        int stride = matrix.Columns + 3;
        double[] values = Generate.Vector(
            matrix.Rows * stride, at => at % stride < matrix.Columns ? matrix[at / stride, at % stride] : double.NaN);
        return new Panel(values, matrix.Rows, matrix.Columns, stride);
    }

    private static double[] Entries(Panel panel)
    {
        var entries = new double[panel.Rows * panel.Columns];
        panel.CopyTo(new Panel(entries, panel.Rows, panel.Columns));
        return entries;
    }

    private static DenseMatrix Transposed(Matrix a) => Generate.Dense(a.Columns, a.Rows, (i, j) => a[j, i]);

    private static double[] Product(Matrix a, Matrix b) => Generate.Vector(
        a.Rows * b.Columns, at => Enumerable.Range(0, b.Rows).Sum(k => a[at / b.Columns, k] * b[k, at % b.Columns]));

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Every_product_matches_plain_sums_with_the_same_bits_on_any_threads(int rows, int depth, int width)
    {
        var random = new Random(rows);
        DenseMatrix a = random.Dense(rows, depth, 0.5), b = random.Dense(depth, width);
        DenseMatrix start = random.Dense(rows, width);
        double[] expected = Plain.Minus(start.Values.ToArray(), Plain.Scaled(Product(a, b), 2));
        using var three = new Compute(Backend.Managed, threads: 3);
        Action<Compute, Panel>[] ways =
        [
            (compute, c) => PanelProducts.Add(compute, -2, Spaced(a), Spaced(b), c),
            (compute, c) => PanelProducts.AddTransposed(compute, -2, Spaced(Transposed(a)), Spaced(b), c),
            (compute, c) => SparsePanels.Add(compute, -2, a.AsSparse(), Spaced(b), c),
            (compute, c) => SparsePanels.AddTransposed(compute, -2, Transposed(a).AsSparse(), Spaced(b), c),
        ];
        foreach (Action<Compute, Panel> way in ways)
        {
            Panel alone = Spaced(start), shared = Spaced(start);
            way(Compute.Managed, alone);
            way(three, shared);
            Plain.AssertClose(expected, Entries(alone), 1e-12);
            Assert.Equal(Entries(alone), Entries(shared));
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Samples_are_the_stored_entries_of_the_product(int rows, int columns, int width)
    {
        var random = new Random(rows);
        DenseMatrix pattern = random.Dense(rows, columns, 0.5);
        DenseMatrix left = random.Dense(rows, width), right = random.Dense(columns, width);
        double[] expected = [.. Product(left, Transposed(right)).Where((_, at) => pattern.Values.Span[at] != 0)];
        var samples = new double[expected.Length];
        SparsePanels.AddSamples(Compute.Managed, pattern.AsSparse(), Spaced(left), Spaced(right), samples);
        Plain.AssertClose(expected, samples, 1e-12);
    }

    [Fact]
    public void Whitening_gives_orthonormal_columns_at_any_scale_and_zeroes_the_dependent()
    {
        DenseMatrix free = new Random(1).Dense(40, 16);
        double Entry(int i, int j) => j == 3 ? 0 : j == 9 ? free[i, 0] - free[i, 1] : free[i, j] * Math.Pow(10, -3 * j);
        Panel whitened = new(new double[40 * 16], 40, 16), gram = new(new double[16 * 16], 16, 16);
        new Whitening(24).Orthonormalize(Compute.Managed, Spaced(Generate.Dense(40, 16, Entry)), whitened);
        PanelProducts.Gram(Compute.Managed, whitened, gram);
        double[] expected = Generate.Vector(16 * 16, at => at % 17 == 0 && at / 17 is not (3 or 9) ? 1 : 0);
        Plain.AssertClose(expected, Entries(gram), 1e-12);
    }

    [Fact]
    public void Ritz_pairs_come_largest_first_at_every_order_up_to_the_capacity()
    {
        var pairs = new RitzPairs(20);
        foreach (int order in (int[])[20, 1, 7, 16, 3])
        {
            var matrix = new DenseMatrix(order, order, Plain.Scaled(new Random(order).Symmetric(order), 1e50));
            Spaced(matrix).CopyTo(pairs.Begin(order));
            pairs.Solve(Compute.Managed);
            double[] values = pairs.Values.ToArray(), vectors = Entries(pairs.Vectors);
            Assert.Equal(values.OrderDescending(), values);
            double[] expected = Generate.Vector(vectors.Length, at => vectors[at] * values[at % order]);
            Plain.AssertClose(expected, Product(matrix, new DenseMatrix(order, order, vectors)), 1e37);
        }
    }
}
