using Spectre.Console;

namespace Ucgs.Cli.Output;

/// <summary>
/// The two output streams: styled on a terminal, plain in a pipe. Text never passes through markup, and loses its
/// control characters, so a column name stays text whatever it holds.
/// </summary>
internal sealed class Terminal(TextWriter output, TextWriter errors, IAnsiConsole? styledOutput = null, IAnsiConsole? styledErrors = null)
{
    public static readonly Style Plain = Style.Plain, Faint = new(Color.Grey58), Strong = new(decoration: Decoration.Bold);
    public static readonly Style Good = new(Color.Green, decoration: Decoration.Bold), Caution = new(Color.Yellow, decoration: Decoration.Bold);
    public static readonly Style Positive = new(Color.SteelBlue1), Negative = new(Color.Orange3);

    public TextWriter Output => output;

    public TextWriter Errors => errors;

    /// <summary>Whether stdout can show bars.</summary>
    public bool DrawsBars => styledOutput?.Profile.Capabilities.Unicode == true;

    /// <summary>Stderr, if it can be redrawn in place.</summary>
    public IAnsiConsole? Live => styledErrors;

    public static Terminal OfProcess() =>
        new(Console.Out, Console.Error, Styled(Console.Out, Console.IsOutputRedirected), Styled(Console.Error, Console.IsErrorRedirected));

    public static string Printable(string text) => string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));

    /// <summary>A line of the result, on stdout.</summary>
    public void Line(params (string Text, Style Style)[] parts) => Write(output, styledOutput, parts);

    public void Line(string text) => Line((text, Plain));

    /// <summary>A line about the work, on stderr.</summary>
    public void Note(string text) => Write(errors, styledErrors, (text, Faint));

    /// <summary>One of a reader's notes, on stderr. A warning stands out.</summary>
    public void Report(string note) =>
        Write(errors, styledErrors,
            ("  " + note, note.StartsWith("Warning", StringComparison.Ordinal) ? Caution : Faint));

    public void Fail(string message) => Write(errors, styledErrors, ("error: ", new Style(Color.Red, decoration: Decoration.Bold)), (message, Plain));

    /// <summary>The live display hides the cursor, which a process that is ended at once would leave hidden.</summary>
    public void RestoreCursor() => styledErrors?.Cursor.Show();

    private static IAnsiConsole? Styled(TextWriter writer, bool redirected)
    {
        IAnsiConsole? console = redirected ? null : AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(writer) });
        return console?.Profile.Capabilities.Ansi == true ? console : null;
    }

    private static void Write(TextWriter writer, IAnsiConsole? console, params (string Text, Style Style)[] parts)
    {
        if (console is null)
        {
            writer.WriteLine(Printable(string.Concat(parts.Select(part => part.Text))));
            return;
        }

        var line = new Paragraph();
        foreach ((string text, Style style) in parts)
        {
            line.Append(Printable(text), style);
        }

        console.Write(line);
        console.WriteLine();
    }
}
