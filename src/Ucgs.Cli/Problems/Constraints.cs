using Ucgs.IO.Formats;
using Ucgs.IO.Input;
using Ucgs.Sets;

namespace Ucgs.Cli.Problems;

/// <summary>Rows low ≤ Ax ≤ high, each with the words that name it.</summary>
internal sealed record RowBlock(Matrix Matrix, double[] Low, double[] High, IReadOnlyList<string> Names);

/// <summary>A ball that must hold the point, with the words that name it.</summary>
internal sealed record Limit(string Name, NormBall Ball);

/// <summary>What makes a <see cref="Polyhedron"/>, under the names that the user knows.</summary>
internal sealed record Constraints(RowBlock[] Blocks, double[] Lower, double[] Upper, Limit[] Limits)
{
    public string[] RowNames => [.. Blocks.SelectMany(block => block.Names)];

    public double[] Low => [.. Blocks.SelectMany(block => block.Low)];

    public double[] High => [.. Blocks.SelectMany(block => block.High)];

    public Polyhedron Build(Variables variables, double? reach)
    {
        try
        {
            NormBall[] balls = [.. Limits.Select(limit => limit.Ball)];
            return new Polyhedron(Lower.Length, Stack(), Low, High, Lower, Upper, balls, reach);
        }
        catch (EmptySetException conflict)
        {
            string[] rows = RowNames.Pick([.. conflict.Rows]);
            string message = EmptySetException.Describe(
                rows.Concat(conflict.Limits.Select(limit => Limits[limit].Name)),
                conflict.Bounds.Select(variables.NameOf));
            bool blamesReach = reach is not null && conflict.Bounds.Any(j => Upper[j] - Lower[j] >= Reach.NoBound);
            throw new InputException(
                blamesReach ? $"{message} {Flags.Reach.Name} stands in for missing bounds there." : message);
        }
    }

    /// <summary>
    /// The multipliers of the solver's last solve: of the rows, the limits, and the variables' bounds.
    /// </summary>
    public (string[] Names, double[] Values) ReadMultipliers(UcgsSolver solver, Variables variables)
    {
        string[] rowNames = RowNames;
        var (rows, limits, bounds) = (new double[rowNames.Length], new double[Limits.Length], new double[Lower.Length]);
        solver.ReadMultipliers(rows, bounds, limits);
        IEnumerable<string> boundNames = variables.FirstNames(variables.Count).Select(name => $"bounds of {name}");
        return (
            [.. rowNames, .. Limits.Select(limit => limit.Name), .. boundNames],
            [.. rows, .. limits, .. bounds[..variables.Count]]);
    }

    private SparseMatrix? Stack()
    {
        var entries = new Triplets(Blocks.Sum(block => block.Matrix.Values.Length));
        int first = 0;
        foreach (RowBlock block in Blocks)
        {
            foreach ((int row, int column, double value) in block.Matrix.Entries().Where(entry => entry.Value != 0))
            {
                entries.Add(first + row, column, value);
            }

            first += block.Matrix.Rows;
        }

        return first == 0 ? null : entries.ToMatrix(null, first, Lower.Length);
    }
}
