namespace Ucgs.Sets;

/// <summary>How far a variable with no bound is taken to go, if the user has said, and which bounds that stands in for.</summary>
internal sealed class Reach(double? reach, int dimension)
{
    /// <summary>From this magnitude on, a bound is other solvers' way of writing none.</summary>
    public const double NoBound = 1e20;

    private readonly (bool Lower, bool Upper)[] _standsIn = reach is null ? [] : new (bool, bool)[dimension];

    public double? Distance { get; } = reach is { } given ? Require.Positive(given, nameof(reach)) : null;

    public bool IsUsed { get; private set; }

    /// <summary>Writes checked limits, with a distance beyond 0 or the other limit for each missing one.</summary>
    public static void Open(
        ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> least, Span<double> most, double distance = double.PositiveInfinity)
    {
        for (int i = 0; i < least.Length; i++)
        {
            double bottom = lower.IsEmpty ? -NoBound : lower[i], top = upper.IsEmpty ? NoBound : upper[i];
            least[i] = bottom <= -NoBound ? double.MinNative(top, 0) - distance : bottom;
            most[i] = top >= NoBound ? double.MaxNative(bottom, 0) + distance : top;
        }
    }

    /// <summary>Writes checked bounds, with the reach or else infinity for each missing one.</summary>
    public void Apply(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> least, Span<double> most)
    {
        IsUsed = false;
        for (int j = 0; j < _standsIn.Length; j++)
        {
            _standsIn[j] = (lower.IsEmpty || lower[j] <= -NoBound, upper.IsEmpty || upper[j] >= NoBound);
            IsUsed |= _standsIn[j] != default;
        }

        Open(lower, upper, least, most, Distance ?? double.PositiveInfinity);
    }

    public bool StandsIn(int variable, bool isUpper) => IsUsed && (isUpper ? _standsIn[variable].Upper : _standsIn[variable].Lower);

    /// <summary>Whether a point lies within a thousandth of a bound that only the reach put there.</summary>
    public bool IsMet(ReadOnlySpan<double> x, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        double near = 1e-3 * Distance.GetValueOrDefault();
        for (int j = 0; j < _standsIn.Length; j++)
        {
            if ((_standsIn[j].Lower && x[j] - lower[j] <= near) || (_standsIn[j].Upper && upper[j] - x[j] <= near))
            {
                return true;
            }
        }

        return false;
    }

    public Action Snapshot()
    {
        ((bool, bool)[] saved, bool isUsed) = ([.. _standsIn], IsUsed);
        return () =>
        {
            saved.CopyTo(_standsIn, 0);
            IsUsed = isUsed;
        };
    }
}
