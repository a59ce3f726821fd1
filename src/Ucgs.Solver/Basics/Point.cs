namespace Ucgs.Basics;

/// <summary>
/// A point with its value and its image: the products (such as Ax) that the objective needs there. An image is affine
/// in the point, so a blend of points needs no new product.
/// </summary>
internal sealed class Point(Workspace workspace, int dimension, int imageLength)
{
    private readonly Block _x = workspace.Doubles(dimension), _image = workspace.Doubles(imageLength);

    public Span<double> X => _x;

    public Span<double> Image => _image;

    /// <summary>Infinite outside the objective's domain, and NaN if the solve ended before it was evaluated.</summary>
    public double Value { get; set; }

    /// <summary>How many blends the image has been through since it was computed from the point. Each adds rounding.</summary>
    public int Drift { get; set; }

    /// <summary>The size of the images that were blended into this one. Its rounding follows that, and not its own size.</summary>
    public double BlendedSize { get; set; }

    public void CopyFrom(Point other)
    {
        other.X.CopyTo(X);
        other.Image.CopyTo(Image);
        (Value, Drift, BlendedSize) = (other.Value, other.Drift, other.BlendedSize);
    }

    /// <summary>Becomes (1 - weight) from + weight to.</summary>
    public void Blend(Point from, Point to, double weight)
    {
        Vec.Blend(from.X, to.X, weight, X);
        BlendImage(from, to, weight);
    }

    public void BlendImage(Point from, Point to, double weight)
    {
        Vec.Blend(from.Image, to.Image, weight, Image);
        BlendedSize = ((1 - weight) * from.BlendedSize) + (weight * to.BlendedSize);
        Drift = weight == 1 || _image.Length == 0 ? to.Drift : Math.Max(from.Drift, to.Drift) + 1;
    }
}
