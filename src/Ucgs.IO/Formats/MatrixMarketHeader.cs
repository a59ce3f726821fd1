using System.Text;
using Ucgs.IO.Input;

namespace Ucgs.IO.Formats;

/// <summary>The banner and the size line of a Matrix Market file, checked against the limits and the file's length.</summary>
internal sealed class MatrixMarketHeader
{
    private const string Example = "%%MatrixMarket matrix coordinate real general";

    private MatrixMarketHeader()
    {
    }

    public bool IsVector { get; private set; }

    public bool IsCoordinate { get; private set; }

    public bool IsPattern { get; private set; }

    public bool IsInteger { get; private set; }

    /// <summary>The factor from an entry to its mirror image: 1 if symmetric, -1 if skew, 0 if there is none.</summary>
    public int Mirror { get; private set; }

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    /// <summary>The number of entries written in the file.</summary>
    public int Entries { get; private set; }

    public int SizeLine { get; private set; }

    public string Description { get; private set; } = "";

    public static bool HasBanner(ReadRequest request, ReadOnlySpan<byte> text)
    {
        var scanner = new TokenScanner(request, text, '\0');
        return scanner.NextLine() && IsBanner(scanner.NextToken());
    }

    public static MatrixMarketHeader Read(ReadRequest request, ref TokenScanner scanner)
    {
        var header = new MatrixMarketHeader();
        header.ReadBanner(ref scanner);
        scanner.Comment = '%';
        if (!scanner.NextLine())
        {
            throw request.Error("the file ends before the line that gives its size.", scanner.Line);
        }

        header.ReadSize(request, ref scanner);
        return header;
    }

    private static bool IsBanner(ReadOnlySpan<byte> token) =>
        token.StartsWith((byte)'%') && Ascii.EqualsIgnoreCase(token.TrimStart((byte)'%'), "MatrixMarket"u8);

    private static string Keyword(ref TokenScanner scanner, string what, params string[] known)
    {
        ReadOnlySpan<byte> token = scanner.NextToken();
        foreach (string word in known)
        {
            if (Ascii.EqualsIgnoreCase(token, word))
            {
                return word;
            }
        }

        throw scanner.Error(
            token.IsEmpty ? $"the banner ends before its {what}. A whole one reads '{Example}'."
            : Ascii.EqualsIgnoreCase(token, "complex"u8) ? "the entries are complex, and only real numbers can be read. Save the real part."
            : $"the banner's {what} is {Wording.Quote(token)}, but it must be one of: {Wording.List(known)}.");
    }

    private void ReadBanner(ref TokenScanner scanner)
    {
        scanner.NextLine();
        ReadOnlySpan<byte> first = scanner.NextToken();
        if (!IsBanner(first))
        {
            throw scanner.Error($"a Matrix Market file starts with a banner such as '{Example}', but this one starts with {Wording.Quote(first)}.");
        }

        IsVector = Keyword(ref scanner, "object", "matrix", "vector") == "vector";
        string format = Keyword(ref scanner, "format", "coordinate", "array");
        IsCoordinate = format == "coordinate";
        string field = Keyword(ref scanner, "field", "real", "double", "integer", "unsigned-integer", "pattern");
        IsPattern = field == "pattern";
        IsInteger = field is "integer" or "unsigned-integer";
        if (IsPattern && !IsCoordinate)
        {
            throw scanner.Error("an array lists values, so its field cannot be pattern.");
        }

        // A real Hermitian matrix is a symmetric one.
        string symmetry = Keyword(ref scanner, "symmetry", "general", "symmetric", "skew-symmetric", "hermitian");
        Mirror = symmetry switch { "general" => 0, "skew-symmetric" => -1, _ => 1 };
        if (IsVector && Mirror != 0)
        {
            throw scanner.Error($"a vector cannot be {symmetry}: its symmetry must be general.");
        }

        Description = $"Matrix Market, {format} {field} {symmetry}";
    }

    private void ReadSize(ReadRequest request, ref TokenScanner scanner)
    {
        SizeLine = scanner.Line;
        long rows = scanner.NextInteger("the number of rows", 0, long.MaxValue);
        long columns = IsVector ? 1 : scanner.NextInteger("the number of columns", 0, long.MaxValue);
        long cells = (long)Int128.Min((Int128)rows * columns, long.MaxValue);
        long entries = IsCoordinate ? scanner.NextInteger("the number of entries", 0, long.MaxValue) : cells;
        scanner.ExpectLineEnd("the size");
        request.CheckSize(rows, columns, entries, SizeLine);
        if (Mirror != 0 && rows != columns)
        {
            throw request.Error($"a matrix with a symmetry is square, but this one is {rows} by {columns}.", SizeLine);
        }

        (Rows, Columns) = ((int)rows, (int)columns);
        Entries = (int)(IsCoordinate || Mirror == 0 ? entries : rows * (rows + Mirror) / 2);

        // An entry takes at least a digit and a line end, so this bounds what is allocated by the file's length.
        if (Entries > scanner.RemainingBytes / 2)
        {
            throw request.Error($"the size line promises {Wording.Count(Entries, "entry", "entries")}, but the file is too short to hold that. It may be cut short.", SizeLine);
        }
    }
}
