namespace Ucgs.Programs;

/// <summary>How far from 0 the solver takes a variable to go, when nothing proves a bound for it.</summary>
internal static class OwnReach
{
    /// <summary>The reach is at least this many times the returned point, entry by entry, and this many units.</summary>
    public const double Least = 100;

    /// <summary>A little more, so that it need not grow each time that the point moves.</summary>
    public const double Chosen = 125;

    /// <summary>Writes the reach about a point, given each variable's typical size.</summary>
    public static void Write(ReadOnlySpan<double> x, ReadOnlySpan<double> units, Span<double> reach)
    {
        Vec.Absolute(x, reach);
        Vec.Greater(reach, units, reach);
        Vec.Scale(reach, Chosen, reach);
    }
}
