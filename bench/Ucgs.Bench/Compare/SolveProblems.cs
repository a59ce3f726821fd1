using Ucgs.Experiments;
using Ucgs.IO;
using static Ucgs.Bench.Compare.SolveProblem;

namespace Ucgs.Bench.Compare;

/// <summary>The rows of the table of solves: one loss on one simple set.</summary>
internal static class SolveProblems
{
    public static string Port5 => Data("portfolio/port5-covariance.mtx");

    public static string A9a => Data("libsvm/a9a");

    public static ProblemGroup[] Groups =>
    [
        new("port5", Portfolio, Port5), new("a9a", Logistic, A9a), new("illc1033", BoundedLeastSquares, Illc1033),
        new("diabetes", Lasso, Diabetes), new("max-norm", () => Norms().Take(1)), new("1-norm", () => Norms().Skip(1)),
        new("hull", Hull), new("spectrahedron", Spectral),
    ];

    private static string Illc1033 => Data("least-squares/illc1033.mtx");

    private static string Diabetes => Data("tables/diabetes-standardised.csv");

    public static string Data(string name) => Path.Combine(Inputs.DataFolder, name);

    private static IEnumerable<SolveProblem> Portfolio()
    {
        Matrix q = DataFile.ReadMatrix(Port5).Matrix;
        var problem = new SolveProblem(
            "port5", 1e-11, "solves.portfolio", () => (new Quadratic(q, checkConvexity: false), new Simplex(225)))
        { Matrices = [("A", q)], Checks = () => _ = new Quadratic(q) };
        yield return problem with
        {
            Title = "port5, solver reused",
            Build = () => (new Quadratic(q), new Simplex(225)),
            ReusesSolver = true,
        };
        yield return problem;
    }

    private static IEnumerable<SolveProblem> Logistic()
    {
        SampleData data = DataFile.ReadSamples(A9a);
        yield return new(
            "a9a, logistic, L1 ball", 1e-6, "solves.logistic",
            () => (new Logistic(Rewrap(data.Features), data.Target), new L1Ball(123, 10)))
        { Matrices = [("A", data.Features)], Vectors = [("b", data.Target)], Radius = 10 };
    }

    private static IEnumerable<SolveProblem> BoundedLeastSquares()
    {
        Matrix a = DataFile.ReadMatrix(Illc1033).Matrix;
        double[] b = DataFile.ReadVector(Data("least-squares/illc1033_rhs1.mtx")).Values;
        yield return new(
            "illc1033, least squares, box", 1e-2, "solves.bounded",
            () => (new LeastSquares(Rewrap(a), b), new Box(a.Columns, -1000, 1000)))
        { Matrices = [("A", a)], Vectors = [("b", b)], Radius = 1000 };
    }

    private static IEnumerable<SolveProblem> Lasso()
    {
        SampleData data = DataFile.ReadSamples(Diabetes);
        yield return new(
            "diabetes, least squares, L1 ball", 1e-3, "solves.lasso",
            () => (new LeastSquares(data.Features, data.Target), new L1Ball(10, 1000)))
        { Matrices = [("A", data.Features)], Vectors = [("b", data.Target)], Radius = 1000 };
    }

    // Both come from one stream of random numbers.
    private static IEnumerable<SolveProblem> Norms()
    {
        var random = new SeededRandom(0);
        (DenseMatrix small, double[] smallTarget) = (random.Dense(300, 100), random.Normals(300));
        yield return new(
            "max norm, 300 x 100, simplex", 1e-2, "solves.max_norm",
            () => (new ResidualNorm(small, smallTarget, double.PositiveInfinity), new Simplex(100)))
        { Matrices = [("A", small)], Vectors = [("b", smallTarget)], BesidePaper = true };

        (DenseMatrix a, double[] b) = (random.Dense(1000, 300), random.Normals(1000));
        yield return new(
            "1-norm, 1000 x 300, L1 ball", 1e-3, "solves.one_norm",
            () => (new ResidualNorm(a, b, 1), new L1Ball(300, 5)))
        { Matrices = [("A", a)], Vectors = [("b", b)], Radius = 5 };
    }

    private static IEnumerable<SolveProblem> Hull()
    {
        HullInstance instance = HullInstance.Generate(2500, 0.2, 1);
        yield return new(
            "hull, n 2500, density 0.2", 1e-3, "solves.hull",
            () => ((instance with { Matrix = Rewrap(instance.Matrix) }).NewObjective(), instance.NewSet()))
        {
            Matrices = [("A", instance.Matrix), ("V", instance.Vertices)],
            Vectors = [("b", instance.Target)],
            NeedsTightPoint = true,
            BesidePaper = true,
        };
    }

    private static IEnumerable<SolveProblem> Spectral()
    {
        foreach (int size in new[] { 50, 200 })
        {
            SpectrahedronInstance instance = SpectrahedronInstance.Generate(size, size, 1);
            yield return new(
                $"spectrahedron, n {size}, m {size}", 1e-3, "solves.spectrahedron",
                () => (instance.NewObjective(), instance.NewSet()))
            { Matrices = [("A", instance.Anchors)], NeedsTightPoint = true, BesidePaper = true };
        }
    }
}
