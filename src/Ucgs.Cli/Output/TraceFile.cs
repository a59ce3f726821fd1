using System.Globalization;
using Ucgs.Cli.Running;

namespace Ucgs.Cli.Output;

/// <summary>The table of --trace.</summary>
internal static class TraceFile
{
    public static void Write(Stream stream, Outcome outcome)
    {
        using var writer = new StreamWriter(stream) { NewLine = "\n" };
        Sense sense = outcome.Sense;
        writer.WriteLine($"iteration,value,{sense.Side}Bound,gap,gradientEvaluations,linearOptimizations,seconds");
        foreach (Snapshot row in outcome.History)
        {
            string bounds = $"{Cell(sense.Of(row.Value))},{Cell(sense.Of(row.LowerBound))},{Cell(row.Gap)}";
            writer.WriteLine($"{row.Iteration},{bounds},{row.Gradients},{row.OracleCalls},{Cell(row.Seconds)}");
        }
    }

    private static string Cell(double value) =>
        double.IsFinite(value) ? value.ToString(CultureInfo.InvariantCulture) : "";
}
