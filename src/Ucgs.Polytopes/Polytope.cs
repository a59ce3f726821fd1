using Ucgs.Sets;

namespace Ucgs.Polytopes;

/// <summary>
/// {Ax ≤ b, Ex = d, lower ≤ x ≤ upper}, known by its oracle: a linear program whose error is proved from the duals.
/// Unlike the other sets it allocates. It belongs to one thread at a time. Prefer a <see cref="Polyhedron"/>.
/// </summary>
public sealed class Polytope : IFeasibleSet, IDisposable, IBudgeted, IApproach, IPositive
{
    private const int Idle = 0, Busy = 1, Disposed = 2;

    private readonly CertifiedOracle _oracle;
    private Budget? _budget;
    private int _state;

    /// <summary>
    /// Builds the set from a copy of the data. Each bound that is missing or far too wide costs a linear program.
    /// </summary>
    /// <param name="dimension">The number of variables.</param>
    /// <param name="inequalities">A, with a row for each inequality, or null.</param>
    /// <param name="limits">b, finite.</param>
    /// <param name="equalities">E, with a row for each equality, or null.</param>
    /// <param name="targets">d, finite.</param>
    /// <param name="lower">A bound for each variable, which may be negative infinity. Empty for none.</param>
    /// <param name="upper">A bound for each variable, which may be infinity. Empty for none.</param>
    /// <exception cref="ArgumentException">The sizes differ, an entry is not allowed, or the polytope is empty or unbounded.</exception>
    public Polytope(
        int dimension,
        Matrix? inequalities = null,
        ReadOnlySpan<double> limits = default,
        Matrix? equalities = null,
        ReadOnlySpan<double> targets = default,
        ReadOnlySpan<double> lower = default,
        ReadOnlySpan<double> upper = default)
    {
        Constraints given = Constraints.Read(dimension, inequalities, limits, equalities, targets, lower, upper);
        _oracle = new CertifiedOracle(given);
        (Dimension, Diameter) = (dimension, _oracle.Diameter());
    }

    /// <inheritdoc/>
    public int Dimension { get; }

    /// <summary>The diagonal of a box that is proved to hold the polytope.</summary>
    public double? Diameter { get; }

    /// <summary>Always 0: a polytope does not change.</summary>
    public long? Revision => 0;

    /// <summary>Always true.</summary>
    public bool CanTestMembership => true;

    Budget? IBudgeted.Budget
    {
        get => _budget;
        set => _budget = value;
    }

    /// <summary>Solves the linear program as exactly as rounding allows.</summary>
    /// <param name="direction">Any finite vector.</param>
    /// <param name="tolerance">Not negative. An answer whose error is far below it is not refined further.</param>
    /// <param name="vertex">Receives a minimising vertex, feasible up to rounding.</param>
    /// <returns>A proven bound on how far ⟨direction, vertex⟩ lies above the minimum.</returns>
    public double MinimizeLinear(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        Constraints.RequireLength(direction, Dimension, nameof(direction));
        Constraints.RequireFinite(direction, nameof(direction));
        Constraints.RequireLength(vertex, Dimension, nameof(vertex));
        ArgumentOutOfRangeException.ThrowIfLessThan(tolerance, 0);
        using Turn turn = Enter();
        return _oracle.Minimize(direction, tolerance, _budget, vertex);
    }

    /// <summary>
    /// Writes a vertex with the greatest first coordinate, always the same one. If wide bounds put that vertex far
    /// beyond the scale of the rows, it writes a point of that scale instead.
    /// </summary>
    /// <param name="start">Receives the point.</param>
    /// <returns>Always true.</returns>
    public bool TryGetStart(Span<double> start)
    {
        Constraints.RequireLength(start, Dimension, nameof(start));
        using Turn turn = Enter();
        _oracle.CopyStart(start);
        return true;
    }

    /// <summary>Whether a point satisfies every row and bound.</summary>
    /// <param name="x">The point.</param>
    /// <param name="tolerance">The violation to forgive, relative to each row's terms at this point.</param>
    public bool Contains(ReadOnlySpan<double> x, double tolerance)
    {
        Constraints.RequireLength(x, Dimension, nameof(x));
        ArgumentOutOfRangeException.ThrowIfLessThan(tolerance, 0);
        using Turn turn = Enter();
        return _oracle.Contains(x, tolerance);
    }

    bool IApproach.Approach(ReadOnlySpan<double> x, double tolerance, Span<double> nearby)
    {
        using Turn turn = Enter();
        return _oracle.Approach(x, tolerance, _budget, nearby);
    }

    bool IPositive.TryFindPositive(double share, Span<double> point)
    {
        using Turn turn = Enter();
        return _oracle.TryFindPositive(share, _budget, point);
    }

    /// <summary>Drops the basis, so that the calls that follow give the same bits as on a new polytope.</summary>
    public void ForgetWarmStart()
    {
        using Turn turn = Enter();
        _oracle.ForgetBasis();
    }

    /// <summary>Ends its use.</summary>
    /// <exception cref="InvalidOperationException">Another thread is in a call.</exception>
    public void Dispose()
    {
        if (Interlocked.CompareExchange(ref _state, Disposed, Idle) == Busy)
        {
            throw InUse();
        }
    }

    private static InvalidOperationException InUse() => new("This Polytope is in use by another thread. Give each solver its own.");

    // Overlapping calls would overwrite each other's buffers.
    private Turn Enter()
    {
        int state = Interlocked.CompareExchange(ref _state, Busy, Idle);
        ObjectDisposedException.ThrowIf(state == Disposed, this);
        return state == Busy ? throw InUse() : new Turn(this);
    }

    private readonly ref struct Turn(Polytope owner)
    {
        public void Dispose() => Volatile.Write(ref owner._state, Idle);
    }
}
