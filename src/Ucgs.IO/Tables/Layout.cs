namespace Ucgs.IO.Tables;

/// <summary>Where a table's parts are.</summary>
/// <param name="FirstLine">The line of the first row of data.</param>
/// <param name="HeaderLine">The line of the column names, if there are any.</param>
/// <param name="Names">One name a column, if there is a header.</param>
/// <param name="Width">The number of columns, with the margin and the labels.</param>
/// <param name="Margin">The number of empty columns on the left.</param>
/// <param name="HasLabels">Whether the first column after the margin labels the rows.</param>
internal sealed record Layout(int FirstLine, int? HeaderLine, string[]? Names, int Width, int Margin, bool HasLabels)
{
    /// <summary>Whether some of the first rows end in empty cells, so that later ones may show more columns.</summary>
    public bool HasShortRows { get; init; }

    /// <summary>The columns of numbers that look like dates.</summary>
    public int[] DateLike { get; init; } = [];

    /// <summary>The column of a history's dates.</summary>
    public int? DateColumn { get; init; }

    /// <summary>The column that gives each row's label.</summary>
    public int? LabelColumn => DateColumn ?? (HasLabels ? Margin : null);

    /// <summary>The column of a long table that names each row's asset.</summary>
    public int? AssetColumn { get; init; }

    /// <summary>Whether a history names its fields, of which one was chosen.</summary>
    public bool HasFields { get; init; }

    /// <summary>The columns besides that field's.</summary>
    public int[] OtherFields { get; init; } = [];

    /// <summary>The lines of a header that has two.</summary>
    public int[] NameLines { get; init; } = [];
}
