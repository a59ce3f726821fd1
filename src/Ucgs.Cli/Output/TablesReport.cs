using System.Text.Json;
using Ucgs.Cli.Problems;
using Ucgs.Cli.Running;

namespace Ucgs.Cli.Output;

/// <summary>What all rows of the paper's tables are measured with.</summary>
internal sealed record TableSettings(SolverOptions Options, TimeSpan PaperTimeLimit, int Seed);

/// <summary>The paper's tables as measured, beside the published counts.</summary>
internal static class TablesReport
{
    public static void PrintMarkdown(TextWriter output, TableSettings settings, List<MeasuredRow> rows)
    {
        foreach (var table in rows.GroupBy(row => row.Table))
        {
            output.WriteLine($"### {table.Key.Caption}");
            output.WriteLine();
            PrintGrid(output, [.. table], Columns(table.Key, table.Any(row => row.OracleOnly is not null)));
            output.WriteLine();
        }

        SolverOptions options = settings.Options;
        output.WriteLine($"""
            Tolerance {Numbers.Gap(PaperProblems.Tolerance)}, seed {settings.Seed}, {Numbers.Count(options.Threads, "thread")}, back end {Flags.Backend.NameOf(options.Backend!.Kind)}.
            Counts are iterations / gradients / oracle calls; the published GE and LO are the first and the last of these.
            Default and LMO only are the accelerated method, with the inner solver named; `corrective` and `cg` use the oracle alone.
            Paper is Algorithm 3, stopped after {Numbers.Time(settings.PaperTimeLimit.TotalSeconds)}. CG is the conditional gradient method, given twice the default's time.
            Every gap is proven, and * marks one that missed the tolerance.
            """);
    }

    public static void PrintJson(Terminal terminal, TableSettings settings, List<MeasuredRow> rows) => JsonReport.Print(terminal, json =>
    {
        json.WriteNumber("tolerance", PaperProblems.Tolerance);
        json.WriteNumber("seed", settings.Seed);
        json.WriteNumber("threads", settings.Options.Threads);
        json.WriteNumber("paperTimeLimit", settings.PaperTimeLimit.TotalSeconds);
        foreach (PublishedTable table in new[] { PublishedTable.Hull, PublishedTable.Spectrahedron })
        {
            json.WriteStartArray(table.Name);
            foreach (MeasuredRow row in rows.Where(row => row.Table == table))
            {
                WriteRow(json, row);
            }

            json.WriteEndArray();
        }
    });

    private static void WriteRow(Utf8JsonWriter json, MeasuredRow row)
    {
        json.WriteStartObject();
        json.WriteNumber("n", row.Published.N);
        json.WriteNumber(row.Table.Parameter, row.Published.Parameter);
        json.WriteStartObject("published");
        json.WriteNumber("iterations", row.Published.Iterations);
        json.WriteNumber("linearOptimizations", row.Published.OracleCalls);
        json.WriteNumber("cgIterations", row.Published.CgIterations);
        json.WriteNumber("cgError", row.Published.CgError);
        json.WriteEndObject();
        foreach ((string name, Outcome outcome) in new[] { ("default", row.Default), ("lmoOnly", row.OracleOnly ?? row.Default), ("paper", row.Paper), ("cg", row.Cg) })
        {
            json.WriteStartObject(name);
            JsonReport.WriteFields(json, outcome);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    private static IEnumerable<(string Heading, Func<MeasuredRow, string> Cell)> Columns(PublishedTable table, bool oracleOnlyDiffers)
    {
        yield return ("n", row => $"{row.Published.N}");
        yield return (table.Parameter, row => $"{row.Published.Parameter}");
        yield return ("Published GE / LO", row => $"{row.Published.Iterations} / {row.Published.OracleCalls}");
        yield return (oracleOnlyDiffers ? "Default" : "Default, LMO only", row => Counts(row.Default));
        yield return ("Inner", row => row.Default.Inner);
        yield return ("Time", row => Time(row.Default));
        if (oracleOnlyDiffers)
        {
            yield return ($"LMO only ({Flags.Inner.NameOf(table.OracleOnly)})", row => Counts(row.OracleOnly ?? row.Default));
            yield return ("Time", row => Time(row.OracleOnly ?? row.Default));
        }

        yield return ("Paper", row => Counts(row.Paper));
        yield return ("Time", row => Numbers.Time(row.Paper.Seconds));
        yield return ("Gap", row => Gap(row.Paper));
        yield return ("CG iterations, gap", row => $"{row.Cg.Result.Iterations}, {Gap(row.Cg)}");
        yield return ("Published CG iterations, error", row => $"{row.Published.CgIterations}, {Numbers.Gap(row.Published.CgError)}");
    }

    private static string Counts(Outcome outcome) => $"{outcome.Result.Iterations} / {outcome.Result.GradientEvaluations} / {outcome.Result.LinearOptimizations}";

    private static string Gap(Outcome outcome) => Numbers.Gap(outcome.Result.Gap) + (outcome.ExitCode == Tool.Success ? "" : " *");

    // These columns have no gap beside them, so a miss has to show here.
    private static string Time(Outcome outcome) => Numbers.Time(outcome.Seconds) + (outcome.ExitCode == Tool.Success ? "" : $", gap {Gap(outcome)}");

    private static void PrintGrid(TextWriter output, MeasuredRow[] rows, IEnumerable<(string Heading, Func<MeasuredRow, string> Cell)> columns)
    {
        string[][] cells = [.. columns.Select(column => rows.Select(column.Cell).Prepend(column.Heading).ToArray())];
        int[] widths = [.. cells.Select(column => Math.Max(3, column.Max(cell => cell.Length)))];
        for (int line = 0; line <= rows.Length; line++)
        {
            output.WriteLine($"| {string.Join(" | ", cells.Select((column, index) => column[line].PadLeft(widths[index])))} |");
            if (line == 0)
            {
                output.WriteLine($"|{string.Join('|', widths.Select(width => new string('-', width + 1) + ":"))}|");
            }
        }
    }
}
