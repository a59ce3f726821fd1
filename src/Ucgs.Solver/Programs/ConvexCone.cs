namespace Ucgs.Programs;

/// <summary>A cone that holds some adjacent rows, less their sides.</summary>
/// <param name="Cone">Its kind and size.</param>
/// <param name="First">Its first row.</param>
internal readonly record struct ConeRows(ConvexCone Cone, int First)
{
    public Range Rows => First..(First + Cone.Size);
}

/// <summary>
/// All that the checks and the interior-point method know of a cone. It holds no state. A slack s lies in it, a
/// multiplier z in its dual, and its scaling is a positive definite H with Hz = s.
/// </summary>
internal abstract class ConvexCone(int size)
{
    public int Size => size;

    /// <summary>s'z / μ on the central path.</summary>
    public abstract int Degree { get; }

    /// <summary>The numbers that <see cref="TryScale"/> keeps.</summary>
    public abstract int ScalingLength { get; }

    /// <summary>Whether H is written as a diagonal plus uu' - vv', and not as a dense block.</summary>
    public virtual bool IsExpanded => false;

    /// <summary>The numbers that <see cref="WriteBlock"/> writes beside the diagonal.</summary>
    public int BlockEntries => IsExpanded ? 2 * size : size * (size - 1) / 2;

    /// <summary>Whether s lies in the cone once each entry has moved by up to what is forgiven of it.</summary>
    public abstract bool Contains(ReadOnlySpan<double> s, ReadOnlySpan<double> forgiven);

    /// <summary>Moves a finite z into the dual cone, by more than the rounding of that test.</summary>
    public abstract void AdmitDual(Span<double> z);

    /// <summary>Moves s about a margin deep into the cone, and writes the z that is central for it at μ.</summary>
    public abstract void Start(Span<double> s, double margin, double mu, Span<double> z);

    /// <summary>False if rounding has put s or z on the boundary.</summary>
    public abstract bool TryScale(ReadOnlySpan<double> s, ReadOnlySpan<double> z, Span<double> scaling);

    /// <summary>Writes the diagonal of -H, and then either the rest of its lower triangle by rows, or u and v.</summary>
    public abstract void WriteBlock(ReadOnlySpan<double> scaling, Span<double> diagonal, Span<double> entries);

    /// <summary>Writes the H dz + ds that aims for the centre at μ, with a share of a step's second-order term.</summary>
    public abstract void Aim(Span<double> scaling, in ConeStep step, double mu, double share, Span<double> aim);

    /// <summary>How far both s and z stay inside along a step: at most the given length.</summary>
    public abstract double Reach(in ConeStep step, double length);
}

/// <summary>A cone's slack and multiplier, and a step of each.</summary>
internal readonly ref struct ConeStep(
    ReadOnlySpan<double> s, ReadOnlySpan<double> z, ReadOnlySpan<double> ds, ReadOnlySpan<double> dz)
{
    public readonly ReadOnlySpan<double> S = s, Z = z, Ds = ds, Dz = dz;
}
