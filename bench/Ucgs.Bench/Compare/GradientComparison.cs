using System.Diagnostics;
using static Ucgs.Tests.GradientOnly;

namespace Ucgs.Bench.Compare;

/// <summary>
/// Objectives that give a gradient and nothing else, softmax regression, and problems that are badly scaled.
/// </summary>
internal static class GradientComparison
{
    private const double Accuracy = 1e-6;

    private static readonly SolverOptions Options =
        new() { Backend = Backend.Managed, TimeLimit = TimeSpan.FromSeconds(20) };

    private static string WineFile => SolveProblems.Data("tables/winequality-red.csv");

    /// <summary>
    /// Beside SciPy's L-BFGS-B. Every call of the function counts. Each side is timed to a value within 1e-6 of the
    /// optimum, relatively, and to the gap of 1e-6 that proves it.
    /// </summary>
    public static bool Boxes(Peers peers)
    {
        Markdown.Table(
            "A gradient and nothing else, in a box", "Problem", "Variables", "Calls to the value", "L-BFGS-B's", "Time",
            "L-BFGS-B's", "Ratio", "Calls to the proof", "L-BFGS-B's", "Time", "L-BFGS-B's", "Error");
        bool accurate = true;
        foreach (bool standardise in File.Exists(WineFile) ? [true, false] : Array.Empty<bool>())
        {
            (DenseMatrix wine, double[] quality) = Wine(WineFile, standardise);
            Put(peers, wine, quality);
            string title = $"multinomial, wine, {(standardise ? "standardised" : "raw")}";
            accurate &= InBox(peers, title, "multinomial", RidgeMultinomial(wine, quality, 6), -100, 100);
        }

        (DenseMatrix features, double[] labels) = Samples(2000, 300, 2, decades: 1);
        Put(peers, features, labels);
        accurate &= InBox(
            peers, "logistic, scales from 0.1 to 10", "logistic", new Logistic(features, labels), -0.2, 0.2);
        accurate &= InBox(peers, "torsion, a grid of 100 x 100", "torsion", Torsion(100), -1, 0.25);

        (SparseMatrix sparse, double[] target) = SparseFit(60_000, 50_000);
        Put(peers, sparse, target);
        accurate &= InBox(
            peers, "nonnegative least squares, sparse", "squares", new LeastSquares(sparse, target), 0, 10);

        double[] signal = Steps(100_000);
        peers.Put<double>("b", signal);
        return InBox(peers, "smoothed total variation", "denoising", Denoising(signal), 0, 1) && accurate;
    }

    /// <summary>
    /// The built-in loss with a ridge, set-up included, beside scikit-learn's solvers at the same accuracy.
    /// </summary>
    public static bool Softmax(Peers peers)
    {
        Markdown.Table(
            "Softmax regression", "Problem", "Gradients", "Ucgs", "Error", "Peer", "Its time", "Its error", "Ratio");
        List<(string Title, (DenseMatrix, double[]) Data)> rows = !File.Exists(WineFile) ? []
            : [("wine, standardised", Wine(WineFile, true)), ("wine, raw", Wine(WineFile, false))];
        rows.Add(("10,000 x 30, 5 classes, scales from 0.1 to 10", Samples(10_000, 30, 5, decades: 1)));
        rows.Add(("5,000 x 60, 10 classes, standardised", Samples(5000, 60, 10, decades: 0)));
        bool allAccurate = true;
        foreach ((string title, (DenseMatrix features, double[] labels)) in rows)
        {
            int classes = (int)labels.Max() + 1;
            var x = new double[classes * features.Columns];
            SolveResult result = default;
            double seconds = Timing.Median(() =>
                result = Solve(RidgeMultinomial(features, labels, classes), new Box(x.Length, -100, 100), x));
            Put(peers, features, labels);
            peers.Put<double>("x", x);
            Verdict verdict = peers.Ask("gradient.softmax", Accuracy);
            bool accurate = result.Status == SolveStatus.Converged && verdict.Error <= Accuracy;
            foreach (PeerRun peer in verdict.Peers)
            {
                Markdown.Row(
                    title, result.GradientEvaluations, Timing.Format(seconds), verdict.Cell(accurate, result.Status),
                    peer.Name,
                    Timing.Format(peer.Seconds), $"{peer.Error:0e0}",
                    peer.Error <= Accuracy ? Timing.Ratio(peer.Seconds, seconds) : "not reached");
            }

            allAccurate &= accurate;
        }

        return allAccurate;
    }

    /// <summary>Our own counts and times, set-up included, where no peer takes the problem as it is.</summary>
    public static bool Counts()
    {
        Markdown.Table("Badly scaled problems", "Problem", "Status", "Gradients", "Values", "Ucgs");
        (DenseMatrix features, double[] labels) = Samples(150, 30, 2, decades: 3);
        (DenseMatrix loadings, double[] specific, double[] linear) = Market(6000, 50);
        DenseMatrix identity = Table(50, 50, (i, j) => i == j ? 1 : 0);
        Polyhedron balanced = Balanced(5000, 10);
        int[] groups = [.. Enumerable.Range(0, 30).Select(j => j / 3)];
        (string, Func<IObjective>, IFeasibleSet)[] rows =
        [
            ("entropy balancing, 5,000 x 10, a gradient alone", () =>
                Hide(new Entropy(5000, Each(5000, _ => 2e-4))), balanced),
            ("the same, `Entropy`", () => new Entropy(5000, Each(5000, _ => 2e-4)), balanced),
            ("logistic, scales from 1e-3 to 1e3, group ball", () =>
                new Logistic(features, labels), new GroupL1Ball(groups, 30)),
            ("the same, 1.5-norm ball", () => new Logistic(features, labels), new LpBall(30, 1.5, 30)),
            ("6,000 assets within ±0.01, a market and 49 more factors",
                () => new FactorRisk(loadings, identity, specific, linear), new CappedSimplex(6000, -0.01, 0.01)),
        ];
        bool converged = true;
        foreach ((string title, Func<IObjective> build, IFeasibleSet set) in rows)
        {
            (SolveResult result, double[] x) = (default, new double[set.Dimension]);
            double seconds = Timing.Median(() => result = Solve(build(), set, x));
            Markdown.Row(
                title, result.Status, result.GradientEvaluations, result.ValueEvaluations, Timing.Format(seconds));
            converged &= result.Status == SolveStatus.Converged;
        }

        return converged;
    }

    private static bool InBox(Peers peers, string title, string kind, IObjective function, double lower, double upper)
    {
        List<(double Value, double Seconds)> calls = new(20_000);
        (long began, SolveResult result, double[] x) = (0, default, new double[function.Dimension]);
        List<(double ToValue, double ToProof)> times = [];
        Objective hidden = Hide(function, value => calls.Add((value, Timing.Since(began))));
        int Reached() => calls.FindIndex(call => call.Value <= result.Value + (Accuracy * Math.Abs(result.Value)));
        Timing.Median(() =>
        {
            calls.Clear();
            began = Stopwatch.GetTimestamp();
            result = Solve(hidden, new Box(x.Length, lower, upper), x);
            times.Add((calls[Reached()].Seconds, Timing.Since(began)));
        });

        // The best point is the first with the least value. The last has the smallest gradient, and so gives the bound.
        peers.Put<double>("x", x);
        Solve(Objective.Create(x.Length, (point, gradient) =>
        {
            point.CopyTo(x);
            return function.ValueAndGradient(point, gradient);
        }), new Box(x.Length, lower, upper), new double[x.Length]);
        peers.Put<double>("last", x);
        BoxRun peer = peers.Ask<BoxRun>("gradient.box", kind, lower, upper, Accuracy);
        double toValue = Timing.Percentile(times.Select(time => time.ToValue), 0.5);
        bool accurate = result.Status == SolveStatus.Converged && peer.Error <= Accuracy;
        string Calls(int? count) => count is null ? $"over {peer.Calls}" : $"{count}";
        string Time(double? seconds) =>
            seconds is null ? $"over {Timing.Format(peer.Seconds)}" : Timing.Format(seconds.Value);
        Markdown.Row(
            title, x.Length, Reached() + 1, Calls(peer.CallsToValue), Timing.Format(toValue), Time(peer.SecondsToValue),
            (peer.SecondsToValue is null ? "over " : "") + Timing.Ratio(peer.SecondsToValue ?? peer.Seconds, toValue),
            calls.Count, Calls(peer.CallsToProof),
            Timing.Format(Timing.Percentile(times.Select(time => time.ToProof), 0.5)),
            Time(peer.SecondsToProof), accurate
                ? $"{peer.Error:0e0}"
                : $"FAILED: {result.Status}, error {peer.Error:0e0}");
        return accurate;
    }

    private static SolveResult Solve(IObjective objective, IFeasibleSet set, double[] x)
    {
        using var solver = new UcgsSolver(objective, set, Options);
        return solver.Solve(x);
    }

    private static void Put(Peers peers, Matrix matrix, double[] vector)
    {
        peers.Put("A", matrix);
        peers.Put<double>("b", vector);
    }

    // L-BFGS-B's run, with null for what it did not reach. The error is ours, relative to a bound found there.
    private sealed record BoxRun(
        double Error, int Calls, double Seconds, int? CallsToValue, double? SecondsToValue, int? CallsToProof,
        double? SecondsToProof);
}
