using Ucgs.Experiments;

namespace Ucgs.Bench;

/// <summary>Generated data, public data and native libraries. What is absent is null, and its rows say so.</summary>
internal static class Inputs
{
    public static Backend? OpenBlas { get; } = TryLoad(BackendKind.OpenBlas, null);

    public static Backend? Mkl { get; } = TryLoad(BackendKind.Mkl, Environment.GetEnvironmentVariable("UCGS_TEST_MKL"));

    /// <summary>UCGS_DATA, or shared/data beside the working directory. The NumPy reference is its sibling.</summary>
    public static string DataFolder { get; } = Path.GetFullPath(Environment.GetEnvironmentVariable("UCGS_DATA") ?? "../shared/data");

    public static double[] Normals(this SeededRandom random, int count) => HullInstance.Draw(count, random.NextNormal);

    public static DenseMatrix Dense(this SeededRandom random, int rows, int columns) => new(rows, columns, random.Normals(rows * columns));

    /// <summary>Rows of about <paramref name="perRow"/> normal entries in random places, ragged as real data is.</summary>
    public static SparseMatrix Sparse(this SeededRandom random, int rows, int columns, int perRow)
    {
        (List<int> starts, List<int> indices) = ([0], []);
        for (int row = 0; row < rows; row++)
        {
            int count = (int)Math.Round(perRow * (0.5 + random.NextUniform()));
            indices.AddRange(Enumerable.Range(0, count).Select(_ => (int)(random.NextUniform() * columns)).Distinct().Order());
            starts.Add(indices.Count);
        }

        return new SparseMatrix(rows, columns, starts.ToArray(), indices.ToArray(), random.Normals(indices.Count));
    }

    /// <summary>A covariance of returns with one market factor, like that of a stock index.</summary>
    public static DenseMatrix Covariance(this SeededRandom random, int assets)
    {
        int periods = assets + 60;
        double[] market = random.Normals(periods), returns = random.Normals(assets * periods), covariance = new double[assets * assets];
        for (int i = 0; i < assets; i++)
        {
            Span<double> row = returns.AsSpan(i * periods, periods);
            Vec.AddScaled(row, 0.4 + random.NextUniform(), market, row);
            Vec.Scale(row, (0.02 + (0.02 * random.NextUniform())) / Math.Sqrt(periods), row);
        }

        MatrixProducts.Gram(Compute.Managed, assets, periods, returns, covariance);
        return new DenseMatrix(assets, assets, covariance);
    }

    private static Backend? TryLoad(BackendKind kind, string? path)
    {
        try
        {
            Backend backend = Backend.Load(kind, path);
            backend.SetProcessThreads(1);
            return backend;
        }
        catch (DllNotFoundException)
        {
            return null;
        }
    }
}
