using Ucgs.Basics;

namespace Ucgs.Modeling;

/// <summary>
/// A fixed number of compiled copies of one model, for concurrent requests. All share the model's variables, parameters
/// and constraints as names. A returned copy forgets its last solve and gets the parameters' first values back, so no
/// request sees another's. Renting and returning take no lock and allocate nothing.
/// </summary>
public sealed class ModelPool : IDisposable
{
    private readonly SlotPool<Slot> _slots;

    /// <summary>Compiles every copy at once.</summary>
    /// <param name="size">The number of copies: as a rule, the number of cores.</param>
    /// <param name="model">The model. Your own objectives and sets in it are shared, and must be thread-safe.</param>
    /// <param name="options">The settings of every copy. An observer in them is called from several threads.</param>
    public ModelPool(int size, Model model, SolverOptions? options = null)
    {
        FlatModel flat = Require.NotNull(model).Flatten();
        _slots = new SlotPool<Slot>(size, () => new Slot(this, new CompiledModel(flat, options)), shared =>
            new ArgumentException(
                $"Its {shared.GetType().Name} holds scratch memory, so copies cannot share it. "
                + "Write a model for each thread, or implement the interface in a thread-safe class.",
                nameof(model)));
    }

    /// <summary>Warms up every copy that is not rented. Call it before taking requests.</summary>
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
            }
        }
        finally
        {
            leases.ForEach(lease => lease.Dispose());
        }
    }

    /// <summary>Rents a copy without waiting. Dispose the lease to return it.</summary>
    /// <param name="lease">The copy.</param>
    /// <returns>False if all are rented: the caller is overloaded.</returns>
    public bool TryRent(out Lease lease)
    {
        Slot? slot = _slots.Rent(this);
        lease = slot is null ? default : new Lease(slot);
        return slot is not null;
    }

    /// <summary>Disposes the idle copies now, and the rented ones as they come back.</summary>
    public void Dispose() => _slots.Dispose();

    /// <summary>The use of one copy until it is disposed. Keep neither the copy nor its answers beyond that.</summary>
    public readonly struct Lease : IDisposable
    {
        private readonly Slot? _slot;
        private readonly long _turn;

        internal Lease(Slot slot) => (_slot, _turn) = (slot, slot.Turn);

        /// <summary>The compiled model.</summary>
        public CompiledModel Solver => _slot?.Turn == _turn
            ? _slot.Solver
            : throw new ObjectDisposedException(nameof(Lease), "This lease was returned, or never granted.");

        /// <summary>Returns the copy to the pool. A second call does nothing.</summary>
        public void Dispose() => _slot?.Return(_turn);
    }

    internal sealed class Slot(ModelPool pool, CompiledModel solver) : PoolSlot
    {
        public CompiledModel Solver => solver;

        public override IEnumerable<object> Exclusive => solver.Exclusive;

        public void Return(long turn) => pool._slots.Return(this, turn);

        public override bool TryRestore()
        {
            (solver.IsIdle ? solver : null)?.Reset();
            return solver.IsIdle;
        }

        public override void Discard() => (solver.IsIdle ? solver : null)?.Dispose();
    }
}
