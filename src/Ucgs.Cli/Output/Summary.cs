using Spectre.Console;
using Ucgs.Cli.Running;

namespace Ucgs.Cli.Output;

/// <summary>The result of a solve, for people.</summary>
internal static class Summary
{
    private const int MostCoefficients = 10, LongestName = 32, BarWidth = 30;

    public static void Print(Terminal terminal, Outcome outcome)
    {
        SolveResult result = outcome.Result;
        string inner = outcome.Inner == Outcome.NoInner ? "" : $", inner solver {outcome.Inner}";
        string median = outcome.Solves > 1 ? $", the median of {outcome.Solves} cold solves" : "";

        (Sense sense, double[]? point) = (outcome.Sense, outcome.Answer.Point);
        (int rows, int columns) = outcome.Variables.Shape.GetValueOrDefault();
        string bound = double.IsFinite(result.LowerBound) ? Numbers.Digits(sense.Of(result.LowerBound), 12) : "none";

        Row("Problem", $"{outcome.Title}, {Numbers.Count(point?.Length ?? Math.Max((long)rows * columns, outcome.Variables.Count), "variable")}");
        Row("Status", result.Status.ToString(),
            result.Status == SolveStatus.Converged ? Terminal.Good : Terminal.Caution, Advice(result));
        Row("Value", result.HasPoint ? Numbers.Digits(sense.Of(result.Value), 12) : "none", Terminal.Strong);
        Row(sense.Maximizes ? "Upper bound" : "Lower bound", bound,
            remark: result.Reach is { } reach ? $"it holds only for points within the reach, which is at least {Numbers.Digits(reach, 3)}" : null);
        Row("Gap", Numbers.Gap(result.Gap),
            remark: result.HasPoint && double.IsFinite(outcome.Tolerance) ? $"tolerance {Numbers.Gap(outcome.Tolerance)}" : null);
        if (outcome.Variables.HasIntercept && point is not null)
        {
            Row("Intercept", Numbers.Digits(point[^1], 6));
        }

        Row("Work", $"{Numbers.Count(result.Iterations, "iteration")}, {Numbers.Count(result.GradientEvaluations, "gradient")}, {Numbers.Count(result.LinearOptimizations, "oracle call")}"
            + (result.Projections > 0 ? $", {Numbers.Count(result.Projections, "projection")}" : ""));
        Row("Time", Numbers.Time(outcome.Seconds) + median, remark: $"set-up {Numbers.Time(outcome.SetupSeconds)}");
        Row("Method", $"{outcome.Method}{inner}, back end {outcome.Backend}");
        terminal.Line("");
        if (point is not null)
        {
            PrintCoefficients(terminal, outcome);
        }
        else if (outcome.Answer.Factors is { } factors)
        {
            PrintRank(terminal, [.. factors.Select(term => term.Value)]);
        }

        void Row(string label, string text, Style? style = null, string? remark = null) =>
            terminal.Line((label.PadRight(13), Terminal.Faint), (text, style ?? Terminal.Plain), (remark is null ? "" : $" ({remark})", Terminal.Faint));
    }

    private static string? Advice(SolveResult result) => result.Status switch
    {
        SolveStatus.TimeLimit or SolveStatus.Cancelled or SolveStatus.IterationLimit when !result.HasPoint =>
            "no feasible point had been found yet",
        SolveStatus.IterationLimit => "the best point so far; raise --max-iterations to go further",
        SolveStatus.TimeLimit => "the best point so far; raise --time-limit to go further",
        SolveStatus.Cancelled => "the best point so far",
        SolveStatus.PrecisionLimit => "rounding at this point is as large as the gap; raise --tol or --rel-tol",
        SolveStatus.Stalled => result.StallCause,
        SolveStatus.NonFiniteValue => "no point with a finite value was found; check that the set meets the "
            + "objective's domain, or scale the data down",
        SolveStatus.InconsistentOracle => "the objective is not convex, so no bound holds",
        _ => null,
    };

    private static void PrintRank(Terminal terminal, double[] singularValues)
    {
        terminal.Line(
            ($"Rank {singularValues.Length}", Terminal.Strong), (" (the largest singular values)", Terminal.Faint));
        foreach (double value in singularValues.Take(MostCoefficients))
        {
            terminal.Line($"  {Numbers.Digits(value, 6)}");
        }
    }

    private static void PrintCoefficients(Terminal terminal, Outcome outcome)
    {
        double[] x = outcome.Answer.Point![..outcome.Variables.Count];
        int nonzeros = x.Count(value => value != 0);
        if (nonzeros == 0)
        {
            terminal.Line("Every coefficient is 0.");
            return;
        }

        var rows = Enumerable.Range(0, x.Length).Where(i => x[i] != 0).OrderByDescending(i => Math.Abs(x[i])).Take(MostCoefficients)
            .Select(i => (Name: Shorten(outcome.Variables.NameOf(i)), Value: x[i], Text: Numbers.Digits(x[i], 6))).ToList();
        (int nameWidth, int textWidth) = (rows.Max(row => row.Name.Length), rows.Max(row => row.Text.TrimStart('-').Length) + 1);
        terminal.Line(("Largest coefficients", Terminal.Strong), ($" ({nonzeros} of {x.Length} nonzero)", Terminal.Faint));
        foreach ((string name, double value, string text) in rows)
        {
            string line = $"  {name.PadRight(nameWidth)}  {(value < 0 ? text : " " + text).PadRight(textWidth)}";
            if (terminal.DrawsBars)
            {
                string bar = new('■', (int)Math.Round(BarWidth * Math.Abs(value / rows[0].Value)));
                terminal.Line((line + "  ", Terminal.Plain), (bar, value < 0 ? Terminal.Negative : Terminal.Positive));
            }
            else
            {
                terminal.Line(line.TrimEnd());
            }
        }
    }

    private static string Shorten(string name) => name.Length <= LongestName ? name : name[..(LongestName - 3)] + "...";
}
