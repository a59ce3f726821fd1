using System.Globalization;
using Ucgs.Cli.Problems;
using Ucgs.Cli.Running;
using Ucgs.IO;

namespace Ucgs.Cli.Output;

/// <summary>
/// The files of --out, --named-out, --trace and --plot: checked up front, and written whole or not at all.
/// </summary>
internal sealed class ResultFiles
{
    private readonly Terminal _terminal;
    private readonly string? _solution, _named, _trace, _plot;

    public ResultFiles(Call call)
    {
        (_terminal, _solution, _trace, _plot) = (call.Terminal, call.Text(Flags.Out), call.Text(Flags.Trace), call.Text(Flags.Plot));
        _named = call.Text(Flags.NamedOut);
        string[] inputs =
            [.. Flags.Inputs.Select(call.Text).OfType<string>().Select(text => InputFiles.Locate(text).Path)];
        if (_solution is not null)
        {
            DataFile.CheckOutput(_solution, inputs);
        }

        // They are written in this order, and none may replace an earlier one.
        Check(call, Flags.NamedOut, ".csv", [.. inputs, _solution]);
        Check(call, Flags.Trace, ".csv", [.. inputs, _solution, _named]);
        Check(call, Flags.Plot, ".png", [.. inputs, _solution, _named, _trace]);
        if (_plot is not null)
        {
            PlotSupport.Require();
        }
    }

    public bool NeedHistory => _trace is not null || _plot is not null;

    public void Write(Outcome outcome)
    {
        if (_solution is not null)
        {
            DataFile.WriteVector(_solution, outcome.Solution);
        }

        if (_named is not null)
        {
            DataFile.WriteNamedVector(_named, outcome.Variables.FirstNames(outcome.Solution.Length), outcome.Solution);
        }

        if (_trace is not null)
        {
            OutputFile.Write(_trace, stream => WriteTrace(stream, outcome.History));
        }

        if (_plot is not null)
        {
            OutputFile.Write(_plot, stream => stream.Write(ConvergencePlot.Png(outcome)));
        }

        if (new[] { _solution, _named, _trace, _plot }.OfType<string>().ToList() is [_, ..] written)
        {
            _terminal.Note($"Wrote {string.Join(", ", written)}.");
        }
    }

    private static void Check(Call call, Option flag, string extension, string?[] taken)
    {
        if (call.Text(flag) is not { } path)
        {
            return;
        }

        if (!path.EndsWith(extension, StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException($"{call.Quote(flag)}: the name must end in {extension}.");
        }

        OutputFile.Check(path, taken.OfType<string>());
    }

    private static void WriteTrace(Stream stream, IReadOnlyList<Snapshot> history)
    {
        using var writer = new StreamWriter(stream) { NewLine = "\n" };
        writer.WriteLine("iteration,value,lowerBound,gap,gradientEvaluations,linearOptimizations,seconds");
        foreach (Snapshot row in history)
        {
            writer.WriteLine($"{row.Iteration},{Cell(row.Value)},{Cell(row.LowerBound)},{Cell(row.Gap)},{row.Gradients},{row.OracleCalls},{Cell(row.Seconds)}");
        }

        static string Cell(double value) => double.IsFinite(value) ? value.ToString(CultureInfo.InvariantCulture) : "";
    }
}
