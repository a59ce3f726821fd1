using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Experiments;

/// <summary>The paper's first experiment: minimise |Ax - b| over the hull of 500 points.</summary>
internal sealed record HullInstance(Matrix Matrix, double[] Target, DenseMatrix Vertices)
{
    private const int VertexCount = 500;

    /// <summary>
    /// A is 2n x n with standard normal entries at the given density, and the points are uniform on [0, 1]ⁿ. The paper does
    /// not give b, which is standard normal here. A is written straight into the storage that suits its density.
    /// </summary>
    public static HullInstance Generate(int n, double density, int seed)
    {
        long rows = 2L * Require.Between(n, 1, 1 << 20);
        Require.Between(density, 0, 1);
        double expected = density * rows * n;
        bool dense = Matrix.IsBestDense(rows, n, expected);
        long capacity = dense ? rows * n : (long)(expected + (8 * Math.Sqrt(expected)) + 64);
        Block.RequireRoom(capacity);
        Block.RequireBytes((capacity * (dense ? 8 : 14)) + (8L * VertexCount * n));

        var random = new SeededRandom(seed);
        var vertices = new DenseMatrix(VertexCount, n, Draw(VertexCount * n, random.NextUniform));
        Matrix matrix = DrawMatrix((int)rows, n, density, dense, (int)capacity, random);
        return new HullInstance(matrix, Draw((int)rows, random.NextNormal), vertices);
    }

    public ResidualNorm NewObjective() => new(Matrix, Target);

    public ConvexHull NewSet() => new(Vertices);

    internal static double[] Draw(int count, Func<double> next)
    {
        var values = new double[count];
        foreach (ref double value in values.AsSpan())
        {
            value = next();
        }

        return values;
    }

    [MethodImpl(Hot)]
    private static Matrix DrawMatrix(int rows, int columns, double density, bool dense, int capacity, SeededRandom random)
    {
        var (values, indices, starts) = (new double[capacity], new int[dense ? 0 : capacity], new int[rows + 1]);
        int count = 0;
        for (int row = 0; row < rows; starts[++row] = count)
        {
            for (int column = 0; column < columns; column++)
            {
                if (random.NextUniform() >= density)
                {
                    continue;
                }

                values[dense ? (row * columns) + column : count] = random.NextNormal();
                if (!dense)
                {
                    indices[count++] = column;
                }
            }
        }

        return dense ? new DenseMatrix(rows, columns, values) : new SparseMatrix(rows, columns, starts, indices.AsMemory(0, count), values.AsMemory(0, count));
    }
}

/// <summary>The paper's second experiment: minimise Σ |X - Aᵢ| over the spectrahedron.</summary>
internal sealed record SpectrahedronInstance(int Order, DenseMatrix Anchors)
{
    /// <summary>Each of the m anchors is the projection of an n x n matrix that is uniform on [0, 1].</summary>
    public static SpectrahedronInstance Generate(int n, int m, int seed)
    {
        long entries = Require.Entries(n, n);
        Block.RequireRoom(entries * Require.Between(m, 1, int.MaxValue));
        var (random, set, anchors) = (new SeededRandom(seed), new Spectrahedron(n), new double[entries * m]);
        for (int i = 0; i < m; i++)
        {
            set.Project(HullInstance.Draw(n * n, random.NextUniform), anchors.AsSpan(i * n * n, n * n));
        }

        return new SpectrahedronInstance(n, new DenseMatrix(m, n * n, anchors));
    }

    /// <summary>The paper's norm is read as the Frobenius one, since it calls the gradient almost free.</summary>
    public SumOfDistances NewObjective(bool spectralNorm = false) => spectralNorm ? SumOfDistances.Spectral(Anchors, Order, Order) : new(Anchors);

    public Spectrahedron NewSet(SpectralOracle oracle = SpectralOracle.Auto) => new(Order, oracle: oracle);
}
