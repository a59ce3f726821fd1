namespace Ucgs.Tests.Sets;

public class SetTests
{
    private static readonly (string Argument, string Words, Func<object> Build)[] Mistakes =
    [
        ("lower", "Entry 1 is 3", () => new Box([0, 3], [1, 2])),
        ("upper", "Entry 0 is NaN", () => new Box([0], [double.NaN])),
        ("upper", "has 1 entries", () => new Box([0, 0], [1])),
        ("upper", "finite", () => new CappedSimplex(3, 0, double.PositiveInfinity)),
        ("lower", "negative infinity", () => new Box(3, double.PositiveInfinity, double.PositiveInfinity)),
        ("radius", "-1", () => new L1Ball(3, -1)),
        ("radius", "NaN", () => new Simplex(3, double.NaN)),
        ("dimension", "0", () => new Simplex(0)),
        ("center", "has 2 entries", () => new L2Ball(3, 1, [0, 0])),
        ("p", "at least 1", () => new LpBall(3, 0.5)),
        ("total", "empty", () => new CappedSimplex(3, 0, 0.3)),
        ("weights", "Entry 1 is 0", () => new WeightedL1Ball([1, 0])),
        ("weights", "Entry 1 is 2", () => new OrderedWeightBall([1, 2])),
        ("k", "between 1 and 3", () => new KSparsePolytope(3, 4)),
        ("rank", "between 1 and 3", () => new Fantope(3, 4)),
        ("trace", "-2", () => new Spectrahedron(3, -2)),
        ("matrix", "semidefinite", () => new Ellipsoid(Generate.Diagonal(1, -1))),
        (null, "positive definite", () => Solving.Solve(new Linear([1, 1]), new Ellipsoid(Generate.Diagonal(1, 0)))),
        ("parts", "at least one", () => new ProductSet()),
        (null, "too large", () => new Spectrahedron(65536)),
        (null, "too large", () => new NuclearBall(int.MaxValue, int.MaxValue)),
        (null, "too large", () => new BirkhoffPolytope(1 << 20)),
    ];

    [Fact]
    public void Bad_arguments_are_refused_by_name_and_entry() => Assert.All(Mistakes, mistake => Plain.AssertRefused(mistake.Argument, mistake.Words, mistake.Build));

    [Fact]
    public void A_total_that_the_bounds_reach_only_up_to_rounding_is_accepted()
    {
        var vertex = new double[10];
        new CappedSimplex(10, 0, 0.1).MinimizeLinear(Generate.Vector(10, i => i), 0, vertex);
        Plain.AssertClose(Generate.Filled(10, 0.1), vertex, 1e-15);
    }

    [Theory]
    [MemberData(nameof(Backends.All), MemberType = typeof(Backends))]
    public void Degenerate_directions_give_the_right_spectral_vertex(BackendKind kind)
    {
        using var compute = new Compute(Backends.Get(kind));
        (DenseMatrix Direction, double Minimum)[] cases =
        [
            (Generate.Diagonal(new double[8]), 0),
            (Generate.Diagonal(Generate.Filled(8, 1)), 1),
            (Generate.Diagonal(5, -2, 3, -2, -2, 1, 1, 0), -2),
            (Generate.Dense(8, 8, (i, j) => (i, j) == (0, 1) ? 4 : 0), -2),
            (Generate.Dense(8, 8, (i, j) => i - j), 0),
            (Generate.Dense(8, 8, (i, j) => (i == j ? -1 : 0) + 0.125), -1),
        ];
        foreach (var (oracle, (direction, minimum)) in new[] { SpectralOracle.Direct, SpectralOracle.Lanczos }.SelectMany(oracle => cases.Select(one => (oracle, one))))
        {
            var (set, vertex) = (new Spectrahedron(8, oracle: oracle), new double[64]);
            set.Enter(compute, null);
            Assert.InRange(set.MinimizeLinear(direction.Values.Span, 1e-6, vertex), 0, 1e-6);
            Assert.Equal(minimum, Plain.Dot(direction.Values.ToArray(), vertex), 1e-12);
            Assert.True(set.Contains(vertex, 1e-14));
        }
    }

    [Fact]
    public void No_bound_rests_on_an_eigenvalue_that_Lanczos_missed()
    {
        // The warm start is an exact eigenvector, and the tolerance is loose, so Lanczos stops at once on the wrong pair.
        const int n = 150;
        var (set, vertex) = (new Spectrahedron(n, oracle: SpectralOracle.Lanczos), new double[n * n]);
        set.MinimizeLinear(Generate.Diagonal(Generate.Vector(n, i => i == 0 ? -1 : 0)).Values.Span, 0, vertex);
        double[] direction = Generate.Diagonal(Generate.Vector(n, i => i == 0 ? -1 : i == 70 ? -1.05 : Math.Sin(i) * 0.9)).Values.ToArray();

        Assert.True(set.TryEstimateLinear(direction, 0.03, vertex));
        Assert.True(Plain.Dot(direction, vertex) > -1.01, "The estimate was meant to miss.");
        double error = set.MinimizeLinear(direction, 0.03, vertex);
        Assert.InRange(Plain.Dot(direction, vertex) - error, -1.08, -1.05);
    }

    [Fact]
    public void A_large_assignment_is_solved_to_a_zero_duality_gap()
    {
        // The costs i j are least on the anti-diagonal, by the rearrangement inequality.
        const int n = 60;
        var vertex = new double[n * n];
        double error = new BirkhoffPolytope(n).MinimizeLinear(Generate.Vector(n * n, at => at / n * (at % n)), 0, vertex);
        Assert.Equal(Generate.Vector(n * n, at => (at / n) + (at % n) == n - 1 ? 1 : 0), vertex);
        Assert.InRange(error, 0, 1e-9);
    }

    [Fact]
    public void Spectral_points_are_read_out_in_factored_form()
    {
        static double[] Sum(IReadOnlyList<SpectralFactor> factors, int rows, int columns) =>
            Generate.Vector(rows * columns, at => factors.Sum(factor => factor.Value * factor.Left.Span[at / columns] * factor.Right.Span[at % columns]));

        double[] symmetric = [0.5, 0.25, 0, 0.25, 0.5, 0, 0, 0, 0], tall = [0, 3, 1, 0, 0, 4];
        IReadOnlyList<SpectralFactor> eigen = new Spectrahedron(3).Factor(symmetric), singular = new NuclearBall(3, 2, 6).Factor(tall);
        Plain.AssertClose([0.75, 0.25, 5, 1], [.. eigen.Concat(singular).Select(factor => factor.Value)], 1e-14);
        Plain.AssertClose([.. symmetric, .. tall], [.. Sum(eigen, 3, 3), .. Sum(singular, 3, 2)], 1e-14);
    }

    [Fact]
    public void A_nuclear_ball_knows_its_surface_when_singular_values_are_tiny()
    {
        double[] values = [0.9, 0.1 - 11e-9, 1e-8, 1e-9, 0, 0];
        var turn = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Random(6, 6, 1).QR().Q;
        double[] x = (turn * MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfDiagonalArray(values) * turn).ToRowMajorArray();
        Assert.True(new NuclearBall(6, 6).Contains(x, 1e-13));
        Assert.False(new NuclearBall(6, 6, 1 - 1e-11).Contains(x, 1e-13));
    }
}
