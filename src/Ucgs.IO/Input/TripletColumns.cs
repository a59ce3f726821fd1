using System.Text.RegularExpressions;

namespace Ucgs.IO.Input;

/// <summary>Which columns of a list hold the row, the column and the value.</summary>
internal static partial class TripletColumns
{
    public static bool AreNamed(ColumnSelection columns) => Find(columns) is not null;

    /// <summary>The kept columns, with the row's and the column's first if the header names both.</summary>
    public static int[] InOrder(ColumnSelection columns) => [.. (Find(columns) ?? []).Union(columns.Kept)];

    private static int[]? Find(ColumnSelection columns)
    {
        int[] Named(Regex name) => [.. columns.Kept.Where(column => name.IsMatch(columns.NameInFile(column)))];
        return (Named(RowName()), Named(ColumnName())) is ([int row], [int column]) ? [row, column] : null;
    }

    [GeneratedRegex("(?i)^(i|row|user)[ _]?(id|index)?$", RegexOptions.CultureInvariant)]
    private static partial Regex RowName();

    [GeneratedRegex("(?i)^(j|col|column|item|movie|product)[ _]?(id|index)?$", RegexOptions.CultureInvariant)]
    private static partial Regex ColumnName();
}
