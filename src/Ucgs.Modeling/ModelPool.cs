namespace Ucgs.Modeling;

/// <summary>
/// A fixed number of compiled copies of one model, for concurrent requests. All share the model's variables, parameters
/// and constraints as names. A returned copy forgets its last solve and gets the parameters' first values back, so no
/// request sees another's. Renting and returning take no lock and allocate nothing.
/// </summary>
public sealed class ModelPool : IDisposable
{
    // A rented copy's place is null. Renters scan from the front, so as many threads as places always find one.
    private readonly Slot?[] _idle;
    private readonly FlatModel _model;
    private readonly SolverOptions? _options;
    private volatile bool _disposed;

    /// <summary>Compiles every copy at once.</summary>
    /// <param name="size">The number of copies: as a rule, the number of cores.</param>
    /// <param name="model">The model. Your own objectives and sets in it are shared, and must be thread-safe.</param>
    /// <param name="options">The settings of every copy. An observer in them is called from several threads.</param>
    public ModelPool(int size, Model model, SolverOptions? options = null)
    {
        (_idle, _model, _options) =
            (new Slot?[Require.Between(size, 1, 1 << 16)], Require.NotNull(model).Flatten(), options);
        try
        {
            var parts = new HashSet<object>(ReferenceEqualityComparer.Instance);
            for (int place = 0; place < size; place++)
            {
                Slot slot = _idle[place] = new Slot(this, place);
                IEnumerable<object> own = slot.Solver.Exclusive.Distinct<object>(ReferenceEqualityComparer.Instance);
                if (own.FirstOrDefault(part => !parts.Add(part)) is { } shared)
                {
                    throw new ArgumentException(
                        $"Its {shared.GetType().Name} holds scratch memory, so copies cannot share it. "
                        + "Write a model for each thread, or implement the interface in a thread-safe class.",
                        nameof(model));
                }
            }
        }
        catch
        {
            Dispose();
            throw;
        }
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
                lease.Solver.WarmUp((duration ?? TimeSpan.FromSeconds(0.5)) / _idle.Length);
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
        ObjectDisposedException.ThrowIf(_disposed, this);
        foreach (ref Slot? place in _idle.AsSpan())
        {
            if (Interlocked.Exchange(ref place, null) is { } slot)
            {
                lease = new Lease(slot.IsSpoiled ? Rebuild(slot) : slot);
                return true;
            }
        }

        lease = default;
        return false;
    }

    /// <summary>Disposes the idle copies now, and the rented ones as they come back.</summary>
    public void Dispose()
    {
        _disposed = true;
        foreach (ref Slot? place in _idle.AsSpan())
        {
            Interlocked.Exchange(ref place, null)?.Discard();
        }
    }

    // If compiling fails, the spoiled slot keeps its place, and the next renter tries again.
    private Slot Rebuild(Slot spoiled)
    {
        try
        {
            spoiled.Discard();
            return new Slot(this, spoiled.Place);
        }
        catch
        {
            Keep(spoiled);
            throw;
        }
    }

    private void Keep(Slot slot)
    {
        Interlocked.Exchange(ref _idle[slot.Place], slot);
        if (_disposed)
        {
            Dispose();
        }
    }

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

    internal sealed class Slot(ModelPool pool, int place)
    {
        private long _turn;

        public int Place => place;

        public CompiledModel Solver { get; } = new(pool._model, pool._options);

        /// <summary>Whether its renter disposed it or left it running.</summary>
        public bool IsSpoiled { get; private set; }

        /// <summary>The number of returns so far, by which a stale lease is known.</summary>
        public long Turn => Volatile.Read(ref _turn);

        public void Return(long turn)
        {
            if (Interlocked.CompareExchange(ref _turn, turn + 1, turn) == turn)
            {
                IsSpoiled = !Solver.IsIdle;
                (IsSpoiled ? null : Solver)?.Reset();
                pool.Keep(this);
            }
        }

        public void Discard() => (Solver.IsIdle ? Solver : null)?.Dispose();
    }
}
