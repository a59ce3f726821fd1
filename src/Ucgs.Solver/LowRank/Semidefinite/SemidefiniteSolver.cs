using Ucgs.Sets;

namespace Ucgs.LowRank;

/// <summary>
/// Minimises ⟨C, X⟩ over the positive semidefinite X that satisfy linear rows, and proves how close it came. X is kept
/// as V V', so the memory is proportional to the data, to order × rank, and to one sparse factor of the data's pattern.
/// A solver belongs to one thread at a time.
/// </summary>
public sealed class SemidefiniteSolver : IDisposable
{
    private readonly FactoredHost _host;
    private readonly SymmetricCost _cost;
    private readonly SemidefiniteRows _rows;
    private readonly SemidefiniteEngine _engine;

    /// <summary>Builds a solver, with its own copy of the data.</summary>
    /// <param name="cost">C. Every stored entry counts once, so only its symmetric part matters.</param>
    /// <param name="constraints">The rows, which must bound the trace.</param>
    /// <param name="options">Tolerances, limits, threads, back end and observer. Other settings are errors.</param>
    /// <param name="rankCapacity">
    /// The rank for which memory is taken now. A solve allocates only if an iterate passes it, and that memory is kept.
    /// </param>
    /// <param name="maxRank">
    /// A cap on the columns of V, which is rounded up to a multiple of 8. The bound is still that of the whole set, so
    /// a solve that needs more ends without converging.
    /// </param>
    /// <exception cref="ArgumentException">
    /// An argument is wrong, nothing bounds the trace, or the solver cannot fit in memory.
    /// </exception>
    public SemidefiniteSolver(
        SparseMatrix cost, SemidefiniteConstraints constraints, SolverOptions? options = null, int rankCapacity = 32,
        int maxRank = int.MaxValue)
    {
        Require.NotNull(cost).RequireFinite(nameof(cost));
        Order = Require.NotNull(constraints).Order;
        if (cost.Rows != Order || cost.Columns != Order)
        {
            throw new ArgumentException(
                $"The cost is {cost.Rows} x {cost.Columns}, but the constraints are on {Order} x {Order}.",
                nameof(cost));
        }

        Require.Between(rankCapacity, 0, int.MaxValue);
        Require.Between(maxRank, 1, int.MaxValue);
        _host = new FactoredHost(options ?? new SolverOptions(), "A semidefinite program in factors");
        (_rows, _cost) = (new SemidefiniteRows(constraints), new SymmetricCost(cost));
        _engine = new SemidefiniteEngine(_cost, _rows, rankCapacity, maxRank);
        _host.Open();
    }

    /// <summary>The number of rows of X.</summary>
    public int Order { get; }

    /// <summary>The back end in use.</summary>
    public Backend Backend => _host.Backend;

    /// <summary>The columns of <see cref="Vectors"/>. It is 0 until a solve has found a feasible point.</summary>
    public int Width => _engine.Point.Width;

    /// <summary>
    /// The best point's V, row after row, so that Xᵢⱼ is the product of rows i and j. It is valid until the next solve.
    /// </summary>
    public ReadOnlySpan<double> Vectors => _engine.Point.Factor;

    /// <summary>Solves from a fixed start, remembering nothing of earlier solves.</summary>
    /// <param name="limits">Limits for this call alone.</param>
    /// <param name="cancellationToken">Ends the solve as <see cref="SolveStatus.Cancelled"/>, not by throwing.</param>
    public SolveResult Solve(SolveLimits limits = default, CancellationToken cancellationToken = default) =>
        Run(resume: false, limits, cancellationToken);

    /// <summary>
    /// Continues from the last solve. After a change of cost it keeps the point, and drops the bound. With no last
    /// solve it is <see cref="Solve"/>.
    /// </summary>
    /// <inheritdoc cref="Solve" path="/param"/>
    public SolveResult Resolve(SolveLimits limits = default, CancellationToken cancellationToken = default) =>
        Run(resume: true, limits, cancellationToken);

    /// <summary>Replaces the cost's values, for the solves to come.</summary>
    /// <param name="values">One for each entry that the first cost stored, in the same order.</param>
    /// <exception cref="InvalidOperationException">A solve is in progress.</exception>
    public void UpdateCost(ReadOnlySpan<double> values)
    {
        Require.Finite(values, _cost.Stored);
        using FactoredHost.Turn turn = _host.Claim();
        _engine.UpdateCost(values);
    }

    /// <summary>
    /// Writes the y behind the bound, where C + Σ yₖ Aₖ is nearly semidefinite and yₖ is positive if row k presses on
    /// its upper side. Under <see cref="SolveStatus.Infeasible"/> it is the proof: the same bound for C = 0 is
    /// positive. A dense row a'Xa = 0 has no finite multiplier. It reads 0, and the rest then holds among the X with X
    /// a = 0.
    /// </summary>
    /// <param name="multipliers">Receives one number for each constraint.</param>
    public void ReadMultipliers(Span<double> multipliers)
    {
        Require.Length(multipliers, _rows.Given);
        Vec.Multiply(_engine.Bound.Multipliers.Slice(0, _rows.Given), _rows.Scales.AsSpan(0, _rows.Given), multipliers);
        Vec.Scale(multipliers, _cost.Unit, multipliers);
    }

    /// <summary>The best point as a sum of eigenvalue · u · u', largest first. It allocates its result.</summary>
    public IReadOnlyList<SpectralFactor> Factor() => _engine.Point.ToList();

    /// <summary>Ends the worker threads, which nothing else ends. The best point can still be read.</summary>
    /// <exception cref="InvalidOperationException">A solve is in progress.</exception>
    public void Dispose() => _host.Dispose();

    private SolveResult Run(bool resume, in SolveLimits limits, CancellationToken token)
    {
        SolveLimits settled = limits.Over(_host.Limits);
        using FactoredHost.Turn turn = _host.Claim();
        return _engine.Solve(_host.Compute, resume, settled, _host.Observer, token);
    }
}
