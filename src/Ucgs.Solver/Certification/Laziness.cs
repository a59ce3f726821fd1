namespace Ucgs.Certification;

/// <summary>The oracle's earlier answers, whose hull stands in for the set while a solve is lazy.</summary>
internal interface IVertexMemory
{
    /// <summary>Keeps the answer that the oracle has just given.</summary>
    void Remember(ReadOnlySpan<double> vertex);

    /// <summary>Writes the point of the hull that minimises ⟨direction, point⟩.</summary>
    void Recall(ReadOnlySpan<double> direction, Span<double> vertex);
}

/// <summary>Says whether a solve is lazy: always, or from the moment when its counts show that sliding wastes calls.</summary>
internal sealed class Laziness(IVertexMemory memory, bool always)
{
    // Sliding pays while so many calls shrink the gap by this factor, or while a gradient takes only a few of them.
    private const int Window = 80, CallsPerBound = 4;
    private const double Shrinkage = 1e-3;

    private int _calls, _bounds;
    private double _gap, _gapAtWindow;

    public IVertexMemory Memory => memory;

    /// <summary>Whether the oracle may see nothing but gradients.</summary>
    public bool IsStrict => always;

    public bool IsOn { get; private set; }

    public void Reset(bool warm)
    {
        IsOn = always || (warm && IsOn);
        (_calls, _bounds, _gap, _gapAtWindow) = (0, 0, double.PositiveInfinity, double.PositiveInfinity);
    }

    public void NoteBound(double gap)
    {
        _bounds++;
        _gap = gap;
        _gapAtWindow = double.IsFinite(_gapAtWindow) ? _gapAtWindow : gap;
    }

    public void NoteCall(ReadOnlySpan<double> vertex)
    {
        memory.Remember(vertex);
        if (++_calls == Window)
        {
            IsOn |= _gap > Shrinkage * _gapAtWindow && _calls > CallsPerBound * _bounds;
            (_calls, _bounds, _gapAtWindow) = (0, 0, _gap);
        }
    }
}
