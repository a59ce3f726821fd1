using System.Text;
using Ucgs.IO.Formats;
using Ucgs.IO.Input;

namespace Ucgs.IO.Programs;

/// <summary>Reads the sections of a file in the Conic Benchmark Format.</summary>
internal ref struct CbfReader(ReadRequest request, ReadOnlySpan<byte> text)
{
    private const int LatestVersion = 4;

    // A variable or a row that counts takes some text, so a header cannot claim far more than the file could use.
    private const int AlwaysAllowed = 1_000_000;

    private readonly int mostScalars = Math.Clamp(text.Length, AlwaysAllowed, Limits.Dimension);
    private readonly CbfProgram program = new(request);
    private readonly HashSet<string> seen = [];
    private readonly List<double?> exponents = [], dualExponents = [];
    private TokenScanner scanner = new(request, text, '#');
    private string section = "";

    public static ProgramData Read(ReadRequest request, ReadOnlySpan<byte> text) => new CbfReader(request, text).Read();

    private ProgramData Read()
    {
        while (scanner.NextLine())
        {
            section = NextWord();
            if (seen.Count == 0 && section != "VER")
            {
                throw scanner.Error($"a CBF file starts with VER, not with {Wording.Quote(section)}.");
            }

            if (section == "CHANGE")
            {
                request.Note($"Read the first program of a sequence, up to CHANGE on line {scanner.Line}.");
                break;
            }

            if (!seen.Add(section))
            {
                throw scanner.Error($"there is already a section {section}.");
            }

            ReadSection();
            scanner.ExpectLineEnd($"the last entry of {section}");
        }

        return program.Variables == 0 ? throw request.Error("the file has no VAR, so there is no variable.")
            : !seen.Contains("OBJSENSE") ? throw request.Error("the file has no OBJSENSE to say MIN or MAX.")
            : program.Build();
    }

    private void ReadSection()
    {
        switch (section)
        {
            case "VER":
                NextLine();
                scanner.NextInteger("the version", 1, LatestVersion);
                break;
            case "OBJSENSE":
                NextLine();
                string sense = NextWord();
                program.Maximize = sense is "MIN" or "MAX"
                    ? sense == "MAX"
                    : throw scanner.Error($"the objective's sense is MIN or MAX, not {Wording.Quote(sense)}.");
                break;
            case "POWCONES" or "POW*CONES":
                ReadExponents(section == "POWCONES" ? exponents : dualExponents);
                break;
            case "VAR":
                program.SetVariables(ReadDomains("variables"));
                break;
            case "CON":
                program.SetConstraints(ReadDomains("constraints"));
                break;
            case "OBJBCOORD":
                NextLine();
                program.Constant = NextValue();
                break;
            case "OBJACOORD" or "ACOORD" or "BCOORD":
                ReadCoordinates();
                break;
            case "INT":
                RefuseUnlessEmpty("makes integer variables, and only continuous ones can be read. "
                    + "Remove the section to solve the relaxation.");
                break;
            case "PSDVAR" or "PSDCON" or "OBJFCOORD" or "FCOORD" or "HCOORD" or "DCOORD":
                RefuseUnlessEmpty("belongs to semidefinite blocks, which cannot be read from CBF.");
                break;
            default:
                throw scanner.Error($"{Wording.Quote(section)} is not a section of a CBF file. "
                    + "If it is an entry, the count of its section is too small.");
        }
    }

    private void RefuseUnlessEmpty(string reason)
    {
        int line = scanner.Line;
        NextLine();
        if (scanner.NextInteger("the count", 0, long.MaxValue) > 0)
        {
            throw request.Error($"{section} {reason}", line);
        }
    }

    private void ReadExponents(List<double?> list)
    {
        NextLine();
        int cones = NextCount("power cones");
        int left = NextCount("weights");
        for (int k = 0; k < cones; k++)
        {
            NextLine();
            int count = (int)scanner.NextInteger("the number of a cone's weights", 1, Math.Max(left, 1));
            (double first, double sum) = (0, 0);
            for (int i = 0; i < count; i++)
            {
                NextLine();
                double weight = NextValue();
                sum += weight > 0 ? weight : throw scanner.Error("a power cone's weight must be positive.");
                first = i == 0 ? weight : first;
            }

            left -= count;
            list.Add(count == 2 ? first / sum : null);
        }

        if (left != 0)
        {
            throw scanner.Error($"the weights of {section} are not as many as its header says.");
        }
    }

    private List<CbfProgram.Block> ReadDomains(string noun)
    {
        NextLine();
        int header = scanner.Line;
        long total = scanner.NextInteger($"the number of {noun}", 0, long.MaxValue), sum = 0;
        if (total > mostScalars)
        {
            throw scanner.Error($"{Wording.Number(total)} {noun} are beyond the limit of "
                + $"{Wording.Number(mostScalars)} for a file of this size.");
        }

        List<CbfProgram.Block> blocks = [];
        for (int count = NextCount("domains"); count > 0; count--)
        {
            NextLine();
            CbfProgram.Block block = Domain(NextWord());
            blocks.Add(block with { Size = (int)scanner.NextInteger("the domain's size", 0, total) });
            sum += blocks[^1].Size;
        }

        return sum == total
            ? blocks
            : throw request.Error($"{section} has {total} {noun}, but its domains hold {sum}.", header);
    }

    private readonly CbfProgram.Block Domain(string word) => word switch
    {
        "F" => new(double.NegativeInfinity, double.PositiveInfinity),
        "L+" => new(0, double.PositiveInfinity),
        "L-" => new(double.NegativeInfinity, 0),
        "L=" => new(0, 0),
        "Q" => Cone(ProgramConeKind.SecondOrder, false, 0),
        "QR" => Cone(ProgramConeKind.Rotated, false, 0),
        "EXP" or "EXP*" => Cone(ProgramConeKind.Exponential, word == "EXP*", 0),
        ['@', .. string rest] when rest.Split(':') is [string index, ("POW" or "POW*") and string kind] =>
            Cone(ProgramConeKind.Power, kind == "POW*", Exponent(index, kind)),
        "SVECPSD" => throw scanner.Error("SVECPSD is a semidefinite block, which cannot be read from CBF."),
        _ => throw scanner.Error("the domains that can be read are F, L+, L-, L=, Q, QR, EXP, EXP*, @k:POW and "
            + $"@k:POW*, not {Wording.Quote(word)}."),
    };

    private readonly CbfProgram.Block Cone(ProgramConeKind kind, bool isDual, double exponent) =>
        new(double.NegativeInfinity, double.PositiveInfinity, new ConeDomain(kind, isDual, exponent, scanner.Line));

    private readonly double Exponent(string index, string kind)
    {
        List<double?> list = kind == "POW" ? exponents : dualExponents;
        return !int.TryParse(index, Wording.Culture, out int at) || at < 0 || at >= list.Count
            ? throw scanner.Error($"no earlier {kind}CONES has a cone {Wording.Quote(index)}.")
            : list[at] ?? throw scanner.Error("only a power cone of two weights and three entries can be read.");
    }

    private void ReadCoordinates()
    {
        NextLine();
        for (int count = NextCount("entries"); count > 0; count--)
        {
            NextLine();
            int row = section == "OBJACOORD" ? -1 : NextIndex("the constraint's index", "CON", program.Constraints);
            int column = section == "BCOORD" ? -1 : NextIndex("the variable's index", "VAR", program.Variables);
            if (!program.TryAdd(row, column, NextValue()))
            {
                throw scanner.Error("an earlier entry already gives this number.");
            }
        }
    }

    private int NextIndex(string what, string declaration, int count) => count > 0
        ? (int)scanner.NextInteger(what, 0, count - 1)
        : throw scanner.Error($"{section} has an entry, but no earlier {declaration} declares a place for it.");

    // Each item takes a line, so the rest of the file limits the count.
    private int NextCount(string noun)
    {
        long count = scanner.NextInteger($"the number of {noun}", 0, long.MaxValue);
        return count <= scanner.RemainingBytes / 2
            ? (int)count
            : throw scanner.Error($"the rest of the file cannot hold {Wording.Number(count)} {noun}. "
                + "It may be cut short.");
    }

    private double NextValue() => scanner.Number(scanner.NextToken(), "the value");

    private string NextWord() => Encoding.UTF8.GetString(scanner.NextToken()).ToUpperInvariant();

    private void NextLine()
    {
        scanner.ExpectLineEnd("what its place calls for");
        if (!scanner.NextLine())
        {
            throw request.Error($"the file ends inside {section}. It may be cut short.");
        }
    }
}
