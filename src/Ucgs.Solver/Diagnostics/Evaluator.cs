namespace Ucgs.Diagnostics;

/// <summary>A point with its finite value and gradient.</summary>
internal sealed record Sample(double[] X, double Value, double[] Gradient);

/// <summary>
/// Evaluates an objective under check. Positive infinity, and an infinite slope, only say that a point is not inside
/// the domain. Anything else that is not finite is a finding.
/// </summary>
internal sealed class Evaluator(IObjective objective, IFeasibleSet set, Sampler sampler, Findings findings)
{
    public const string Inside = "inside the set", Disagree = "Value and ValueAndGradient disagree";

    private const int MostHalvings = 40, MostAxes = 10_000;

    private double[]? _anchor;
    private bool _hasSearched;

    public double ValueAt(double[] x)
    {
        double value = double.NaN;
        bool returned = findings.Guard("Value", () => value = objective.Value(x), "at a point of the set");
        if (returned && !(value > double.NegativeInfinity))
        {
            findings.Add("Value returned a number that is not finite", $"{value} at a point of the set.");
        }

        return value;
    }

    /// <summary>Null at a fault, and at a point that is not inside the domain.</summary>
    public Sample? At(double[] x, string place = Inside) => At(x, place, out _);

    /// <summary>The sample at x or, if that is not inside the domain, on the way from x to a point that is.</summary>
    public Sample? Near(double[] x, string place = Inside)
    {
        Sample? sample = At(x, place, out bool isOutside);
        if (!isOutside || Anchor() is not { } anchor)
        {
            return sample;
        }

        // One more halving than it takes keeps clear of the edge.
        for (int halvings = 0; halvings < MostHalvings; halvings++)
        {
            x = Sampler.Between(anchor, x, 0.5);
            if (At(x) is not null)
            {
                return At(Sampler.Between(anchor, x, 0.5));
            }
        }

        return null;
    }

    private Sample? At(double[] x, string place, out bool isOutside)
    {
        const string Member = "ValueAndGradient";
        (double value, double[] gradient, isOutside) = (0, new double[x.Length], false);
        if (!findings.Guard(Member, () => value = objective.ValueAndGradient(x, gradient), place))
        {
            return null;
        }

        if (double.IsPositiveInfinity(value))
        {
            isOutside = true;
            if (ValueAt(x) is var alone && double.IsFinite(alone))
            {
                findings.Add(Disagree, $"at one point they return {alone} and {value}.");
            }
        }
        else if (!double.IsFinite(value))
        {
            findings.Add($"{Member} returned a number that is not finite", $"{value} {place}.");
        }
        else if (Array.FindIndex(gradient, double.IsNaN) is var index and >= 0)
        {
            findings.Add($"{Member} wrote a number that is not finite", $"entry {index} is NaN {place}.");
        }
        else
        {
            isOutside = !Vec.IsFinite(gradient);
            return isOutside ? null : new Sample(x, value, gradient);
        }

        return null;
    }

    private double[]? Anchor()
    {
        if (!_hasSearched)
        {
            _hasSearched = true;
            _anchor = Candidates().FirstOrDefault(point => point is not null && At(point) is not null);
        }

        return _anchor;
    }

    // Domains tend to hold the set's middle. A small one is looked for near that, first where all variables rise or
    // fall.
    private IEnumerable<double[]?> Candidates()
    {
        double[] middle = sampler.Centre();
        yield return middle;
        if (set.CanProject)
        {
            yield return findings.Output(
                "Project", set.Dimension, output => set.Project(new double[set.Dimension], output), "for the origin");
        }

        middle = sampler.Points[0];
        for (int count = 0; count < 2 * Math.Min(set.Dimension, MostAxes); count++)
        {
            double[] extreme = Vertex(sampler.Vector(j => j != count / 2 ? 0 : count % 2 == 0 ? -1 : 1));
            middle = Sampler.Between(middle, extreme, 1.0 / (count + 1));
        }

        yield return middle;
        double[][] ends = [Vertex(sampler.Vector(_ => -1)), Vertex(sampler.Vector(_ => 1)), .. sampler.Points.Take(8)];
        foreach (double[] end in ends)
        {
            for (int halvings = 0; halvings < MostHalvings; halvings++)
            {
                yield return Sampler.Between(middle, end, Math.ScaleB(0.75, -halvings));
            }
        }
    }

    private double[] Vertex(double[] direction) => findings.Output(
        "MinimizeLinear", set.Dimension, output => set.MinimizeLinear(direction, 0, output), "for an axis")
        ?? sampler.Points[0];
}
