namespace Ucgs;

/// <summary>
/// A fixed number of solvers for concurrent requests, each with its own objective and set over shared read-only
/// matrices. A returned solver forgets its last solve, and its objective and set get back the data that they were built
/// with, so no request sees another's state. Renting and returning take no lock and allocate nothing.
/// </summary>
/// <typeparam name="TObjective">The objective's type, whose Update methods a request calls.</typeparam>
/// <typeparam name="TSet">The set's type.</typeparam>
public sealed partial class SolverPool<TObjective, TSet> : IDisposable
    where TObjective : class, IObjective
    where TSet : class, IFeasibleSet
{
    private readonly SlotPool<Slot> _slots;
    private readonly Func<(TObjective Objective, TSet Set)> _create;
    private readonly SolverOptions? _options;
    private readonly Action<TObjective, TSet>? _reset;

    /// <summary>Builds every solver at once.</summary>
    /// <param name="size">The number of solvers: as a rule, the number of cores.</param>
    /// <param name="create">Builds a new objective and a new set on each call. A custom one may be shared only if it is thread-safe and never changes.</param>
    /// <param name="options">The settings of every solver. An observer in them is called from several threads.</param>
    /// <param name="reset">Restores a custom objective's or set's data on return. Built-in ones need none.</param>
    public SolverPool(int size, Func<(TObjective Objective, TSet Set)> create, SolverOptions? options = null, Action<TObjective, TSet>? reset = null)
    {
        (_create, _options, _reset) = (Require.NotNull(create), options, reset);
        _slots = new SlotPool<Slot>(size, () => new Slot(this), _ => new ArgumentException(
            "It must build a new objective and a new set on each call, with new terms and parts. Only the matrices can be shared.",
            nameof(create)));
    }

    /// <summary>Warms up every solver that is not rented. Call it before taking requests.</summary>
    /// <param name="duration">The time for all of them together: half a second unless given.</param>
    public void WarmUp(TimeSpan? duration = null)
    {
        List<Lease> leases = [];
        try
        {
            while (TryRent(out Lease lease))
            {
                leases.Add(lease);
                lease.Solver.WarmUp((duration ?? TimeSpan.FromSeconds(0.5)) / _slots.Size);

                // A request's first steps are compiled here too.
                _ = (lease.Objective, lease.Set);
            }
        }
        finally
        {
            leases.ForEach(lease => lease.Dispose());
        }
    }

    /// <summary>Rents a solver without waiting. Dispose the lease to return it.</summary>
    /// <param name="lease">The solver, with its objective and set.</param>
    /// <returns>False if all are rented: the caller is overloaded.</returns>
    public bool TryRent(out SolverPool<TObjective, TSet>.Lease lease)
    {
        Slot? slot = _slots.Rent(this);
        lease = slot is null ? default : new Lease(slot);
        return slot is not null;
    }

    /// <summary>Disposes the idle solvers now, and the rented ones as they come back.</summary>
    public void Dispose() => _slots.Dispose();

    /// <summary>The use of one solver until it is disposed. Keep no reference to its members beyond that.</summary>
    public readonly struct Lease : IDisposable
    {
        private readonly Slot? _slot;
        private readonly long _turn;

        internal Lease(Slot slot) => (_slot, _turn) = (slot, slot.Turn);

        /// <summary>The solver.</summary>
        public UcgsSolver Solver => Current.Solver;

        /// <summary>Its objective.</summary>
        public TObjective Objective => Current.Objective;

        /// <summary>Its set.</summary>
        public TSet Set => Current.Set;

        private Slot Current => _slot?.Turn == _turn ? _slot : throw new ObjectDisposedException(nameof(Lease), "This lease was returned, or never granted.");

        /// <summary>Returns the solver to the pool. A second call does nothing.</summary>
        public void Dispose() => _slot?.Return(_turn);
    }
}
