using System.Text;
using Ucgs.IO.Input;

namespace Ucgs.IO.Formats;

/// <summary>Walks lines of blank-separated tokens in UTF-8, passing over comments and keeping its place for errors.</summary>
internal ref struct TokenScanner(ReadRequest request, ReadOnlySpan<byte> text, char comment)
{
    private readonly ReadOnlySpan<byte> text = text;
    private int position;
    private int lineStart;
    private int tokenStart;

    /// <summary>The current line, from 1; 0 before the first.</summary>
    public int Line { get; private set; }

    /// <summary>The character that starts a comment, which runs to the end of its line.</summary>
    public char Comment { get; set; } = comment;

    public readonly int RemainingBytes => text.Length - position;

    /// <summary>Moves to the next line that has a token, leaving what remains of this one.</summary>
    public bool NextLine()
    {
        do
        {
            if (Line > 0 && !PassLineEnd())
            {
                return false;
            }

            Line++;
            lineStart = position;
        }
        while (!HasToken());

        return true;
    }

    /// <summary>The next token of this line, or nothing at its end.</summary>
    public ReadOnlySpan<byte> NextToken()
    {
        if (!HasToken())
        {
            return [];
        }

        ReadOnlySpan<byte> rest = text[position..];
        int stop = Comment;
        int length = 1;
        while (length < rest.Length && rest[length] > ' ' && rest[length] != stop)
        {
            length++;
        }

        position += length;
        return rest[..length];
    }

    /// <summary>The next token as an integer within bounds.</summary>
    public long NextInteger(string what, long least, long most) => Integer(NextToken(), what, least, most);

    public readonly long Integer(ReadOnlySpan<byte> token, string what, long least, long most) =>
        NumberParser.TryParseInteger(token, out long value) && value >= least && value <= most
            ? value
            : throw IntegerError(token, what, least, most);

    public readonly double Number(ReadOnlySpan<byte> token, string what) =>
        NumberParser.TryParse(token, out double value)
            ? value
            : request.Infinity(Encoding.UTF8.GetString(token)) ?? throw NumberError(token, what);

    public void ExpectLineEnd(string after)
    {
        if (HasToken())
        {
            ReadOnlySpan<byte> token = NextToken();
            throw Error($"the line should end after {after}, but {Wording.Quote(token)} follows.");
        }
    }

    /// <summary>An error at the token that was asked for last.</summary>
    public readonly DataFileException Error(string reason) =>
        request.Error(reason, Line, Encoding.UTF8.GetCharCount(text[lineStart..tokenStart]) + 1);

    private readonly DataFileException IntegerError(ReadOnlySpan<byte> token, string what, long least, long most)
    {
        if (token.IsEmpty)
        {
            return Error($"the line ends before {what}.");
        }

        if (most == long.MaxValue && !token.ContainsAnyExceptInRange((byte)'0', (byte)'9'))
        {
            return Error($"{what}, {Wording.Quote(token)}, is beyond every limit.");
        }

        string range = most == long.MaxValue ? $"of at least {least}" : $"from {least} to {Wording.Number(most)}";
        return Error($"{what} must be a whole number {range}, but it is {Wording.Quote(token)}.");
    }

    private readonly DataFileException NumberError(ReadOnlySpan<byte> token, string what)
    {
        string hint = token.Contains((byte)',') ? " This format takes a decimal point and no commas." : "";
        return Error(token.IsEmpty ? $"{what} is missing." : NumberParser.Objection(Encoding.UTF8.GetString(token[..Math.Min(token.Length, 1024)])) + hint);
    }

    private bool HasToken()
    {
        int next = position;
        while (next < text.Length && text[next] is (byte)' ' or (byte)'\t')
        {
            next++;
        }

        tokenStart = position = next;
        return next < text.Length && text[next] is not ((byte)'\n' or (byte)'\r') && text[next] != Comment;
    }

    private bool PassLineEnd()
    {
        ReadOnlySpan<byte> rest = text[position..];
        int end = rest is [(byte)'\n', ..] ? 0 : rest.IndexOfAny((byte)'\n', (byte)'\r');
        if (end < 0)
        {
            return false;
        }

        position += end + (rest[end..] is [(byte)'\r', (byte)'\n', ..] ? 2 : 1);
        return true;
    }
}
