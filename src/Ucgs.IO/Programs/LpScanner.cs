using Ucgs.IO.Input;

namespace Ucgs.IO.Programs;

/// <summary>A piece of an LP file.</summary>
/// <param name="Kind">One of the constants here, or the operator itself; a sense is &lt;, = or &gt;.</param>
/// <param name="Text">Its spelling.</param>
/// <param name="Line">Its line.</param>
/// <param name="StartsLine">Whether nothing comes before it on that line.</param>
internal readonly record struct LpToken(char Kind, string Text, int Line, bool StartsLine)
{
    public const char Name = 'a', Number = '0', Label = ':', End = '\0';

    public bool IsSign => Kind is '+' or '-';

    public bool IsSense => Kind is '<' or '=' or '>';

    public bool Is(string word) => Kind == Name && Text.Equals(word, StringComparison.OrdinalIgnoreCase);
}

/// <summary>Splits the LP format into tokens, and looks two of them ahead.</summary>
internal sealed class LpScanner
{
    private const string Operators = "+-*^/[]<=>:";

    private readonly ReadRequest request;
    private readonly string text;
    private int position;
    private int line = 1;
    private int lastLine;

    // Gurobi puts blanks around every operator, and lets a name such as a-b hold one.
    private bool hasSpacedOperators;

    public LpScanner(ReadRequest request, string text)
    {
        (this.request, this.text) = (request, text);
        (Current, Next) = (Scan(), Scan());
    }

    public LpToken Current { get; private set; }

    public LpToken Next { get; private set; }

    /// <summary>The objective's constant, which GLPK saves only in a remark.</summary>
    public double RemarkedConstant { get; private set; }

    public LpToken Take()
    {
        LpToken taken = Current;
        (Current, Next) = (Next, Scan());
        return taken;
    }

    /// <summary>Takes the token if it is of this kind.</summary>
    public bool Accept(char kind) => Current.Kind == kind && Take().Kind == kind;

    public DataFileException Expected(string what) => Current.Kind == LpToken.End
        ? request.Error($"the file ends before {what}. It may be cut short.")
        : request.Error($"{Wording.Quote(Current.Text)} stands where {what} should be."
            + (Current.Kind == LpToken.Number ? " If it is a name, save the program as MPS: here no name may start "
                + "with a digit or a point." : ""), Current.Line);

    private LpToken Scan()
    {
        SkipBlanksAndRemarks();
        (int start, bool startsLine, lastLine) = (position, line != lastLine, line);
        char kind = position == text.Length ? LpToken.End
            : Operators.Contains(text[position]) ? ScanOperator()
            : startsLine && ScanLabel() ? LpToken.Label
            : char.IsAsciiDigit(text[position]) || text[position] == '.' ? ScanNumber()
            : ScanName();
        string spelling = text[start..position];
        return new LpToken(kind, kind == LpToken.Label ? spelling[..^1].TrimEnd() : spelling, line, startsLine);
    }

    private void SkipBlanksAndRemarks()
    {
        for (; position < text.Length && (char.IsWhiteSpace(text[position]) || text[position] == '\\'); position++)
        {
            if (text[position] == '\\')
            {
                ReadOnlySpan<char> rest = text.AsSpan(position);
                ReadOnlySpan<char> remark = rest.IndexOfAny('\r', '\n') is >= 0 and int end ? rest[..end] : rest;
                ReadRemark(remark.Trim("\\* \t"));
                position += remark.Length - 1;
            }
            else if (text[position] == '\n' || (text[position] == '\r' && At(position + 1) != '\n'))
            {
                line++;
            }
        }
    }

    private void ReadRemark(ReadOnlySpan<char> remark)
    {
        const string Constant = "constant term = ";
        hasSpacedOperators |= remark.StartsWith("LP format - for model browsing");
        if (remark.StartsWith(Constant)
            && double.TryParse(remark[Constant.Length..], Wording.Culture, out double value))
        {
            RemarkedConstant = value;
            request.Note($"Took the objective's constant from GLPK's remark on line {line}.");
        }
    }

    private char ScanOperator()
    {
        char first = text[position++];
        if ((first is '<' or '>' or '=' && At(position) == '=') || (first == '=' && At(position) is '<' or '>'))
        {
            position++;
            return first == '=' ? text[position - 1] : first;
        }

        return first == ':' ? throw request.Error("this colon follows no name.", line) : first;
    }

    // Writers put nearly anything in a label, such as "flow-1" or "2nd". Its colon shows where it ends.
    private bool ScanLabel()
    {
        int end = position;
        while (end < text.Length && !char.IsWhiteSpace(text[end]) && text[end] is not ('\\' or '<' or '=' or '>'))
        {
            end++;
        }

        bool isLabel = text[end - 1] == ':';
        position = isLabel ? end : position;
        return isLabel;
    }

    private char ScanNumber()
    {
        SkipWhile(c => char.IsAsciiDigit(c) || c == '.');
        int digit = position + (At(position + 1) is '+' or '-' ? 2 : 1);
        if (At(position) is 'e' or 'E' && char.IsAsciiDigit(At(digit)))
        {
            position = digit;
            SkipWhile(char.IsAsciiDigit);
        }

        return At(position) == ','
            ? throw request.Error("this format takes a decimal point and no commas in numbers.", line)
            : LpToken.Number;
    }

    private char ScanName()
    {
        // An index such as x[1,-2] belongs to its name, and the bracket that ends the quadratic terms does not.
        for (int depth = 0; position < text.Length; position++)
        {
            char c = text[position];
            bool isOperator = c != '[' && Operators.Contains(c) && (c != '/' || !char.IsLetter(At(position + 1)));
            bool isLast = char.IsWhiteSpace(At(position + 1)) || At(position + 1) == '\0';
            if (char.IsWhiteSpace(c) || c == '\\'
                || (hasSpacedOperators ? c == ':' && isLast : isOperator && depth == 0))
            {
                break;
            }

            depth += c == '[' ? 1 : c == ']' ? -1 : 0;
        }

        int end = position;
        SkipWhile(c => c is ' ' or '\t');
        bool isLabel = At(position) == ':';
        position = isLabel ? position + 1 : end;
        return isLabel ? LpToken.Label : LpToken.Name;
    }

    private void SkipWhile(Func<char, bool> belongs)
    {
        while (position < text.Length && belongs(text[position]))
        {
            position++;
        }
    }

    private char At(int index) => index < text.Length ? text[index] : '\0';
}
