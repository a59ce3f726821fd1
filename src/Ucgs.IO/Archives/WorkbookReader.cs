using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using Ucgs.IO.Input;
using Ucgs.IO.Tables;

namespace Ucgs.IO.Archives;

/// <summary>
/// Reads a sheet of an .xlsx workbook. Its cells are spelled out as text, a line for each row, so that titles,
/// names and gaps follow the rules of every other table.
/// </summary>
internal sealed class WorkbookReader(ReadRequest request, ZipArchive archive, long limit)
{
    private const int MostRows = 1 << 20, PaddingPerCell = 16;

    private bool hasNumbers, hasFractions;
    private (int Row, int Column)[] unsaved = [];

    // The library asks for Windows-1252 whatever it reads.
    static WorkbookReader() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static Grid Read(ReadRequest request, ZipArchive archive, ArraySegment<byte> bytes, long limit)
    {
        FormatDetector.NoteUnusedOptions(request, "workbook", "decimal", "header", "missing", "sheet");
        var reader = new WorkbookReader(request, archive, limit);
        using var stream = new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count, writable: false);
        (string name, byte[] text) = reader.FindSheet(stream);
        char? mark = request.Options.DecimalMark ?? (reader.hasFractions ? '.' : null);
        Grid grid;
        try
        {
            grid = TableReader.ReadSheet(request, TextDecoder.Tidy(text), name, mark);
        }
        catch (DataFileException) when (reader.unsaved is [var first, ..])
        {
            // The empty cells are the likely cause, and the table's own advice would drop or ignore them.
            throw reader.Unsaved(first);
        }

        return Array.FindAll(reader.unsaved, cell => !grid.Columns.IsIgnored(cell.Column - 1)) is [var read, ..]
            ? throw reader.Unsaved(read)
            : grid;
    }

    private (string Name, byte[] Text) FindSheet(Stream stream)
    {
        string? wanted = request.Options.Sheet;
        (string Name, byte[] Text) found = ("", []);
        List<string> names = [];
        try
        {
            using IExcelDataReader book = ExcelReaderFactory.CreateOpenXmlReader(stream, new() { LeaveOpen = true });
            for (int sheet = 0; sheet < book.ResultsCount; sheet++, book.NextResult())
            {
                names.Add(book.Name ?? "");
                bool suits = wanted?.Equals(book.Name, StringComparison.OrdinalIgnoreCase)
                    ?? book.VisibleState is not ("hidden" or "veryhidden");

                // A sheet of notes often comes before the data.
                if (suits && !hasNumbers && Spell(book) is [_, ..] text && (hasNumbers || found.Text is []))
                {
                    found = (names[^1], text);
                }
            }
        }
        catch (Exception error) when (error is not (DataFileException or OutOfMemoryException))
        {
            // The library answers a malformed part with whatever its parsing happened to throw.
            throw request.Error("the workbook is damaged. Open it in a spreadsheet and save it again.", cause: error);
        }

        if (found.Text is [])
        {
            string problem = wanted is null ? "no visible sheet" : $"no sheet {Wording.Quote(wanted)}";
            throw request.Error($"there is {problem} with anything in it. The sheets are {Wording.Quotes(names)}.");
        }

        if (wanted is null && names.Count > 1)
        {
            request.Note($"Took {Wording.Quote(found.Name)} of the sheets {Wording.Quotes(names)}. "
                + "For another, set the sheet option.");
        }

        return found;
    }

    private byte[] Spell(IExcelDataReader sheet)
    {
        SheetSurvey? survey = SheetSurvey.Of(archive, sheet.Name);
        int rows = survey?.Rows ?? sheet.RowCount;
        int columns = Math.Min(survey?.Columns ?? int.MaxValue, sheet.FieldCount);
        unsaved = survey?.Unsaved ?? [];

        // Two cells far apart make a small file and a huge table. The library pads each row out to the last cell that
        // has even a format, which costs far less than spelling it.
        if (survey is not null
            && (long)rows * Math.Max(columns, sheet.FieldCount / PaddingPerCell) > Limits.SpreadCells(survey.Cells))
        {
            throw request.Error($"the sheet {Wording.Quote(sheet.Name)} spreads as far as "
                + $"{SheetSurvey.Address(rows, sheet.FieldCount)}, which is past the limit for its "
                + $"{Wording.Count(survey.Cells, "filled cell")}. Clear the values and formats outside the table.");
        }

        if (rows > MostRows || (long)rows * columns > limit)
        {
            throw TooLarge();
        }

        var text = new MemoryStream();
        long filled = 0;
        for (int row = 0; row < rows && sheet.Read(); row++)
        {
            bool isFilled = false;
            for (int column = 0; column < columns; column++)
            {
                string cell = Spell(sheet.GetValue(column));

                // An error such as #N/A arrives as an empty cell, which in a single column must not pass as a blank
                // row.
                text.Write(cell == "" && columns == 1 && hasNumbers ? "\"\""u8 : Encoding.UTF8.GetBytes(cell));
                text.WriteByte(column + 1 < columns ? (byte)'\t' : (byte)'\n');
                isFilled |= cell != "";
                if (text.Length > limit)
                {
                    throw TooLarge();
                }
            }

            filled = isFilled ? text.Length : filled;
        }

        text.SetLength(filled);
        return hasNumbers || unsaved is [] ? text.ToArray() : throw Unsaved(unsaved[0]);
    }

    private string Spell(object? cell)
    {
        hasNumbers |= cell is double or bool;
        hasFractions |= cell is double value && !double.IsInteger(value);
        return cell switch
        {
            double number => Wording.Value(number).Replace('.', request.Options.DecimalMark ?? '.'),
            bool truth => truth ? "1" : "0",
            DateTime date =>
                date.ToString(date == date.Date ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFF", Wording.Culture),
            _ => Quoted(Wording.Printable(Convert.ToString(cell, Wording.Culture))),
        };

        static string Quoted(string text) => text == ""
            ? ""
            : $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }

    private DataFileException Unsaved((int Row, int Column) cell) => request.Error(
        $"the formula in {SheetSurvey.Address(cell.Row, cell.Column)} has no saved value, as happens when a script "
            + "writes the workbook. Open it in a spreadsheet, recalculate and save it.",
        cell.Row,
        cell.Column);

    private DataFileException TooLarge() => request.Error(
        $"the sheet spreads past the limit of {Wording.Number(limit)} bytes for a file of its size. Save it as CSV.");
}
