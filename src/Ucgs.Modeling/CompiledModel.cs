using System.Diagnostics;
using System.Runtime.InteropServices;
using Ucgs.Diagnostics;

namespace Ucgs.Modeling;

/// <summary>
/// A model with its solver and its own copy of the parameters. Setting them, solving and reading the answers allocate
/// nothing. It belongs to one thread at a time: see <see cref="ModelPool"/>.
/// </summary>
public sealed partial class CompiledModel : IDisposable
{
    private const int Idle = 0, Busy = 1, Disposed = 2;

    // How much tighter the lifted program is solved if its answer does not hold in the user's own terms.
    private const double Tightening = 1.0 / 32;

    // The share of its terms to which a converged point keeps each row.
    private const double Membership = 1e-9;

    private readonly FlatModel _model;
    private readonly ParameterStore _parameters;
    private readonly CompiledProgram _program;
    private readonly UcgsSolver _solver;
    private readonly Judge? _judge;
    private readonly TimeSpan? _timeLimit;
    private int _state;

    internal CompiledModel(FlatModel model, SolverOptions? options)
    {
        (_model, _parameters, _timeLimit) = (model, new ParameterStore(model), options?.TimeLimit);
        _program = new CompiledProgram(model, _parameters.Map);
        _judge = _program.HasLifted ? new Judge(model, _parameters.Map.Values) : null;
        (_point, _ray) = (new double[_program.Set.Dimension], new double[_program.Set.Dimension]);
        (_ledger, _conflict) = (new Ledger(model), new Constraint[model.Constraints.Length]);
        _diverging = new Variable[model.Variables.Length];
        _solver = new UcgsSolver(_program.Objective, _program.Set, options);
    }

    internal bool IsIdle => Volatile.Read(ref _state) == Idle;

    internal IEnumerable<object> Exclusive => _solver.Exclusive;

    /// <summary>Gives a parameter new values, from the next solve on. If they are refused, the old ones stay.</summary>
    /// <param name="parameter">One of the model's.</param>
    /// <param name="values">Finite numbers: a matrix row after row, and of a sparse one the stored entries.</param>
    /// <exception cref="ArgumentException">They do not fit, or they would make the model nonconvex.</exception>
    public void Set(Parameter parameter, ReadOnlySpan<double> values)
    {
        RequireAlive();
        _parameters.Set(parameter, values);
    }

    /// <summary>Gives a scalar parameter a new value, from the next solve on.</summary>
    /// <param name="parameter">One of the model's.</param>
    /// <param name="value">A finite number.</param>
    public void Set(Parameter parameter, double value) => Set(parameter, new ReadOnlySpan<double>(in value));

    /// <summary>Gives a matrix parameter new values, from the next solve on.</summary>
    /// <param name="parameter">One of the model's.</param>
    /// <param name="values">
    /// A matrix of its shape. If the first was sparse, it is 0 wherever that stored no entry.
    /// </param>
    public void Set(Parameter parameter, Matrix values)
    {
        RequireAlive();
        _parameters.Set(parameter, values);
    }

    /// <summary>Gives a dense matrix parameter new values, from the next solve on.</summary>
    /// <param name="parameter">One of the model's.</param>
    /// <param name="values">A matrix of its shape.</param>
    public void Set(Parameter parameter, double[,] values)
    {
        Require.NotNull(parameter).RequireShape(Require.NotNull(values).GetLength(0), values.GetLength(1));
        ref double first = ref Unsafe.As<byte, double>(ref MemoryMarshal.GetArrayDataReference(values));
        Set(parameter, MemoryMarshal.CreateReadOnlySpan(ref first, values.Length));
    }

    /// <summary>Solves, remembering nothing of earlier solves.</summary>
    /// <param name="limits">Limits for this call alone.</param>
    /// <param name="cancellationToken">
    /// Ends the solve with <see cref="SolveStatus.Cancelled"/>; nothing is thrown.
    /// </param>
    public ModelResult Solve(SolveLimits limits = default, CancellationToken cancellationToken = default) =>
        Run(isWarm: false, limits, cancellationToken);

    /// <summary>Continues from the last solve, which is quicker when the parameters have changed little.</summary>
    /// <param name="limits">Limits for this call alone.</param>
    /// <param name="cancellationToken">
    /// Ends the solve with <see cref="SolveStatus.Cancelled"/>; nothing is thrown.
    /// </param>
    public ModelResult Resolve(SolveLimits limits = default, CancellationToken cancellationToken = default) =>
        Run(isWarm: true, limits, cancellationToken);

    /// <summary>
    /// Solves the present problem over and over, unobserved, so that the first real request pays for neither
    /// compilation nor page faults. Afterwards no solve is remembered.
    /// </summary>
    /// <param name="duration">How long to keep at it: half a second unless given.</param>
    public void WarmUp(TimeSpan? duration = null)
    {
        TimeSpan total = duration ?? TimeSpan.FromSeconds(0.5);
        RequireAlive();
        _parameters.Commit();
        _solver.WarmUp(total / 2);
        (long began, _solver.IsMuted) = (Stopwatch.GetTimestamp(), true);
        try
        {
            do
            {
                Array.ForEach(_model.Parameters, x => Set(x, _parameters.Latest.AsSpan(x.Offset, x.Stored.Length)));
                _parameters.Touch();
                Resolve(new SolveLimits { TimeLimit = total / 4 });
                _ = Value(_model.Variables[0]);
                _ = _model.Constraints is [var first, ..] ? Dual(first) : [];
                _ = Conflict;
            }
            while (Stopwatch.GetElapsedTime(began) < total / 2);
        }
        finally
        {
            _solver.IsMuted = false;
            Forget();
        }
    }

    /// <summary>Returns the solver's memory to the pool, and ends its worker threads.</summary>
    /// <exception cref="InvalidOperationException">A solve is in progress.</exception>
    public void Dispose()
    {
        if (Interlocked.CompareExchange(ref _state, Disposed, Idle) == Busy)
        {
            throw new InvalidOperationException("A compiled model cannot be disposed during a solve.");
        }

        _solver.Dispose();
        _program.Dispose();
    }

    /// <summary>Leaves no trace of earlier use.</summary>
    internal void Reset()
    {
        _parameters.Reset();
        Forget();
    }

    /// <summary>The model at the parameters that the next solve will use.</summary>
    internal FileProgram ToFile(bool keepsQuadratic)
    {
        _parameters.Check();
        return new FileProgram(_model, _parameters.Latest, keepsQuadratic);
    }

    private void Forget()
    {
        _solver.Forget();
        _program.Steep?.RestsOnEdge = false;
        _result = default;
    }

    private void RequireAlive() => ObjectDisposedException.ThrowIf(Volatile.Read(ref _state) == Disposed, this);

    private ModelResult Run(bool isWarm, in SolveLimits limits, CancellationToken token)
    {
        int state = Interlocked.CompareExchange(ref _state, Busy, Idle);
        ObjectDisposedException.ThrowIf(state == Disposed, this);
        if (state == Busy)
        {
            throw new InvalidOperationException(
                "This model is already solving. Give each thread its own, or use a ModelPool.");
        }

        try
        {
            (_result, _isLedgerRead) = (default, false);
            _parameters.Commit();
            SolveResult result = _program.IsEmpty ? PlainConflict(limits) : SolveProgram(isWarm, limits, token);
            return Report(_judge is not null && result.HasPoint ? Judged(result, limits, token) : result);
        }
        finally
        {
            Volatile.Write(ref _state, Idle);
        }
    }

    private SolveResult SolveProgram(bool isWarm, in SolveLimits limits, CancellationToken token)
    {
        _program.Steep?.RestsOnEdge &= isWarm;
        SolveResult first = isWarm ? _solver.Resolve(_point, limits, token) : _solver.Solve(_point, limits, token);
        if (first.Status != SolveStatus.NonFiniteValue || _program.Steep is not { RestsOnEdge: false } steep)
        {
            return first;
        }

        steep.RestsOnEdge = true;
        return Joined(first, _solver.Solve(_point, Remaining(limits, first), token));
    }

    private static SolveResult Joined(in SolveResult first, in SolveResult second) =>
        second with { Iterations = first.Iterations + second.Iterations, Elapsed = first.Elapsed + second.Elapsed };

    // The infinite time limit is negative.
    private SolveLimits Remaining(in SolveLimits limits, in SolveResult spent) =>
        (limits.TimeLimit ?? _timeLimit) is { Ticks: >= 0 } allowed
            ? limits with { TimeLimit = allowed > spent.Elapsed ? allowed - spent.Elapsed : TimeSpan.Zero }
            : limits;

    private SolveResult PlainConflict(in SolveLimits limits)
    {
        _ = limits.Over(default);
        var result = new SolveResult { Status = SolveStatus.Infeasible, Value = double.NaN };
        using Activity? activity = Telemetry.Start(_solver.IsMuted);
        Telemetry.Record(_solver.IsMuted, activity, _solver.Method, _point.Length, result);
        return result;
    }

    private SolveResult Judged(in SolveResult first, in SolveLimits limits, CancellationToken token)
    {
        SolveResult result = Examine(first, first);
        if (first.Status != SolveStatus.Converged || result.Status == SolveStatus.Converged)
        {
            return result;
        }

        SolveLimits tighter =
            Remaining(limits, first) with { Tolerance = Tightening * first.Tolerance, RelativeTolerance = 0 };
        SolveResult second = Joined(first, _solver.Resolve(_point, tighter, token));
        return second.HasPoint ? Examine(second, first) : second;
    }

    // The atoms lie below their epigraphs, so this can also close a gap at which the solver stopped short. The
    // tolerance is that of the first run, which at a smaller value shrinks at most in proportion.
    private SolveResult Examine(in SolveResult result, in SolveResult first)
    {
        (double cost, bool isFeasible) = _judge!.Examine(_point);
        double share = Math.Abs(cost) < Math.Abs(first.Value) && first.Status != SolveStatus.Converged
            ? Math.Abs(cost / first.Value)
            : 1;
        bool isClosed = isFeasible && double.IsFinite(cost) && cost - result.LowerBound <= share * first.Tolerance;
        bool stoppedShort = result.Status is SolveStatus.Stalled or SolveStatus.PrecisionLimit;
        bool isProven = isClosed && (result.Status == SolveStatus.Converged
            || (stoppedShort && _program.Set.CanTestMembership && _program.Set.Contains(_point, Membership)));
        SolveStatus status = isProven ? SolveStatus.Converged
            : result.Status == SolveStatus.Converged ? SolveStatus.PrecisionLimit
            : result.Status;
        return result with
        {
            Status = status,
            Value = isFeasible ? cost : double.NaN,
            LowerBound = isFeasible ? Math.Min(result.LowerBound, cost) : result.LowerBound,
            StallCause = status == SolveStatus.Stalled ? result.StallCause : null,
        };
    }

    private ModelResult Report(in SolveResult result)
    {
        double sign = _model.Maximizes ? -1 : 1;
        double bound = result.Status == SolveStatus.Infeasible ? double.PositiveInfinity : result.LowerBound;
        if (!result.HasPoint)
        {
            _point.AsSpan().Fill(double.NaN);
        }

        // Adding 0 turns -0 into 0.
        return _result = new ModelResult
        {
            Status = result.Status,
            HasPoint = result.HasPoint,
            Value = 0 + (sign * (result.HasPoint ? result.Value : double.PositiveInfinity)),
            Bound = 0 + (sign * bound),
            RestsOnReach = result.RestsOnReach,
            Iterations = result.Iterations,
            Elapsed = result.Elapsed,
            StallCause = result.StallCause,
        };
    }
}
