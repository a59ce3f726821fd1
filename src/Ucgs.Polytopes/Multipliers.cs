namespace Ucgs.Polytopes;

/// <summary>
/// Multipliers y for the rows, the reduced costs r = c - A'y, and the bound that they prove. Each multiplier is the sum
/// of two doubles, because the rounding of one, times the width of a wide box, would be all of the bound.
/// </summary>
/// <param name="box">The rows, with finite bounds over which the proof holds.</param>
internal sealed class Multipliers(Region box)
{
    private readonly double[] _high = new double[box.Rows.Length], _low = new double[box.Rows.Length];
    private readonly ExactSum[] _reduced = new ExactSum[box.Dimension];

    /// <summary>Takes multipliers that are positive on an upper side, and drops any of the wrong sign.</summary>
    public void Set(Wide[] multipliers, double[] costs)
    {
        for (int i = 0; i < multipliers.Length; i++)
        {
            (_high[i], _low[i]) = multipliers[i].High > 0 || box.Rows[i].IsEquality ? -multipliers[i] : default;
        }

        Reduce(costs);
    }

    /// <summary>The rows and bounds with a multiplier above a size. Fewer than the variables leave a tie.</summary>
    public int CountHeld(double size) =>
        _high.Count(y => Math.Abs(y) > size) + _reduced.Count(reduced => Math.Abs(reduced.Value) > size);

    /// <summary>A proven bound on how far c'v lies above the minimum. The multipliers need not be accurate.</summary>
    public double Error(double[] v)
    {
        // For any y that is not positive on the inequalities, every feasible x has c'(v - x) ≤ y'(Av - b) + r'(v - x),
        // and the box bounds the last term. The rounding of a row lets other answers gain as much as its multiplier.
        double total = 0;
        for (int i = 0; i < _high.Length; i++)
        {
            if (_high[i] != 0)
            {
                ExactSum excess = box.Rows[i].Excess(v);
                double rounding = excess.Error + (ExactSum.Epsilon * box.Rows[i].Size(v, box.Floors));
                total += Math.Abs(_high[i]) * (Math.Abs(excess.Value) + rounding);
            }
        }

        for (int j = 0; j < v.Length; j++)
        {
            double size = Math.Abs(_reduced[j].Value), doubt = _reduced[j].Error;
            double farthest = Region.Reach(v[j] - box.Lower[j], box.Upper[j] - v[j]);
            total += (size + doubt) * (size > doubt ? Distance(j, v[j]) : farthest);
        }

        return total * (1 + ((v.Length + _high.Length + 8.0) * ExactSum.Epsilon));
    }

    // How far a variable is from the side of the box that its reduced cost prefers.
    private double Distance(int j, double value) =>
        Math.Max(0, _reduced[j].Value > 0 ? value - box.Lower[j] : box.Upper[j] - value);

    private void Reduce(double[] costs)
    {
        for (int j = 0; j < costs.Length; j++)
        {
            _reduced[j] = default;
            _reduced[j].Add(costs[j], 1);
        }

        for (int i = 0; i < _high.Length; i++)
        {
            Subtract(box.Rows[i], _high[i]);
            Subtract(box.Rows[i], _low[i]);
        }
    }

    private void Subtract(Row row, double multiplier)
    {
        for (int k = 0; multiplier != 0 && k < row.Columns.Length; k++)
        {
            _reduced[row.Columns[k]].Add(-multiplier, row.Values[k]);
        }
    }
}
