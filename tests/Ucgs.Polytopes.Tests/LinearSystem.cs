namespace Ucgs.Polytopes.Tests;

/// <summary>Rows and bounds as a user has them, with a feasibility check that owes nothing to the polytope.</summary>
internal sealed class LinearSystem(double[] lower, double[] upper)
{
    private readonly List<(double[] Row, double Limit, bool IsEquality)> _rows = [];

    public void Add(double[] row, double low, double high)
    {
        if (double.IsFinite(high))
        {
            _rows.Add((row, high, low == high));
        }

        if (double.IsFinite(low) && low != high)
        {
            _rows.Add(([.. row.Select(a => -a)], -low, false));
        }
    }

    public Polytope Build()
    {
        var (below, equal) = (_rows.FindAll(row => !row.IsEquality), _rows.FindAll(row => row.IsEquality));
        return new Polytope(
            lower.Length,
            below.Count == 0 ? null : Stack([.. below.Select(row => row.Row)]),
            [.. below.Select(row => row.Limit)],
            equal.Count == 0 ? null : Stack([.. equal.Select(row => row.Row)]),
            [.. equal.Select(row => row.Limit)],
            lower,
            upper);
    }

    /// <summary>The bounds hold exactly, and each row by its terms. No entry counts as less than 0.001.</summary>
    public void AssertFeasible(double[] x)
    {
        Assert.All(x, (value, j) => Assert.InRange(value, lower[j], upper[j]));
        double[] sizes = [.. x.Select(value => Math.Max(Math.Abs(value), 1e-3))];
        foreach ((double[] row, double limit, bool isEquality) in _rows)
        {
            double excess = Dot(row, x) - limit, terms = AbsoluteDot(row, sizes) + Math.Abs(limit);
            Assert.InRange(isEquality ? Math.Abs(excess) : Math.Max(excess, 0), 0, 2e-11 * terms);
        }
    }
}
