namespace Ucgs.Basics;

/// <summary>An affine function Offset + ⟨Slope, x⟩ that lies below the objective, up to the rounding that it records.</summary>
internal sealed class Cut(Workspace workspace, int dimension)
{
    /// <summary>The relative rounding allowed for in a value or a dot product.</summary>
    public const double Rounding = 4 * Ulp;

    private readonly Block _slope = workspace.Doubles(dimension);

    public Span<double> Slope => _slope;

    public double Offset { get; set; }

    public double OffsetError { get; set; }

    /// <summary>A bound on the error of each entry of the slope, from averaging.</summary>
    public double SlopeError { get; set; }

    public double At(ReadOnlySpan<double> x) => Offset + Vec.Dot(Slope, x);

    /// <summary>Becomes the cut that says nothing: minus infinity everywhere.</summary>
    public void Clear()
    {
        Slope.Clear();
        (Offset, OffsetError, SlopeError) = (double.NegativeInfinity, 0, 0);
    }

    /// <summary>Becomes (1 - weight) this + weight tangent, which is again below the objective.</summary>
    public void Absorb(Cut tangent, double weight)
    {
        Vec.Blend(Slope, tangent.Slope, weight, Slope);
        if (weight == 1)
        {
            (Offset, OffsetError, SlopeError) = (tangent.Offset, tangent.OffsetError, 0);
            return;
        }

        Offset += weight * (tangent.Offset - Offset);
        OffsetError += (weight * (tangent.OffsetError - OffsetError)) + (Ulp * Math.Abs(Offset));
        SlopeError = ((1 - weight) * SlopeError) + (Ulp * (Vec.MaxAbsolute(Slope) + (weight * Vec.MaxAbsolute(tangent.Slope))));
    }
}
