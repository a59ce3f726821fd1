using Ucgs.Cli.Problems;
using Ucgs.Cli.Running;
using Ucgs.IO;

namespace Ucgs.Cli.Output;

/// <summary>The files that the flags ask for: checked up front, and written whole or not at all.</summary>
internal sealed class ResultFiles
{
    // A number, its copy on the way out, and for --named-out its name.
    private const long BytesPerEntry = 16, BytesPerName = 64;

    private readonly Call _call;
    private readonly List<string> _taken;
    private EntryList? _entries;

    public ResultFiles(Call call)
    {
        _call = call;
        _taken = [.. Flags.Inputs.Select(call.Text).OfType<string>().Select(text => InputFiles.Locate(text).Path)];
        if (call.Has(Flags.Predict) != call.Has(Flags.Predictions))
        {
            throw new InputException(
                $"{Flags.Predict.Name} and {Flags.Predictions.Name} go together. Give both or neither.");
        }

        Check(Flags.Out);
        Check(Flags.NamedOut, ".csv");
        Check(Flags.Multipliers, ".csv");
        Check(Flags.Factors);
        Check(Flags.Predictions, ".csv");
        Check(Flags.Trace, ".csv");
        Check(Flags.Plot, ".png");
        if (call.Has(Flags.Plot))
        {
            PlotSupport.Require();
        }
    }

    public bool NeedHistory => _call.Has(Flags.Trace) || _call.Has(Flags.Plot);

    /// <summary>Refuses, before the solve, what this problem cannot give.</summary>
    public void Prepare(PosedProblem problem)
    {
        _entries = _call.Has(Flags.Predict) ? new InputFiles(_call).Entries(problem.Variables) : null;
        if (problem is FactoredProblem or SemidefiniteProblem && problem.Variables.Shape is var (rows, columns))
        {
            long entries = (long)rows * columns;
            double bytes = (double)entries * (BytesPerEntry + (_call.Has(Flags.NamedOut) ? BytesPerName : 0));
            if (entries > Array.MaxLength || bytes > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)
            {
                _call.Refuse(
                    $"needs all {entries} entries, which do not fit in memory. Use --factors or --predict.",
                    Flags.Out,
                    Flags.NamedOut);
            }
        }
    }

    public void Write(Outcome outcome)
    {
        List<string> written = [];
        Answer answer = outcome.Answer;
        (int rows, int columns) = outcome.Variables.Shape.GetValueOrDefault();
        var point = new Lazy<double[]>(() => answer.Multiplied(rows, columns));

        Save(Flags.Out, path => DataFile.WriteVector(path, point.Value));
        Save(Flags.NamedOut, path => NamedFile.Write(path, point.Value, outcome.Variables));
        if (answer.Multipliers is var (names, values))
        {
            Save(Flags.Multipliers, path => DataFile.WriteNamedVector(path, names, values));
        }
        else if (_call.Has(Flags.Multipliers) && answer.Verdict is null)
        {
            _call.Terminal.Note($"No bound was proven, so {_call.Quote(Flags.Multipliers)} is not written.");
        }

        Save(Flags.Factors, path => FactorFile.Write(path, answer.Factors!, outcome.Variables));
        Save(Flags.Predictions, path => DataFile.WriteNamedVector(
            path, _entries!.Names, [.. _entries.Rows.Zip(_entries.Columns, (i, j) => answer.Entry(i, j, columns))]));
        Save(Flags.Trace, path => OutputFile.Write(path, stream => TraceFile.Write(stream, outcome)));
        Save(Flags.Plot, path => OutputFile.Write(path, stream => stream.Write(ConvergencePlot.Png(outcome))));
        if (written.Count > 0)
        {
            _call.Terminal.Note($"Wrote {string.Join(", ", written)}.");
        }

        void Save(Option flag, Action<string> write)
        {
            bool needsPoint = flag == Flags.Out || flag == Flags.NamedOut || flag == Flags.Factors || flag == Flags.Predictions;
            if (flag != Flags.Multipliers && answer.Verdict is not null)
            {
                return;
            }

            if (needsPoint && answer.Point is null && !double.IsFinite(outcome.Result.Value) && _call.Has(flag))
            {
                _call.Terminal.Note($"No feasible point was found, so {_call.Quote(flag)} is not written.");
            }
            else if (_call.Text(flag) is { } path)
            {
                write(path);
                written.Add(path);
            }
        }
    }

    // With no extension given, it may be any that holds numbers. No output may replace an input or another output.
    private void Check(Option flag, string? extension = null)
    {
        if (_call.Text(flag) is not { } path)
        {
            return;
        }

        if (extension is null)
        {
            DataFile.CheckOutput(path, _taken);
        }
        else if (path.EndsWith(extension, StringComparison.OrdinalIgnoreCase))
        {
            OutputFile.Check(path, _taken);
        }
        else
        {
            throw new InputException($"{_call.Quote(flag)}: the name must end in {extension}.");
        }

        _taken.Add(path);
    }
}
