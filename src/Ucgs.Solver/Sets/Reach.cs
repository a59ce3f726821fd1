namespace Ucgs.Sets;

/// <summary>How far a variable with no bound is taken to go, if the user has said.</summary>
internal readonly record struct Reach(double? Distance)
{
    /// <summary>From this magnitude on, a bound is other solvers' way of writing none.</summary>
    public const double NoBound = 1e20;

    public static Reach Of(double? reach) => new(reach is { } given ? Require.Positive(given, nameof(reach)) : null);

    /// <summary>Writes checked bounds, with the reach or else infinity for each missing one. True if the reach was used.</summary>
    [MethodImpl(Hot)]
    public bool Apply(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> least, Span<double> most)
    {
        (double distance, bool used) = (Distance ?? double.PositiveInfinity, false);
        for (int i = 0; i < least.Length; i++)
        {
            double bottom = lower.IsEmpty ? -NoBound : lower[i], top = upper.IsEmpty ? NoBound : upper[i];
            least[i] = bottom <= -NoBound ? double.MinNative(top, 0) - distance : bottom;
            most[i] = top >= NoBound ? double.MaxNative(bottom, 0) + distance : top;
            used |= bottom <= -NoBound || top >= NoBound;
        }

        return used && Distance is not null;
    }
}
