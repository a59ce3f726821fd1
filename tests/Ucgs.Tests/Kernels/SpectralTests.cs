namespace Ucgs.Tests.Kernels;

public class SpectralTests
{
    private static IEnumerable<DenseMatrix> SymmetricCases()
    {
        foreach (int n in new[] { 1, 2, 3, 4, 5, 8, 9, 18, 33, 70 })
        {
            yield return new DenseMatrix(n, n, new Random(n).Symmetric(n));
            yield return Generate.Dense(n, n, (i, j) => 0);
            yield return Generate.Dense(n, n, (i, j) => i == j ? 1 : 0);
            yield return Generate.Dense(n, n, (i, j) => 1);
            yield return Generate.Dense(n, n, (i, j) => (i == j ? -1 : 0) + 0.125);
            yield return Generate.Dense(n, n, (i, j) => i == j ? i % 3 * 0.5 : 0);
            yield return Generate.Dense(n, n, (i, j) => i == j ? -Math.Abs((2.0 * i / n) - 1) : Math.Abs(i - j) == 1 ? 2.0 / n : 0);
            yield return Generate.Dense(n, n, (i, j) => Math.Cos(i * j) * Math.Pow(1e-3, i + j));
        }
    }

    private static void AssertEigenpair(DenseMatrix a, double value, double[] vector)
    {
        Assert.Equal(1, Plain.Norm(vector), 1e-13);
        Plain.AssertClose(Plain.Scaled(vector, value), Plain.Times(a, vector), 1e-14 * (a.Rows + 4));
    }

    [Theory]
    [MemberData(nameof(Backends.All), MemberType = typeof(Backends))]
    public void Eigenpairs_are_right_on_random_repeated_and_graded_spectra(BackendKind kind)
    {
        using var compute = new Compute(Backends.Get(kind));
        foreach (DenseMatrix a in SymmetricCases())
        {
            int n = a.Rows;
            var eigen = new SymmetricEigen(n);
            double[] values = new double[n], vectors = Generate.Filled(n * n, double.NaN), vector = new double[n];
            eigen.Decompose(compute, a.Values.Span, values, vectors);
            double[][] rows = [.. vectors.Chunk(n)];
            Assert.Equal(values.Order(), values);
            for (int i = 0; i < n; i++)
            {
                AssertEigenpair(a, values[i], rows[i]);
                Assert.All(rows[..i], other => Assert.Equal(0, Plain.Dot(other, rows[i]), 1e-13));
            }

            Assert.Equal(values[0], eigen.Smallest(compute, a.Values.Span, vector), 1e-14 * n);
            AssertEigenpair(a, values[0], vector);
        }
    }

    [Theory]
    [MemberData(nameof(Backends.All), MemberType = typeof(Backends))]
    public void A_NaN_never_reaches_an_eigenvalue_routine(BackendKind kind)
    {
        using var compute = new Compute(Backends.Get(kind));
        Assert.Equal(double.NaN, new SymmetricEigen(2).Smallest(compute, [1, double.NaN, double.NaN, 1], new double[2]));
    }

    [Theory]
    [MemberData(nameof(Backends.All), MemberType = typeof(Backends))]
    public void Cholesky_factors_exactly_the_positive_definite(BackendKind kind)
    {
        using var compute = new Compute(Backends.Get(kind));
        foreach (int n in new[] { 1, 2, 15, 16, 17, 35, 70 })
        {
            double[] a = new Random(n).Symmetric(n);
            double least = new SymmetricEigen(n).Smallest(Compute.Managed, a, new double[n]);
            double[] Shifted(double margin) => Generate.Vector(n * n, at => a[at] - (at % (n + 1) == 0 ? least - margin : 0));
            double[] factor = Shifted(1e-9);
            Assert.False(Cholesky.TryFactor(compute, n, Shifted(-1e-9)));
            Assert.True(Cholesky.TryFactor(compute, n, factor));
            double[] rebuilt = Generate.Vector(n * n, at => Enumerable.Range(0, Math.Min(at / n, at % n) + 1).Sum(k => factor[(at / n * n) + k] * factor[(at % n * n) + k]));
            Plain.AssertClose(Shifted(1e-9), rebuilt, 1e-12);
        }
    }

    [Fact]
    public void An_updated_factor_solves_with_the_rows_that_remain()
    {
        DenseMatrix a = new Random(4).Covariance(12, 30);
        var factor = new UpdatableCholesky(new Workspace(new BufferPool(0)), 13);
        factor.Clear();
        Assert.All(Enumerable.Range(0, 12), i => Assert.True(factor.TryAppend(Generate.Vector(i + 1, j => a[i, j]), 0)));
        Assert.False(factor.TryAppend([.. Generate.Vector(12, j => a[3, j]), a[3, 3]], 1e-12));

        List<int> kept = [.. Enumerable.Range(0, 12)];
        foreach (int index in new[] { 11, 0, 4, 4 })
        {
            factor.Remove(index);
            kept.RemoveAt(index);
            double[] gradient = new Random(index).Normals(kept.Count), step = [.. gradient];
            factor.SolveStep(step, []);
            Plain.AssertClose(Plain.Scaled(gradient, -1), Plain.Times(Generate.Dense(kept.Count, kept.Count, (i, j) => a[kept[i], kept[j]]), step), 1e-12);
        }
    }

    [Fact]
    public void Lanczos_leaves_an_old_eigenvector_that_is_no_longer_the_smallest()
    {
        var lanczos = new Lanczos(200);
        double[] diagonal = Generate.Vector(200, i => i == 0 ? -1 : i / 200.0);
        Assert.Equal(-1, lanczos.Estimate(new DiagonalMap(diagonal), 1e-9).Value, 1e-8);
        diagonal[77] = -2;
        Assert.Equal(-2, lanczos.Estimate(new DiagonalMap(diagonal), 1e-9).Value, 1e-8);
    }

    private readonly struct DiagonalMap(double[] diagonal) : ISymmetricMap
    {
        public void Apply(ReadOnlySpan<double> x, Span<double> destination) => Vec.Multiply(x, diagonal, destination);
    }
}
