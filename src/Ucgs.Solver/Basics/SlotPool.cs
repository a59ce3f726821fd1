namespace Ucgs.Basics;

/// <summary>One solver of a pool, and what it takes to wipe a renter's traces from it.</summary>
internal abstract class PoolSlot
{
    private long _turn;

    public int Place { get; set; }

    /// <summary>Whether its renter disposed the solver or left it running, or its data could not be restored.</summary>
    public bool IsSpoiled { get; set; }

    /// <summary>The number of returns so far, by which a stale lease is known.</summary>
    public long Turn => Volatile.Read(ref _turn);

    /// <summary>The objects that no other slot may hold.</summary>
    public abstract IEnumerable<object> Exclusive { get; }

    /// <summary>False if that turn has ended already.</summary>
    public bool TryEndTurn(long turn) => Interlocked.CompareExchange(ref _turn, turn + 1, turn) == turn;

    /// <summary>False if it cannot be used again.</summary>
    public abstract bool TryRestore();

    /// <summary>Disposes the solver, unless it is running.</summary>
    public abstract void Discard();
}

/// <summary>A fixed number of slots. Renting and returning take no lock and allocate nothing.</summary>
internal sealed class SlotPool<TSlot>
    where TSlot : PoolSlot
{
    // A rented slot's place is null. Renters scan from the front, so as many threads as places always find one.
    private readonly TSlot?[] _idle;
    private readonly Func<TSlot> _create;
    private volatile bool _disposed;

    /// <summary>Builds every slot at once.</summary>
    /// <param name="size">The number of slots.</param>
    /// <param name="create">Builds one.</param>
    /// <param name="refuse">Gives the error for an object that two slots hold.</param>
    public SlotPool(int size, Func<TSlot> create, Func<object, Exception> refuse)
    {
        (_idle, _create) = (new TSlot?[Require.Between(size, 1, 1 << 16)], create);
        try
        {
            var parts = new HashSet<object>(ReferenceEqualityComparer.Instance);
            for (int place = 0; place < size; place++)
            {
                TSlot slot = _idle[place] = Create(place);
                IEnumerable<object> own = slot.Exclusive.Distinct<object>(ReferenceEqualityComparer.Instance);
                if (own.FirstOrDefault(part => !parts.Add(part)) is { } shared)
                {
                    throw refuse(shared);
                }
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public int Size => _idle.Length;

    /// <summary>Null if all are rented.</summary>
    /// <param name="owner">The pool to name if it has been disposed.</param>
    public TSlot? Rent(object owner)
    {
        ObjectDisposedException.ThrowIf(_disposed, owner);
        foreach (ref TSlot? place in _idle.AsSpan())
        {
            if (Interlocked.Exchange(ref place, null) is { } slot)
            {
                return slot.IsSpoiled ? Rebuild(slot) : slot;
            }
        }

        return null;
    }

    /// <summary>Takes a slot back, unless that turn has ended.</summary>
    public void Return(TSlot slot, long turn)
    {
        if (!slot.TryEndTurn(turn))
        {
            return;
        }

        try
        {
            // It stays spoiled if restoring throws.
            slot.IsSpoiled = true;
            slot.IsSpoiled = !slot.TryRestore();
        }
        finally
        {
            Keep(slot);
        }
    }

    /// <summary>Discards the idle slots now, and the rented ones as they come back.</summary>
    public void Dispose()
    {
        _disposed = true;
        foreach (ref TSlot? place in _idle.AsSpan())
        {
            Interlocked.Exchange(ref place, null)?.Discard();
        }
    }

    private TSlot Create(int place)
    {
        TSlot slot = _create();
        slot.Place = place;
        return slot;
    }

    // If building fails, the spoiled slot keeps its place, and the next renter tries again.
    private TSlot Rebuild(TSlot spoiled)
    {
        try
        {
            spoiled.Discard();
            return Create(spoiled.Place);
        }
        catch
        {
            Keep(spoiled);
            throw;
        }
    }

    private void Keep(TSlot slot)
    {
        Interlocked.Exchange(ref _idle[slot.Place], slot);
        if (_disposed)
        {
            Dispose();
        }
    }
}
