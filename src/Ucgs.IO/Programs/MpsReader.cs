using System.Text;
using Ucgs.IO.Input;

namespace Ucgs.IO.Programs;

/// <summary>Reads the sections of an MPS or QPS file, in the fixed form or else in the free one.</summary>
internal sealed class MpsReader
{
    private const string OnlyContinuous = "and only continuous variables can be read.";

    private static readonly string[] QuadraticSections = ["QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"];

    private static readonly string[] Sections =
    [
        "NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "CSECTION",
        .. QuadraticSections,
    ];

    private static readonly Dictionary<string, string> ForeignSections = new()
    {
        ["USERCUTS"] = "cuts for integer variables",
        ["SOS"] = "special ordered sets",
        ["SETS"] = "special ordered sets",
        ["INDICATORS"] = "indicator constraints",
        ["GENCONS"] = "general constraints",
        ["PWLOBJ"] = "a piecewise linear objective",
    };

    private readonly ReadRequest request;
    private readonly bool isFixed;
    private readonly ProgramBuilder program;
    private readonly Dictionary<string, string> firstSets = [];
    private readonly SortedSet<string> skippedSets = new(StringComparer.Ordinal);
    private readonly MpsRemarks remarks = new();
    private string section = "";
    private string column = "";
    private bool hasEnded;

    private MpsReader(ReadRequest request, bool isFixed) =>
        (this.request, this.isFixed, program) = (request, isFixed, new ProgramBuilder(request));

    /// <summary>Whether some reader could take the word for a section's heading.</summary>
    public static bool IsHeading(string word) =>
        word == "ENDATA" || Sections.Contains(word) || ForeignSections.ContainsKey(word);

    public static ProgramData Read(ReadRequest request, ArraySegment<byte> text)
    {
        MpsReader reader = new(request, isFixed: true);
        if (reader.TryRead(text) is { } asFixed)
        {
            reader = new MpsReader(request, isFixed: false);
            if (reader.TryRead(text) is { } asFree)
            {
                // The form that went further is the one that the file was meant to have.
                throw asFixed.Line > asFree.Line || asFixed.Line is null ? asFixed : asFree;
            }
        }

        foreach (string set in reader.skippedSets)
        {
            request.Note($"Skipped {set}: only the first set of a section counts.");
        }

        reader.remarks.ApplyTo(reader.program, request);
        return reader.program.Build(reader.isFixed ? "MPS, fixed form" : "MPS, free form");
    }

    private DataFileException? TryRead(ArraySegment<byte> bytes)
    {
        using var text = new StreamReader(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count), Encoding.UTF8);
        try
        {
            for (int number = 1; text.ReadLine() is { } line; number++)
            {
                program.Line = number;
                if (line.StartsWith('*'))
                {
                    remarks.Read(line);
                }
                else if (!string.IsNullOrWhiteSpace(line))
                {
                    ReadLine(new MpsLine(request, line, number, isFixed).WithoutRemark(IsName));
                }
            }
        }
        catch (DataFileException error)
        {
            return error;
        }

        return hasEnded ? null : request.Error("the file ends before ENDATA. It may be cut short.");
    }

    private void ReadLine(MpsLine line)
    {
        string word = line.Words[0].ToUpperInvariant();
        bool mayBeHeading = MayBeHeading(line, word);
        if (hasEnded && !QuadraticSections.Contains(word))
        {
            // Some writers put the quadratic terms after the end of the linear program. All else there is a remark.
            if (word == "ROWS" && line.Words.Length == 1)
            {
                throw line.Error("a second program starts here. Keep one in a file.");
            }
        }
        else if (mayBeHeading && word == "ENDATA")
        {
            hasEnded = true;
        }
        else if (mayBeHeading && ForeignSections.TryGetValue(word, out string? content))
        {
            throw line.Error($"the section {word} holds {content}, which cannot be read.");
        }
        else if (mayBeHeading && Sections.Contains(word))
        {
            Open(word, line);
        }
        else
        {
            ReadEntry(line);
        }
    }

    private bool IsName(string name) => program.HasRow(name) || program.HasColumn(name);

    // The free form need not indent its entries, and a column may be called RHS. An entry ends in a number.
    private bool MayBeHeading(MpsLine line, string word) => line.Words.Length == 1
        ? !(section == "CSECTION" && line.IsIndented && program.HasColumn(line.Words[0]))
        : section is "" or "OBJSENSE" or "OBJSENS" or "OBJNAME" || (!line.IsIndented
            && (!double.TryParse(line.Words[^1], Wording.Culture, out _)
                || (word is "QSECTION" or "QCMATRIX" && program.HasRow(line.Argument))));

    private void Open(string name, MpsLine line)
    {
        (section, hasEnded) = (name, false);
        string? argument = line.Words.Length == 1 ? null : isFixed ? line.Argument : line.Words[1];
        if (name == "QCMATRIX" && argument is null)
        {
            throw line.Error("QCMATRIX must be followed by the name of its row.");
        }

        if (QuadraticSections.Contains(name))
        {
            program.OpenQuadratic(name, name is "QSECTION" or "QCMATRIX" ? argument : null);
        }
        else if (name == "CSECTION")
        {
            OpenCone(line);
        }
        else if (name.StartsWith("OBJ", StringComparison.Ordinal) && argument is not null)
        {
            ReadSetting(line, argument);
        }
    }

    private void OpenCone(MpsLine line)
    {
        (ProgramConeKind kind, bool isDual) = (line.Words.Length >= 3 ? line.Words[^1].ToUpperInvariant() : "") switch
        {
            "QUAD" => (ProgramConeKind.SecondOrder, false),
            "RQUAD" => (ProgramConeKind.Rotated, false),
            "PEXP" => (ProgramConeKind.Exponential, false),
            "DEXP" => (ProgramConeKind.Exponential, true),
            "PPOW" => (ProgramConeKind.Power, false),
            "DPOW" => (ProgramConeKind.Power, true),
            _ => throw line.Error(
                "CSECTION takes a name, a number and a kind: QUAD, RQUAD, PEXP, DEXP, PPOW or DPOW."),
        };
        double exponent = kind == ProgramConeKind.Power ? line.Finite(line.Words[^2]) : 0;
        program.OpenCone(new ConeDomain(kind, isDual, exponent, program.Line), line.Words[1]);
    }

    private void ReadEntry(MpsLine line)
    {
        switch (section)
        {
            case "":
                throw line.Error($"an MPS file starts with NAME or ROWS, not with {Wording.Quote(line.Words[0])}.");
            case "OBJSENSE" or "OBJSENS" or "OBJNAME":
                ReadSetting(line, string.Join(' ', line.Words));
                break;
            case "CSECTION":
                program.AddToCone(string.Join(' ', line.Words));
                break;
            case var _ when section == "NAME" || (!line.IsIndented && line.Words.Length == 1):
                throw line.Error($"{Wording.Quote(line.Words[0])} is not a section of an MPS file.");
            case "ROWS" or "LAZYCONS":
                string[] fields = line.Fields(hasKind: true);
                line.ExpectEnd(fields, 2);
                program.AddRow(fields[0].ToUpperInvariant(), fields[1]);
                break;
            case "COLUMNS":
                ReadColumn(line);
                break;
            case "RHS" or "RANGES":
                ReadSides(line);
                break;
            case "BOUNDS":
                ReadBound(line);
                break;
            default:
                ReadQuadratic(line);
                break;
        }
    }

    private void ReadSetting(MpsLine line, string value)
    {
        if (section == "OBJNAME")
        {
            program.NameObjective(value);
            return;
        }

        program.Maximize = LpReader.Maximizes(value)
            ?? throw line.Error($"the objective's sense is MIN or MAX, not {Wording.Quote(value)}.");
    }

    private void ReadColumn(MpsLine line)
    {
        if (line.Words.Contains("'MARKER'", StringComparer.OrdinalIgnoreCase) || line.Words is [_, "MARKER", "INTORG"])
        {
            throw line.Error($"this marker starts integer variables, {OnlyContinuous} "
                + "Remove the markers to solve the relaxation.");
        }

        string[] fields = line.Fields(hasKind: false);
        column = fields[1] == "" ? column : fields[1];
        int index = program.AddColumn(column);
        foreach ((string row, string value) in Pairs(fields))
        {
            program.AddCoefficient(row, index, line.Finite(value));
        }
    }

    private void ReadSides(MpsLine line)
    {
        string[] fields = line.Fields(hasKind: false, hasName: line.Words.Length % 2 == 1);
        if (IsInFirstSet(fields[1]))
        {
            foreach ((string row, string value) in Pairs(fields))
            {
                if (section == "RANGES")
                {
                    program.SetRange(row, line.FiniteOrInfinite(value), value);
                }
                else
                {
                    program.SetSide(row, line.FiniteOrInfinite(value));
                }
            }
        }
    }

    private void ReadBound(MpsLine line)
    {
        string kind = line.Words[0].ToUpperInvariant();
        if (kind is "BV" or "LI" or "UI" or "SC" or "SI")
        {
            string variable = kind == "SC" ? "a semi-continuous" : "an integer";
            throw line.Error($"the bound kind {kind} makes {variable} variable, {OnlyContinuous} "
                + "Use LO and UP to solve the relaxation.");
        }

        bool hasValue = kind is "LO" or "UP" or "FX";
        if (!hasValue && kind is not ("FR" or "MI" or "PL"))
        {
            throw line.Error($"a bound's kind is LO, UP, FX, FR, MI or PL, not {Wording.Quote(line.Words[0])}.");
        }

        // In "FR x 0" the column comes first, and the number means nothing.
        bool hasName = line.Words.Length >= 4 || (!hasValue && line.Words.Length == 3
            && (program.HasColumn(line.Words[2]) || !program.HasColumn(line.Words[1])));
        string[] fields = line.Fields(hasKind: true, hasName);
        line.ExpectEnd(fields, 4);
        if (!hasValue && fields[3] != "")
        {
            line.FiniteOrInfinite(fields[3]);
        }

        if (IsInFirstSet(fields[1]))
        {
            program.SetBound(kind, fields[2], hasValue ? line.FiniteOrInfinite(fields[3]) : 0);
        }
    }

    private void ReadQuadratic(MpsLine line)
    {
        string[] fields = line.Fields(hasKind: false);
        foreach ((string other, string value) in Pairs(fields))
        {
            program.AddQuadratic(fields[1], other, line.Finite(value));
        }
    }

    private static (string Name, string Value)[] Pairs(string[] fields) => fields[4] == "" && fields[5] == ""
        ? [(fields[2], fields[3])]
        : [(fields[2], fields[3]), (fields[4], fields[5])];

    private bool IsInFirstSet(string name)
    {
        if (name == "" || firstSets.TryAdd(section, name) || firstSets[section] == name)
        {
            return true;
        }

        skippedSets.Add($"the {section} set {Wording.Quote(name)}");
        return false;
    }
}
