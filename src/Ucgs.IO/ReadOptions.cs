using Ucgs.IO.Input;

namespace Ucgs.IO;

/// <summary>
/// Settles what a file leaves open. Whatever is null is found from the file, and an option that
/// does not apply to the file's format is named in the report.
/// </summary>
public sealed record ReadOptions
{
    /// <summary>
    /// What separates a table's cells: ',', ';', '|', ':', '\t', or ' ' for any run of spaces and tabs.
    /// </summary>
    /// <exception cref="ArgumentException">Any other character.</exception>
    public char? Delimiter
    {
        get;
        init => field = value is null or ',' or ';' or '|' or ':' or '\t' or ' '
            ? value
            : throw new ArgumentException("The delimiter is a comma, a semicolon, a bar, a colon, a tab or a space.", nameof(Delimiter));
    }

    /// <summary>A table's decimal mark, '.' or ','. The other of the two then groups thousands.</summary>
    /// <exception cref="ArgumentException">Any other character.</exception>
    public char? DecimalMark
    {
        get;
        init => field = value is null or '.' or ','
            ? value
            : throw new ArgumentException("The decimal mark is a point or a comma.", nameof(DecimalMark));
    }

    /// <summary>Whether a table has a row of column names. When false, text above the numbers is a title.</summary>
    public bool? Header { get; init; }

    /// <summary>
    /// The encoding of text that has no byte-order mark, by name ("utf-16", "windows-1250",
    /// "shift_jis") or by code page ("1251").
    /// </summary>
    /// <exception cref="ArgumentException">No encoding has that name.</exception>
    public string? Encoding
    {
        get;
        init => field = value is null || TextDecoder.FindEncoding(value) is not null
            ? value
            : throw new ArgumentException($"{Wording.Quote(value)} is not an encoding; names look like utf-8, utf-16 or windows-1252.", nameof(Encoding));
    }

    /// <summary>
    /// The index at which a LIBSVM file or a list of triplets starts, 0 or 1. When null it is 1, unless the file
    /// uses index 0 or says so in a comment.
    /// </summary>
    /// <exception cref="ArgumentException">Any other number.</exception>
    public int? IndexBase
    {
        get;
        init => field = value is null or 0 or 1
            ? value
            : throw new ArgumentException("The index base is 0 or 1.", nameof(IndexBase));
    }

    /// <summary>The number of features in a LIBSVM file. When null, the largest index decides.</summary>
    /// <exception cref="ArgumentException">Less than 1 or more than 100,000,000.</exception>
    public int? Features
    {
        get;
        init => field = value is null or (>= 1 and <= Limits.Dimension)
            ? value
            : throw new ArgumentException($"The number of features is from 1 to {Wording.Number(Limits.Dimension)}.", nameof(Features));
    }

    /// <summary>
    /// Columns to leave out: names in any letter case, or numbers that count the file's columns from 1. In a table
    /// they may hold anything.
    /// </summary>
    public IReadOnlyList<string>? Ignore { get; init; }

    /// <summary>
    /// What marks a missing value in a table or a dense array, besides an empty cell, NA, NaN and their like: words,
    /// or numbers with a decimal point, such as "-99.99".
    /// </summary>
    public IReadOnlyList<string>? Missing { get; init; }

    /// <summary>Whether to leave out the rows of a matrix, a vector, samples or a history that have a gap.</summary>
    public bool DropMissing { get; init; }

    /// <summary>
    /// The sheet of a workbook, or the array of an .npz file. When null, the first sheet with numbers.
    /// </summary>
    public string? Sheet { get; init; }

    /// <summary>
    /// The field of a history that has several for each asset, such as "Open". When null, the adjusted close, or else
    /// the close.
    /// </summary>
    public string? Field { get; init; }

    internal IgnoreRule IgnoreRule { get; init; }

    /// <summary>Whether inf is read as the largest double, as bounds need. A matrix holds only finite numbers.</summary>
    internal bool AcceptsInfinity { get; init; }

    /// <summary>Whether samples keep their classes uncoded, since the file is one part of many.</summary>
    internal bool KeepsClasses { get; init; }

    /// <summary>
    /// Whether a vector keeps NaN where a row would be dropped, so that the caller drops it elsewhere too.
    /// </summary>
    internal bool KeepsGaps { get; init; }

    /// <summary>Whether the caller never drops rows of this file, so that no message advises it.</summary>
    internal bool NeedsEveryRow { get; init; }
}
