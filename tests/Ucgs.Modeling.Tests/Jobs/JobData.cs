using Ucgs.IO;

namespace Ucgs.Modeling.Tests;

/// <summary>The data of the jobs. Public data is read when it is first asked for, and the rest is made up.</summary>
/// <param name="pathOf">Gives the path of a public data set.</param>
internal sealed class JobData(Func<string, string> pathOf)
{
    public const int N = 225;

    private readonly Dictionary<int, DenseMatrix> _shocks = [];

    public static double[] Held { get; } = Generate(
        N, i => (Noise(1, i) + 0.5) / Generate(N, j => Noise(1, j) + 0.5).Sum());

    public static Matrix Sectors { get; } = Dense(10, N, (sector, i) => i % 10 == sector ? 1 : 0).WithBestStorage();

    public static double[] Signal { get; } = Generate(
        10_000, i => (i / 200.0) + (5 * Math.Sin(i / 500.0)) + (4 * Noise(8, i)));

    public static DenseMatrix Loadings { get; } = Dense(
        40, 3000, (k, i) => (0.2 * Noise(3, (k * 3000) + i)) + (k == 0 ? 0.15 : 0));

    public DenseMatrix Covariance =>
        field ??= DataFile.ReadMatrix(pathOf("portfolio/port5-covariance.mtx")).Matrix.ToDense();

    public double[] Mean => field ??= DataFile.ReadVector(pathOf("portfolio/port5-mean.csv")).Values;

    /// <summary>The upper triangular R with R'R = the covariance.</summary>
    public DenseMatrix Root => field ??= UpperRoot(Covariance);

    /// <summary>Eleven measurements and a grade, for each wine.</summary>
    public DenseMatrix Wines => field ??= DataFile.ReadMatrix(pathOf("tables/winequality-red.csv")).Matrix.ToDense();

    /// <summary>Between -0.5 and 0.5, and exact in any language with 64-bit integers.</summary>
    public static double Noise(int seed, int at)
    {
        const long Prime = 10_000_019;
        long k = ((at * 7919L) + (seed * 104_729L)) % Prime;
        return ((double)(k * k % Prime * k % Prime) / Prime) - 0.5;
    }

    public static double[] Generate(int count, Func<int, double> entry) =>
        [.. Enumerable.Range(0, count).Select(entry)];

    public static DenseMatrix Dense(int rows, int columns, Func<int, int, double> entry) =>
        new(rows, columns, Generate(rows * columns, at => entry(at / columns, at % columns)));

    /// <summary>Returns with mean 0 and the covariance, one scenario a row.</summary>
    public DenseMatrix Shocks(int count)
    {
        if (!_shocks.TryGetValue(count, out DenseMatrix? shocks))
        {
            var values = new double[count * N];
            for (int row = 0; row < count; row++)
            {
                Root.MultiplyTransposed(
                    Generate(N, i => Math.Sqrt(12) * Noise(2, (row * N) + i)), values.AsSpan(row * N, N));
            }

            _shocks[count] = shocks = new DenseMatrix(count, N, values);
        }

        return shocks;
    }

    public DenseMatrix Scenarios => field ??= Dense(1000, N, (row, i) => Mean[i] + Shocks(1000)[row, i]);

    private static DenseMatrix UpperRoot(DenseMatrix q)
    {
        var r = new double[N, N];
        for (int j = 0; j < N; j++)
        {
            for (int i = 0; i <= j; i++)
            {
                double left = q[i, j];
                for (int k = 0; k < i; k++)
                {
                    left -= r[k, i] * r[k, j];
                }

                r[i, j] = i == j ? Math.Sqrt(left) : left / r[i, i];
            }
        }

        return Dense(N, N, (i, j) => r[i, j]);
    }
}
