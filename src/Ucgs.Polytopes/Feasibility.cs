namespace Ucgs.Polytopes;

/// <summary>
/// Finds a point of the polytope near a given one, or proves that there is none. It minimises the sum of the rows'
/// violations in ever larger boxes. The multipliers of a minimum that is proved positive are a Farkas vector.
/// </summary>
internal sealed class Feasibility
{
    private const double Growth = 64;
    private const int RowsNamed = 8;

    // A multiplier this small is what refinement has left of a zero.
    private const double Noise = 1e-20;

    private readonly Region _region;
    private readonly double[] _centre;
    private readonly Budget? _budget;

    // Each adds a variable that takes up a row's excess (sign 1) or its shortfall (sign -1).
    private readonly (int Row, int Sign)[] _slacks;
    private readonly Row[] _elasticRows;

    // The rows of a proof of emptiness, once there is one.
    private int[]? _conflict;

    private Feasibility(Region region, double[] near, Budget? budget)
    {
        (_region, _budget) = (region, budget);
        _centre = region.Clamp(near);
        _slacks = [.. region.Rows.SelectMany((row, i) => row.IsEquality ? [(i, 1), (i, -1)] : new[] { (i, 1) })];
        ILookup<int, int> slacksOf = Enumerable.Range(0, _slacks.Length).ToLookup(k => _slacks[k].Row);
        _elasticRows =
        [
            .. region.Rows.Select((row, i) => row with
            {
                Columns = [.. row.Columns, .. slacksOf[i].Select(k => region.Dimension + k)],
                Values = [.. row.Values, .. slacksOf[i].Select(k => -(double)_slacks[k].Sign)],
            }),
        ];
    }

    /// <summary>
    /// A point near the origin that keeps the bounds, and each row up to <see cref="Region.Rounding"/>.
    /// </summary>
    /// <exception cref="ArgumentException">There is a proof that none exists, or neither was found.</exception>
    public static double[] FindPoint(Region region)
    {
        var search = new Feasibility(region, new double[region.Dimension], budget: null);
        return search.Search() ?? throw (search._conflict is { } rows ? search.Empty(rows) : IllConditioned());
    }

    /// <summary>The same near x, or null if none is found within the budget.</summary>
    public static double[]? TryRepair(Region region, double[] x, Budget? budget) =>
        new Feasibility(region, x, budget).Search();

    public static ArgumentException IllConditioned() => new(
        "The polytope is too ill-conditioned for double precision. " +
        "Give tight bounds, and remove nearly dependent rows.");

    private double[]? Search()
    {
        if (_region.Violation(_centre) <= ExactSum.Epsilon)
        {
            return _centre;
        }

        double horizon = _region.Horizon(), first = 4 * Violations(_centre).Max();
        for (double radius = first; radius < Growth * horizon; radius *= Growth)
        {
            if (_conflict is not null || _budget?.Allows() == false)
            {
                break;
            }

            if (TryWithin(radius, horizon) is { } point)
            {
                return point;
            }
        }

        return null;
    }

    private double[]? TryWithin(double radius, double horizon)
    {
        int n = _region.Dimension;
        double[] violations = Violations(_centre);
        double most = 2 * violations.Sum();
        Region near = Elastic(_region.Around(_centre, radius), most);
        Region all = Elastic(_region.Around(_centre, horizon), most);
        using var program = new LinearProgram(near, all, [.. _centre, .. violations]);
        double negligible = ExactSum.Epsilon * Sizes(_centre).Where(size => size > 0).Min();
        double error = program.Minimize([.. new double[n], .. _slacks.Select(_ => 1.0)], negligible, _budget);
        double[] point = program.Point[..n];
        if (_region.Violation(point) <= Region.Rounding)
        {
            return point;
        }

        bool proved = error < program.Point[n..].Sum() / 2;
        int[] conflict =
            [.. Enumerable.Range(0, _elasticRows.Length).Where(i => Math.Abs(program.Multipliers[i]) > Noise)];

        // The violation may be mere rounding of large rows, which the plain sum has left on a small one.
        double[] sizes = Sizes(point);
        double smallest = sizes.Where(size => size > 0).Min();
        double[] weights = [.. new double[n], .. sizes.Select(size => smallest / Math.Max(size, smallest))];
        program.Minimize(weights, negligible, _budget);
        point = program.Point[..n];
        _conflict = proved ? conflict : null;
        return _region.Violation(point) <= Region.Rounding ? point : null;
    }

    private double[] Sizes(double[] x) => [.. _slacks.Select(slack => _region.Rows[slack.Row].Size(x, _region.Floors))];

    private double[] Violations(double[] x) =>
        [.. _slacks.Select(slack => Math.Max(0, slack.Sign * _region.Rows[slack.Row].Excess(x).Value))];

    private Region Elastic(Region part, double most) => new(
        _elasticRows,
        [.. part.Lower, .. new double[_slacks.Length]],
        [.. part.Upper, .. _slacks.Select(_ => most)],
        [.. part.Floors, .. new double[_slacks.Length]]);

    private ArgumentException Empty(int[] conflict)
    {
        int inequalities = _region.Rows.Count(row => !row.IsEquality);
        IEnumerable<string> names = conflict.Take(RowsNamed)
            .Select(i => i < inequalities ? $"inequality {i}" : $"equality {i - inequalities}");
        string rest = conflict.Length > RowsNamed ? $" and {conflict.Length - RowsNamed} more" : "";
        string rows = string.Join(", ", names) + rest;
        return new($"The polytope is empty: no point within the bounds satisfies {rows} (counted from 0).");
    }
}
