namespace Ucgs.IO.Input;

/// <summary>
/// The sizes beyond which a file is refused. Together they keep the memory that a read takes in
/// proportion to the file, whatever its header claims.
/// </summary>
internal static class Limits
{
    public const int FileBytes = 2_000_000_000;
    public const int Dimension = 100_000_000;
    public const int Entries = 1_000_000_000;

    private const int AlwaysUnpacked = 256_000_000;
    private const int GzipRatio = 100;
    private const int AlwaysAllowedDimension = 10_000_000;
    private const int DimensionPerEntry = 100;
    private const int AlwaysAllowedSpread = 2_000_000;
    private const int SpreadPerCell = 500;

    /// <summary>The largest table that so many scattered cells may be spread over.</summary>
    public static long SpreadCells(long filled) => Math.Max(AlwaysAllowedSpread, filled * SpreadPerCell);

    public static long UnpackedBytes(long packed) => Math.Clamp(packed * GzipRatio, AlwaysUnpacked, FileBytes);

    /// <summary>Why a matrix with so many stored entries cannot have this size, or null if it can.</summary>
    public static string? Objection(long rows, long columns, long entries)
    {
        long longest = Math.Max(rows, columns);
        string size = $"a matrix of {Wording.Number(rows)} by {Wording.Number(columns)}";
        if (rows == 0 || columns == 0)
        {
            return $"{size} holds no numbers.";
        }

        if (longest > Dimension)
        {
            return $"{size} is beyond the limit of {Wording.Number(Dimension)} rows or columns.";
        }

        if (entries > Entries)
        {
            return $"{Wording.Number(entries)} entries are beyond the limit of {Wording.Number(Entries)}.";
        }

        return longest > AlwaysAllowedDimension && longest > entries * DimensionPerEntry
            ? $"{size} with only {Wording.Count(entries, "entry", "entries")} is beyond the limit: past "
                + $"{Wording.Number(AlwaysAllowedDimension)} rows or columns, there must be an entry for every {DimensionPerEntry} of them."
            : null;
    }
}
