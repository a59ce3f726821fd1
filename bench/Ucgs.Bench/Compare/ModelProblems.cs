using System.Numerics.Tensors;
using Ucgs.IO;
using static Ucgs.Bench.Compare.Arrays;

namespace Ucgs.Bench.Compare;

/// <summary>The rows of the table of models, most of which have a solver written for them alone.</summary>
internal static class ModelProblems
{
    public static ProblemGroup[] Groups =>
    [
        new("svm", KernelMachines, SolveProblems.A9a), new("hinge", GeneratedHinge),
        new("hinge-l2-onehot", StoredHinge, OneHotFile), new("mixture", Mixture), new("factor", FactorModels),
        new("birkhoff", DoublyStochastic),
    ];

    private static string OneHotFile => SolveProblems.Data("../cases/hinge-l2-onehot/d.svm");

    private static IEnumerable<SolveProblem> KernelMachines()
    {
        const int N = 2000;
        SampleData data = DataFile.ReadSamples(SolveProblems.A9a);
        double[][] rows = RowsOf(data.Features)[..N];
        double[] labels = data.Target[..N];
        double[] distances = Generate(N * N, at => TensorPrimitives.Distance<double>(rows[at / N], rows[at % N]));
        (string Name, double Gamma, double Cost)[] settings = [("1/123", 1.0 / 123, 1), ("0.1", 0.1, 10)];
        foreach (var (name, gamma, cost) in settings)
        {
            double Entry(int at) => labels[at / N] * labels[at % N] * Math.Exp(-gamma * distances[at] * distances[at]);
            var q = new DenseMatrix(N, N, Generate(N * N, Entry));
            (double[] linear, double[] lower, double[] upper) = (Fill(N, -1), Fill(N, 0), Fill(N, cost));
            yield return new(
                $"RBF SVM dual, 2,000 rows of a9a, C {cost}, gamma {name}", 1e-3, "models.svm",
                () => (
                    new Quadratic(q, linear, checkConvexity: false),
                    new Polyhedron(N, new DenseMatrix(1, N, labels), [0], [0], lower, upper)))
            {
                Matrices = [("A", q)],
                Vectors = [("b", labels)],
                Radius = cost,
                Checks = () => _ = new Quadratic(q),
                NeedsTightPoint = true,
            };
        }
    }

    // Twenty attributes of six levels each, and labels from a noisy linear score.
    private static IEnumerable<SolveProblem> GeneratedHinge()
    {
        const int Samples = 1500, Attributes = 20, Levels = 6, Entries = Samples * Attributes;
        var random = new SeededRandom(0);
        double[] effects = random.Normals(Attributes * Levels);
        int Column(int at) => (at % Attributes * Levels) + (int)(Levels * random.NextUniform());
        int[] columns = [.. Enumerable.Range(0, Entries).Select(Column)];
        int[] starts = [.. Enumerable.Range(0, Samples + 1).Select(row => row * Attributes)];
        double[] scores = [.. columns.Chunk(Attributes).Select(row => row.Sum(j => effects[j]) + random.NextNormal())];
        double middle = Timing.Percentile(scores, 0.5);
        var features = new SparseMatrix(Samples, effects.Length, starts, columns, Fill(Entries, 1));
        yield return Hinge("generated", features, [.. scores.Select(score => score < middle ? -1.0 : 1)]);
    }

    private static IEnumerable<SolveProblem> StoredHinge()
    {
        SampleData data = DataFile.ReadSamples(OneHotFile);
        yield return Hinge("from a file", data.Features, data.Target);
    }

    private static SolveProblem Hinge(string origin, Matrix a, double[] labels) => new(
        $"hinge, L2 ball, one-hot {a.Rows} x {a.Columns}, {origin}", 1e-6, "models.hinge",
        () => (new Hinge(SolveProblem.Rewrap(a), labels), new L2Ball(a.Columns, 5)))
    { Matrices = [("A", a)], Vectors = [("b", labels)], Radius = 5 };

    // Noisy effects, most of them zero, under normal priors whose widths lie on a geometric grid.
    private static IEnumerable<SolveProblem> Mixture()
    {
        const int Samples = 20_000, Parts = 100;
        var random = new SeededRandom(0);
        static double Spread(int i) => i % 5 == 0 ? 3 : i % 7 == 0 ? 1.5 : 0;
        double[] seen = Generate(Samples, i => (Spread(i) * random.NextNormal()) + random.NextNormal());
        double[] widths = Generate(Parts, j => double.Hypot(1, 0.05 * Math.Pow(1.065, j)));
        static double Density(double z, double width) => Math.Exp(-z * z / (2 * width * width)) / width;
        double[] likelihoods = Generate(Samples * Parts, at => Density(seen[at / Parts], widths[at % Parts]));
        var a = new DenseMatrix(Samples, Parts, likelihoods);
        yield return new(
            "mixture weights, 20,000 x 100", 1e-6 * Samples, "models.mixture",
            () => (new NegativeLogSum(a), new Simplex(Parts)))
        { Matrices = [("A", a)], NeedsTightPoint = true };
    }

    private static IEnumerable<SolveProblem> FactorModels()
    {
        const int Assets = 10_000, Factors = 50;
        var random = new SeededRandom(0);
        double[] values = Generate(
            Assets * Factors, at => (at % Factors == 0 ? 0.15 : 0) + (0.05 * random.NextNormal()));
        double[] specific = Generate(Assets, _ => 0.01 + (0.2 * random.NextUniform()));
        double[] linear = Generate(Assets, _ => -0.001 * random.NextNormal());
        var loadings = new DenseMatrix(Assets, Factors, values);
        DenseMatrix identity = Diagonal(Fill(Factors, 1)).ToDense();
        var problem = new SolveProblem(
            "long-short, 10,000 assets, 50 factors, `FactorRisk`", 1e-7, "models.factor_risk",
            () => (new FactorRisk(loadings, identity, specific, linear), new CappedSimplex(Assets, -1, 1)))
        { Matrices = [("A", loadings)], Vectors = [("b", linear), ("d", specific)] };
        yield return problem;

        DenseMatrix exposures = DenseMatrix.FromColumnMajor(Factors, Assets, values);
        WeightedSum Sum() =>
            new((1, new LeastSquares(exposures, new double[Factors])), (1, new Quadratic(Diagonal(specific), linear)));
        yield return problem with
        {
            Title = "the same, as a `WeightedSum`",
            Build = () => (Sum(), new CappedSimplex(Assets, -1, 1)),
        };
    }

    private static IEnumerable<SolveProblem> DoublyStochastic()
    {
        const int Order = 200;
        var random = new SeededRandom(0);
        double[] target = Generate(Order * Order, _ => random.NextUniform());
        SparseMatrix identity = Diagonal(Fill(target.Length, 1));
        yield return new(
            "nearest doubly stochastic matrix, order 200", 1e-3, "models.doubly_stochastic",
            () => (new LeastSquares(SolveProblem.Rewrap(identity), target), new BirkhoffPolytope(Order)))
        { Matrices = [("A", identity)], Vectors = [("b", target)] };
    }
}
