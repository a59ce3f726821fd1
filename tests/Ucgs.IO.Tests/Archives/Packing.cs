using System.IO.Compression;
using System.Text;

namespace Ucgs.IO.Tests.Archives;

/// <summary>Builds zip archives, and the parts of the smallest workbook.</summary>
internal static class Packing
{
    private const string Schemas = "http://schemas.openxmlformats.org";
    private const string Main = $"xmlns='{Schemas}/spreadsheetml/2006/main'";
    private const string Links = $"{Schemas}/officeDocument/2006/relationships";

    public static byte[] Zip(params (string Name, byte[] Content)[] parts)
    {
        var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach ((string name, byte[] content) in parts)
            {
                ZipArchiveEntry entry = archive.CreateEntry(name);
                entry.LastWriteTime = new DateTimeOffset(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);
                using Stream stream = entry.Open();
                stream.Write(content);
            }
        }

        return bytes.ToArray();
    }

    /// <summary>
    /// Rows as XML, from lines of cells between bars. @45000 is a date, #N/A an error, and =2 a formula saved as 2.
    /// </summary>
    public static string Rows(params string[] lines) => string.Concat(lines.Select((line, row) =>
        $"<row "
            + $"r='{row + 1}'>{string.Concat(line.Split('|').Select((cell, k) => Cell($"{(char)('A' + k)}{row + 1}", cell)))}</row>"));

    public static (string Name, byte[] Content)[] Workbook(params (string Name, string Rows)[] sheets)
    {
        string names =
            string.Concat(sheets.Select((sheet, k) => $"<sheet name='{sheet.Name}' sheetId='{k + 1}' r:id='r{k}'/>"));
        string links = string.Concat(sheets.Select((_, k) =>
            $"<Relationship Id='r{k}' Type='{Links}/worksheet' Target='worksheets/sheet{k}.xml'/>"));
        (string Name, string Text)[] parts =
        [
            ("xl/workbook.xml", $"<workbook {Main} xmlns:r='{Links}'><sheets>{names}</sheets></workbook>"),
            ("xl/_rels/workbook.xml.rels",
                $"<Relationships xmlns='{Schemas}/package/2006/relationships'>{links}</Relationships>"),
            ("xl/styles.xml", $"<styleSheet {Main}><cellXfs><xf numFmtId='0'/><xf numFmtId='14' "
                + "applyNumberFormat='1'/></cellXfs></styleSheet>"),
            .. sheets.Select((sheet, k) =>
                ($"xl/worksheets/sheet{k}.xml", $"<worksheet {Main}><sheetData>{sheet.Rows}</sheetData></worksheet>")),
        ];
        return Array.ConvertAll(parts, part => (part.Name, Encoding.UTF8.GetBytes(part.Text)));
    }

    private static string Cell(string place, string text) => text switch
    {
        "" => "",
        ['@', .. var day] => $"<c r='{place}' s='1'><v>{day}</v></c>",
        ['=', .. var saved] => $"<c r='{place}'><f>1+1</f><v>{saved}</v></c>",
        "TRUE" or "FALSE" => $"<c r='{place}' t='b'><v>{(text == "TRUE" ? 1 : 0)}</v></c>",
        ['#', ..] => $"<c r='{place}' t='e'><v>{text}</v></c>",
        _ when text.All(letter => char.IsDigit(letter) || letter is '.' or '-') => $"<c r='{place}'><v>{text}</v></c>",
        _ => $"<c r='{place}' t='inlineStr'><is><t>{text}</t></is></c>",
    };
}
