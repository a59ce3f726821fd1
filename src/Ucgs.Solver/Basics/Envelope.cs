namespace Ucgs.Basics;

/// <summary>
/// The least box around some feasible points. Any bounds on single variables hold in it, so clamping a mixture of those
/// points takes out the rounding that would break such a bound.
/// </summary>
internal sealed class Envelope(Workspace workspace, int dimension)
{
    private readonly Block _least = workspace.Doubles(dimension), _most = workspace.Doubles(dimension);

    public void Reset(ReadOnlySpan<double> point)
    {
        point.CopyTo(_least);
        point.CopyTo(_most);
    }

    [MethodImpl(Hot)]
    public void Include(ReadOnlySpan<double> point)
    {
        Vec.Lesser(point, _least, _least);
        Vec.Greater(point, _most, _most);
    }

    public void Clamp(Span<double> mixture) => Vec.Clamp(mixture, 0, _least, _most, mixture);
}
