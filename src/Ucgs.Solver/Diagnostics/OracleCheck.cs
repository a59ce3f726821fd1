namespace Ucgs.Diagnostics;

/// <summary>The check of a set. With no reference to compare against, each member is held to what the others say.</summary>
internal sealed class OracleCheck(IFeasibleSet set, Sampler sampler, Findings findings)
{
    // Relative to the size of the set. The solver forgives as much in a start.
    private const double Forgiven = 1e-9;
    private const int RepeatedCalls = 8;

    private readonly List<Answer> _answers = [];

    public void Run(int samples)
    {
        AskBreakingDirections();
        for (int i = 0; i < samples; i++)
        {
            // Opposite answers span the diameter, and a slightly turned direction finds a close rival to an inexact answer.
            double[] direction = sampler.Direction(), turn = sampler.Direction();
            Ask("a random direction", direction);
            Ask("a random direction", sampler.Vector(j => -direction[j]));
            Ask("a random direction with a loose tolerance", sampler.Vector(j => direction[j] + (turn[j] / 16)), tolerance: 0.01);
        }

        CheckStartAndEstimate();
        if (sampler.Points.Count == 0)
        {
            return;
        }

        double width = CheckDiameter();
        if (set.CanTestMembership)
        {
            CheckMembership(width);
        }

        if (set.CanProject)
        {
            CheckProjection(samples, width);
        }

        CheckOptimality();
    }

    private void AskBreakingDirections()
    {
        Ask("the zero direction", sampler.Vector(_ => 0));
        foreach (int sign in (int[])[1, -1])
        {
            Ask("a direction whose entries are all equal", sampler.Vector(_ => sign));
            Ask("a direction with one nonzero", sampler.Vector(j => j == 0 ? sign : 0));
            Ask("a direction with one nonzero", sampler.Vector(j => j == set.Dimension - 1 ? sign : 0));
            Ask("a direction with ties and zeros", [.. sampler.Direction().Select(entry => Math.Round(entry))]);
            Ask("a tiny direction (1e-300)", sampler.Direction(), scale: 1e-300);
            Ask("a huge direction (1e200)", sampler.Direction(), scale: 1e200);
        }

        foreach (Answer answer in _answers.Take(RepeatedCalls))
        {
            CheckOverwrites("MinimizeLinear", output => set.MinimizeLinear(answer.Direction, 0, output));
        }
    }

    private double[]? Ask(string name, double[] direction, double scale = 1, double tolerance = 0)
    {
        double error = 0;
        double[] scaled = sampler.Vector(j => scale * direction[j]);
        if (Produce("MinimizeLinear", output => error = set.MinimizeLinear(scaled, tolerance, output), $"for {name}") is not { } vertex)
        {
            return null;
        }

        if (!(error >= 0))
        {
            findings.Add("MinimizeLinear returned an error that is negative or NaN", $"{error} for {name}. Return 0 from an exact oracle, and not the minimum.");
            error = 0;
        }

        if (vertex.Count(entry => entry != 0) is var nonzeros && nonzeros > set.VertexNonzeros)
        {
            findings.Add("VertexNonzeros is too small", $"it is {set.VertexNonzeros}, but the answer for {name} has {nonzeros} nonzeros.");
        }

        _answers.Add(new Answer(name, direction, vertex, error / scale));
        return vertex;
    }

    /// <summary>Has a member write what should be a point of the set, and keeps it if it is one.</summary>
    private double[]? Produce(string member, Action<double[]> write, string occasion)
    {
        double[]? point = findings.Output(member, set.Dimension, write, occasion);
        if (point is not null && set.CanTestMembership && !Contains(point, Forgiven))
        {
            findings.Add($"{member} wrote a point outside the set", $"Contains rejects the answer {occasion}.");
            return null;
        }

        if (point is not null)
        {
            sampler.Points.Add(point);
        }

        return point;
    }

    private void CheckStartAndEstimate()
    {
        double[] direction = sampler.Direction();
        CheckOptional("TryGetStart", output => set.TryGetStart(output), "for the start");
        CheckOptional("TryEstimateLinear", output => set.TryEstimateLinear(direction, 0.01, output), "for a random direction");
    }

    private void CheckOptional(string member, Func<double[], bool> write, string occasion)
    {
        bool offered = false;
        findings.Guard(member, () => offered = write(new double[set.Dimension]), occasion);
        if (offered)
        {
            Produce(member, output => write(output), occasion);
            CheckOverwrites(member, output => write(output));
        }
    }

    private void CheckOverwrites(string member, Action<double[]> write) => findings.CheckOverwrites(member, set.Dimension, output =>
    {
        set.ForgetWarmStart();
        write(output);
    });

    /// <summary>Returns the greatest distance seen.</summary>
    private double CheckDiameter()
    {
        double width = sampler.Points.Index().Max(first => sampler.Points.Skip(first.Index).Take(64).Max(second => Vec.Norm(Sampler.Difference(first.Item, second))));
        if (set.Diameter is { } diameter && !(width <= (diameter * (1 + Forgiven)) + (1e-11 * Vec.Norm(sampler.Reach()))))
        {
            findings.Add("Diameter is too small", $"it is {diameter}, but two points of the set are {width} apart.");
        }

        return width;
    }

    private void CheckMembership(double width)
    {
        double far = 1e8 * (1 + width + Vec.Norm(sampler.Reach()));
        for (int i = 0; i < RepeatedCalls; i++)
        {
            if (!Contains(sampler.Mixture(), Forgiven))
            {
                findings.Add("The set is not convex", $"Contains rejects a mixture of the oracle's answers. It must accept their whole hull.");
            }

            if (Contains([.. sampler.Direction().Select(entry => far * entry)], Forgiven))
            {
                findings.Add("Contains accepts too much", $"it accepts a point about {far:g1} away from all of the oracle's answers.");
            }
        }
    }

    // p is the projection of x exactly when no point v of the set has ⟨x - p, v - p⟩ > 0, and the oracle finds the worst v.
    private void CheckProjection(int samples, double width)
    {
        double size = width > 0 ? width : 1;
        for (int i = 0; i < samples; i++)
        {
            double distance = (i % 4) switch { 0 => 1, 1 => 0, 2 => 0.05, _ => 20 } * size / Math.Sqrt(set.Dimension);
            double[] x = [.. sampler.Mixture().Zip(sampler.Direction(), (inside, away) => inside + (distance * away))];
            if (i < RepeatedCalls)
            {
                CheckOverwrites("Project", output => set.Project(x, output));
            }

            if (Produce("Project", output => set.Project(x, output), "for a random point") is not { } nearest)
            {
                continue;
            }

            double[] inward = Sampler.Difference(nearest, x);
            double length = Vec.Norm(inward), slack = (1e-7 * size) + (1e-12 * Vec.Norm(x));
            if (length > slack && Ask("the direction of a projection", sampler.Vector(j => inward[j] / length)) is { } rival
                && Vec.Dot(inward, Sampler.Difference(nearest, rival)) > slack * (length + size))
            {
                findings.Add("Project does not find the nearest point", $"its answer is {length:g6} away, and moving it towards one of the oracle's answers brings it nearer.");
            }
        }
    }

    private void CheckOptimality()
    {
        double[] centre = sampler.Centre(), reach = sampler.Reach();
        double floor = 1e-4 * reach.Max();
        foreach ((string name, double[] direction, double[] vertex, double error) in _answers)
        {
            double cost = Vec.Dot(direction, vertex), least = sampler.Points.Min(point => Vec.Dot(direction, point));
            double slack = 1e-10 * (Vec.AbsoluteDot(direction, reach) + (floor * Vec.SumAbsolute(direction)));

            // An oracle that always stops short of the boundary never beats itself, but the membership test can show it up.
            // The step is far longer than anything that a test with a tolerance of its own would forgive.
            double[] beyond = Sampler.Between(centre, vertex, 1.01);
            if (set.CanTestMembership && Vec.Dot(direction, centre) - cost > 1e4 * slack && Contains(beyond, 0))
            {
                least = Math.Min(least, Vec.Dot(direction, beyond));
            }

            if (cost - least > error + slack)
            {
                string hint = _answers.TrueForAll(answer => Vec.Dot(answer.Direction, Sampler.Difference(answer.Vertex, centre)) >= -slack) ? " It seems to maximise." : "";
                findings.Add("MinimizeLinear misses the minimum", $"for {name} another point of the set is lower by {cost - least:g3}, but it admits an error of {error:g3}.{hint}");
                return;
            }
        }
    }

    private bool Contains(double[] x, double tolerance)
    {
        bool inside = false;
        findings.Guard("Contains", () => inside = set.Contains(x, tolerance));
        return inside;
    }

    /// <summary>A call of the oracle, with the direction and the error brought back to unit scale.</summary>
    private sealed record Answer(string Name, double[] Direction, double[] Vertex, double Error);
}
