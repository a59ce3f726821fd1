using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;
using Ucgs.IO.Input;

namespace Ucgs.IO.Archives;

/// <summary>
/// What a sheet's own XML shows and the workbook library hides: how few cells it has, and which formulas were never
/// worked out. It takes time in proportion to the cells that exist.
/// </summary>
internal sealed class SheetSurvey
{
    private readonly Dictionary<int, int> unsaved = [], zeros = [];
    private bool hasResults;

    /// <summary>The number of cells that hold something.</summary>
    public long Cells { get; private set; }

    /// <summary>The last row that holds something, from 1.</summary>
    public int Rows { get; private set; }

    /// <summary>The last column that holds something, from 1.</summary>
    public int Columns { get; private set; }

    /// <summary>The first formula with no saved value in each column, by row and column from 1.</summary>
    public (int Row, int Column)[] Unsaved { get; private set; } = [];

    /// <summary>Null if the sheet is not stored as XML where the workbook says.</summary>
    public static SheetSurvey? Of(ZipArchive archive, string name)
    {
        XElement[] book = Elements(archive, "xl/workbook.xml");
        string? id = book.FirstOrDefault(sheet => sheet.Name.LocalName == "sheet" && Value(sheet, "name") == name)
            is { } listed ? Value(listed, "id") : null;
        string? target = Elements(archive, "xl/_rels/workbook.xml.rels")
            .Where(link => id is not null && Value(link, "Id") == id).Select(link => Value(link, "Target"))
            .FirstOrDefault();
        if (target is null || Part(archive, target.StartsWith('/') ? target[1..] : $"xl/{target}") is not { } part)
        {
            return null;
        }

        var survey = new SheetSurvey();
        using XmlReader xml = XmlReader.Create(part.Open(), new XmlReaderSettings { CloseInput = true });
        survey.ReadCells(xml);

        // A library that cannot calculate may store 0 for every formula, and ask the spreadsheet to do so on opening.
        bool areStandIns = !survey.hasResults && book.Any(setting => Value(setting, "fullCalcOnLoad") is "1" or "true");
        survey.Unsaved =
            [.. survey.unsaved.Concat(areStandIns ? survey.zeros : []).Select(cell => (cell.Value, cell.Key)).Order()];
        return survey;
    }

    /// <summary>A cell's name, such as AB12.</summary>
    public static string Address(int row, int column) => $"{Letters(column)}{row}";

    private static string Letters(int column) =>
        column <= 0 ? "" : Letters((column - 1) / 26) + (char)('A' + ((column - 1) % 26));

    private static ZipArchiveEntry? Part(ZipArchive archive, string path) => archive.Entries
        .FirstOrDefault(entry => entry.FullName.Replace('\\', '/').Equals(path, StringComparison.OrdinalIgnoreCase));

    private static XElement[] Elements(ZipArchive archive, string path)
    {
        using Stream? stream = Part(archive, path)?.Open();
        using XmlReader? xml = stream is null ? null : XmlReader.Create(stream);
        return xml is null ? [] : [.. XDocument.Load(xml).Descendants()];
    }

    private static string? Value(XElement element, string name) =>
        element.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;

    // A row or a cell that gives no place follows the one before it.
    private void ReadCells(XmlReader xml)
    {
        (int row, int column) = (0, 0);
        while (xml.Read())
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row" })
            {
                (row, column) = (xml.GetAttribute("r") is { } place ? int.Parse(place, Wording.Culture) : row + 1, 0);
            }
            else if (xml is { NodeType: XmlNodeType.Element, LocalName: "c" })
            {
                column = xml.GetAttribute("r")?.TakeWhile(char.IsAsciiLetter)
                    .Aggregate(0, (sum, letter) => checked((26 * sum) + (letter & 31))) ?? column + 1;
                ReadCell(xml, row, column);
            }
        }
    }

    private void ReadCell(XmlReader xml, int row, int column)
    {
        // A formula of the type str may well give empty text.
        (bool isText, bool isFormula, string value, string part) = (xml.GetAttribute("t") == "str", false, "", "");
        (int depth, bool isEmpty) = (xml.Depth, xml.IsEmptyElement);
        while (!isEmpty && xml.Read() && xml.Depth > depth)
        {
            part = xml.NodeType == XmlNodeType.Element ? xml.LocalName : part;
            isFormula |= part == "f";
            value = xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && part != "f" ? xml.Value : value;
        }

        if (isFormula && value is "" or "0" && !isText)
        {
            (value == "" ? unsaved : zeros).TryAdd(column, row);
        }
        else
        {
            hasResults |= isFormula;
        }

        if (value != "")
        {
            (Cells, Rows, Columns) = (Cells + 1, Math.Max(Rows, row), Math.Max(Columns, column));
        }
    }
}
