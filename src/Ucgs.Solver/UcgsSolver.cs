using System.Diagnostics;
using Ucgs.Diagnostics;
using Ucgs.Methods;
using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs;

/// <summary>
/// Minimises a convex function over a convex set, and proves how close it came. The constructor rents all
/// memory, so a solve allocates nothing. A solver, its objective and its set belong to one thread at a time.
/// </summary>
public sealed class UcgsSolver : IDisposable
{
    private const int Idle = 0, Busy = 1, Disposed = 2;
    private const int SurelyFits = 512;

    private readonly Objective _objective;
    private readonly FeasibleSet _set;
    private readonly SolveLimits _limits;
    private readonly IterationObserver? _observer;
    private readonly Workspace _workspace = new(BufferPool.Shared);
    private readonly Compute _compute;
    private readonly Engine _engine;
    private int _state;

    /// <summary>Builds a solver for one objective and one set, whose data may be updated between solves.</summary>
    /// <param name="objective">The convex function.</param>
    /// <param name="set">The feasible set, of the same dimension.</param>
    /// <param name="options">The settings, or null for the defaults.</param>
    /// <exception cref="ArgumentException">A setting is wrong, the dimensions differ, or the solver cannot fit in memory.</exception>
    public UcgsSolver(IObjective objective, IFeasibleSet set, SolverOptions? options = null)
    {
        options ??= new SolverOptions();
        (_objective, _set) = (Objective.From(objective), FeasibleSet.From(set));
        InnerSolver inner = Validate(_objective, _set, options);

        // Measuring takes as long as building, and a small problem cannot fail to fit.
        if (_set.Dimension > SurelyFits || _objective.ImageLength > SurelyFits * SurelyFits || options.CorrectiveCapacity > SurelyFits || _set.Blocks is not null)
        {
            Workspace measured = Measure(_objective, _set, options);
            Block.RequireRoom(measured.LongestBuffer);
            Block.RequireBytes(measured.Bytes);
        }

        (Method, Inner, Backend) = (options.Method, inner, options.Backend ?? Backend.Default);
        (_limits, _observer) = (options.Limits, options.Observer);
        _engine = new Engine(_workspace, _objective, _set, options, inner);
        _engine.Prepare();
        _engine.Budget.Compute = _compute = new Compute(Backend, options.Threads);
        Telemetry.Prepare();
    }

    /// <summary>The outer method.</summary>
    public Method Method { get; }

    /// <summary>The inner solver in use. Never <see cref="InnerSolver.Auto"/>.</summary>
    public InnerSolver Inner { get; }

    /// <summary>The back end in use.</summary>
    public Backend Backend { get; }

    /// <summary>Whether solves go unobserved and unrecorded, as during a warm-up.</summary>
    internal bool IsMuted { get; set; }

    internal bool IsIdle => Volatile.Read(ref _state) == Idle;

    internal IEnumerable<object> Exclusive => _objective.Exclusive.Concat(_set.Exclusive);

    private Engine Live => Volatile.Read(ref _state) == Disposed ? throw new ObjectDisposedException(GetType().FullName) : _engine;

    /// <summary>The bytes of buffers that such a solver would rent, beyond what the objective and the set already hold. Nothing is rented.</summary>
    /// <param name="objective">The convex function.</param>
    /// <param name="set">The feasible set.</param>
    /// <param name="options">The settings, or null for the defaults.</param>
    public static long RequiredBytes(IObjective objective, IFeasibleSet set, SolverOptions? options = null) =>
        Measure(Objective.From(objective), FeasibleSet.From(set), options ?? new SolverOptions()).Bytes;

    /// <summary>Solves from the set's default start, remembering nothing of earlier solves.</summary>
    /// <param name="solution">Receives the best feasible point. It is left as it was if the call throws.</param>
    /// <param name="limits">Limits for this call alone.</param>
    /// <param name="cancellationToken">Ends the solve with <see cref="SolveStatus.Cancelled"/>; nothing is thrown.</param>
    public SolveResult Solve(Span<double> solution, SolveLimits limits = default, CancellationToken cancellationToken = default) =>
        Run(StartKind.Default, default, solution, limits, cancellationToken);

    /// <summary>Solves from a given start, remembering nothing of earlier solves.</summary>
    /// <param name="start">A point of the set. A set with no membership test projects it, or failing that lets it only pick the first vertex.</param>
    /// <param name="solution">Receives the best feasible point. It may be the same span as the start.</param>
    /// <param name="limits">Limits for this call alone.</param>
    /// <param name="cancellationToken">Ends the solve with <see cref="SolveStatus.Cancelled"/>; nothing is thrown.</param>
    /// <exception cref="ArgumentException">The start is not finite, or the set says that it lies outside.</exception>
    public SolveResult SolveFrom(ReadOnlySpan<double> start, Span<double> solution, SolveLimits limits = default, CancellationToken cancellationToken = default)
    {
        Require.Finite(start, _set.Dimension);
        return Run(StartKind.Given, start, solution, limits, cancellationToken);
    }

    /// <summary>
    /// Continues from the last solve. After an update it keeps the point (repaired if need be) and the step size, and
    /// drops every bound. With no usable last solve it is <see cref="Solve"/>.
    /// </summary>
    /// <param name="solution">Receives the best feasible point. Its former contents are not read.</param>
    /// <param name="limits">Limits for this call alone.</param>
    /// <param name="cancellationToken">Ends the solve with <see cref="SolveStatus.Cancelled"/>; nothing is thrown.</param>
    public SolveResult Resolve(Span<double> solution, SolveLimits limits = default, CancellationToken cancellationToken = default) =>
        Run(StartKind.Previous, default, solution, limits, cancellationToken);

    /// <summary>
    /// For a <see cref="Polyhedron"/> or a <see cref="ConicSet"/>, writes the multipliers that proved the last solve's bound.
    /// Each is the rate at which the optimum falls as its constraint's limit rises: positive on an upper side, and negative on a
    /// lower one. Under <see cref="SolveStatus.Infeasible"/> they are a Farkas vector: the constraints with a nonzero conflict.
    /// </summary>
    /// <param name="rows">Receives one for each row, unless it is empty.</param>
    /// <param name="bounds">Receives one for each variable, unless it is empty.</param>
    /// <param name="limits">Receives one for the radius of each limit, unless it is empty.</param>
    /// <exception cref="InvalidOperationException">The set is of another kind, or there has been no solve since the last update.</exception>
    public void ReadMultipliers(Span<double> rows, Span<double> bounds = default, Span<double> limits = default) =>
        Live.ReadMultipliers(rows, bounds, limits, default);

    /// <summary>
    /// The same for a <see cref="ConicSet"/>'s cones. They lie in the dual cones, and each is the rate at which the optimum
    /// falls as its offset rises.
    /// </summary>
    /// <param name="cones">Receives one for each row of the cones' matrix.</param>
    /// <exception cref="InvalidOperationException">The set is of another kind, or there has been no solve since the last update.</exception>
    public void ReadConeMultipliers(Span<double> cones) => Live.ReadMultipliers(default, default, default, cones);

    /// <summary>Writes a direction along which the returned point stays feasible, and the objective falls without end.</summary>
    /// <param name="ray">Receives one entry for each variable.</param>
    /// <exception cref="InvalidOperationException">The last solve did not end <see cref="SolveStatus.Unbounded"/>, or there has been an update.</exception>
    public void ReadRay(Span<double> ray)
    {
        Require.Length(ray, _set.Dimension);
        Live.ReadRay(ray);
    }

    /// <summary>Writes the solver's own reach: the last bound holds among the feasible points with |xⱼ| ≤ reachⱼ.</summary>
    /// <param name="reach">Receives one for each variable: infinity if the bound needed none.</param>
    /// <exception cref="InvalidOperationException">There has been no solve since the last update.</exception>
    public void ReadReach(Span<double> reach)
    {
        Require.Length(reach, _set.Dimension);
        Live.ReadReach(reach);
    }

    /// <summary>Says which methods would solve the problem as it now is, and why, in words that may change.</summary>
    public string Explain() =>
        $"{Method} outer loop with the {Inner} inner solver." + (Live.Explain() is { } plan ? $" It begins with {plan}." : "");

    /// <summary>
    /// Solves the present problem over and over, unobserved, so that the first real request pays for neither
    /// compilation nor page faults nor native start-up. Afterwards the solver remembers nothing.
    /// </summary>
    /// <param name="duration">How long to keep at it: half a second unless given, which lets the runtime optimise the code.</param>
    public void WarmUp(TimeSpan? duration = null)
    {
        TimeSpan total = duration ?? TimeSpan.FromSeconds(0.5);
        Require.NonNegative(total.TotalSeconds, nameof(duration));
        var point = new double[_set.Dimension];
        Action rewrite = _objective.Snapshot() + _set.Snapshot();
        long began = Stopwatch.GetTimestamp();
        var limits = new SolveLimits { TimeLimit = total / 4 };
        IsMuted = true;
        try
        {
            // Through the public methods, so that they are compiled too.
            do
            {
                if (Solve(point, limits).Status is SolveStatus.Converged)
                {
                    SolveFrom(point, point, limits);
                }

                rewrite();
                Resolve(point, limits);
            }
            while (Stopwatch.GetElapsedTime(began) < total);
        }
        finally
        {
            IsMuted = false;
            Forget();
        }
    }

    /// <summary>Returns the memory to the pool, and ends the worker threads, which nothing else ends.</summary>
    /// <exception cref="InvalidOperationException">A solve is in progress.</exception>
    public void Dispose()
    {
        int state = Interlocked.CompareExchange(ref _state, Disposed, Idle);
        if (state == Busy)
        {
            throw new InvalidOperationException("A solver cannot be disposed during a solve.");
        }

        if (state == Idle)
        {
            _compute.Dispose();
            _workspace.Release();
        }
    }

    /// <summary>Makes the next <see cref="Resolve"/> a cold solve.</summary>
    internal void Forget() => _engine.Forget();

    private static InnerSolver Validate(Objective objective, FeasibleSet set, SolverOptions options) =>
        objective.Dimension == set.Dimension
            ? Settings.Validate(options, set)
            : throw new ArgumentException($"The set has {set.Dimension} variables, but the objective has {objective.Dimension}.", nameof(set));

    private static Workspace Measure(Objective objective, FeasibleSet set, SolverOptions options)
    {
        var workspace = Workspace.Measuring();
        _ = new Engine(workspace, objective, set, options, Validate(objective, set, options));
        return workspace;
    }

    private SolveResult Run(StartKind kind, ReadOnlySpan<double> start, Span<double> solution, in SolveLimits limits, CancellationToken cancellationToken)
    {
        Require.Length(solution, _set.Dimension);
        SolveLimits settled = limits.Over(_limits);
        int state = Interlocked.CompareExchange(ref _state, Busy, Idle);
        ObjectDisposedException.ThrowIf(state == Disposed, this);
        if (state == Busy)
        {
            throw new InvalidOperationException("This solver is already solving. Give each thread its own, or use a SolverPool.");
        }

        try
        {
            _objective.Enter(_compute, _engine.Budget);
            _set.Enter(_compute, _engine.Budget);
            using Activity? activity = Telemetry.Start(muted: IsMuted);
            SolveResult result = _engine.Solve(kind, start, solution, settled, IsMuted ? null : _observer, cancellationToken);
            Telemetry.Record(muted: IsMuted, activity, Method, _set.Dimension, result);
            return result;
        }
        finally
        {
            _set.Exit(_compute);
            _objective.Exit(_compute);
            Volatile.Write(ref _state, Idle);
        }
    }
}
