using Ucgs.Certification;

namespace Ucgs.Refinement;

/// <summary>
/// A bound in a set so wide that a gradient's own rounding, times the width, keeps the gap open. It takes tangents at
/// the corners of a tiny simplex around the point, and mixes them so that their slopes cancel. What is left is the
/// rounding of slopes that were tiny already. Any weights give a true cut, so their accuracy never enters the
/// certificate.
/// </summary>
internal sealed class SlopeBalance(Workspace workspace, Problem problem, Certificate certificate, Iterates iterates)
{
    private const int MostVariables = 1024, FirstWait = 12, Sizes = 5, MostProbes = 5;

    // A narrower set rents nothing. Each simplex that fails is followed by one so many times smaller.
    private const double LeastDiameter = 1e3, Shrinking = 100;

    private readonly int _size = problem.Dimension;
    private readonly Block _slopes = workspace.Doubles((problem.Dimension + 1L) * problem.Dimension);
    private readonly Block _system = workspace.Doubles((long)problem.Dimension * problem.Dimension);
    private readonly Block _offsets = workspace.Doubles(problem.Dimension + 1);
    private readonly Block _errors = workspace.Doubles(problem.Dimension + 1);
    private readonly Block _weights = workspace.Doubles(problem.Dimension + 1);
    private readonly Block _side = workspace.Doubles(problem.Dimension);
    private readonly Block _steps = workspace.Doubles(problem.Dimension);
    private readonly Block _centerSlope = workspace.Doubles(problem.Dimension);
    private readonly int[] _free = workspace.Integers(problem.Dimension);
    private readonly int[] _swaps = workspace.Integers(problem.Dimension);
    private readonly Cut _mixture = new(workspace, problem.Dimension);
    private double _markedGap, _markedValue, _largestSlope;
    private long _idle, _wait;
    private int _count;

    private ReadOnlySpan<double> Center => iterates.Average.X;

    private Point Corner => iterates.NextAverage;

    public static SlopeBalance? IfApplicable(
        Workspace workspace, Problem problem, Certificate certificate, Iterates iterates) =>
        problem.Dimension <= MostVariables && certificate.Multipliers is null
        && problem.Laziness is not { IsStrict: true }
        && (problem.Objective.IsSmooth || problem.Objective.IsCustom)
        && problem.Set is { CanTestMembership: true, Approacher: null }
        && (problem.Set.HasProgram || problem.Set.Diameter is null or >= LeastDiameter)
            ? new SlopeBalance(workspace, problem, certificate, iterates)
            : null;

    /// <summary>
    /// Whether the vertices seen lie ten thousand times as far from the best point as that lies from 0.
    /// </summary>
    public static bool IsFarWider(Certificate certificate) =>
        certificate.ReachSquared > 1e8 * Vec.Dot(certificate.Best, certificate.Best);

    public void Reset() =>
        (_markedGap, _markedValue, _idle, _wait) = (certificate.Gap, certificate.Upper, 0, FirstWait);

    /// <summary>
    /// Called before every iteration. It tries when neither the value nor the gap has moved for a while.
    /// </summary>
    public void Refine()
    {
        if (certificate.Gap < _markedGap / 2 || certificate.Upper < _markedValue - (1024 * problem.Gauge.ValueError))
        {
            (_markedGap, _markedValue, _idle) = (certificate.Gap, certificate.Upper, 0);
        }

        if (++_idle < _wait || certificate.IsClosed || !IsFarWider(certificate)
            || !iterates.TryLinearizeAt(iterates.Average))
        {
            return;
        }

        (_idle, _wait) = (0, 8 * _wait);
        iterates.Tangent.Slope.CopyTo(_centerSlope);
        _steps.Span.Fill(1e-6 * Math.Max(Vec.MaxAbsolute(Center), 1e-3));

        // The mixture lies below f at the point by about the number of corners times one corner's rise.
        double rise = certificate.Tolerance / (8 * _size);
        for (int tries = 0; tries < Sizes && !certificate.IsClosed && TrySurround(rise); tries++)
        {
            if (TryMix())
            {
                certificate.Prove(_mixture, certificate.Tolerance / 4);
            }

            rise /= Shrinking * Shrinking;
            Vec.Divide(_steps, Shrinking, _steps);
        }
    }

    // A corner for each variable that can move both ways and has curvature, and a last one opposite to their sum.
    private bool TrySurround(double rise)
    {
        (_count, _largestSlope) = (0, 0);
        for (int j = 0; j < _size && problem.Budget.IsRunning; j++)
        {
            if (TryCorner(j, rise))
            {
                KeepTangent();
                _free[_count++] = j;
            }
        }

        Center.CopyTo(Corner.X);
        foreach (int j in _free.AsSpan(0, _count))
        {
            Corner.X[j] -= _steps[j];
        }

        bool surrounds = _count > 0 && TryLinearizeCorner();
        KeepTangent();
        return surrounds;
    }

    // Looks for a step δ along one axis whose δ times the change of slope is about the rise.
    private bool TryCorner(int j, double rise)
    {
        Center.CopyTo(Corner.X);
        for (int probes = 0; probes < MostProbes; probes++)
        {
            Corner.X[j] = Center[j] - _steps[j];
            bool isFree = problem.Set.ContainsCore(Corner.X, 0);
            Corner.X[j] = Center[j] + _steps[j];
            if (!isFree || !TryLinearizeCorner())
            {
                return false;
            }

            double ratio = rise / (_steps[j] * (iterates.Tangent.Slope[j] - _centerSlope[j]));
            if (ratio is > 0.25 and < 16)
            {
                return true;
            }

            _steps[j] *= ratio is > 0 and < 1e8 ? Math.Sqrt(ratio) : 1e4;
        }

        return false;
    }

    private bool TryLinearizeCorner()
    {
        if (!problem.Set.ContainsCore(Corner.X, 0))
        {
            return false;
        }

        problem.Lift(Corner);
        return iterates.TryLinearizeAt(Corner);
    }

    private void KeepTangent()
    {
        Cut tangent = iterates.Tangent;
        tangent.Slope.CopyTo(_slopes.Row(_count, _size));
        (_offsets[_count], _errors[_count]) = (tangent.Offset, tangent.OffsetError);
        _largestSlope = Math.Max(_largestSlope, Vec.MaxAbsolute(tangent.Slope));
    }

    // From equal weights, two Newton steps cancel the free variables' slopes. The last corner keeps the sum at 1.
    private bool TryMix()
    {
        Span<double> system = _system.Slice(0, _count * _count), weights = _weights.Slice(0, _count + 1);
        Span<double> side = _side.Slice(0, _count), last = _slopes.Row(_count, _size);
        for (int at = 0; at < system.Length; at++)
        {
            int j = _free[at / _count];
            system[at] = _steps[j] * (_slopes[(at % _count * _size) + j] - last[j]);
        }

        if (!problem.Budget.Allows() || !Elimination.TryFactor(system, _swaps.AsSpan(0, _count)))
        {
            return false;
        }

        weights.Fill(1.0 / weights.Length);
        for (int round = 0; round < 2; round++)
        {
            MixSlopes(weights);
            for (int i = 0; i < _count; i++)
            {
                side[i] = _steps[_free[i]] * _mixture.Slope[_free[i]];
            }

            Elimination.Solve(system, _swaps.AsSpan(0, _count), side);
            Vec.AddScaled(weights[..^1], -1, side, weights[..^1]);
            weights[^1] += Vec.Sum(side);
        }

        MixSlopes(weights);
        ReadOnlySpan<double> offsets = _offsets.Slice(0, weights.Length);
        double summing = (Ulp * (2 + Math.Sqrt(weights.Length))) + Math.Abs(Vec.Sum(weights) - 1);
        _mixture.Offset = Vec.Dot(weights, offsets);
        _mixture.OffsetError =
            Vec.Dot(weights, _errors.Slice(0, weights.Length)) + (summing * Vec.AbsoluteDot(weights, offsets));
        _mixture.SlopeError = summing * _largestSlope;
        return Vec.IsFinite(weights) && Vec.Min(weights) >= 0;
    }

    private void MixSlopes(ReadOnlySpan<double> weights)
    {
        _mixture.Slope.Clear();
        DenseRows.Add(_slopes.Slice(0, weights.Length * _size), weights, _mixture.Slope);
    }
}
