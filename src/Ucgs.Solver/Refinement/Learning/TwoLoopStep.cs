using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Ucgs.Certification;
using Ucgs.Sets;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Ucgs.Refinement;

/// <summary>
/// The step in a box: the two-loop recursion of limited-memory BFGS over the variables that the gradient does not press
/// against a bound, and then a projection.
/// </summary>
internal sealed class TwoLoopStep : SecantStep
{
    // The pairs stay in cache where they can, and with the six other vectors take at most 96 MB unless two pairs do.
    private const int CachedDoubles = 1 << 15, MostDoubles = 12_000_000, UsualPairs = 16, MostPairs = 256;

    private readonly Problem _problem;
    private readonly Box _box;
    private readonly Block _step, _compliance, _weights, _products;

    public TwoLoopStep(Workspace workspace, Problem problem, Box box)
        : base(new LearntMetric(workspace, problem.Dimension, PairsFor(problem.Dimension)))
    {
        (_problem, _box) = (problem, box);
        long padded = Block.Padded(problem.Dimension);
        (_step, _compliance) = (workspace.Doubles(padded), workspace.Doubles(padded));
        (_weights, _products) = (workspace.Doubles(Metric.Pairs.Capacity), workspace.Doubles(Metric.Pairs.Capacity));
    }

    public override string Name => "the two-loop recursion";

    public override bool TryPlan(Point origin, ReadOnlySpan<double> slope)
    {
        SecantPairs pairs = Metric.Pairs;
        bool allFree = ChooseFree(origin.X, slope);
        double scale = double.PositiveInfinity;
        for (int age = 0; age < Metric.PairsInUse; age++)
        {
            // On the free variables alone a pair may show no curvature, and is then left out.
            bool setsScale = age < Metric.PairsForScale || double.IsInfinity(scale);
            (double product, double curvature) = allFree && !setsScale ? (1, 0) : MeasureFree(age);
            _products[age] = product > 1e-8 ? product : double.PositiveInfinity;
            scale = setsScale ? Math.Min(scale, product > 1e-8 ? curvature / product : scale) : scale;
            _weights[age] = Vec.Dot(pairs.Move(age), _step) / _products[age];
            AddFree(-_weights[age], pairs.Change(age));
        }

        Vec.Multiply(_step, _compliance, _step);
        Vec.Divide(_step, double.IsInfinity(scale) ? 1 : scale, _step);
        for (int age = Metric.PairsInUse - 1; age >= 0; age--)
        {
            AddFree(_weights[age] - (Vec.Dot(pairs.Change(age), _step) / _products[age]), pairs.Move(age));
        }

        return Vec.IsFinite(_step);
    }

    public override void Reach(ReadOnlySpan<double> origin, double share, Span<double> destination)
    {
        _problem.CountProjection();
        Vec.AddScaled(origin, -share, _step.Slice(0, origin.Length), destination);
        Vec.Clamp(destination, 0, _box.Lower, _box.Upper, destination);
    }

    private static int PairsFor(int n)
    {
        int wanted = Math.Clamp((int)Math.Min((4L * n) + 8, CachedDoubles / n), UsualPairs, MostPairs);
        return Math.Clamp(((MostDoubles / n) - 6) / 2, 2, wanted);
    }

    private static Span<Lanes> Cast(Span<double> values) => MemoryMarshal.Cast<double, Lanes>(values);

    // Leaves the gradient in the step and D⁻¹ in the compliance, both 0 on the variables that stay. True if none does.
    [MethodImpl(Hot)]
    private bool ChooseFree(ReadOnlySpan<double> x, ReadOnlySpan<double> slope)
    {
        Span<double> step = _step, compliance = _compliance;
        step[x.Length..].Clear();
        compliance[x.Length..].Clear();
        Vec.SelectBySign(slope, _box.Upper, _box.Lower, compliance[..x.Length]);
        Vec.AddScaled(compliance[..x.Length], -1, x, compliance[..x.Length]);
        slope.CopyTo(step);
        Span<Lanes> steps = Cast(step), rooms = Cast(compliance);
        ReadOnlySpan<Lanes> diagonal = MemoryMarshal.Cast<double, Lanes>(Metric.Diagonal);
        for (int i = 0; i < steps.Length; i++)
        {
            Lanes stays = Vector256.Equals(rooms[i], Lanes.Zero);
            (steps[i], rooms[i]) =
                (Vector256.AndNot(steps[i], stays), Vector256.AndNot(Lanes.One / diagonal[i], stays));
        }

        return Vec.Min(compliance[..x.Length]) > 0;
    }

    // A pair's s'y and y'D⁻¹y over the free variables.
    [MethodImpl(Hot)]
    private (double Product, double Curvature) MeasureFree(int age)
    {
        ReadOnlySpan<Lanes> s = Cast(Metric.Pairs.Move(age)), y = Cast(Metric.Pairs.Change(age));
        ReadOnlySpan<Lanes> compliance = Cast(_compliance);
        Lanes product = Lanes.Zero, curvature = product;
        for (int i = 0; i < s.Length; i++)
        {
            product += Vector256.AndNot(s[i] * y[i], Vector256.Equals(compliance[i], Lanes.Zero));
            curvature += y[i] * y[i] * compliance[i];
        }

        return (Total(product), Total(curvature));
    }

    [MethodImpl(Hot)]
    private void AddFree(double factor, Span<double> row)
    {
        ReadOnlySpan<Lanes> entries = Cast(row), compliance = Cast(_compliance);
        Span<Lanes> step = Cast(_step);
        for (int i = 0; i < step.Length; i++)
        {
            step[i] =
                MulAdd(All(factor), Vector256.AndNot(entries[i], Vector256.Equals(compliance[i], Lanes.Zero)), step[i]);
        }
    }
}
