namespace Ucgs.Tests.Kernels;

public class SparseLineTests
{
    private const int N = 48;

    // Row i has i entries below the diagonal, which are adjacent unless some are dropped. Integers keep every sum exact.
    [Theory]
    [InlineData(1)]
    [InlineData(0.95)]
    [InlineData(0.3)]
    public void Lines_of_every_length_multiply_as_the_matrix_does(double density)
    {
        var random = new Random(1);
        DenseMatrix dense = Generate.Dense(N, N, (i, j) => j < i && random.NextDouble() < density ? random.Next(1, 9) : 0);
        SparseMatrix sparse = dense.AsSparse();
        (int[] starts, int[] columns, double[] values) =
            (sparse.RowStarts.ToArray(), sparse.ColumnIndices.ToArray(), sparse.Values.ToArray());
        double[] x = Generate.Vector(N, _ => random.Next(-5, 6)), ax = Plain.Times(dense, x), atx = Plain.TransposeTimes(dense, x);
        var (products, sum, sizes, lines, both) = (new double[N], new double[N], new double[N], new double[N], new double[N]);

        SparseLine.DotEach(starts, columns, values, x, products);
        SparseLine.AddEach(starts, columns, values, x, sum, sizes);
        SparseLine.AddSymmetric([.. Enumerable.Range(0, N)], starts, columns, values, x, both);
        for (int i = 0; i < N; i++)
        {
            Range line = starts[i]..starts[i + 1];
            Assert.Equal(ax[i], SparseLine.Dot(values.AsSpan(line), columns.AsSpan(line), x));
            SparseLine.Add(values.AsSpan(line), columns.AsSpan(line), x[i], lines);
        }

        Assert.Equal(ax, products);
        Assert.Equal(atx, sum);
        Assert.Equal(atx, lines);
        Assert.Equal(Plain.TransposeTimes(dense, [.. x.Select(Math.Abs)]), sizes);
        Assert.Equal(ax.Zip(atx, (a, b) => a + b), both);
    }
}
