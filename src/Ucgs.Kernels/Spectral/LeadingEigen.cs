namespace Ucgs.Kernels;

/// <summary>A symmetric matrix known by its products with panels.</summary>
internal interface ISymmetricPanelMap
{
    void Apply(Compute compute, Panel x, Panel destination);
}

/// <summary>
/// Follows the largest eigenpairs of a symmetric matrix Z that changes slowly. A round takes the Ritz pairs in the span
/// of the vectors and their residuals, so it never loses what it had, and large negative eigenvalues do not lure it.
/// Nothing here proves that no larger eigenvalue lies outside that span.
/// </summary>
internal sealed class LeadingEigen(int order, int capacity)
{
    // The vectors and the new directions side by side, and Z times the same.
    private readonly Block _basis = Block.Allocate(2L * order * capacity);
    private readonly Block _images = Block.Allocate(2L * order * capacity);
    private readonly Block _scratch = Block.Allocate((long)order * capacity), _lengths = Block.Allocate(2L * capacity);
    private readonly Block _overlaps = Block.Allocate((long)capacity * capacity);
    private readonly Whitening _whitening = new(capacity);
    private readonly RitzPairs _pairs = new(2 * capacity);

    /// <summary>The number of vectors: a multiple of <see cref="Panel.Group"/>.</summary>
    public int Width { get; private set; }

    /// <summary>The vectors, which are orthonormal.</summary>
    public Panel Vectors => Basis.Part(0, Width);

    private Panel Basis => new(_basis, order, 2 * Width, 2 * capacity);

    private Panel Images => new(_images, order, 2 * Width, 2 * capacity);

    private Panel Directions => Basis.Part(Width, Width);

    /// <summary>Returns <see cref="Vectors"/> at a new width, for the caller to fill.</summary>
    public Panel Restart(int width)
    {
        Width = width;
        return Vectors;
    }

    /// <summary>Takes up a new matrix.</summary>
    public void Begin(Compute compute, ISymmetricPanelMap matrix)
    {
        // Without this the rounding of every round would add up.
        Orthonormalize(compute, Vectors);
        matrix.Apply(compute, Vectors, Images.Part(0, Width));
    }

    /// <summary>
    /// Finds the part of Z v that lies outside the span, for each vector v, and returns their lengths.
    /// </summary>
    public ReadOnlySpan<double> FindResiduals(Compute compute)
    {
        Images.Part(0, Width).CopyTo(Directions);
        RemoveVectors(compute);
        Directions.NormalizeColumns(_lengths, _lengths.Span[capacity..]);
        return _lengths.Slice(0, Width);
    }

    /// <summary>
    /// After <see cref="FindResiduals"/>: returns the Ritz values of the doubled span, largest first. A hint that is
    /// not empty takes the place of the last residual.
    /// </summary>
    public ReadOnlySpan<double> Expand(Compute compute, ISymmetricPanelMap matrix, Span<double> hint)
    {
        if (!hint.IsEmpty)
        {
            new Panel(hint, order, 1).CopyTo(Directions.Part(Width - 1, 1));
        }

        // Twice, since what one pass leaves of a nearly dependent direction is mostly rounding.
        for (int pass = 0; pass < 2; pass++)
        {
            RemoveVectors(compute);
            Orthonormalize(compute, Directions);
        }

        matrix.Apply(compute, Directions, Images.Part(Width, Width));
        Panel projected = _pairs.Begin(2 * Width);
        PanelProducts.MultiplyTransposed(compute, Basis, Images, projected);
        int count = SinkEmptyDirections(projected);
        _pairs.Solve(compute);
        return _pairs.Values[..count];
    }

    /// <summary>After <see cref="Expand"/>: the square of what the first Ritz vectors owe to the hint alone.</summary>
    public double ShareOfHint(int count)
    {
        ReadOnlySpan<double> shares = _pairs.Vectors[(2 * Width) - 1][..count];
        return Vec.Dot(shares, shares);
    }

    /// <summary>After <see cref="Expand"/>: keeps the first Ritz vectors, no more than it returned values.</summary>
    public void Keep(Compute compute, int width)
    {
        Panel mixing = _pairs.Vectors.Part(0, width), mixed = new(_scratch, order, width);
        PanelProducts.Multiply(compute, Basis, mixing, mixed);
        mixed.CopyTo(Basis);
        PanelProducts.Multiply(compute, Images, mixing, mixed);
        mixed.CopyTo(Images);
        Width = width;
    }

    private void RemoveVectors(Compute compute)
    {
        Panel overlaps = new(_overlaps, Width, Width);
        PanelProducts.MultiplyTransposed(compute, Vectors, Directions, overlaps);
        PanelProducts.Add(compute, -1, Vectors, overlaps, Directions);
    }

    private void Orthonormalize(Compute compute, Panel panel)
    {
        Panel whitened = new(_scratch, order, Width);
        _whitening.Orthonormalize(compute, panel, whitened);
        whitened.CopyTo(panel);
    }

    // A dependent direction became zero, and would pose as an eigenvalue of 0. Returns how many of the basis are real.
    private int SinkEmptyDirections(Panel projected)
    {
        (int count, double bottom) = (2 * Width, (-2 * Vec.Norm(projected.Values[..(4 * Width * Width)])) - 1e-100);
        for (int j = 0; j < Width; j++)
        {
            if (_whitening.Mixing[j][j] == 0)
            {
                projected[Width + j][Width + j] = bottom;
                count--;
            }
        }

        return count;
    }
}
