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

        Row("Problem", $"{outcome.Title}, {Numbers.Count(outcome.Solution.Length, "variable")}");
        Row("Status", result.Status.ToString(), result.Status == SolveStatus.Converged ? Terminal.Good : Terminal.Caution, Advice(result.Status));
        Row("Value", Numbers.Digits(result.Value, 12), Terminal.Strong);
        Row("Lower bound", double.IsFinite(result.LowerBound) ? Numbers.Digits(result.LowerBound, 12) : "none");
        Row("Gap", Numbers.Gap(result.Gap), remark: double.IsFinite(outcome.Tolerance) ? $"tolerance {Numbers.Gap(outcome.Tolerance)}" : null);
        if (outcome.Variables.HasIntercept)
        {
            Row("Intercept", Numbers.Digits(outcome.Solution[^1], 6));
        }

        Row("Work", $"{Numbers.Count(result.Iterations, "iteration")}, {Numbers.Count(result.GradientEvaluations, "gradient")}, {Numbers.Count(result.LinearOptimizations, "oracle call")}"
            + (result.Projections > 0 ? $", {Numbers.Count(result.Projections, "projection")}" : ""));
        Row("Time", Numbers.Time(outcome.Seconds) + median, remark: $"set-up {Numbers.Time(outcome.SetupSeconds)}");
        Row("Method", $"{outcome.Method}{inner}, back end {outcome.Backend}");
        terminal.Line("");
        PrintCoefficients(terminal, outcome);

        void Row(string label, string text, Style? style = null, string? remark = null) =>
            terminal.Line((label.PadRight(13), Terminal.Faint), (text, style ?? Terminal.Plain), (remark is null ? "" : $" ({remark})", Terminal.Faint));
    }

    private static string? Advice(SolveStatus status) => status switch
    {
        SolveStatus.IterationLimit => "the best point so far; raise --max-iterations to go further",
        SolveStatus.TimeLimit => "the best point so far; raise --time-limit to go further",
        SolveStatus.Cancelled => "the best point so far",
        SolveStatus.PrecisionLimit => "rounding hides a gap this small; raise --tol or --rel-tol",
        SolveStatus.NonFiniteValue => "the objective overflowed; scale the data down",
        SolveStatus.InconsistentOracle => "the objective is not convex, so no bound holds",
        _ => null,
    };

    private static void PrintCoefficients(Terminal terminal, Outcome outcome)
    {
        double[] x = outcome.Solution[..outcome.Variables.Count];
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
