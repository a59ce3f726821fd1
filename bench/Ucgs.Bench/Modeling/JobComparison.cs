using Ucgs.Bench.Compare;
using Ucgs.Modeling;
using Ucgs.Modeling.Tests;
using static Ucgs.Bench.Timing;

namespace Ucgs.Bench.Modeling;

/// <summary>
/// Everyday models beside Clarabel. Our time covers writing the model, compiling it and the first solve, and Clarabel's
/// only its own set-up and solve.
/// </summary>
internal static class JobComparison
{
    // The known optima are good to about 1e-6, and so is ours.
    private const double Accuracy = 3e-6;

    private static readonly SolverOptions Options =
        new() { Backend = Backend.Managed, TimeLimit = TimeSpan.FromSeconds(10) };

    /// <summary>False if some job did not converge at its optimum.</summary>
    public static bool Run(Peers peers)
    {
        if (!File.Exists(SolveProblems.Port5))
        {
            Console.WriteLine("\nThe data of the jobs is absent, so they were skipped.");
            return true;
        }

        var data = new JobData(SolveProblems.Data);
        Markdown.Table(
            "Jobs", "Job", "Relative error", "Writing and compiling", "With the first solve", "Clarabel", "Ratio");
        (List<double> ratios, bool accurate) = ([], true);
        foreach (Job job in Jobs.All)
        {
            ModelResult result = default;
            void Solve()
            {
                using CompiledModel solver = job.Build(data).Compile(Options);
                result = solver.Solve();
            }

            double first = Once(Solve);
            double[] seconds = Race(0.5, () => job.Build(data).Compile(Options).Dispose(), first > 3 ? null : Solve);
            double total = first > 3 ? first : seconds[1], error = Math.Abs((result.Value / job.Optimum) - 1);
            double theirs = ClarabelSeconds(peers, job);
            bool isRight = result.Status == SolveStatus.Converged && error <= Accuracy;
            Markdown.Row(
                job.Name, isRight ? $"{error:0e0}" : $"FAILED: {result.Status}, {error:0e0}", Format(seconds[0]),
                Format(total), Format(theirs), Ratio(theirs, total));
            ratios.Add(theirs / total);
            accurate &= isRight;
        }

        Markdown.Row("geometric mean", "", "", "", "", Ratio(Math.Exp(ratios.Average(Math.Log)), 1));
        double[] years = Race(1, () => CompileBattery(8760), () => CompileBattery(87_600));
        Console.WriteLine(
            $"\nWriting and compiling battery_year takes {Format(years[0])}, and ten years {Format(years[1])}.");
        return accurate;
    }

    private static double ClarabelSeconds(Peers peers, Job job)
    {
        try
        {
            return peers.Ask<PeerRun?>("jobs.clarabel", job.Name)?.Seconds ?? double.NaN;
        }
        catch (System.ComponentModel.Win32Exception)
        {
            // There is no Python.
            return double.NaN;
        }
    }

    private static void CompileBattery(int hours)
    {
        var model = new Model();
        Jobs.Battery(model, hours);
        model.Compile(Options).Dispose();
    }
}
