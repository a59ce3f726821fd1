using Ucgs.Certification;

namespace Ucgs.Sliding;

/// <summary>The start and the oracle's latest answers. When it is full, the one that was useful longest ago makes room.</summary>
internal sealed class VertexPool(Workspace workspace, int dimension, int? nonzeros, int capacity) : IVertexMemory
{
    private readonly AtomStore _atoms = new(workspace, dimension, nonzeros, capacity + 1);
    private readonly Block _lastUsed = workspace.Doubles(capacity + 1);
    private int _count;
    private double _clock;

    public void Reset(ReadOnlySpan<double> start)
    {
        _atoms.Store(0, start);
        (_count, _clock) = (1, 0);
    }

    public void Remember(ReadOnlySpan<double> vertex)
    {
        _count = Math.Max(_count, 1);
        int slot = _count <= capacity ? _count++ : 1 + Vec.IndexOfMin(_lastUsed.Span[1..]);
        _atoms.Store(slot, vertex);
        _lastUsed[slot] = ++_clock;
    }

    public void Recall(ReadOnlySpan<double> direction, Span<double> vertex)
    {
        (int best, double least) = (0, double.PositiveInfinity);
        for (int slot = 0; slot < _count; slot++)
        {
            double value = _atoms.Dot(slot, direction);
            (best, least) = value < least ? (slot, value) : (best, least);
        }

        vertex.Clear();
        _atoms.AddTo(best, 1, vertex);
        _lastUsed[best] = ++_clock;
    }
}
