using Ucgs.Objectives;

namespace Ucgs.Modeling;

/// <summary>
/// Finds the multipliers of a set that is only one part of the solver's, which keeps none. At an optimum y with the
/// gradient g, the projection of y - tg is y itself, and its multipliers are t times those that are wanted.
/// </summary>
internal sealed class Prices : IDisposable
{
    private readonly Quadratic _distance;
    private readonly double[] _linear, _nearest;

    public Prices(IFeasibleSet set)
    {
        int n = set.Dimension;
        (_linear, _nearest) = (new double[n], new double[n]);
        int[] places = [.. Enumerable.Range(0, n + 1)];
        _distance = new Quadratic(
            new SparseMatrix(n, n, places, places.AsMemory(0, n), Enumerable.Repeat(1.0, n).ToArray()));
        Solver = new UcgsSolver(_distance, set, new SolverOptions { RelativeTolerance = 1e-11, MaxIterations = 20 })
        {
            IsMuted = true,
        };
    }

    public UcgsSolver Solver { get; }

    /// <summary>Projects, and returns t. With no point, the projection finds the proof of the conflict.</summary>
    public double Project(ReadOnlySpan<double> point, ReadOnlySpan<double> gradient)
    {
        bool hasPoint = Vec.IsFinite(point) && Vec.IsFinite(gradient);
        double step = hasPoint && !Vec.IsZero(gradient) ? (1 + Vec.MaxAbsolute(point)) / Vec.MaxAbsolute(gradient) : 1;
        Array.Clear(_linear);
        if (hasPoint)
        {
            Vec.Scale(gradient, step, _linear);
            Vec.AddScaled(_linear, -1, point, _linear);
        }

        _distance.UpdateLinear(_linear);
        Solver.Solve(_nearest);
        return step;
    }

    public void Dispose() => Solver.Dispose();
}
