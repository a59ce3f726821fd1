using Ucgs.Sets;

namespace Ucgs.Modeling;

/// <summary>Fixed lower bounds, any upper ones, and a sum that equals a total or is at most that.</summary>
internal sealed class SimplexSet : CompiledSet
{
    private readonly double[] _upper, _keys;
    private readonly int[] _order;
    private readonly double _coefficient;
    private readonly SumConstraint _kind;

    // 1 if the lower bounds add up to more than the total, -1 if the upper ones cannot reach it, and otherwise 0.
    private int _conflict;
    private double _total;

    private SimplexSet(ParameterMap map, ProgramConstraints data)
        : base(data)
    {
        (int n, double[] lower) = (data.Dimension, data.Bounds.Low);
        (_upper, _keys, _order, _coefficient) = (new double[n], new double[n], new int[n], data.Rows!.Matrix[0, 0]);
        _kind = data.Sides.Sides[0].IsEquality ? SumConstraint.Equal : SumConstraint.AtMost;
        ulong mask = data.Bounds.Mask | data.Sides.Mask;
        map.NowAndWhen(mask, Measure);
        Sorting.Prepare();
        if (mask == 0 && _total > 0 && Vec.IsZero(lower) && Vec.Min(data.Bounds.High) >= _total)
        {
            Set = new Simplex(n, _total, _kind);
            return;
        }

        var capped = new CappedSimplex(lower, _upper, _total, _kind);
        map.When(mask, () => capped.UpdateBounds(lower, _upper, _total));
        Set = capped;
    }

    public override FeasibleSet Set { get; }

    public override bool IsEmpty => _conflict != 0;

    // A parameter of 1e20 takes a side away, so there is none where that would leave the set unbounded.
    public static SimplexSet? Match(ParameterMap map, ProgramConstraints data) =>
        data is { Rows: { Mask: 0, Matrix: { Rows: 1, Values.Span: var row } }, Sides.Sides: [var side] }
        && (side.IsEquality || (side.Coefficient > 0 && data.Sides.Mask == 0)) && Intervals.ArePresent(data.Sides.High)
        && row.Length == data.Dimension && row[0] > 0 && !row.ContainsAnyExcept(row[0])
        && Intervals.ArePresent(data.Bounds.Low)
        && data.Bounds.Sides.TrueForAll(
            bound => bound is { IsEquality: false, Coefficient: > 0 } || !bound.Offset.HasParameters)
            ? new SimplexSet(map, data)
            : null;

    // The total is filled from the cheapest variable up, and the price of the last one taken is the row's.
    public override void WriteMultipliers(UcgsSolver solver, ReadOnlySpan<double> gradient)
    {
        (Multipliers multipliers, Intervals bounds) = (Constraints.Multipliers, Constraints.Bounds);
        if (IsEmpty)
        {
            multipliers.Rows[0] = _conflict / _coefficient;
            multipliers.Bounds.AsSpan().Fill(-_conflict);
            return;
        }

        gradient.CopyTo(_keys);
        Sorting.Ascending(_keys, _order);
        int last = -1;
        double left = _total - Vec.Sum(bounds.Low);
        do
        {
            last++;
            left -= bounds.High[_order[last]] - bounds.Low[_order[last]];
        }
        while (left > 0 && last + 1 < _keys.Length);

        double price = _kind == SumConstraint.Equal ? _keys[last] : left > 0 ? 0 : Math.Min(_keys[last], 0);
        multipliers.Rows[0] = -price / _coefficient;
        Vec.Scale(gradient, -1, multipliers.Bounds);
        Vec.Shift(multipliers.Bounds, price, multipliers.Bounds);
    }

    // The set takes only finite bounds, and a total that they allow.
    private void Measure()
    {
        (double[] lower, double[] upper) = (Constraints.Bounds.Low, Constraints.Bounds.High);
        (double total, double least) = (Constraints.Sides.High[0] / _coefficient, Vec.Sum(lower));
        Vec.Shift(lower, 2 * Math.Max(total - least, 0), _upper);
        Vec.Lesser(_upper, upper, _upper);
        double most = _kind == SumConstraint.Equal ? Vec.Sum(_upper) : double.PositiveInfinity;
        _conflict = total < least - (16 * Ulp * Vec.SumAbsolute(lower)) ? 1
            : total > most + (16 * Ulp * Vec.SumAbsolute(_upper)) ? -1
            : 0;
        _total = Math.Clamp(total, least, Math.Max(least, most));
    }
}
