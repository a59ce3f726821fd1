using Ucgs.ActiveSet;
using Ucgs.Planning;
using Ucgs.Programs;

namespace Ucgs.Polytopes;

/// <summary>A region as a program of the solver's core, which finds its points, conflicts and linear minima.</summary>
internal sealed class CoreProgram : IPolyhedral
{
    private const int RowsNamed = 8;

    private readonly VariableSplitting _splitting;
    private readonly Projector _projector;
    private Region _region;

    public CoreProgram(Region region)
    {
        (var workspace, int n) = (new Workspace(new BufferPool(0)), region.Dimension);
        (_region, Outline) = (region, new Outline(region.Rows.Length, region.Rows.Sum(row => (long)row.Columns.Length)));
        _splitting = new VariableSplitting(workspace, this, n);
        _splitting.Read();
        var interior = new SharedInterior(_splitting, isKept: true);
        _projector = new Projector(workspace, _splitting, Planner.TightRows(Outline, n), interior);

        // The active-set method starts from its last vertex, so it serves wherever its working set is sure to fit.
        bool walks = Planner.HasFewRows(Outline, n) || 2 * n < PrimalActiveSet.MostMembers;
        Oracle = new LinearProgram(workspace, _splitting, walks, interior);
    }

    public Outline Outline { get; }

    public LinearProgram Oracle { get; }

    /// <summary>The rows' multipliers from the latest call: positive on an upper side.</summary>
    public Span<double> Multipliers => _splitting.Multipliers;

    public static ArgumentException IllConditioned() => new(
        "The polytope is too ill-conditioned for double precision. " +
        "Give tight bounds, and remove nearly dependent rows.");

    /// <summary>Takes the bounds of a region with the same rows.</summary>
    public void Pose(Region region)
    {
        _region = region;
        _splitting.Read();
    }

    /// <summary>A point near the origin.</summary>
    /// <exception cref="ArgumentException">There is a proof that none exists, or neither was found.</exception>
    public double[] FindPoint()
    {
        var point = new double[_region.Dimension];
        return _projector.FindPoint(new double[point.Length], point, null) switch
        {
            Verdict.Infeasible => throw Empty(),
            Verdict.Undecided => FindVertex() ?? throw IllConditioned(),
            _ => point,
        };
    }

    /// <summary>The nearest point of a region, or null if none is found within the budget.</summary>
    public double[]? TryProject(Region region, double[] x, Budget? budget)
    {
        Pose(region);
        _splitting.ForgetMultipliers();
        var nearest = new double[x.Length];
        return _projector.TryProject(x, default, nearest, budget) ? nearest : null;
    }

    void IPolyhedral.WriteBounds(VariableSplitting splitting, int first) =>
        splitting.WriteBounds(first, _region.Lower, _region.Upper);

    void IPolyhedral.WriteRows(VariableSplitting splitting, int first)
    {
        bool withEntries = splitting.NeedsEntries(this, version: 0);
        foreach (Row row in _region.Rows)
        {
            double low = row.IsEquality ? row.Limit : double.NegativeInfinity;
            if (withEntries)
            {
                splitting.WriteRow(first, row.Columns.Length, row.Columns, row.Values, low, row.Limit);
            }
            else
            {
                splitting.WriteSides(low, row.Limit);
            }
        }
    }

    // A vertex of the least of some ever larger boxes that holds a point.
    private double[]? FindVertex()
    {
        double[] zeros = new double[_region.Dimension], vertex = [.. zeros];
        for (double radius = 4; radius < _region.Horizon() && zeros.Length <= RefinedProgram.Small; radius *= 64)
        {
            if (new DualSimplex(_region.Around(_region.Clamp(zeros), radius), zeros).TrySolve(vertex, null))
            {
                return vertex;
            }
        }

        return null;
    }

    private ArgumentException Empty()
    {
        int inequalities = _region.Rows.Count(row => !row.IsEquality);
        string[] names =
        [
            .. from i in Enumerable.Range(0, _region.Rows.Length)
               where Multipliers[i] != 0
               select i < inequalities ? $"inequality {i}" : $"equality {i - inequalities}",
        ];
        string rest = names.Length > RowsNamed ? $" and {names.Length - RowsNamed} more" : "";
        string rows = string.Join(", ", names.Take(RowsNamed)) + rest;
        return new($"The polytope is empty: no point within the bounds satisfies {rows} (counted from 0).");
    }
}
