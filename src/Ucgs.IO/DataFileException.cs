namespace Ucgs.IO;

/// <summary>
/// A file that cannot be read or written. The message is complete, fit to show to a user, and
/// holds the path, the place, the cause and, where there is one, the way out.
/// </summary>
public sealed class DataFileException : IOException
{
    internal DataFileException(string path, string reason, int? line = null, int? column = null, Exception? cause = null)
        : base($"{path}{(line is null ? "" : $", line {line}")}{(column is null ? "" : $", column {column}")}: {reason}", cause)
    {
        Path = path;
        Line = line;
        Column = column;
    }

    /// <summary>The path as the caller gave it.</summary>
    public string Path { get; }

    /// <summary>The line, from 1, or null when the fault is not on one line of text.</summary>
    public int? Line { get; }

    /// <summary>
    /// The column, from 1: a cell's number in a table, a character's in other text. Null when the
    /// fault is not in one column.
    /// </summary>
    public int? Column { get; }
}
