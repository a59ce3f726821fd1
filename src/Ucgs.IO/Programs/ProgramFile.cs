using System.Text;
using Ucgs.IO.Formats;
using Ucgs.IO.Input;

namespace Ucgs.IO.Programs;

/// <summary>The text of a program, and its format. The first word counts for more than the extension.</summary>
internal sealed class ProgramFile
{
    private readonly ReadRequest request;
    private readonly ArraySegment<byte> text;
    private readonly Format format;

    private ProgramFile(ReadRequest request)
    {
        (this.request, text) = (request, FormatDetector.LoadText(request));
        format = FirstWord() switch
        {
            "VER" => Format.Cbf,
            "NAME" or "ROWS" => Format.Mps,
            string word when word.StartsWith('\\') || LpReader.Maximizes(word.TrimEnd(':')) is not null => Format.Lp,
            string word => FileName.Extension(request.Path) switch
            {
                ".cbf" => Format.Cbf,
                ".lp" => Format.Lp,
                ".mps" or ".qps" => Format.Mps,
                ".dat-s" or ".sdpa" => Format.Sdpa,
                _ => word.StartsWith('"') || word.Split('=')[0] is [_, ..] number && number.All(char.IsAsciiDigit)
                    ? Format.Sdpa
                    : Format.Mps,
            },
        };
        string name = format == Format.Mps ? "QPS or MPS" : format.ToString().ToUpperInvariant();
        FormatDetector.NoteUnusedOptions(request, name, "encoding");
    }

    private enum Format
    {
        Mps,
        Lp,
        Cbf,
        Sdpa,
    }

    /// <summary>Whether <see cref="ReadSemidefinite"/> is the way to read it.</summary>
    public bool IsSemidefinite => format == Format.Sdpa;

    public static ProgramFile Load(string path, ReadOptions? options) =>
        new(new ReadRequest(path, options, Shape.Matrix));

    /// <summary>The size of a program, for its report.</summary>
    public static string Size(int variables, int rows, int cones) => Wording.Count(variables, "variable") + (cones == 0
        ? $" and {Wording.Count(rows, "constraint")}"
        : $", {Wording.Count(rows, "constraint")} and {Wording.Count(cones, "cone")}");

    public ProgramData ReadProgram() => format switch
    {
        Format.Cbf => CbfReader.Read(request, text),
        Format.Lp => LpReader.Read(request, text),
        Format.Mps => MpsReader.Read(request, text),
        _ => throw request.Error("this starts as SDPA's semidefinite programs do, and not as MPS, LP or CBF."),
    };

    public SemidefiniteData ReadSemidefinite() => SdpaReader.Read(request, text);

    private string FirstWord()
    {
        var scanner = new TokenScanner(request, text, '#');
        while (scanner.NextLine())
        {
            if (scanner.NextToken() is [not (byte)'*', ..] word)
            {
                return Encoding.UTF8.GetString(word[..Math.Min(word.Length, 32)]).ToUpperInvariant();
            }
        }

        return "";
    }
}
