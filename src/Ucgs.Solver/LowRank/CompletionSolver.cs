using Ucgs.Sets;

namespace Ucgs.LowRank;

/// <summary>
/// Minimises Σ (Xᵢⱼ - Mᵢⱼ)² / 2 over the observed entries of M, among the X whose singular values add up to at most a
/// radius, and proves how close it came. X is kept in factors, so the memory is proportional to the observed entries
/// plus rank × (rows + columns). A solver belongs to one thread at a time.
/// </summary>
public sealed class CompletionSolver : IDisposable
{
    private readonly CompletionEngine _engine;
    private readonly FactoredHost _host;

    /// <summary>Builds a solver, with its own copy of the observations.</summary>
    /// <param name="observed">M. Every stored entry is an observation, stored zeros included.</param>
    /// <param name="radius">The most that the singular values may add up to, not negative.</param>
    /// <param name="options">Tolerances, limits, threads, back end and observer. Other settings are errors.</param>
    /// <param name="rankCapacity">
    /// The rank for which memory is taken now. A solve allocates only if an iterate passes it, and that memory is kept.
    /// </param>
    /// <param name="maxRank">
    /// The rank that no iterate may pass, which caps the memory. The bound is still that of the whole ball, so a solve
    /// that needs more ends without converging.
    /// </param>
    /// <exception cref="ArgumentException">An argument is wrong, or the solver cannot fit in memory.</exception>
    public CompletionSolver(
        SparseMatrix observed, double radius, SolverOptions? options = null, int rankCapacity = 32,
        int maxRank = int.MaxValue)
        : this(observed, radius, options ?? new SolverOptions(), rankCapacity, maxRank, mayFactor: true)
    {
    }

    /// <summary>
    /// Without <paramref name="mayFactor"/>, even a small problem takes the proof of the very sparse ones.
    /// </summary>
    internal CompletionSolver(
        SparseMatrix observed, double radius, SolverOptions options, int rankCapacity, int maxRank, bool mayFactor)
    {
        Require.NotNull(observed).RequireFinite(nameof(observed));
        (Rows, Columns, Radius) = (observed.Rows, observed.Columns, Require.NonNegative(radius));
        Require.Between(rankCapacity, 0, int.MaxValue);
        Require.Between(maxRank, 1, int.MaxValue);
        _host = new FactoredHost(options, "Completion in factors");
        _engine = new CompletionEngine(new Observations(observed), rankCapacity, maxRank, mayFactor);
        _host.Open();
    }

    /// <summary>The rows of the matrix.</summary>
    public int Rows { get; }

    /// <summary>The columns of the matrix.</summary>
    public int Columns { get; }

    /// <summary>The most that the singular values may add up to.</summary>
    public double Radius { get; private set; }

    /// <summary>The back end in use. It serves only the small eigenvalue problems.</summary>
    public Backend Backend => _host.Backend;

    /// <summary>The number of terms in the best point of the last solve. Before any solve that point is zero.</summary>
    public int Rank => _engine.Best.Rank;

    /// <summary>Solves from zero, remembering nothing of earlier solves.</summary>
    /// <param name="limits">Limits for this call alone.</param>
    /// <param name="cancellationToken">Ends the solve as <see cref="SolveStatus.Cancelled"/>, not by throwing.</param>
    public SolveResult Solve(SolveLimits limits = default, CancellationToken cancellationToken = default) =>
        Run(resume: false, limits, cancellationToken);

    /// <summary>
    /// Continues from the last solve. After a change of radius it keeps the point (shrunk if need be), and drops every
    /// bound. With no last solve it is <see cref="Solve"/>.
    /// </summary>
    /// <inheritdoc cref="Solve" path="/param"/>
    public SolveResult Resolve(SolveLimits limits = default, CancellationToken cancellationToken = default) =>
        Run(resume: true, limits, cancellationToken);

    /// <summary>Replaces the radius for the solves to come.</summary>
    /// <param name="radius">Not negative.</param>
    /// <exception cref="InvalidOperationException">A solve is in progress.</exception>
    public void UpdateRadius(double radius)
    {
        Require.NonNegative(radius);
        using FactoredHost.Turn turn = _host.Claim();
        Radius = radius;
    }

    /// <summary>One entry of the best point. It is 0 in a row or a column that has no observation.</summary>
    /// <param name="row">Zero-based.</param>
    /// <param name="column">Zero-based.</param>
    public double Predict(int row, int column) =>
        _engine.Best.Entry(Require.Between(row, 0, Rows - 1), Require.Between(column, 0, Columns - 1));

    /// <summary>Chosen entries of the best point. Nothing is written unless every place lies in the matrix.</summary>
    /// <param name="rows">The zero-based row of each entry.</param>
    /// <param name="columns">The zero-based column of each entry.</param>
    /// <param name="predictions">Receives the entries.</param>
    public void Predict(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, Span<double> predictions)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(columns.Length, rows.Length, nameof(columns));
        Require.Length(predictions, rows.Length);
        RequireBelow(rows, Rows, nameof(rows));
        RequireBelow(columns, Columns, nameof(columns));
        for (int i = 0; i < predictions.Length; i++)
        {
            predictions[i] = _engine.Best.Entry(rows[i], columns[i]);
        }
    }

    /// <summary>The best point as a sum of singular value · u · v', largest first. It allocates its result.</summary>
    public IReadOnlyList<SpectralFactor> Factor() => _engine.Best.ToList();

    /// <summary>Ends the worker threads, which nothing else ends. The best point can still be read.</summary>
    /// <exception cref="InvalidOperationException">A solve is in progress.</exception>
    public void Dispose() => _host.Dispose();

    private static void RequireBelow(ReadOnlySpan<int> places, int count, string name)
    {
        if (places.IndexOfAnyExceptInRange(0, count - 1) is var at and >= 0)
        {
            throw new ArgumentOutOfRangeException(
                name, $"Entry {at} is {places[at]}, but must lie between 0 and {count - 1}.");
        }
    }

    private SolveResult Run(bool resume, in SolveLimits limits, CancellationToken token)
    {
        SolveLimits settled = limits.Over(_host.Limits);
        using FactoredHost.Turn turn = _host.Claim();
        return _engine.Solve(_host.Compute, Radius, resume, settled, _host.Observer, token);
    }
}
