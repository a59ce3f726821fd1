namespace Ucgs.Polytopes;

/// <summary>
/// A finite box around the polytope, since multipliers bound the oracle's error only over such a box. A side is given,
/// implied by a row, or else proved by a linear program.
/// </summary>
internal sealed class Enclosure
{
    // A bound this many times beyond the scale of the rows may well stand for "no bound".
    private const double FarFactor = 256, Growth = 1 << 16;
    private const int PropagationRounds = 8;

    private readonly CoreProgram _core;
    private readonly Region _region;
    private readonly double[] _anchor, _lower, _upper;

    // The latest cut that was not proved clear, and whether a point was found near it.
    private (int Variable, int Sign, bool IsReached) _blocked;

    private Enclosure(CoreProgram core, Region region, double[] anchor) =>
        (_core, _region, _anchor, _lower, _upper) = (core, region, anchor, [.. region.Lower], [.. region.Upper]);

    private bool IsSmall => _anchor.Length <= RefinedProgram.Small;

    /// <summary>The region with finite bounds that cut nothing off. The anchor is a point of it.</summary>
    /// <exception cref="ArgumentException">The polytope is unbounded.</exception>
    public static Region Prove(CoreProgram core, Region region, double[] anchor)
    {
        var enclosure = new Enclosure(core, region, anchor);
        for (int round = 0; round < PropagationRounds; round++)
        {
            if (!enclosure.Propagate())
            {
                break;
            }
        }

        return enclosure.Close();
    }

    // A sign of 1 stands for the lower side, which minimising sign · xⱼ finds.
    private double[] Side(int sign) => sign > 0 ? _lower : _upper;

    private bool Propagate()
    {
        bool changed = false;
        foreach (Row row in _region.Rows)
        {
            changed |= Tighten(row, 1);
            changed |= row.IsEquality && Tighten(row, -1);
        }

        return changed;
    }

    // Each term of sign · a'x is at most the limit less the least that the other terms can be.
    private bool Tighten(Row row, int sign)
    {
        double Least(int i) => sign * row.Values[i] * Side(sign * Math.Sign(row.Values[i]))[row.Columns[i]];

        // The limit gives way to the anchor, so that a polytope that is feasible only up to rounding keeps its width.
        double room = (sign * row.Limit) + (2 * row.Violation(row.Excess(_anchor).Value)), magnitude = Math.Abs(room);
        int open = 0;
        for (int i = 0; i < row.Columns.Length; i++)
        {
            double least = Least(i);
            (room, magnitude, open) = double.IsFinite(least) ? (room - least, magnitude + Math.Abs(least), open) : (room, magnitude, open + 1);
        }

        double rounding = (row.Columns.Length + 4) * ((ExactSum.Epsilon * magnitude) + (magnitude > 0 ? double.Epsilon : 0));
        bool changed = false;
        for (int i = 0; i < row.Columns.Length && open <= 1; i++)
        {
            double least = Least(i), coefficient = sign * row.Values[i];
            if (open == 0 || !double.IsFinite(least))
            {
                (int j, int side) = (row.Columns[i], -Math.Sign(coefficient));
                double bound = (room + rounding + (open == 0 ? least : 0)) / coefficient;
                if (double.IsFinite(bound) && side * bound > side * Side(side)[j])
                {
                    Side(side)[j] = side > 0 ? Math.Min(bound, _anchor[j]) : Math.Max(bound, _anchor[j]);
                    changed = true;
                }
            }
        }

        return changed;
    }

    // If the part of a convex set inside a box stays clear of some sides, the set has no point beyond them. So far
    // sides are cut off, ever farther out, until the polytope is proved to reach none of the cuts.
    private Region Close()
    {
        Region implied = _region with { Lower = _lower, Upper = _upper };
        double horizon = _region.Horizon(), first = FarFactor * Math.Max(1, _anchor.Max(Math.Abs));

        // Among many variables, a linear program for each bound that is only wide would cost far more than it gains.
        IEnumerable<double> widths = _lower.Concat(_upper).Select(bound => 2 * Math.Abs(bound));
        double wide = IsSmall ? first : widths.Where(width => width < first * Growth * Growth).Append(first).Max();
        for (double radius = wide; ; radius *= Growth)
        {
            Region box = implied.Around(_anchor, radius);
            (int Variable, int Sign)[] cuts =
            [
                .. from j in Enumerable.Range(0, _anchor.Length)
                   from sign in (int[])[1, -1]
                   where (sign > 0 ? box.Lower : box.Upper)[j] != Side(sign)[j]
                   orderby (j, sign) != (_blocked.Variable, _blocked.Sign)
                   select (j, sign),
            ];
            if (cuts.Length == 0 || TryClear(_region.Around(_anchor, radius), box, cuts, radius))
            {
                return box;
            }

            if (radius > horizon)
            {
                throw !_blocked.IsReached ? CoreProgram.IllConditioned() : new ArgumentException(
                    $"The polytope is unbounded: variable {_blocked.Variable} has no " +
                    $"{(_blocked.Sign > 0 ? "lower" : "upper")} limit. Give it a bound.");
            }
        }
    }

    // Moves each cut side of the box in to the polytope. False at the first that the polytope may come near.
    private bool TryClear(Region search, Region box, (int, int)[] cuts, double radius)
    {
        var program = new RefinedProgram(_core, search, box, _anchor);
        _core.Oracle.Forget();
        double tolerance = IsSmall && radius < FarFactor * Growth ? 0 : 1e-6 * radius;
        var costs = new double[_anchor.Length];
        foreach ((int j, int sign) in cuts)
        {
            Array.Clear(costs);
            costs[j] = sign;
            double error = program.Minimize(costs, tolerance, needsVertex: false);
            double least = Math.BitDecrement((sign * program.Point[j]) - error);
            if (!((sign * _anchor[j]) - least < radius / 2))
            {
                _blocked = (j, sign, Math.Abs(program.Point[j] - _anchor[j]) > radius / 4);
                return false;
            }

            (sign > 0 ? box.Lower : box.Upper)[j] = sign * Math.Min(least, sign * _anchor[j]);
        }

        return true;
    }
}
