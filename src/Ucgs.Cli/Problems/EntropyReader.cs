using Ucgs.IO;
using Ucgs.Objectives;

namespace Ucgs.Cli.Problems;

/// <summary>Builds entropy. The prior settles the variables or, if there is none, the set's rows do.</summary>
internal static class EntropyReader
{
    public static (IObjective, Variables) Read(Call call, InputFiles files)
    {
        if (call.Has(Flags.Prior))
        {
            VectorData prior = files.Vector(Flags.Prior);
            int count = prior.Values.Length;
            return (new Entropy(count, prior.Values), new Variables(count, prior.Labels) { Header = prior.Labels });
        }

        Option rows = Array.Find([Flags.EqualityMatrix, Flags.InequalityMatrix], call.Has)
            ?? throw new InputException(
                "entropy needs --prior, --a-eq or --a-ub, to know how many variables there are.");
        MatrixData table = files.Table(rows);
        int columns = table.Matrix.Columns;
        return (new Entropy(columns), new Variables(columns, table.Header) { Header = table.Header });
    }
}
