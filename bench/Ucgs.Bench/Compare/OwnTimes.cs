namespace Ucgs.Bench.Compare;

/// <summary>
/// Our side of the table of solves, with no peer and no judge. It uses only the API of the first release, as do
/// <see cref="SolveProblem"/>, <see cref="SolveProblems"/> and <see cref="Trial"/>, so that any two builds can be
/// compared.
/// </summary>
internal static class OwnTimes
{
    public static int Run(string[] words)
    {
        string[] known = [.. SolveProblems.Groups.Select(group => group.Word)];
        if (words.Except(known).FirstOrDefault() is { } unknown)
        {
            Console.Error.WriteLine($"No row is called {unknown}. Choose from: {string.Join(' ', known)}");
            return 2;
        }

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

        return converged ? 0 : 1;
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
