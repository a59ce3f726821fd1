namespace Ucgs.Polytopes;

/// <summary>
/// The dual simplex method, dense and in twice the precision, for what a double cannot settle: nearly parallel rows, and
/// reduced costs whose rounding a wide box multiplies. A basis is n tight half-spaces, at first a corner of the box.
/// </summary>
internal sealed class DualSimplex
{
    /// <summary>The share of its terms by which a row may be broken and still hold.</summary>
    public const double Aim = 1.0 / (1L << 45);

    public const int MostVariables = 2048;

    // A pivot below this share of its terms is 0. The other number is added to the costs, so that no step is a tie.
    private const double LeastPivot = 1e-24, Perturbation = 1e-28;

    private readonly Region _region;

    // Each half-space a'x ≤ b, with the row that it comes from (-1 for a bound) and its sign there.
    private readonly (Row Half, int Row, int Sign)[] _halves;
    private readonly int[] _basis;
    private readonly Wide[][] _inverse;
    private readonly Wide[] _costs;

    /// <param name="region">Its bounds are finite.</param>
    /// <param name="costs">At most about 1.</param>
    /// <param name="anchor">A point at which to measure the rows' terms, or null.</param>
    /// <param name="give">The share of its terms there by which each row gives way.</param>
    public DualSimplex(Region region, double[] costs, double[]? anchor = null, double give = 0)
    {
        Row Half(Row row, int sign)
        {
            var half = new Row(row.Columns, [.. row.Values.Select(value => sign * value)], sign * row.Limit, false);
            double room = anchor is null ? 0 : give * half.Size(anchor, region.Floors);
            return half with { Limit = half.Limit + room };
        }

        _region = region;
        _halves =
        [
            .. from j in Enumerable.Range(0, costs.Length)
               from sign in (int[])[-1, 1]
               select (new Row([j], [sign], sign > 0 ? region.Upper[j] : -region.Lower[j], false), -1, sign),
            .. from row in region.Rows.Index()
               from sign in row.Item.IsEquality ? [1, -1] : (int[])[1]
               select (Half(row.Item, sign), row.Index, sign),
        ];
        _costs = [.. costs.Select((cost, j) => (Wide)cost + (Perturbation * (2 + Math.Sin((double)j * j))))];
        _basis = [.. _costs.Select((cost, j) => (2 * j) + (cost.High < 0 ? 1 : 0))];
        _inverse = [.. _basis.Select(_ => new Wide[costs.Length])];
        for (int j = 0; j < costs.Length; j++)
        {
            _inverse[j][j] = _halves[_basis[j]].Sign;
        }
    }

    /// <summary>Writes a minimising vertex. False if the rows conflict, or the budget or the pivots run out.</summary>
    public bool TrySolve(double[] vertex, Budget? budget)
    {
        for (int pivots = 0; pivots < 100 + (8 * _halves.Length) && budget?.Allows() != false; pivots++)
        {
            WriteVertex(vertex);
            int entering = MostViolated(vertex);
            if (entering < 0)
            {
                _region.Clamp(vertex).CopyTo(vertex, 0);
                return true;
            }

            if (!TryEnter(entering))
            {
                break;
            }
        }

        return false;
    }

    /// <summary>The rows' multipliers for the costs as they were given, positive on an upper side.</summary>
    public Wide[] RowMultipliers(double[] costs)
    {
        var rows = new Wide[_region.Rows.Length];
        Wide[] all = Multipliers([.. costs.Select(cost => (Wide)cost)]);
        foreach ((int half, Wide multiplier) in _basis.Zip(all).Where(slot => _halves[slot.First].Row >= 0))
        {
            rows[_halves[half].Row] += multiplier * _halves[half].Sign;
        }

        return rows;
    }

    private static Wide Dot(Row row, Wide[] x)
    {
        Wide sum = 0;
        for (int i = 0; i < row.Columns.Length; i++)
        {
            sum = x[row.Columns[i]].High == 0 ? sum : sum + (x[row.Columns[i]] * row.Values[i]);
        }

        return sum;
    }

    private static void AddScaled(Wide[] sum, Wide factor, Wide[] x)
    {
        for (int j = 0; j < x.Length && factor.High != 0; j++)
        {
            sum[j] = x[j].High == 0 ? sum[j] : sum[j] + (factor * x[j]);
        }
    }

    // Each pass solves for what the one before has left, which takes out the rounding of the inverse.
    private void WriteVertex(double[] vertex)
    {
        var x = new Wide[vertex.Length];
        for (int pass = 0; pass < 2; pass++)
        {
            Wide[] left = [.. _basis.Select(half => _halves[half].Half.Limit - Dot(_halves[half].Half, x))];
            for (int slot = 0; slot < left.Length; slot++)
            {
                AddScaled(x, left[slot], _inverse[slot]);
            }
        }

        Array.ConvertAll(x, value => value.High).CopyTo(vertex, 0);
    }

    // The λ ≥ 0 with c + Σ λₛ aₛ = 0, in two passes likewise.
    private Wide[] Multipliers(Wide[] costs)
    {
        Wide[] left = [.. costs], multipliers = new Wide[left.Length];
        for (int pass = 0; pass < 2; pass++)
        {
            Wide[] changes = Array.ConvertAll(_inverse, column => -Dot(column, left));
            AddScaled(multipliers, 1, changes);
            for (int slot = 0; slot < changes.Length; slot++)
            {
                Row half = _halves[_basis[slot]].Half;
                for (int i = 0; i < half.Columns.Length; i++)
                {
                    left[half.Columns[i]] += changes[slot] * half.Values[i];
                }
            }
        }

        return multipliers;
    }

    private static Wide Dot(Wide[] x, Wide[] y)
    {
        Wide sum = 0;
        for (int j = 0; j < x.Length; j++)
        {
            sum = x[j].High == 0 ? sum : sum + (x[j] * y[j]);
        }

        return sum;
    }

    private int MostViolated(double[] vertex)
    {
        (int worst, double most) = (-1, 0);
        for (int k = 0; k < _halves.Length; k++)
        {
            (Row half, int row, _) = _halves[k];
            if (half.Excess(vertex).Value is var excess && excess > most
                && excess > (row < 0 ? Aim / 16 : Aim) * half.Size(vertex, _region.Floors))
            {
                (worst, most) = (k, excess);
            }
        }

        return worst;
    }

    // The half-space whose multiplier first falls to 0 leaves.
    private bool TryEnter(int entering)
    {
        Row half = _halves[entering].Half;
        Wide[] multipliers = Multipliers(_costs), rates = Array.ConvertAll(_inverse, column => Dot(half, column));
        (int leaving, Wide least, double floor) = (-1, 0, LeastPivot * rates.Max(rate => Math.Abs(rate.High)));
        for (int slot = 0; slot < rates.Length; slot++)
        {
            if (rates[slot].High > floor && multipliers[slot] / rates[slot] is var ratio
                && (leaving < 0 || (ratio - least).High < 0))
            {
                (leaving, least) = (slot, ratio);
            }
        }

        if (leaving < 0)
        {
            return false;
        }

        Wide[] pivot = Array.ConvertAll(_inverse[leaving], entry => entry / rates[leaving]);
        for (int slot = 0; slot < rates.Length; slot++)
        {
            AddScaled(_inverse[slot], -rates[slot], pivot);
        }

        (_inverse[leaving], _basis[leaving]) = (pivot, entering);
        return true;
    }
}
