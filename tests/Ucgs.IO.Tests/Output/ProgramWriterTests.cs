using Ucgs.Kernels;

namespace Ucgs.IO.Tests.Output;

public sealed class ProgramWriterTests : FileTests
{
    private const double Infinity = double.PositiveInfinity;
    private const int Size = 6;

    private static readonly ProgramCone[] Cones =
    [
        new(ProgramConeKind.Exponential, 3, name: "entropy"), new(ProgramConeKind.SecondOrder, 4),
        new(ProgramConeKind.Power, 3, 0.1), new(ProgramConeKind.Rotated, 3), new(ProgramConeKind.Power, 3, 2.0 / 3),
    ];

    internal static void AssertSame(ProgramData expected, ProgramData actual)
    {
        Assert.Equal((expected.Constant, expected.Maximize), (actual.Constant, actual.Maximize));
        Assert.Equal(Numbers(expected), Numbers(actual));
        Assert.Equal(Kinds(expected), Kinds(actual));

        static double[] Numbers(ProgramData program) =>
        [
            .. program.Linear, .. program.Lower, .. program.Upper, .. program.Low, .. program.High,
            .. program.ConeOffsets, .. Parts(program.Rows), .. Parts(program.Quadratic), .. Parts(program.ConeRows),
            .. program.QuadraticRows.SelectMany(
                term => (double[])[term.Row, .. term.Columns, .. Parts(term.Quadratic)]),
        ];

        static double[] Parts(SparseMatrix matrix) => matrix is null
            ? []
            : [.. matrix.RowStarts.Span, .. matrix.ColumnIndices.Span, .. matrix.Values.Span];
    }

    [Theory]
    [InlineData("program.qps")]
    [InlineData("program.mps.gz")]
    [InlineData("program.cbf")]
    [InlineData("program.CBF.gz")]
    public void A_program_comes_back_to_the_last_bit(string name)
    {
        bool isConic = name.Contains("cbf", StringComparison.OrdinalIgnoreCase);
        for (int seed = 0; seed < 40; seed++)
        {
            ProgramData program = RandomProgram(new Random(seed), hasCones: isConic, hasQuadratics: !isConic);
            DataFile.WriteProgram(PathTo(name), program);
            AssertSame(program, DataFile.ReadProgram(PathTo(name)));
        }
    }

    [Fact]
    public void In_mps_each_entry_of_a_cone_is_a_variable_that_a_row_defines()
    {
        ProgramData program = RandomProgram(new Random(1), hasCones: true, hasQuadratics: true);
        DataFile.WriteProgram(PathTo("p.mps"), program);
        ProgramData read = DataFile.ReadProgram(PathTo("p.mps"));
        Assert.Equal(Kinds(program), Kinds(read));
        for (int k = 0, first = program.Low.Length; k < program.ConeOffsets.Length; k++)
        {
            Assert.Equal((1, -1), (read.ConeRows[k, Size + k], read.Rows[first + k, Size + k]));
            Assert.Equal((-program.ConeOffsets[k], read.Low[first + k]), (read.Low[first + k], read.High[first + k]));
            Assert.Equal((-Infinity, Infinity), (read.Lower[Size + k], read.Upper[Size + k]));
            Assert.All(Enumerable.Range(0, Size), j => Assert.Equal(program.ConeRows[k, j], read.Rows[first + k, j]));
        }
    }

    [Fact]
    public void Any_name_is_harmless_and_a_plain_one_is_kept()
    {
        string[] names =
        [
            "w[0]", "a b", "a_b", "", "x\nENDATA", "rhs", "*c", "$d", "'MARKER'", "OBJECTIVE", "é", new('n', 999), "w[0]",
        ];
        double[] ones = [.. names.Select(_ => 1.0)];
        var program = new ProgramData
        {
            Linear = ones,
            Lower = ones,
            Upper = ones,
            Rows = Sparse(names.Length, names.Length, (i, j) => i + j + 1),
            Low = [.. names.Select(_ => -Infinity)],
            High = [.. names.Select((_, k) => k == 0 ? Infinity : k)],
            RowNames = names,
            ColumnNames = names,
        };
        DataFile.WriteProgram(PathTo("p.mps"), program);
        ProgramData read = DataFile.ReadProgram(PathTo("p.mps"));
        AssertSame(program, read);
        Assert.Equal(["w[0]", "a_b", "a_b_2", "x3", "x_ENDATA", "rhs_"], read.ColumnNames.Take(6));
    }

    [Fact]
    public void A_program_that_cannot_be_written_leaves_the_earlier_file()
    {
        string path = Save("earlier", "p.mps");
        Refused("no variable", new ProgramData());
        Refused("Lower and Upper must have 1", new ProgramData { Linear = [1] });
        Refused("entry 0 of Linear", new ProgramData { Linear = [double.NaN], Lower = [0], Upper = [1] });
        Refused("NaN", new ProgramData { Linear = [1], Lower = [double.NaN], Upper = [1] });
        Refused("each entry of Cones", new ProgramData { Linear = [1], Lower = [0], Upper = [1], Cones = Cones });
        Refused("not symmetric", new ProgramData
        {
            Linear = [1, 1],
            Lower = [0, 0],
            Upper = [1, 1],
            Quadratic = Sparse(2, 2, (i, _) => i),
        });
        Refused("Low is above", new ProgramData
        {
            Linear = [1],
            Lower = [0],
            Upper = [1],
            Rows = Sparse(1, 1, (_, _) => 2),
            Low = [2],
            High = [1],
        });
        ProgramData quadratic = RandomProgram(new Random(1), hasCones: false, hasQuadratics: true);
        AssertRefused("cannot hold quadratic", () => DataFile.WriteProgram(PathTo("p.cbf"), quadratic));
        AssertRefused(".mps, .qps or .cbf", () => DataFile.WriteProgram(PathTo("p.txt"), quadratic));
        Assert.Equal("earlier", File.ReadAllText(Assert.Single(Directory.GetFiles(Folder))));

        void Refused(string cause, ProgramData program) =>
            Assert.Contains(cause, Assert.Throws<ArgumentException>(() => DataFile.WriteProgram(path, program)).Message);
    }

    private static (ProgramConeKind, int, double)[] Kinds(ProgramData program) =>
        [.. program.Cones.Select(cone => (cone.Kind, cone.Size, cone.Exponent))];

    private static SparseMatrix Sparse(int rows, int columns, Func<int, int, double> entry) => new(
        rows,
        columns,
        Enumerable.Range(0, rows + 1).Select(i => i * columns).ToArray(),
        Enumerable.Range(0, rows * columns).Select(k => k % columns).ToArray(),
        Enumerable.Range(0, rows * columns).Select(k => entry(k / columns, k % columns)).ToArray());

    private static ProgramData RandomProgram(Random random, bool hasCones, bool hasQuadratics)
    {
        (double Low, double High)[] sides = [.. Enumerable.Range(0, 20).Select(_ => Interval())];
        (double Low, double High)[] bounds =
            [(-Infinity, Infinity), .. Enumerable.Range(1, Size - 1).Select(_ => Interval())];
        double[] factors = Numbers(Size);
        int entries = hasCones ? Cones.Sum(cone => cone.Size) : 0;
        return new ProgramData
        {
            Linear = [0, .. Numbers(Size - 1)],
            Constant = Number(),
            Maximize = random.Next(2) == 0,
            Quadratic = hasQuadratics ? Sparse(Size, Size, (i, j) => factors[i] * factors[j]) : null,
            QuadraticRows = hasQuadratics ? [new(3, [1, 4], Sparse(2, 2, (i, j) => factors[i + j]))] : [],
            Rows = Sparse(sides.Length, Size, (_, _) => Number()),
            Low = [.. sides.Select(side => side.Low)],
            High = [.. sides.Select(side => side.High)],
            Lower = [.. bounds.Select(bound => bound.Low)],
            Upper = [.. bounds.Select(bound => bound.High)],
            Cones = hasCones ? Cones : [],
            ConeRows = hasCones ? Sparse(entries, Size, (_, _) => Number()) : null,
            ConeOffsets = Numbers(entries),
        };

        double Number() => (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(2) * random.Next(-30, 15));

        double[] Numbers(int count) => [.. Enumerable.Range(0, count).Select(_ => Number())];

        (double, double) Interval()
        {
            double a = random.Next(4) == 0 ? 0 : Number(), b = Number();
            return random.Next(6) switch
            {
                0 => (a, a),
                1 => (a, Infinity),
                2 => (-Infinity, a),
                _ => (Math.Min(a, b), Math.Max(a, b)),
            };
        }
    }
}
