using Ucgs.Experiments;
using Ucgs.IO;

namespace Ucgs.Bench.Compare;

/// <summary>
/// Whole solves by the default method. Our time covers building the objective, the set and the solver as well as the
/// solve, except where a row says that the solver is reused. Every answer is judged by code that is not the solver's.
/// </summary>
internal sealed class SolveComparison(Peers peers, string[] only)
{
    private const double SecondsEachSide = 2;

    private bool _accurate = true;

    public bool Run()
    {
        Markdown.Table("Solves", "Problem", "Tolerance", "Inner", "Gradients", "Ucgs", "Input checks", "Error", "Peer", "Its time", "Its error", "Ratio");
        bool data = Directory.Exists(Inputs.DataFolder), reference = Directory.Exists(Path.Combine(Inputs.DataFolder, "..", "reference"));
        (string Name, bool Possible, Action Run)[] rows =
        [
            ("port5", data, Portfolio), ("a9a", data, Logistic), ("illc1033", data, BoundedLeastSquares), ("diabetes", data, Lasso), ("max-norm", true, MaxNorm),
            ("hull", reference, Hull), ("spectrahedron", reference, Spectral), ("lanczos", true, LargeInstances.Lanczos), ("large", true, () => _accurate &= LargeInstances.Hull()),
        ];
        foreach (var row in rows.Where(row => only is [] || only.Contains(row.Name)))
        {
            (row.Possible ? row.Run : () => Markdown.Row(row.Name, "its data or its peer is absent"))();
        }

        return _accurate;
    }

    private static string Data(string name) => Path.Combine(Inputs.DataFolder, name);

    // Wrapping CSR arrays also narrows their indices, which is precomputation, so it counts as our time.
    private static Matrix Rewrap(Matrix matrix) =>
        matrix is SparseMatrix sparse ? new SparseMatrix(sparse.Rows, sparse.Columns, sparse.RowStarts, sparse.ColumnIndices, sparse.Values) : matrix;

    private static Action CheckOf(params Matrix[] matrices) => () => Array.ForEach(matrices, matrix => matrix.RequireFinite(nameof(matrix)));

    private void Portfolio()
    {
        Matrix q = DataFile.ReadMatrix(Data("portfolio/port5-covariance.mtx")).Matrix;
        peers.Put("A", q);
        Action checks = () => _ = new Quadratic(q);
        Compare("port5, solver reused", 1e-11, () => (new Quadratic(q), new Simplex(225)), checks, "portfolio", reuse: true);
        Compare("port5", 1e-11, () => (new Quadratic(q, checkConvexity: false), new Simplex(225)), checks, "portfolio");
    }

    private void Logistic()
    {
        SampleData data = DataFile.ReadSamples(Data("libsvm/a9a"));
        Share(data.Features, data.Target);
        Compare("a9a, logistic, L1 ball", 1e-6, () => (new Logistic(Rewrap(data.Features), data.Target), new L1Ball(123, 10)), CheckOf(data.Features), "logistic", radius: 10);
    }

    private void BoundedLeastSquares()
    {
        (Matrix a, double[] b) = (DataFile.ReadMatrix(Data("least-squares/illc1033.mtx")).Matrix, DataFile.ReadVector(Data("least-squares/illc1033_rhs1.mtx")).Values);
        Share(a, b);
        Compare("illc1033, least squares, box", 1e-2, () => (new LeastSquares(Rewrap(a), b), new Box(a.Columns, -1000, 1000)), CheckOf(a), "bounded", radius: 1000);
    }

    private void Lasso()
    {
        SampleData data = DataFile.ReadSamples(Data("tables/diabetes-standardised.csv"));
        Share(data.Features, data.Target);
        Compare("diabetes, least squares, L1 ball", 1e-3, () => (new LeastSquares(data.Features, data.Target), new L1Ball(10, 1000)), CheckOf(data.Features), "lasso", radius: 1000);
    }

    private void MaxNorm()
    {
        var random = new SeededRandom(0);
        (DenseMatrix a, double[] b) = (random.Dense(300, 100), random.Normals(300));
        Share(a, b);
        Compare("max norm, 300 x 100, simplex", 1e-2, () => (new ResidualNorm(a, b, double.PositiveInfinity), new Simplex(100)), CheckOf(a), "max_norm");

        (a, b) = (random.Dense(1000, 300), random.Normals(1000));
        Share(a, b);
        Compare("1-norm, 1000 x 300, L1 ball", 1e-3, () => (new ResidualNorm(a, b, 1), new L1Ball(300, 5)), CheckOf(a), "one_norm", radius: 5);
    }

    private void Hull()
    {
        HullInstance instance = HullInstance.Generate(2500, 0.2, 1);
        Share(instance.Matrix, instance.Target);
        peers.Put("V", instance.Vertices);
        Compare("hull, n 2500, density 0.2", 1e-3, () => ((instance with { Matrix = Rewrap(instance.Matrix) }).NewObjective(), instance.NewSet()), CheckOf(instance.Matrix, instance.Vertices), "hull");
    }

    private void Spectral()
    {
        foreach (int size in new[] { 50, 200 })
        {
            SpectrahedronInstance instance = SpectrahedronInstance.Generate(size, size, 1);
            peers.Put("A", instance.Anchors);
            Compare($"spectrahedron, n {size}, m {size}", 1e-3, () => (instance.NewObjective(), instance.NewSet()), CheckOf(instance.Anchors), "spectrahedron");
        }
    }

    private void Share(Matrix a, double[] b)
    {
        peers.Put("A", a);
        peers.Put<double>("b", b);
    }

    private void Compare(string title, double tolerance, Func<(IObjective, IFeasibleSet)> build, Action checks, string task, double radius = 1, bool reuse = false)
    {
        var options = new SolverOptions { Tolerance = tolerance, Backend = Backend.Managed };
        (IObjective objective, IFeasibleSet set) = build();
        using var solver = new UcgsSolver(objective, set, options);
        var x = new double[set.Dimension];
        Action solve = reuse ? () => solver.Solve(x) : () =>
        {
            (IObjective freshObjective, IFeasibleSet freshSet) = build();
            using var fresh = new UcgsSolver(freshObjective, freshSet, options);
            fresh.Solve(x);
        };

        // Half of our samples come before the peer's and half after, since a shared machine's speed drifts.
        List<double> samples = Timing.Sample(SecondsEachSide, solve)[0];
        double checkSeconds = Timing.Race(0.1, checks)[0];
        SolveResult result = solver.Solve(x);

        peers.Put<double>("x", x);
        Verdict verdict = peers.Ask(task, tolerance, radius);
        double seconds = Timing.Percentile([.. samples, .. Timing.Sample(SecondsEachSide, solve)[0]], 0.5);
        bool accurate = result.Status == SolveStatus.Converged && verdict.Error <= tolerance && verdict.Violation <= 1e-10;
        _accurate &= accurate;
        foreach (PeerRun peer in verdict.Peers)
        {
            Markdown.Row(
                title, $"{tolerance:0e0}", solver.Inner, result.GradientEvaluations, Timing.Format(seconds), Timing.Format(checkSeconds), accurate ? $"{verdict.Error:0e0}" : $"FAILED: {result.Status}, {verdict}",
                peer.Name, Timing.Format(peer.Seconds), $"{peer.Error:0e0}", peer.Error <= tolerance ? Timing.Ratio(peer.Seconds, seconds) : "not reached");
        }
    }
}
