using static Ucgs.Bench.Service.SoakWorkload;

namespace Ucgs.Bench.Service;

/// <summary>One thread of the soak: it rents a solver, solves a few problems on it, and judges each answer.</summary>
internal sealed class SoakClient(SoakWorkload workload, int seed)
{
    private const int SolvesPerLease = 4;
    private const double Rounding = 1e-14;

    private readonly SeededRandom _random = new(seed);
    private readonly PlantedPolyhedron _polyhedron = new();
    private readonly double[] _linear = new double[Dimension], _optimal = new double[Dimension], _other = new double[Dimension], _x = new double[Dimension];

    /// <summary>Counts by status. An exception counts as NotSolved.</summary>
    public long[] Outcomes { get; } = new long[Enum.GetValues<SolveStatus>().Length];

    public long WrongAnswers { get; private set; }

    public long BytesAllocatedWhenClean { get; private set; }

    public void Run(int solves, bool faulty)
    {
        for (int done = 0; done < solves; done += SolvesPerLease)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            bool clean = true;
            if (!workload.Pools[Below(workload.Pools.Length)].TryRent(out var lease))
            {
                throw new InvalidOperationException("A pool has lost a solver.");
            }

            using (lease)
            {
                for (int i = 0; i < SolvesPerLease; i++)
                {
                    Fault fault = faulty && Below(8) == 0 ? (Fault)(1 + Below(3)) : Fault.None;
                    clean &= fault == Fault.None;
                    Request(lease, fault);
                }
            }

            BytesAllocatedWhenClean += clean ? GC.GetAllocatedBytesForCurrentThread() - before : 0;
        }
    }

    private int Below(int count) => (int)(_random.NextUniform() * count);

    private void Request(SolverPool<Objective, FeasibleSet>.Lease lease, Fault fault)
    {
        (Quadratic quadratic, Saboteur? saboteur) = workload.PartsOf(lease.Objective);
        (lease.Set as Simplex)?.UpdateRadius(0.5 + _random.NextUniform());
        (lease.Set as NormBall)?.UpdateRadius(0.5 + _random.NextUniform());
        PlantOptimum(lease.Set);
        quadratic.UpdateLinear(_linear);
        using CancellationTokenSource? source = fault == Fault.Cancellation ? new() : null;
        if (saboteur is not null)
        {
            (saboteur.Fault, saboteur.Countdown, saboteur.Source) = (fault, 1 + Below(4), source);
        }

        SolveResult result = default;
        try
        {
            CancellationToken token = source?.Token ?? default;
            result = Below(3) == 0 ? lease.Solver.Solve(_x, default, token) : lease.Solver.Resolve(_x, default, token);
            WrongAnswers += IsRight(result, lease.Set, saboteur?.Countdown <= 0 ? fault : Fault.None) ? 0 : 1;
        }
        catch (TimeoutException) when (fault == Fault.Exception)
        {
        }

        Outcomes[(int)result.Status]++;
    }

    // Chooses c so that the gradient at a chosen point is a direction which that point minimises, or is zero.
    private void PlantOptimum(FeasibleSet set)
    {
        if (set is Polyhedron polyhedron)
        {
            _polyhedron.Plant(polyhedron, _random, _optimal, _linear);
        }
        else
        {
            PlantByOracle(set);
        }

        workload.Covariance.Multiply(_optimal, _other);
        Vec.AddScaled(_linear, -1, _other, _linear);
    }

    private void PlantByOracle(FeasibleSet set)
    {
        RandomVertex(set, _other);
        RandomVertex(set, _optimal);
        if (Below(2) == 0)
        {
            Vec.Blend(_optimal, _other, _random.NextUniform(), _optimal);
            Array.Clear(_linear);
        }
    }

    private void RandomVertex(FeasibleSet set, double[] vertex)
    {
        for (int i = 0; i < Dimension; i++)
        {
            _linear[i] = 1e-3 * _random.NextNormal();
        }

        set.MinimizeLinear(_linear, 0, vertex);
    }

    private bool IsRight(in SolveResult result, FeasibleSet set, Fault struck)
    {
        double optimum = PlainValue(_optimal), value = PlainValue(_x);
        bool expected = struck switch
        {
            Fault.NaN => result.Status == SolveStatus.NonFiniteValue,
            Fault.Cancellation => result.Status is SolveStatus.Cancelled or SolveStatus.Converged,
            _ => result.Status == SolveStatus.Converged,
        };
        bool inside = set is Polyhedron ? _polyhedron.Holds(_x) : set.Contains(_x, 1e-12);
        bool right = expected && inside && result.LowerBound <= optimum + Rounding
            && Math.Abs(result.Value - value) <= Rounding
            && (result.Status != SolveStatus.Converged || value - optimum <= Tolerance + Rounding);
        if (!right)
        {
            Console.Error.WriteLine(
                $"Wrong on {set.GetType().Name}, fault {struck}: inside {inside}, value {value}, optimum {optimum}, "
                + result);
        }

        return right;
    }

    private double PlainValue(double[] x)
    {
        ReadOnlySpan<double> q = workload.Covariance.Values.Span;
        double sum = 0;
        for (int at = 0; at < q.Length; at++)
        {
            sum += x[at / Dimension] * ((q[at] * x[at % Dimension] / 2) + (at % Dimension == 0 ? _linear[at / Dimension] : 0));
        }

        return sum;
    }
}
