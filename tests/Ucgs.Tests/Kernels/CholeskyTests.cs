namespace Ucgs.Tests.Kernels;

public class CholeskyTests
{
    [Theory]
    [InlineData(1, 3e-16, 0, true)]
    [InlineData(1, -2e-16, 0, false)]
    [InlineData(1e-100, -1e-14, 0, false)]
    [InlineData(1, -1e-14, 1e-14, true)]
    [InlineData(1, -1e-14, 4e-15, false)]
    [InlineData(1e100, 0, 1e-28, true)]
    public void The_exact_test_sees_a_last_digit(double unit, double excess, double raise, bool succeeds)
    {
        DenseMatrix matrix = Generate.Rows([unit, unit], [unit, unit * (1 + excess)]);
        Assert.All(matrix.InEveryStorage(), each => Assert.Equal(succeeds, ExactCholesky.Succeeds(each, raise, new double[6])));
    }

    [Fact]
    public void The_exact_test_tells_a_singular_matrix_from_one_just_below()
    {
        const int N = 12;
        var random = new Random(1);
        double[][] root = [.. Enumerable.Range(0, N - 1).Select(_ => Generate.Vector(N, _ => random.Next(-9, 10)))];
        DenseMatrix gram = Generate.Dense(N, N, (i, j) => root.Sum(row => row[i] * row[j]));
        Assert.True(ExactCholesky.Succeeds(gram, 1e-24, new double[N * (N + 1)]));
        Assert.False(ExactCholesky.Succeeds(gram, -1e-24, new double[N * (N + 1)]));
    }

    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(20, 20, 0)]
    [InlineData(20, 7, 0)]
    [InlineData(40, 13, 30)]
    public void The_pivoted_root_has_the_rank_and_the_product_in_any_units(int order, int rank, int decades)
    {
        var (random, root) = (new Random(2), new double[order * order]);
        DenseMatrix plain = random.Covariance(order, rank);
        double[] units = Generate.Vector(order, _ => Math.Pow(10, random.Next(-decades, decades)));
        DenseMatrix p = Generate.Dense(order, order, (i, j) => plain[i, j] * (units[i] * units[j]));
        Assert.Equal(rank, PivotedCholesky.Root(order, p.Values.Span, root, new double[order]));
        double Product(int i, int j) => Generate.Vector(order, k => root[(k * order) + i] * root[(k * order) + j]).Sum();
        DenseMatrix product = Generate.Dense(order, order, (i, j) => Product(i, j) / units[i] / units[j]);
        Plain.AssertClose(plain.Values.ToArray(), product.Values.ToArray(), 1e-13);
        Assert.Equal(0, PivotedCholesky.Root(order, new double[root.Length], root, new double[order]));
    }
}
