namespace Ucgs.Programs;

/// <summary>
/// Weak duality. For any multipliers y, a feasible v has ⟨g, x - v⟩ ≤ y'(sides - Ax) + ⟨g + A'y, x - v⟩, and the box
/// bounds the last term. So a bound needs no linear program, and no accuracy in y.
/// </summary>
internal sealed class DualGap(Workspace workspace, VariableSplitting splitting)
{
    private readonly Block _pieces = workspace.Doubles(splitting.Constraints.Variables), _reduced = workspace.Doubles(splitting.Constraints.Variables);
    private readonly Block _sizes = workspace.Doubles(splitting.Constraints.Variables);
    private readonly Block _residual = workspace.Doubles(splitting.Dimension), _doubts = workspace.Doubles(splitting.Constraints.Variables);

    private double _rows;
    private bool _withCosts;

    /// <summary>The part of the last gap that was an allowance for rounding at the point itself.</summary>
    public double Rounding { get; private set; }

    /// <summary>The part of it that was charged for <see cref="Defects"/>.</summary>
    public double Forgiven { get; private set; }

    /// <summary>A gap so small that no more care need be taken over rounding.</summary>
    public double Enough { get; set; }

    /// <summary>A diagonal D for which the function plus x'Dx / 2 is proven convex, if the function alone is not.</summary>
    public Block Defects { get; set; }

    /// <summary>
    /// A proven bound on how far a function can fall from x within the set, given its slope at x and the splitting's costs
    /// and multipliers. With a convexity, a variable whose bound is far or absent is charged by the curvature instead.
    /// </summary>
    public double Measure(ReadOnlySpan<double> slope, ReadOnlySpan<double> x, IStrongConvexity? convexity = null, bool withCosts = true)
    {
        splitting.Split(x, _pieces);
        Reduce(slope, withCosts);
        _rows = MeasureRows() + (splitting.Curved?.Room(splitting.Normal, x) ?? 0);
        _withCosts = withCosts;
        return Total(slope, convexity, default);
    }

    /// <summary>After <see cref="Measure"/>: the same among the points with |vⱼ| ≤ reachⱼ, which must hold x.</summary>
    public double Within(ReadOnlySpan<double> slope, ReadOnlySpan<double> reach) => Total(slope, null, reach);

    /// <summary>The size of the terms of a gap with no multipliers: how far a slope can change within the bounds or the convexity.</summary>
    public double Variation(ReadOnlySpan<double> slope, IStrongConvexity? convexity)
    {
        double sum = 0;
        for (int at = 0; at < _pieces.Length; at++)
        {
            (int j, double width) = (at % slope.Length, splitting.Constraints.ImpliedUpper[at] - splitting.Constraints.ImpliedLower[at]);
            width = convexity is null ? width : Math.Min(width, Math.Abs(slope[j]) * convexity.Spread[j] * convexity.Spread[j]);
            sum += double.IsFinite(width) ? Math.Abs(slope[j]) * width : 0;
        }

        return sum;
    }

    [MethodImpl(Hot)]
    private double MeasureBounds(IStrongConvexity? convexity, ReadOnlySpan<double> reach)
    {
        (double gap, double doubt, double forgiven) = (0, 0, 0);
        Constraints constraints = splitting.Constraints;
        ReadOnlySpan<double> pieces = _pieces, reduced = _reduced, doubts = _doubts, spread = convexity is null ? default : convexity.Spread;
        ReadOnlySpan<double> lower = constraints.Lower, upper = constraints.Upper, least = constraints.ImpliedLower, most = constraints.ImpliedUpper;
        Span<double> residual = _residual, defects = Defects;
        for (int j = 0; j < residual.Length; j++)
        {
            (double loss, double pull, double error) = (0, 0, 0);
            (double far, double bend) = (reach.IsEmpty ? double.PositiveInfinity : reach[j], 0);
            if (!defects.IsEmpty && defects[j] > 0)
            {
                // -d t² / 2 lies above its chord, so over a width w it is no worse than a doubt of d w / 2 in the slope.
                double top = most[pieces.Length - residual.Length + j] + splitting.BottomOfTop(j);
                bend = defects[j] * (Math.Min(top, far) - Math.Max(least[j], -far)) / 2;
            }

            for (int at = j; at < pieces.Length; at += residual.Length)
            {
                (double rate, double unsure, double here) = (reduced[at], doubts[at] + bend, pieces[at]);
                double span = Math.Abs(here) + (at == j ? far : 2 * far);
                (double below, double above) = (double.MinNative(here - least[at], span), double.MinNative(most[at] - here, span));
                double down = rate + unsure > 0 && below > 0 ? (rate + unsure) * below : 0;
                double up = unsure - rate > 0 && above > 0 ? (unsure - rate) * above : 0;
                loss += down > up ? down : up;
                forgiven += bend > Math.Abs(rate) ? Math.Max(down, up) : 0;
                pull = (rate > 0 ? here > lower[at] : here < upper[at]) && Math.Abs(rate) > Math.Abs(pull) ? rate : pull;
                error = unsure > error ? unsure : error;
            }

            double pulled = spread.IsEmpty ? double.PositiveInfinity : (Math.Abs(pull) + error) * spread[j];
            bool curves = loss > pulled * pulled / 2;
            (gap, doubt, residual[j]) = curves ? (gap, doubt + (error * spread[j]), pull) : (gap + loss, doubt, 0);
        }

        double fall = convexity is null ? 0 : convexity.Measure(residual) + doubt;
        Forgiven = forgiven;
        return gap + (fall * fall / 2);
    }

    // A far bound multiplies the rounding of a slope that should be 0. Where that counts, the slope is summed again exactly.
    [MethodImpl(Hot)]
    private bool TrySharpen(ReadOnlySpan<double> slope, ReadOnlySpan<double> reach, double gap)
    {
        ReadOnlySpan<double> least = splitting.Constraints.ImpliedLower, most = splitting.Constraints.ImpliedUpper, multipliers = splitting.Multipliers;
        Span<double> reduced = _reduced, doubts = _doubts;
        bool sharpened = false;
        for (int at = 0; at < reduced.Length; at++)
        {
            double width = Math.Min(most[at] - least[at], reach.IsEmpty ? double.PositiveInfinity : 2 * reach[at % reach.Length]);
            if (doubts[at] * width * reduced.Length * 64 > gap && Math.Abs(reduced[at]) < 64 * doubts[at] && double.IsFinite(width))
            {
                var sum = new CompensatedSum(slope[at % slope.Length]);
                sum.Add(splitting.Curved is null ? 0 : splitting.Normal[at % slope.Length]);
                sum.Add(_withCosts && !splitting.Costs.IsEmpty ? splitting.Costs[at] : 0);
                int terms = splitting.Constraints.Matrix.AddColumnDot(at, multipliers, ref sum);
                (reduced[at], sharpened) = (sum.Value, true);
                doubts[at] = Ulp * (Math.Abs(reduced[at]) + ((terms + 2) * doubts[at]));
            }
        }

        return sharpened;
    }

    /// <summary>
    /// After <see cref="Measure"/>: writes the multiplier of each variable's bound, positive on an upper one. What presses
    /// on an implied bound goes to its row's multiplier in the splitting. A bound too far away for the gap had no part in it.
    /// </summary>
    public void WriteBoundMultipliers(Span<double> multipliers, double gap)
    {
        Constraints constraints = splitting.Constraints;
        for (int at = 0; at < _reduced.Length; at++)
        {
            double bound = (_reduced[at] > 0 ? constraints.ImpliedLower : constraints.ImpliedUpper)[at];
            _reduced[at] = _reduced[at] * (_pieces[at] - bound) <= gap ? _reduced[at] : 0;
        }

        splitting.Propagation.HandBack(_reduced, _doubts, splitting.Multipliers);
        for (int j = 0; j < multipliers.Length; j++)
        {
            // The slope that counts is that of the outermost piece which has any length.
            (int bottom, int top) = (j, constraints.Variables - multipliers.Length + j);
            for (; bottom < top && constraints.Lower[bottom] == constraints.Upper[bottom]; bottom += multipliers.Length)
            {
            }

            for (; top > bottom && constraints.Lower[top] == constraints.Upper[top]; top -= multipliers.Length)
            {
            }

            multipliers[j] = _reduced[bottom] > Cut.Rounding * _sizes[bottom] && double.IsFinite(constraints.Lower[bottom]) ? -_reduced[bottom]
                : _reduced[top] < -Cut.Rounding * _sizes[top] && double.IsFinite(constraints.Upper[top]) ? -_reduced[top] : 0;
        }
    }

    private double Total(ReadOnlySpan<double> slope, IStrongConvexity? convexity, ReadOnlySpan<double> reach)
    {
        double gap = MeasureBounds(convexity, reach);
        if (gap > 64 * Rounding && gap > Enough && double.IsFinite(gap) && TrySharpen(slope, reach, gap))
        {
            gap = MeasureBounds(convexity, reach);
        }

        return ((_rows + gap) * (1 + (_pieces.Length * Ulp))) + Rounding;
    }

    private void Reduce(ReadOnlySpan<double> slope, bool withCosts)
    {
        splitting.Constraints.Admit(splitting.Multipliers);
        splitting.Spread(slope, _reduced);
        Vec.Absolute(_reduced, _sizes);
        for (int start = 0; start < _reduced.Length && splitting.Curved is not null; start += slope.Length)
        {
            Add(splitting.Normal, start);
        }

        Add(withCosts ? splitting.Costs : default, 0);
        splitting.Constraints.Matrix.AddTransposed(splitting.Multipliers, _reduced, _sizes);
        Vec.Scale(_sizes, Cut.Rounding, _doubts);
    }

    private void Add(ReadOnlySpan<double> slopes, int start)
    {
        Span<double> reduced = _reduced.Slice(start, slopes.Length), sizes = _sizes.Slice(start, slopes.Length);
        for (int i = 0; i < slopes.Length; i++)
        {
            (reduced[i], sizes[i]) = (reduced[i] + slopes[i], sizes[i] + Math.Abs(slopes[i]));
        }
    }

    private double MeasureRows()
    {
        ReadOnlySpan<double> multipliers = splitting.Multipliers;
        (double gap, double terms) = (0, Vec.AbsoluteDot(_sizes, _pieces));
        ReadOnlySpan<double> activity = splitting.Constraints.ActivityAt(_pieces);
        for (int row = 0; row < multipliers.Length; row++)
        {
            if (multipliers[row] != 0)
            {
                double side = splitting.Constraints.SideOf(row, multipliers[row]);
                (gap, terms) = (gap + (multipliers[row] * (side - activity[row])), terms + Math.Abs(multipliers[row] * side));
            }
        }

        Rounding = Cut.Rounding * terms;
        return gap;
    }
}
