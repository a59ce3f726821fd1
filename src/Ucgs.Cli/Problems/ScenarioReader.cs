using Ucgs.IO;
using Ucgs.Objectives;

namespace Ucgs.Cli.Problems;

/// <summary>Builds cvar from a history, or from a table with one scenario's returns in each row.</summary>
internal static class ScenarioReader
{
    private static readonly Option[] Sources = [Flags.Prices, Flags.Returns, Flags.Matrix, Flags.Data];

    public static (IObjective, Variables) Read(Call call, InputFiles files)
    {
        Option source = Array.Find(Sources, call.Has)
            ?? throw new InputException("cvar needs --prices, --returns, or scenarios as --matrix or --data.");
        call.Refuse($"does not go with {source.Name}. Give one of them.", Sources.Except([source]));
        double level = call.Number(Flags.Level) ?? 0.95;
        if (source == Flags.Matrix || source == Flags.Data)
        {
            call.Refuse("applies only to --prices and --returns.", Flags.Field);
            Samples table = new SampleReader(call, files, "cvar").ReadAnchors();
            return (new ConditionalValueAtRisk(table.A.WithBestStorage(), level, table.Weights), table.Variables);
        }

        call.Refuse("applies only to scenarios that are given as --matrix or --data.", Flags.Weights);
        MatrixData history = files.Scenarios(source);
        var variables = new Variables(history.Matrix.Columns, history.Header) { Header = history.Header };
        return (new ConditionalValueAtRisk(history.Matrix, level), variables);
    }
}
