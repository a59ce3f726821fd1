namespace Ucgs.Diagnostics;

/// <summary>
/// The check of an objective. For a convex f and any subgradients, ⟨g(x), z - x⟩ ≤ f(z) - f(x) ≤ ⟨g(z), z - x⟩. That holds
/// across kinks and at every step length, so no truncation error has to be guessed; and as z nears x the bracket
/// closes on the finite difference, which exposes a wrong gradient.
/// </summary>
internal sealed class GradientCheck(IObjective objective, IFeasibleSet set, Sampler sampler, Findings findings)
{
    private const string NotConvex = "The function is not convex", WrongSlope = "The gradient disagrees with finite differences";
    private const double Rounding = 1e-13, StepRatio = 8, ShortestStep = 1e-8;
    private const int MostEntriesTried = 1000;

    private readonly Evaluator _evaluator = new(objective, set, sampler, findings);
    private double _grain;

    public void Run(int samples)
    {
        int n = set.Dimension;
        bool hasStart = false;
        if (findings.Output("TryGetStart", n, output => hasStart = set.TryGetStart(output), "for the start") is { } start && hasStart)
        {
            sampler.Points.Add(start);
        }

        for (int i = 0; i < samples + 4; i++)
        {
            if (findings.Output("MinimizeLinear", n, output => set.MinimizeLinear(sampler.Direction(), 0, output), "for a random direction") is not { } vertex)
            {
                return;
            }

            sampler.Points.Add(vertex);
        }

        MeasureGrain();
        List<Segment> segments = [];
        int examined = 0;
        for (int i = 0; i < samples; i++)
        {
            // Kinks and singularities favour the start and the vertices, which every solve visits.
            (double[] from, string place) = i % 4 != 1 ? (sampler.Mixture(), "inside the set") : (sampler.Points[i / 4], i == 1 && hasStart ? "at the set's start" : "at a vertex");
            if (_evaluator.Near(from, place) is { } first && _evaluator.Near(i % 4 == 1 ? Uphill(first) : sampler.Mixture()) is { } last)
            {
                examined++;
                findings.CheckOverwrites("ValueAndGradient", n, output => objective.ValueAndGradient(first.X, output));
                if (Examine(first, last) is { } broken && segments.Count < 2)
                {
                    segments.Add(broken);
                }
            }
        }

        // The tangents of a non-convex function cut it even when the gradient is right.
        if (segments.Count > 0 && !findings.Has(NotConvex))
        {
            ReportSlope(segments);
        }

        if (examined == 0)
        {
            findings.Add("Nothing could be checked", $"no two points of the set were found with a finite value and gradient.");
        }
        else if (objective is IHessianProduct or IHessianDiagonal)
        {
            new HessianCheck(objective, set, _evaluator, sampler, findings).Run(samples);
        }
    }

    private static double Magnitude(Sample sample) => Math.Abs(sample.Value) + Vec.AbsoluteDot(sample.Gradient, sample.X);

    private static double Allowance(Sample from, Sample to, double noise) =>
        noise + (Rounding * (Magnitude(from) + Magnitude(to) + Vec.AbsoluteDot(from.Gradient, to.X) + Vec.AbsoluteDot(to.Gradient, from.X)));

    private static (double Least, double Most) Bracket(Sample from, Sample to)
    {
        double[] step = Sampler.Difference(to.X, from.X);
        return (Vec.Dot(from.Gradient, step), Vec.Dot(to.Gradient, step));
    }

    private static bool Breaks(Sample from, Sample to, double noise)
    {
        ((double least, double most), double change) = (Bracket(from, to), to.Value - from.Value);
        return Math.Max(least - change, change - most) > Allowance(from, to, noise);
    }

    // A false subgradient at a kink may be wrong in few directions. The likeliest is the one in which it promises most.
    private double[] Uphill(Sample sample) =>
        findings.Output("MinimizeLinear", set.Dimension, output => set.MinimizeLinear(sampler.Vector(j => -sample.Gradient[j]), 0, output), "for a gradient") is { } top
            ? Sampler.Between(top, sampler.Mixture(), 0.1)
            : sampler.Mixture();

    /// <summary>Checks ever shorter steps along a segment, and returns the shortest whose change falls outside its bracket.</summary>
    private Segment? Examine(Sample first, Sample last)
    {
        double noise = Noise(first.X, last.X);
        CheckValue(first, noise);
        Segment? broken = Breaks(first, last, noise) ? new Segment(first, last, noise) : null;
        Sample outer = last;
        for (double share = 1 / StepRatio; share > ShortestStep; share /= StepRatio)
        {
            double[] between = Sampler.Between(first.X, last.X, share);
            if (_evaluator.At(between) is not { } inner)
            {
                if (double.IsPositiveInfinity(_evaluator.ValueAt(between)))
                {
                    findings.Add(NotConvex, $"it is infinite between two points of the set at which it is finite.");
                }

                break;
            }

            double chord = first.Value + ((outer.Value - first.Value) / StepRatio);
            if (inner.Value - chord > Allowance(first, outer, noise) + Allowance(first, inner, 0))
            {
                findings.Add(NotConvex, $"between two points of the set it is {inner.Value:g6}, which is {inner.Value - chord:g3} above the straight line through their values.");
            }

            broken = Breaks(first, inner, noise) ? new Segment(first, inner, noise) : broken;
            outer = inner;
        }

        return broken;
    }

    private void CheckValue(Sample sample, double noise)
    {
        double alone = _evaluator.ValueAt(sample.X), allowance = Allowance(sample, sample, noise), bound = objective.KnownLowerBound;
        if (Math.Abs(alone - sample.Value) > allowance)
        {
            findings.Add(Evaluator.Disagree, $"at one point they return {alone} and {sample.Value}.");
        }

        if (!(sample.Value >= bound - allowance))
        {
            findings.Add("KnownLowerBound is not a lower bound", $"it is {bound}, but the function takes the value {sample.Value}.");
        }
    }

    private void ReportSlope(List<Segment> segments)
    {
        (Sample from, Sample to, _) = segments[0];
        (double least, double most) = Bracket(from, to);
        double length = Vec.Norm(Sampler.Difference(to.X, from.X)), change = to.Value - from.Value;
        string hint = segments.Select(FindWrongEntry).FirstOrDefault(found => found is not null)
            ?? (Math.Abs(change + least) < 0.01 * Math.Abs(change) ? " Its sign looks reversed." : "");
        findings.Add(WrongSlope, $"over a step of {length:g3} the slope is {change / length:g7}, but the gradients at its ends give {least / length:g7} and {most / length:g7}, so a tangent passes above the function.{hint}");
    }

    // A step along one axis leaves most sets, so it is taken only where the set vouches for the point.
    private string? FindWrongEntry(Segment segment)
    {
        (Sample from, double[] reach) = (segment.From, sampler.Reach());
        for (int j = 0; set.CanTestMembership && j < Math.Min(reach.Length, MostEntriesTried); j++)
        {
            double[] moved = [.. from.X];
            moved[j] += 1e-5 * reach[j];
            bool inside = false;
            findings.Guard("Contains", () => inside = set.Contains(moved, 0));
            if (inside && _evaluator.At(moved) is { } to && Breaks(from, to, segment.Noise))
            {
                return FormattableString.Invariant($" Entry {j} is {from.Gradient[j]:g6} where the difference gives {(to.Value - from.Value) / (moved[j] - from.X[j]):g6}.");
            }
        }

        return null;
    }

    // Cancellation inside f can make its rounding far larger than its value suggests. Third differences over tiny
    // steps hold little else, and their median passes over a kink.
    private double Noise(double[] from, double[] to)
    {
        double[] values = [.. Enumerable.Range(0, 14).Select(i => _evaluator.ValueAt(Sampler.Between(from, to, 0.37 + (i * 1e-6))))];
        double[] third = [.. Enumerable.Range(0, values.Length - 3).Select(i => Math.Abs(values[i + 3] - values[i] - (3 * (values[i + 2] - values[i + 1])))).Order()];
        return _grain + (16 * third[third.Length / 2]);
    }

    // Values that lost their low bits to a large constant, or to single precision, do not move at all over tiny steps.
    // They show it by being multiples of one power of two.
    private void MeasureGrain()
    {
        double[] values = [.. Enumerable.Range(0, 16).Select(_ => _evaluator.ValueAt(sampler.Mixture())).Where(double.IsNormal)];
        if (values.Length > 0)
        {
            double LowestBit(double value) => Math.ScaleB(1, Math.ILogB(value) - 52 + (int)long.TrailingZeroCount(BitConverter.DoubleToInt64Bits(value) | (1L << 52)));
            _grain = Math.Min(8 * values.Select(LowestBit).Order().ElementAt(values.Length / 2), (values.Max() - values.Min()) / 100);
        }
    }

    private sealed record Segment(Sample From, Sample To, double Noise);
}
