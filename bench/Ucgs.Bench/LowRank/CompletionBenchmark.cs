using System.Diagnostics;
using System.Text.Json;
using Ucgs.Bench.Compare;
using Ucgs.LowRank;

namespace Ucgs.Bench.LowRank;

/// <summary>
/// Matrix completion in factors, on one thread: beside the NumPy reference, or at a size that no dense form fits.
/// </summary>
internal static class CompletionBenchmark
{
    private const double Tolerance = 1e-3, SmallRadius = 1500, LargeRadius = 10300;

    private static readonly SolverOptions Options = new() { RelativeTolerance = Tolerance, Backend = Backend.Managed };

    public static int Run(bool large) => (large ? Large() : BesideReference()) ? 0 : 1;

    private static bool BesideReference()
    {
        SparseMatrix ratings = Ratings.Generate(943, 1682, 100_000);
        Figures? reference = AskReference(ratings);
        Figures ours = Solve(ratings, SmallRadius, out bool sound);
        ours = ours with { Seconds = Timing.Median(() => Solve(ratings, SmallRadius, out _)) };

        Head(ratings, SmallRadius, "Against Ucgs");
        Print("Ucgs", ours, Timing.Ratio(ours.Seconds, ours.Seconds));
        if (reference is null)
        {
            Console.WriteLine("\nThe NumPy reference, low_rank.py, is absent, so it was skipped.");
            return sound;
        }

        Print("NumPy reference", reference, Timing.Ratio(reference.Seconds, ours.Seconds));
        return sound && ours.Value - ours.Gap <= reference.Value && reference.Value - reference.Gap <= ours.Value;
    }

    private static bool Large()
    {
        SparseMatrix ratings = Ratings.Generate(70_000, 10_000, 10_000_000);
        Figures ours = Solve(ratings, LargeRadius, out bool sound);
        using var process = Process.GetCurrentProcess();
        Head(ratings, LargeRadius, "Peak memory");
        Print(sound ? "Ucgs" : "FAILED", ours, $"{process.PeakWorkingSet64 / 1e9:F2} GB");
        return sound;
    }

    // The time includes building the solver, as the reference's includes all of its own preparation.
    private static Figures Solve(SparseMatrix ratings, double radius, out bool converged)
    {
        long began = Stopwatch.GetTimestamp();
        using var solver = new CompletionSolver(ratings, radius, Options);
        SolveResult result = solver.Solve();
        converged = result.Status == SolveStatus.Converged;
        return new Figures(result.Value, result.Gap, solver.Rank, result.GradientEvaluations, Timing.Since(began));
    }

    private static Figures? AskReference(SparseMatrix ratings)
    {
        string folder = Path.Combine(Inputs.DataFolder, "..", "reference");
        if (!File.Exists(Path.Combine(folder, "low_rank.py")))
        {
            return null;
        }

        using var peers = new Peers();
        peers.Put("ratings", ratings);
        string python = Environment.GetEnvironmentVariable("UCGS_PYTHON") ?? "/usr/bin/python3";
        string script = Path.Combine(AppContext.BaseDirectory, "peers", "completion.py");
        string[] arguments = ["-B", script, $"{SmallRadius}", $"{Tolerance}"];
        using Process peer = Process.Start(new ProcessStartInfo(python, arguments)
        {
            WorkingDirectory = peers.Folder.FullName,
            RedirectStandardOutput = true,
            Environment = { ["PYTHONPATH"] = folder, ["OPENBLAS_NUM_THREADS"] = "1", ["OMP_NUM_THREADS"] = "1" },
        })!;
        string answer = peer.StandardOutput.ReadToEnd();
        return answer.Length > 0
            ? JsonSerializer.Deserialize<Figures>(answer, JsonSerializerOptions.Web)
            : throw new InvalidOperationException("The reference failed. It needs Python with NumPy and SciPy.");
    }

    private static void Head(SparseMatrix ratings, double radius, string last) => Markdown.Table(
        $"Completion, {ratings.Rows} x {ratings.Columns}, {ratings.Values.Length} ratings, "
        + $"radius {radius}, at {Tolerance:0e0}",
        "Solver", "Value", "Gap", "Rank", "Gradients", "Time", last);

    private static void Print(string name, Figures figures, string last) => Markdown.Row(
        name, $"{figures.Value:F2}", $"{figures.Gap:G3}", figures.Rank, figures.Gradients,
        Timing.Format(figures.Seconds), last);

    private sealed record Figures(double Value, double Gap, int Rank, long Gradients, double Seconds);
}
