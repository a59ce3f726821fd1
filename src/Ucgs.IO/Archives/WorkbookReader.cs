using System.Text;
using ExcelDataReader;
using Ucgs.IO.Input;
using Ucgs.IO.Tables;

namespace Ucgs.IO.Archives;

/// <summary>
/// Reads a sheet of an .xlsx workbook. Its cells are spelled out as text, a line for each row, so that titles,
/// names and gaps follow the rules of every other table.
/// </summary>
internal sealed class WorkbookReader(ReadRequest request, long limit)
{
    private const int MostRows = 1 << 20;

    private bool hasNumbers, hasFractions;

    // The library asks for Windows-1252 whatever it reads.
    static WorkbookReader() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static Grid Read(ReadRequest request, Stream stream, long limit)
    {
        FormatDetector.NoteUnusedOptions(request, "workbook", "decimal", "header", "missing", "sheet");
        var reader = new WorkbookReader(request, limit);
        (string name, byte[] text) = reader.FindSheet(stream);
        char? mark = request.Options.DecimalMark ?? (reader.hasFractions ? '.' : null);
        return TableReader.ReadSheet(request, TextDecoder.Tidy(text), name, mark);
    }

    private (string Name, byte[] Text) FindSheet(Stream stream)
    {
        string? wanted = request.Options.Sheet;
        (string Name, byte[] Text) found = ("", []);
        List<string> names = [];
        try
        {
            stream.Position = 0;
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
        // Two cells far apart make a small file and a huge table.
        if (sheet.RowCount > MostRows || (long)sheet.RowCount * sheet.FieldCount > limit)
        {
            throw TooLarge();
        }

        var text = new MemoryStream();
        long filled = 0;
        while (sheet.Read())
        {
            bool isFilled = false;
            for (int column = 0; column < sheet.FieldCount; column++)
            {
                string cell = Spell(sheet.GetValue(column));

                // An error such as #N/A arrives as an empty cell, which in a single column must not pass as a blank
                // row.
                text.Write(cell == "" && sheet.FieldCount == 1 && hasNumbers ? "\"\""u8 : Encoding.UTF8.GetBytes(cell));
                text.WriteByte(column + 1 < sheet.FieldCount ? (byte)'\t' : (byte)'\n');
                isFilled |= cell != "";
                if (text.Length > limit)
                {
                    throw TooLarge();
                }
            }

            filled = isFilled ? text.Length : filled;
        }

        text.SetLength(filled);
        return text.ToArray();
    }

    private string Spell(object? cell)
    {
        hasNumbers |= cell is double;
        hasFractions |= cell is double value && !double.IsInteger(value);
        return cell switch
        {
            double number => Wording.Value(number).Replace('.', request.Options.DecimalMark ?? '.'),
            DateTime date =>
                date.ToString(date == date.Date ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFF", Wording.Culture),
            _ => Quoted(Wording.Printable(Convert.ToString(cell, Wording.Culture))),
        };

        static string Quoted(string text) => text == ""
            ? ""
            : $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }

    private DataFileException TooLarge() => request.Error(
        $"the sheet spreads past the limit of {Wording.Number(limit)} bytes for a file of its size. Save it as CSV.");
}
