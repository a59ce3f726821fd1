namespace Ucgs.Conic;

/// <summary>Solves with a <see cref="KktMatrix"/>, by the factor of a quasi-definite neighbour and refinement.</summary>
internal sealed class KktSystem(Workspace workspace, VariableSplitting splitting, KktPattern pattern, Coupling[] couplings)
{
    private const double FirstShift = 1e-9, LeastShift = 1e-16, MostShift = 1e-7;
    private const int MostRefinements = 6, WorkPerLook = 1 << 19;

    private readonly SparseLdl _factor = new(workspace, pattern.Factor);
    private readonly Block _side = workspace.Doubles(pattern.Order), _residual = workspace.Doubles(pattern.Order);
    private readonly Block _shifts = workspace.Doubles(pattern.Order), _weights = workspace.Doubles(pattern.Order);
    private readonly Block _corrections = workspace.Doubles((long)MostRefinements * pattern.Order);
    private readonly Block _effects = workspace.Doubles((long)MostRefinements * pattern.Order);

    // They keep the matrix quasi-definite. Small ones cost the factor its digits, and large ones make it another matrix's.
    private double _primalShift, _dualShift, _primalTrend, _dualTrend;

    public KktMatrix Matrix { get; } = new(workspace, splitting, pattern, couplings);

    public int Order => pattern.Order;

    /// <summary>The residual that the last refinement began with, as a multiple of what is tolerated.</summary>
    public double RawError { get; private set; }

    /// <summary>The multiply-adds of a factorisation, as a multiple of those of a solve.</summary>
    public double SolvesPerFactor => pattern.Factor.Work / ((4.0 * pattern.Factor.Entries) + (40.0 * pattern.Order));

    public void Reset() => (_primalShift, _dualShift, _primalTrend, _dualTrend, RawError) = (FirstShift, FirstShift, 1, 1, 0);

    /// <summary>Factors it, and takes note of the scaled residuals that are tolerated. False if the budget ran out first.</summary>
    [MethodImpl(Hot)]
    public bool TryFactor((double Pieces, double Rows) tolerated, Budget? budget)
    {
        _primalShift = Math.Clamp(_primalShift * _primalTrend, LeastShift, MostShift);
        _dualShift = Math.Clamp(_dualShift * _dualTrend, LeastShift, MostShift);
        (int pieces, int n) = (splitting.Constraints.Variables, pattern.Variables > 0 ? splitting.Dimension : 0);
        Span<double> shifts = _shifts, weights = _weights;
        shifts[..pieces].Fill(_primalShift);
        shifts.Slice(pieces, splitting.Constraints.Rows).Fill(-_dualShift);
        shifts[(pieces + splitting.Constraints.Rows)..].Clear();
        shifts.Slice(pattern.Variables, n).Fill(_primalShift);
        shifts.Slice(pattern.Variables + n, n).Fill(-_dualShift);

        // An equation with a large diagonal has large terms, whose rounding should not pass for an error.
        Vec.InverseRootAbove(Matrix.Diagonal, 1, weights);
        Vec.Scale(weights[..pieces], 1 / tolerated.Pieces, weights[..pieces]);
        Vec.Scale(weights[pieces..], 1 / tolerated.Rows, weights[pieces..]);
        Vec.AddScaled(Matrix.Diagonal, 1, shifts, _residual);
        _factor.Load(_residual, Matrix.Entries, 0, 1e-9);
        while (budget?.Allows() != false)
        {
            if (_factor.Continue(budget?.Compute ?? Compute.Managed, WorkPerLook))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Solves for a right-hand side over the pieces and the rows, with the factor alone.</summary>
    public void Solve(ReadOnlySpan<double> side, Span<double> x)
    {
        ScaleSide(side, x);
        _factor.Solve(x);
        Vec.Multiply(x, Matrix.Scales, x);
    }

    /// <summary>
    /// Improves a solution until its residual is so many times what is tolerated, or stops falling. The method of generalised conjugate
    /// residuals needs about one round for each direction that the factor has wrong.
    /// </summary>
    [MethodImpl(Hot)]
    public void Refine(ReadOnlySpan<double> side, Span<double> x, double accuracy, Budget? budget)
    {
        ScaleSide(side, _side);
        Vec.Divide(x, Matrix.Scales, x);
        Matrix.Multiply(x, _residual);
        Vec.AddScaled(_side, -1, _residual, _residual);
        Vec.Multiply(_residual, _weights, _residual);
        Vec.Multiply(_side, _weights, _side);
        double size = Vec.MaxAbsolute(_residual), whole = Vec.MaxAbsolute(_side), last = double.PositiveInfinity;
        (RawError, accuracy) = (size, Math.Max(accuracy, 8 * Ulp * whole));
        WeighShifts(x, accuracy);
        for (int round = 0; round < MostRefinements && size > accuracy && (round < 3 || size < 0.7 * last); round++)
        {
            if (budget?.Allows() == false || !TryCorrect(round, x))
            {
                break;
            }

            (last, size) = (size, Vec.MaxAbsolute(_residual));
        }

        Vec.Multiply(x, Matrix.Scales, x);
    }

    private void ScaleSide(ReadOnlySpan<double> side, Span<double> scaled)
    {
        Vec.Multiply(side, Matrix.Scales[..side.Length], scaled[..side.Length]);
        scaled[side.Length..].Clear();
    }

    private bool TryCorrect(int round, Span<double> x)
    {
        Span<double> correction = _corrections.Row(round, x.Length), effect = _effects.Row(round, x.Length);
        Vec.Divide(_residual, _weights, correction);
        _factor.Solve(correction);
        Matrix.Multiply(correction, effect);
        Vec.Multiply(effect, _weights, effect);
        for (int earlier = 0; earlier < round; earlier++)
        {
            double share = Vec.Dot(effect, _effects.Row(earlier, x.Length));
            Vec.AddScaled(effect, -share, _effects.Row(earlier, x.Length), effect);
            Vec.AddScaled(correction, -share, _corrections.Row(earlier, x.Length), correction);
        }

        if (1 / Vec.Norm(effect) is not (> 0 and < double.PositiveInfinity and var unit))
        {
            return false;
        }

        Vec.Scale(effect, unit, effect);
        Vec.Scale(correction, unit, correction);
        double step = Vec.Dot(effect, _residual);
        Vec.AddScaled(x, step, correction, x);
        Vec.AddScaled(_residual, -step, effect, _residual);
        return true;
    }

    // The residual is what the shifts put there, plus the factor's rounding. Refinement takes rounding out more easily,
    // so the next shifts move to where their part is a hundredth of it.
    private void WeighShifts(ReadOnlySpan<double> x, double accuracy)
    {
        int pieces = splitting.Constraints.Variables;
        Vec.Multiply(_shifts, x, _side);
        Vec.Multiply(_side, _weights, _side);
        double primal = Vec.MaxAbsolute(_side.Span[..pieces]), dual = x.Length > pieces ? Vec.MaxAbsolute(_side.Span[pieces..]) : 0;
        Vec.AddScaled(_residual, -1, _side, _side);
        double rounding = Vec.MaxAbsolute(_side);
        (_primalTrend, _dualTrend) = (Trend(primal), Trend(dual));

        double Trend(double bias) =>
            Math.Max(bias, rounding) > accuracy / 8 && bias > 0 && rounding >= 0 ? Math.Clamp(Math.Sqrt(rounding / bias) / 10, 0.03, 10) : 1;
    }
}
