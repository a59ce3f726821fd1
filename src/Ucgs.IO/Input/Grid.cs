using Ucgs.Kernels;

namespace Ucgs.IO.Input;

/// <summary>What a reader returns: every column of the file, and which of them the caller wants.</summary>
/// <param name="Values">The numbers, with zeros in gaps and in a table's ignored and label columns.</param>
/// <param name="Columns">The columns to keep.</param>
/// <param name="Format">The format in words, for the report.</param>
internal sealed record Grid(Matrix Values, ColumnSelection Columns, string Format)
{
    public IReadOnlyList<string>? RowLabels { get; init; }

    /// <summary>A target that the format keeps apart from the columns.</summary>
    public double[]? OwnTarget { get; init; }

    public Indexing? Indexing { get; init; }

    /// <summary>Which values are missing, row after row; null if none is.</summary>
    public bool[]? Gaps { get; init; }

    /// <summary>The line of each row of a table.</summary>
    public IReadOnlyList<int>? Lines { get; init; }

    /// <summary>The columns of a table that may hold text. Their values are places in these lists.</summary>
    public IReadOnlyDictionary<int, List<string>>? Words { get; init; }

    /// <summary>Whether the columns kept are one field of a history that names its fields.</summary>
    public bool HasFields { get; init; }

    public bool IsGap(int row, int column) => Gaps?[(row * Values.Columns) + column] == true;

    /// <summary>A column of the file, with NaN in its gaps.</summary>
    public double[] Column(int column) =>
        [.. Enumerable.Range(0, Values.Rows).Select(row => IsGap(row, column) ? double.NaN : Values[row, column])];

    public DataFileException ErrorAt(ReadRequest request, int row, int? column, string reason) => Lines is null
        ? request.Error($"in row {row + 1}{(column is null ? "" : $", column {column + 1}")}, {reason}")
        : request.Error(reason, Lines[row], column + 1);

    public Grid WithRows(int[] rows) => this with
    {
        Values = Values.PickRows(rows),
        RowLabels = RowLabels?.Pick(rows),
        Lines = Lines?.Pick(rows),
        Gaps = Gaps is null ? null : [.. rows.SelectMany(row => Gaps.Skip(row * Values.Columns).Take(Values.Columns))],
    };
}
