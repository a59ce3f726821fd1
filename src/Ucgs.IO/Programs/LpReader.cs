using System.Text;
using Ucgs.IO.Input;

namespace Ucgs.IO.Programs;

/// <summary>Reads CPLEX's LP format, with the spellings that Gurobi, HiGHS, GLPK and PuLP write.</summary>
internal sealed class LpReader(ReadRequest request, LpScanner scanner)
{
    private readonly LpProgram program = new(request);

    private enum Section
    {
        Constraints,
        Bounds,
        Integers,
        Foreign,
        End,
    }

    public static ProgramData Read(ReadRequest request, ArraySegment<byte> text) =>
        new LpReader(request, new LpScanner(request, Encoding.UTF8.GetString(text))).Read();

    /// <summary>Whether the word asks for the largest value or the least; null if it asks for neither.</summary>
    public static bool? Maximizes(string word) => word.ToUpperInvariant() switch
    {
        "MAX" or "MAXIMIZE" or "MAXIMISE" or "MAXIMUM" => true,
        "MIN" or "MINIMIZE" or "MINIMISE" or "MINIMUM" => false,
        _ => null,
    };

    private ProgramData Read()
    {
        bool maximize = ReadSense();
        scanner.Accept(LpToken.Label);
        LpSum objective = ReadSum(isObjective: true);
        for (Section section = Section.Constraints; section != Section.End;)
        {
            (section, int length) = Heading()
                ?? throw scanner.Expected("a sign, or a heading such as Subject To or End");
            LpToken heading = scanner.Current;
            for (; length > 0; length--)
            {
                scanner.Take();
            }

            ReadSection(section, heading);
        }

        objective.Constant += scanner.RemarkedConstant;
        return scanner.Current.Kind == LpToken.End
            ? program.Build(objective, maximize)
            : throw request.Error("only remarks may follow End. Keep one program in a file.", scanner.Current.Line);
    }

    private bool ReadSense()
    {
        LpToken first = scanner.Current;
        if (first.Kind == '/' || (first.Kind == LpToken.Label && Maximizes(first.Text) is not null))
        {
            throw request.Error("this starts as lp_solve's LP format does, and only CPLEX's can be read. "
                + "Save the program as MPS.", first.Line);
        }

        bool maximize = Maximizes(first.Text) ?? throw scanner.Expected("Minimize or Maximize");
        scanner.Take();
        return scanner.Current.Is("multi-objectives") || (scanner.Current.Is("multi") && scanner.Next.Kind == '-')
            ? throw request.Error("the program has several objectives, and only one can be read.", first.Line)
            : maximize;
    }

    /// <summary>The section that starts here and the number of tokens in its heading, if one does.</summary>
    private (Section, int)? Heading()
    {
        // In "bin <= 4" and "end free" the word is a variable.
        (LpToken first, LpToken next) = (scanner.Current, scanner.Next);
        if (first is not { Kind: LpToken.Name, StartsLine: true }
            || (!next.StartsLine && (next.IsSense || next.Is("free"))))
        {
            return null;
        }

        return (first.Text.ToUpperInvariant(), next.StartsLine ? "" : next.Text.ToUpperInvariant()) switch
        {
            ("SUBJECT", "TO") or ("SUCH", "THAT") or ("LAZY", "CONSTRAINTS") => (Section.Constraints, 2),
            ("ST" or "ST." or "S.T." or "S.T", _) => (Section.Constraints, 1),
            ("BOUNDS" or "BOUND", _) => (Section.Bounds, 1),
            ("GENERAL", "CONSTRAINTS") or ("USER", "CUTS") => (Section.Foreign, 2),
            ("SEMI", "-") => (Section.Foreign, 3),
            ("SEMI" or "SEMIS" or "SEMI-CONTINUOUS" or "SOS" or "PWLOBJ" or "GENCONS", _) => (Section.Foreign, 1),
            ("GENERAL" or "GENERALS" or "GEN" or "INTEGER" or "INTEGERS" or "BINARY" or "BINARIES" or "BIN", _) =>
                (Section.Integers, 1),
            ("END", _) => (Section.End, 1),
            _ => null,
        };
    }

    // Some writers put every heading, so only an entry under one of the others is refused.
    private void ReadSection(Section section, LpToken heading)
    {
        while (section != Section.End && Heading() is null)
        {
            switch (section)
            {
                case var _ when scanner.Current.Kind == LpToken.End:
                    throw scanner.Expected("End");
                case Section.Constraints:
                    ReadConstraint();
                    break;
                case Section.Bounds:
                    ReadBound();
                    break;
                case Section.Integers:
                    throw request.Error($"the section {heading.Text} makes integer variables, and only continuous "
                        + "ones can be read. Remove it, and bound them, to solve the relaxation.", heading.Line);
                default:
                    throw request.Error($"the section that starts with {heading.Text} cannot be read: only continuous "
                        + "variables, their bounds, and linear or quadratic constraints can.", heading.Line);
            }
        }
    }

    private void ReadConstraint()
    {
        string? name = scanner.Current.Kind == LpToken.Label ? scanner.Take().Text : null;
        LpSum sum = ReadSum(isObjective: false);
        char sense = ReadRelation();
        (double Low, double High) sides = (double.NegativeInfinity, double.PositiveInfinity);
        if (sum is { HasVariables: false, HasConstant: true })
        {
            // A side comes first, as in -1 <= x + y <= 4.
            sides = Narrow(sides, Reverse(sense), sum.Constant);
            sum = ReadSum(isObjective: false);
            sides = scanner.Current.IsSense ? Narrow(sides, ReadSecondRelation(sense), ReadValue()) : sides;
        }
        else
        {
            sides = Narrow(sides, sense, ReadValue());
        }

        ExpectStatementEnd("the end of the constraint, whose right-hand side is one number,");
        program.AddRow(name, sum, sides.Low, sides.High);
    }

    private void ReadBound()
    {
        (char Sense, double Value)? first = null;
        if (scanner.Current.Kind != LpToken.Name || NumberParser.IsInfinity(scanner.Current.Text))
        {
            double value = ReadValue();
            first = (ReadRelation(), value);
        }

        int column = program.BoundedColumn(ReadName());
        (double Low, double High) bounds = program.Bounds[column];
        if (first is var (sense, side))
        {
            bounds = Narrow(bounds, Reverse(sense), side);
            bounds = scanner.Current.IsSense ? Narrow(bounds, ReadSecondRelation(sense), ReadValue()) : bounds;
        }
        else if (scanner.Current.Is("free"))
        {
            scanner.Take();
            bounds = (double.NegativeInfinity, double.PositiveInfinity);
        }
        else
        {
            bounds = Narrow(bounds, ReadRelation(), ReadValue());
        }

        ExpectStatementEnd("the end of the bound");
        program.Bounds[column] = bounds;
    }

    // Otherwise the y of "x >= 2 y" would start the next statement.
    private void ExpectStatementEnd(string what)
    {
        if (scanner.Current is { StartsLine: false, Kind: not (LpToken.Label or LpToken.End) })
        {
            throw scanner.Expected(what);
        }
    }

    private LpSum ReadSum(bool isObjective)
    {
        var sum = new LpSum(scanner.Current.Line);
        bool hasFirst = scanner.Current.Kind is LpToken.Name or LpToken.Number or '[' && Heading() is null;
        for (; hasFirst || scanner.Current.IsSign; hasFirst = false)
        {
            double sign = ReadSigns();
            if (scanner.Accept('['))
            {
                ReadProducts(sum, sign, isObjective);
            }
            else if (NumberParser.IsInfinity(scanner.Current.Text))
            {
                sum.AddConstant(sign * ReadValue());
            }
            else if (ReadCoefficient() is var number && number is not null
                && (scanner.Current.Kind != LpToken.Name || Heading() is not null))
            {
                sum.AddConstant(sign * number.Value);
            }
            else
            {
                sum.Terms.Add((program.Column(ReadName()), sign * (number ?? 1)));
            }
        }

        return scanner.Current.Kind is '^' or '*'
            ? throw request.Error("quadratic terms go in square brackets, as in [ x ^ 2 + 2 x * y ], "
                + "which in the objective / 2 follows.", scanner.Current.Line)
            : sum;
    }

    private void ReadProducts(LpSum sum, double sign, bool isObjective)
    {
        List<(int First, int Second, double Value)> products = [];
        while (!scanner.Accept(']'))
        {
            double value = products.Count == 0 || scanner.Current.IsSign
                ? sign * ReadSigns() * (ReadCoefficient() ?? 1)
                : throw scanner.Expected("a sign or ]");
            int first = program.Column(ReadName());
            int second = scanner.Accept('*') ? program.Column(ReadName())
                : AcceptWithTwo('^') ? first
                : throw scanner.Expected("^ 2, or * and a variable,");
            products.Add((first, second, value));
        }

        // Q is that of x'Qx/2 in the objective, and that of x'Qx in a row.
        bool isHalved = AcceptWithTwo('/');
        double scale = isObjective == isHalved ? 1
            : isHalved ? 0.5
            : throw scanner.Expected("the / 2 that follows the objective's quadratic terms");
        sum.Products.AddRange(products.Select(product => product with { Value = scale * product.Value }));
    }

    private bool AcceptWithTwo(char kind) => scanner.Accept(kind) && scanner.Current.Line is int line
        && (ReadValue() == 2 ? true : throw request.Error($"only 2 may follow {kind}.", line));

    private double? ReadCoefficient()
    {
        double? number = scanner.Current.Kind == LpToken.Number ? ReadValue() : null;
        if (number is not null && scanner.Next.Kind == LpToken.Name)
        {
            scanner.Accept('*');
        }

        return number;
    }

    private double ReadValue()
    {
        double sign = ReadSigns();
        LpToken token = scanner.Current.Kind == LpToken.Number || NumberParser.IsInfinity(scanner.Current.Text)
            ? scanner.Take()
            : throw scanner.Expected("a number");
        return token.Kind != LpToken.Number ? sign * double.PositiveInfinity
            : NumberParser.TryParse(Encoding.UTF8.GetBytes(token.Text), out double value) ? sign * value
            : throw request.Error(NumberParser.Objection(token.Text), token.Line);
    }

    private double ReadSigns()
    {
        double sign = 1;
        while (scanner.Current.IsSign)
        {
            sign *= scanner.Take().Kind == '-' ? -1 : 1;
        }

        return sign;
    }

    private string ReadName() => scanner.Current.Kind == LpToken.Name && !scanner.Current.Is("nan")
        ? scanner.Take().Text
        : throw scanner.Expected("a variable");

    private char ReadRelation() =>
        scanner.Current.IsSense ? scanner.Take().Kind : throw scanner.Expected("a sign, <=, >= or =");

    private char ReadSecondRelation(char first) => scanner.Current.Kind == first && first != '='
        ? ReadRelation()
        : throw request.Error("two sides take <= twice or >= twice.", scanner.Current.Line);

    private static char Reverse(char sense) => sense == '=' ? '=' : sense == '<' ? '>' : '<';

    private static (double Low, double High) Narrow((double Low, double High) sides, char sense, double value) =>
        (sense == '<' ? sides.Low : value, sense == '>' ? sides.High : value);
}
