using Ucgs.Bench.Programs;

namespace Ucgs.Bench.Compare;

/// <summary>
/// Our side alone, with no peer and no judge, so that two builds can be compared. With no words it is the table of
/// solves; the rows on constrained programs run when they are named.
/// </summary>
internal static class OwnTimes
{
    public static int Run(string[] words)
    {
        string[] known = [.. SolveProblems.Groups.Select(group => group.Word)];
        if (words.Except(known).FirstOrDefault(word => !ProgramRows.Knows(word)) is { } unknown)
        {
            known = [.. known, .. ProgramRows.Words];
            Console.Error.WriteLine($"No row is called {unknown}. Choose from: {string.Join(' ', known)}");
            return 2;
        }

        bool converged = words is [] || ProgramRows.Run(peers: null, words);
        converged &= (words is not [] && !words.Any(known.Contains)) || Solves(words);
        return converged ? 0 : 1;
    }

    private static bool Solves(string[] words)
    {
        Markdown.Table("Solves, our side alone", "Problem", "Status", "Value", "Gradients", "Oracle calls", "Ucgs");
        bool converged = true;
        foreach (ProblemGroup group in SolveProblems.Groups.Where(group => words is [] || words.Contains(group.Word)))
        {
            if (group.IsAbsent)
            {
                Markdown.Row(group.Word, "its data is absent");
                continue;
            }

            foreach (SolveProblem problem in group.Problems())
            {
                converged &= Time(problem);
            }
        }

        return converged;
    }

    private static bool Time(SolveProblem problem)
    {
        using var trial = new Trial(problem);
        trial.Sample(1);
        SolveResult result = trial.Result;
        Markdown.Row(
            problem.Title, result.Status, $"{result.Value:G10}", result.GradientEvaluations, result.LinearOptimizations,
            Timing.Format(trial.Seconds));
        return result.Status == SolveStatus.Converged;
    }
}
