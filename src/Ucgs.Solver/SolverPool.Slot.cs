namespace Ucgs;

public sealed partial class SolverPool<TObjective, TSet>
{
    /// <summary>One solver with its problem, and what it takes to wipe a renter's traces from them.</summary>
    internal sealed class Slot
    {
        private readonly SolverPool<TObjective, TSet> _pool;
        private readonly (ProblemPart Part, Action Restore)[] _builtIn;
        private readonly long?[] _revisions;
        private long _turn;

        public Slot(SolverPool<TObjective, TSet> pool, int place)
        {
            (_pool, Place) = (pool, place);
            (Objective, Set) = pool._create();
            Solver = new UcgsSolver(Objective, Set, pool._options);
            _builtIn = [.. new object[] { Objective, Set }.OfType<ProblemPart>().Select(part => (part, part.Snapshot()))];
            _revisions = [.. _builtIn.Select(entry => entry.Part.Revision)];
        }

        public int Place { get; }

        /// <summary>The objects that no other slot may hold, each once.</summary>
        public IEnumerable<object> Exclusive => Solver.Exclusive.Distinct(ReferenceEqualityComparer.Instance);

        public TObjective Objective { get; }

        public TSet Set { get; }

        public UcgsSolver Solver { get; }

        /// <summary>Whether its renter disposed the solver or left it running, or its data could not be restored.</summary>
        public bool IsSpoiled { get; private set; }

        /// <summary>The number of returns so far, by which a stale lease is known.</summary>
        public long Turn => Volatile.Read(ref _turn);

        public void Return(long turn)
        {
            if (Interlocked.CompareExchange(ref _turn, turn + 1, turn) != turn)
            {
                return;
            }

            try
            {
                // It stays spoiled if restoring throws.
                IsSpoiled = true;
                IsSpoiled = !Solver.IsIdle || !TryRestore();
            }
            finally
            {
                _pool.Keep(this);
            }
        }

        public void Discard()
        {
            if (Solver.IsIdle)
            {
                Solver.Dispose();
            }
        }

        private bool TryRestore()
        {
            Solver.Forget();
            for (int i = 0; i < _builtIn.Length; i++)
            {
                (ProblemPart part, Action restore) = _builtIn[i];
                if (part.TakeRewritten())
                {
                    return false;
                }

                if (_revisions[i] is null || part.Revision != _revisions[i])
                {
                    // Restoring names the first matrix again, which is no rewrite.
                    restore();
                    _ = part.TakeRewritten();
                    _revisions[i] = part.Revision;
                }
            }

            _pool._reset?.Invoke(Objective, Set);
            return true;
        }
    }
}
