namespace Ucgs;

public sealed partial class SolverPool<TObjective, TSet>
{
    /// <summary>One solver with its problem, and what it takes to wipe a renter's traces from them.</summary>
    internal sealed class Slot : PoolSlot
    {
        private readonly SolverPool<TObjective, TSet> _pool;
        private readonly (ProblemPart Part, Action Restore)[] _builtIn;
        private readonly long?[] _revisions;

        public Slot(SolverPool<TObjective, TSet> pool)
        {
            _pool = pool;
            (Objective, Set) = pool._create();
            Solver = new UcgsSolver(Objective, Set, pool._options);
            _builtIn = [.. new object[] { Objective, Set }.OfType<ProblemPart>().Select(part => (part, part.Snapshot()))];
            _revisions = [.. _builtIn.Select(entry => entry.Part.Revision)];
        }

        public override IEnumerable<object> Exclusive => Solver.Exclusive;

        public TObjective Objective { get; }

        public TSet Set { get; }

        public UcgsSolver Solver { get; }

        public void Return(long turn) => _pool._slots.Return(this, turn);

        public override void Discard()
        {
            if (Solver.IsIdle)
            {
                Solver.Dispose();
            }
        }

        public override bool TryRestore()
        {
            if (!Solver.IsIdle)
            {
                return false;
            }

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
