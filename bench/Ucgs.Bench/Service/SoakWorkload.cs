namespace Ucgs.Bench.Service;

internal enum Fault
{
    None,
    NaN,
    Exception,
    Cancellation,
}

/// <summary>An objective that is zero until it is told to fail.</summary>
internal sealed class Saboteur(int dimension) : IObjective
{
    public int Dimension => dimension;

    public long? Revision => 0;

    public Fault Fault { get; set; }

    public int Countdown { get; set; }

    public CancellationTokenSource? Source { get; set; }

    public double Value(ReadOnlySpan<double> x) => 0;

    public double ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient)
    {
        Fault now = --Countdown == 0 ? Fault : Fault.None;
        if (now == Fault.Cancellation)
        {
            Source!.Cancel();
        }

        gradient[0] = now == Fault.NaN ? double.NaN : 0;
        return now == Fault.Exception ? throw new TimeoutException("An injected fault.") : 0;
    }
}

/// <summary>Pools of solvers for x'Qx / 2 + c'x over one shared Q, on several sets and inner solvers.</summary>
internal sealed class SoakWorkload : IDisposable
{
    public const int Dimension = 25;
    public const double Tolerance = 1e-9;

    private readonly Dictionary<Objective, (Quadratic, Saboteur?)> _parts = [];

    public SoakWorkload(int threads)
    {
        (Func<FeasibleSet> Set, InnerSolver Inner, bool Sabotaged)[] kinds =
        [
            (() => new Simplex(Dimension), InnerSolver.Auto, false), (() => new L1Ball(Dimension), InnerSolver.Auto, false),
            (() => new CappedSimplex(Dimension, 0, 0.2), InnerSolver.Auto, true), (() => new Simplex(Dimension), InnerSolver.Corrective, true),
            (() => new L2Ball(Dimension), InnerSolver.Auto, true), (() => new Spectrahedron(5), InnerSolver.Auto, true), (() => new BirkhoffPolytope(5), InnerSolver.Auto, true),
            (PlantedPolyhedron.NewSet, InnerSolver.Auto, false), (PlantedPolyhedron.NewSet, InnerSolver.Auto, true),
        ];
        Pools = [.. kinds.Select(kind => new SolverPool<Objective, FeasibleSet>(
            threads, () => (NewObjective(kind.Sabotaged), kind.Set()), new SolverOptions { Tolerance = Tolerance, Inner = kind.Inner }))];
        Array.ForEach(Pools, pool => pool.WarmUp(TimeSpan.FromSeconds(0.1)));
    }

    public DenseMatrix Covariance { get; } = new SeededRandom(1).Covariance(Dimension);

    public SolverPool<Objective, FeasibleSet>[] Pools { get; }

    public (Quadratic Quadratic, Saboteur? Saboteur) PartsOf(Objective objective) => _parts[objective];

    public void Dispose() => Array.ForEach(Pools, pool => pool.Dispose());

    private Objective NewObjective(bool sabotaged)
    {
        (Quadratic quadratic, Saboteur? saboteur) = (new Quadratic(Covariance), sabotaged ? new Saboteur(Dimension) : null);
        Objective objective = saboteur is null ? quadratic : new WeightedSum((1, quadratic), (1, saboteur));
        _parts[objective] = (quadratic, saboteur);
        return objective;
    }
}
