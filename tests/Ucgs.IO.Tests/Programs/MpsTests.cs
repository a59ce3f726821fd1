using System.Text;
using Ucgs.Tests;

namespace Ucgs.IO.Tests.Programs;

public sealed class MpsTests : FileTests
{
    public const string Free = """
        * A remark
        NAME small
        OBJSENSE
          MAX
        ROWS
         N cost
         L cap
         N spare
         E sum
        COLUMNS
         x cost 1.5 cap 2
         x sum 1 spare 9
         y cost -1 sum 1
        RHS
         rhs cost 7 cap 4
         rhs sum 1
        RANGES
         rng cap 3
        BOUNDS
         UP bnd x 5
         FR bnd y
        QMATRIX
         x x 2
         x y -1
         y x -1
        ENDATA
        """;

    public const string Fixed = """
        NAME          small
        OBJSENSE MAXIMIZE
        ROWS
         N  the cost
         L  cap 1
          E sum
        COLUMNS
            x 1       the cost           1.5   cap 1               2.
                      sum                 1.   $ a remark
            y 1       the cost           -1.   sum                 1.           CARD0010
        RHS
                      the cost            7.   cap 1               4.
                      sum                 1.
        RANGES
            set 1     cap 1              -3.
        BOUNDS
         UP           x 1                 5.
         MI           y 1
        QUADOBJ
            x 1       x 1                 2.   y 1                -1.
        ENDATA
        """;

    private const double Infinity = double.PositiveInfinity;

    public static TheoryData<string> Spellings => new()
    {
        Free,
        Fixed,
        Fixed.ReplaceLineEndings("\r\n"),
        Free.ToLowerInvariant().Replace(' ', '\t'),
        Free.Replace("\n ", "\n"),
        Free.Replace(" rhs ", " ").Replace(" bnd ", " ").Replace(" rng ", " "),
        Free.Replace("QMATRIX", "QSECTION cost"),
        Free.Replace("QMATRIX", "QSECTION cost").Replace(" y x -1\n", ""),
        Free.Replace("QMATRIX", "ENDATA\nNAME small\nQMATRIX"),
        Free.Replace("ROWS", "OBJNAME cost\nROWS\n N first"),
        Free.Replace(" L cap", " L cap $ tonnes a week").Replace(" spare 9", " $ 9").Replace("bnd y", "bnd y $ free"),
        Fixed.Replace("cap 1\n", "cap 1     $ tonnes a week\n"),
        Free.Replace("cap", "$cap").Replace(" y", " $y"),
        Free.Replace(" y", " rhs").Replace(" x", " name").Replace("\n ", "\n"),
        Free.Replace(" E sum", "LAZYCONS\n E sum"),
        Free.Replace("FR bnd y", "FR y 0"),
        Fixed.Replace("QUADOBJ", "QSECTION      the cost"),
        Free.Replace("RANGES", " other cap 99\nRANGES"),
    };

    [Theory]
    [MemberData(nameof(Spellings))]
    public void Every_spelling_gives_the_same_program(string text)
    {
        ProgramData program = DataFile.ReadProgram(Save(Gzip(Encoding.UTF8.GetBytes(text))));
        AssertMatrix(2, [2, -1, -1, 0], program.Quadratic);
        AssertMatrix(2, [2, 0, 1, 1], program.Rows);
        Assert.Equal([1.5, -1], program.Linear);
        Assert.Equal((-7, true), (program.Constant, program.Maximize));
        Assert.Equal([1, 1, 4, 1], [.. program.Low, .. program.High]);
        Assert.Equal([0, -Infinity, 5, Infinity], [.. program.Lower, .. program.Upper]);
    }

    [Theory]
    [InlineData("*SENSE:Maximize", true, -7)]
    [InlineData("*SENSE:Minimize", false, -7)]
    [InlineData("*SENSE:Maximize\nOBJSENSE\n MIN", false, -7)]
    [InlineData("* Format:     Free MPS", false, 7)]
    public void The_remarks_of_PuLP_and_GLPK_count(string top, bool maximize, double constant)
    {
        ProgramData program = DataFile.ReadProgram(Save($"{top}\nROWS\n N c\nCOLUMNS\n x c 1\nRHS\n r c 7\nENDATA"));
        Assert.Equal((maximize, constant), (program.Maximize, program.Constant));
    }

    [Fact]
    public void Names_keep_their_spaces()
    {
        ProgramData program = DataFile.ReadProgram(Save(Fixed));
        Assert.Equal(["cap 1", "sum", "x 1", "y 1"], [.. program.RowNames, .. program.ColumnNames]);
    }

    [Theory]
    [InlineData("L", "", -Infinity, 4)]
    [InlineData("G", "", 4, Infinity)]
    [InlineData("L", "r -3", 1, 4)]
    [InlineData("G", "r -3", 4, 7)]
    [InlineData("E", "r 3", 4, 7)]
    [InlineData("E", "r -3", 1, 4)]
    [InlineData("L", "r 1e20", -Infinity, 4)]
    public void A_range_widens_a_row_by_its_kind(string kind, string range, double low, double high)
    {
        string text = $"ROWS\n {kind} r\nCOLUMNS\n x r 1\nRHS\n r 4\nRANGES\n {range}\nENDATA";
        ProgramData program = DataFile.ReadProgram(Save(text));
        Assert.Equal((low, high), (program.Low[0], program.High[0]));
    }

    [Theory]
    [InlineData("", 0, Infinity)]
    [InlineData("UP b x -2", -Infinity, -2)]
    [InlineData("UP b x 0", 0, 0)]
    [InlineData("UP b x -2\n LO b x -5", -5, -2)]
    [InlineData("LO b x 0\n UP b x -2", 0, -2)]
    [InlineData("FX b x -2", -2, -2)]
    [InlineData("UP b x 3\n MI b x", -Infinity, 3)]
    [InlineData("UP b x 3\n PL b x 0", 0, Infinity)]
    [InlineData("LO b x -1e30\n UP b x +Inf", -Infinity, Infinity)]
    public void Bounds_follow_the_conventions(string bounds, double lower, double upper)
    {
        ProgramData program = DataFile.ReadProgram(Save($"ROWS\n N c\nCOLUMNS\n x c 1\nBOUNDS\n {bounds}\nENDATA"));
        Assert.Equal((lower, upper), (program.Lower[0], program.Upper[0]));
        Assert.Null(program.Rows);
        Assert.Null(program.Quadratic);
    }

    [Theory]
    [InlineData(" y cost", " m 'MARKER' 'INTORG'\n y cost", 13, "integer")]
    [InlineData("FR bnd", "BV bnd", 21, "integer")]
    [InlineData("UP bnd", "UI bnd", 20, "integer")]
    [InlineData("UP bnd", "SC bnd", 20, "semi-continuous")]
    [InlineData("QMATRIX", "QCMATRIX", 22, "name of its row")]
    [InlineData("QMATRIX", "QCMATRIX cost", 22, "a row of kind N")]
    [InlineData("ENDATA", "CSECTION k 0 PEXP\n x\n y\nENDATA", 26, "3 entries, not 2")]
    [InlineData("ENDATA", "CSECTION k 0 ROUND\nENDATA", 26, "QUAD, RQUAD")]
    [InlineData("QMATRIX", "QUADOBJ", 22, "lists both")]
    [InlineData(" y x -1\n", "", 22, "only one")]
    [InlineData("rng cap", "rng cup", 18, "'cup' is not among the ROWS")]
    [InlineData(" y x -1", " z x -1", 25, "'z' is not among the COLUMNS")]
    [InlineData("1.5", "1,5", 11, "'1,5' is not a number")]
    [InlineData("E sum", "E cap", 9, "already a row")]
    [InlineData("rhs sum", "rhs cap", 16, "another value")]
    [InlineData("RANGES", "RANGE", 17, "not a section")]
    [InlineData("ENDATA", "ENDATA\nROWS", 27, "second program")]
    [InlineData("ENDATA", "", null, "cut short")]
    [InlineData("UP bnd x 5", "LO bnd x 1e30", null, "no finite value")]
    public void A_fault_is_named_with_its_line(string old, string replacement, int? line, string cause) =>
        AssertRefusedAt(line, null, cause, () => DataFile.ReadProgram(Save(Free.Replace(old, replacement))));

    [Theory]
    [InlineData("QCMATRIX cap\n y y 4\n x y -1\n y x -1")]
    [InlineData("QCMATRIX cap\n y y 4\n x y -2")]
    [InlineData("QSECTION cap\n y y 8\n y x -2")]
    public void A_quadratic_row_has_no_half_and_only_its_own_variables(string section)
    {
        string text = $"ROWS\n N c\n G r\n L cap\nCOLUMNS\n w c 1\n x r 1\n y cap 3\n{section}\nENDATA";
        ProgramData program = DataFile.ReadProgram(Save(text));
        QuadraticRow term = Assert.Single(program.QuadraticRows);
        Assert.Equal((1, 9), (term.Row, term.Line));
        Assert.Equal([1, 2], term.Columns);
        AssertMatrix(2, [0, -1, -1, 4], term.Quadratic);
        Assert.Null(program.Quadratic);
    }

    [Fact]
    public void A_column_that_only_a_bound_names_is_added_and_reported()
    {
        ProgramData program = DataFile.ReadProgram(Save(Free.Replace("QMATRIX", " UP bnd z 3\nQMATRIX")));
        Assert.Equal(("z", 0, 3), (program.ColumnNames[2], program.Linear[2], program.Upper[2]));
        Assert.Contains(program.Report.Notes, note => note.Contains("only BOUNDS") && note.Contains("'z'"));
    }

    [Fact]
    public void A_pair_past_the_end_of_a_card_is_no_card_number()
    {
        string line = "    x         c                   -2".PadRight(74) + "r 7";
        AssertMatrix(1, [7], DataFile.ReadProgram(Save($"ROWS\n N  c\n L  r\nCOLUMNS\n{line}\nENDATA")).Rows);
    }

    [Fact]
    public void A_fault_in_the_fixed_form_is_not_blamed_on_its_spaces() =>
        AssertRefusedAt(20, null, "'z 1'", () => DataFile.ReadProgram(Save(Fixed.Replace("2.   y 1", "2.   z 1"))));

    [Fact]
    public void The_Maros_Meszaros_problems_are_read()
    {
        Dictionary<string, ProgramData> programs = Directory.GetFiles(PublicData.PathOf("qp"), "*.QPS")
            .ToDictionary(Path.GetFileNameWithoutExtension, path => DataFile.ReadProgram(path));
        Assert.All(programs.Values, program => Assert.Equal(program.Linear.Length, program.Quadratic.Rows));
        Assert.Equal((161, 421), (programs["QFORPLAN"].Rows.Rows, programs["QFORPLAN"].Rows.Columns));
        Assert.Equal((77, 133), (programs["DPKLO1"].Rows.Rows, programs["DPKLO1"].Rows.Columns));
        Assert.Equal(9, programs["HS35MOD"].Constant);
        Assert.All(programs.Values, program => Assert.Empty(program.Report.Notes));
    }
}
