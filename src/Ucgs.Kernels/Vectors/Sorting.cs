namespace Ucgs.Kernels;

/// <summary>Sorting that remembers where each key came from.</summary>
internal static class Sorting
{
    /// <summary>Sorts the keys, and writes the former index of each.</summary>
    public static void Ascending(Span<double> keys, Span<int> origins)
    {
        for (int i = 0; i < origins.Length; i++)
        {
            origins[i] = i;
        }

        keys.Sort(origins);
    }

    /// <summary>The runtime allocates a helper on the first sort. Constructors call this, so that no solve does.</summary>
    public static void Prepare() => Ascending([1.0, 0.0], [0, 0]);
}
