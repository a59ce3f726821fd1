using System.Text;
using System.Text.Json;
using Ucgs.Cli.Running;

namespace Ucgs.Cli.Output;

/// <summary>The result of a solve, for programs. Scripts depend on these fields, so a released one never changes.</summary>
internal static class JsonReport
{
    /// <summary>Prints one object on one line.</summary>
    public static void Print(Terminal terminal, Action<Utf8JsonWriter> writeFields)
    {
        using var buffer = new MemoryStream();
        using (var json = new Utf8JsonWriter(buffer))
        {
            json.WriteStartObject();
            writeFields(json);
            json.WriteEndObject();
        }

        terminal.Output.WriteLine(Encoding.UTF8.GetString(buffer.ToArray()));
    }

    public static void WriteFields(Utf8JsonWriter json, Outcome outcome)
    {
        SolveResult result = outcome.Result;
        json.WriteString("status", result.Status.ToString());
        WriteFinite(json, "value", outcome.Sense.Of(result.Value));
        if (outcome.Sense.Maximizes)
        {
            // The point is feasible, so its value is itself a lower bound on a maximum.
            WriteFinite(json, "lowerBound", outcome.Sense.Of(result.Value));
            WriteFinite(json, "upperBound", outcome.Sense.Of(result.LowerBound));
        }
        else
        {
            WriteFinite(json, "lowerBound", result.LowerBound);
        }

        WriteFinite(json, "gap", result.Gap);
        json.WriteNumber("iterations", result.Iterations);
        json.WriteNumber("gradientEvaluations", result.GradientEvaluations);
        json.WriteNumber("linearOptimizations", result.LinearOptimizations);
        json.WriteNumber("seconds", outcome.Seconds);
        json.WriteNumber("setupSeconds", outcome.SetupSeconds);
        json.WriteString("method", outcome.Method);
        json.WriteString("inner", outcome.Inner);
        json.WriteString("backend", outcome.Backend);
        if (result.Reach is { } reach)
        {
            json.WriteBoolean("restsOnReach", true);
            json.WriteNumber("reach", reach);
        }

        if (result.AtReach)
        {
            json.WriteBoolean("atReach", true);
        }

        if (outcome.Answer.Verdict is { } verdict)
        {
            json.WriteString("message", verdict);
        }

        if (outcome.BuildSeconds is { } building)
        {
            json.WriteNumber("buildSeconds", building);
        }

        if (outcome.Variables.HasIntercept)
        {
            WriteFinite(json, "intercept", outcome.Answer.Point?[^1] ?? double.NaN);
        }

        if (outcome.Answer.Factors is { } factors)
        {
            json.WriteNumber("rank", factors.Count);
        }

        if (result.StallCause is { } cause)
        {
            json.WriteString("stallCause", cause);
        }
    }

    private static void WriteFinite(Utf8JsonWriter json, string name, double value)
    {
        if (double.IsFinite(value))
        {
            json.WriteNumber(name, value);
        }
        else
        {
            json.WriteNull(name);
        }
    }
}
