using Ucgs.IO.Formats;
using Ucgs.IO.Input;
using Ucgs.Sets;

namespace Ucgs.Cli.Problems;

/// <summary>Rows low ≤ Ax ≤ high, each with the words that name it.</summary>
internal sealed record RowBlock(Matrix Matrix, double[] Low, double[] High, IReadOnlyList<string> Names);

/// <summary>A ball that must hold the point, with the words that name it.</summary>
internal sealed record Limit(string Name, NormBall Ball);

/// <summary>A cone, with the words that name it.</summary>
/// <param name="Name">Those words.</param>
/// <param name="Cone">Its kind.</param>
/// <param name="Row">The quadratic row that it stands for, or -1.</param>
/// <param name="Rate">That row's multiplier, as a multiple of the cone's first.</param>
internal sealed record NamedCone(string Name, Cone Cone, int Row = -1, double Rate = 0)
{
    /// <summary>For a row |Fx|² ≤ 2UV, with (U, V) the cone's first two entries, U + V at a point.</summary>
    public Func<double[], double>? Axis { get; init; }

    /// <summary>The multiplier of <see cref="Row"/>, from the cone's own, y.</summary>
    public double OfRow(ReadOnlySpan<double> y, double[]? point)
    {
        // There y = 2λ (V, U, -Fx). At the apex, or with no point, no λ gives y, and only its sign has a meaning.
        double axis = point is null ? 0 : Axis?.Invoke(point) ?? 0;
        return Rate * (Axis is null ? y[0] : (y[0] + y[1]) / (axis > 0 ? 2 * axis : 1));
    }
}

/// <summary>Gx + h in some cones.</summary>
internal sealed record ConeBlock(Matrix? Matrix, double[] Offsets, NamedCone[] Cones);

/// <summary>What makes a <see cref="ConicSet"/>, under the names that the user knows.</summary>
internal sealed record Constraints(RowBlock[] Blocks, double[] Lower, double[] Upper, Limit[] Limits)
{
    private ConicSet? _built;

    public ConeBlock Cones { get; init; } = new(null, [], []);

    public string[] RowNames => [.. Blocks.SelectMany(block => block.Names)];

    public double[] Low => [.. Blocks.SelectMany(block => block.Low)];

    public double[] High => [.. Blocks.SelectMany(block => block.High)];

    public ConicSet Build(double? reach) => _built = new ConicSet(
        Lower.Length,
        Stack(),
        Low,
        High,
        Lower,
        Upper,
        [.. Limits.Select(limit => limit.Ball)],
        reach,
        Cones.Matrix,
        Cones.Offsets,
        [.. Cones.Cones.Select(cone => cone.Cone)]);

    /// <summary>Names what conflicts in the set that was last built, if it has been proven empty.</summary>
    public string? DescribeConflict(Variables variables)
    {
        if (_built?.Program.Conflict is not { IsProven: true } proof)
        {
            return null;
        }

        EmptySetException conflict = proof.ToException();
        IEnumerable<string> names = RowNames.Pick([.. conflict.Rows])
            .Concat(conflict.Limits.Select(limit => Limits[limit].Name))
            .Concat(conflict.Cones.Select(cone => Cones.Cones[cone].Name));
        string message = EmptySetException.Describe(names, conflict.Bounds.Select(variables.NameOf));
        return conflict.BlamesReach ? $"{message} {Flags.Reach.Name} stands in for missing bounds there." : message;
    }

    /// <summary>
    /// The multipliers of the solver's last solve: of the rows, the limits, the cones, and the variables' bounds.
    /// </summary>
    public (string[] Names, double[] Values) ReadMultipliers(UcgsSolver solver, Variables variables, double[]? point)
    {
        string[] rowNames = RowNames;
        var (rows, limits, bounds) = (new double[rowNames.Length], new double[Limits.Length], new double[Lower.Length]);
        (var conic, List<(string Name, double Value)> entries, int first) = (new double[Cones.Offsets.Length], [], 0);
        solver.ReadMultipliers(rows, bounds, limits);
        solver.ReadConeMultipliers(conic);
        foreach (NamedCone cone in Cones.Cones)
        {
            if (cone.Row >= 0)
            {
                rows[cone.Row] = cone.OfRow(conic.AsSpan(first), point);
            }
            else
            {
                entries.AddRange(conic[first..(first + cone.Cone.Size)].Select(
                    (value, i) => ($"entry {i + 1} of {cone.Name}", value)));
            }

            first += cone.Cone.Size;
        }

        IEnumerable<string> boundNames = variables.FirstNames(variables.Count).Select(name => $"bounds of {name}");
        return (
            [.. rowNames, .. Limits.Select(limit => limit.Name), .. entries.Select(entry => entry.Name), .. boundNames],
            [.. rows, .. limits, .. entries.Select(entry => entry.Value), .. bounds[..variables.Count]]);
    }

    private SparseMatrix? Stack()
    {
        if (Blocks is [{ Matrix: SparseMatrix only }] && only.Columns == Lower.Length)
        {
            return only;
        }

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
