using Ucgs.Kernels;
using Ucgs.Tests;

namespace Ucgs.IO.Tests.Formats;

public sealed class MatrixMarketTests : FileTests
{
    private const string Banner = "%%MatrixMarket matrix ";

    [Theory]
    [InlineData("coordinate real general\n2 2 3\n2 2 4\n1 2 2D0\n1 1 1\n", 1, 2, 0, 4)]
    [InlineData("Coordinate Integer Symmetric\r% c\r2 2 2\r\r2 1 5 % c\r2 2 4", 0, 5, 5, 4)]
    [InlineData("coordinate real symmetric\n2 2 1\n1 2 5\n", 0, 5, 5, 0)]
    [InlineData("coordinate real skew-symmetric\n2 2 1\n2 1 5\n", 0, -5, 5, 0)]
    [InlineData("coordinate pattern general\n2 2 2\n1 2\n2 1\n", 0, 1, 1, 0)]
    [InlineData("coordinate real general\n2 2 3\n1 2 1\n1 1 7\n1 2 2\n", 7, 3, 0, 0)]
    [InlineData("coordinate real general\n2 2 0\n", 0, 0, 0, 0)]
    [InlineData("array real general\n2 2\n1\n2\n3\n4\n", 1, 3, 2, 4)]
    [InlineData("array real symmetric\n2 2\n1\n2\n3\n", 1, 2, 2, 3)]
    [InlineData("array integer skew-symmetric\n2 2\n2\n", 0, -2, 2, 0)]
    public void Each_format_field_and_symmetry_expands_to_its_matrix(string text, double a, double b, double c, double d) =>
        AssertMatrix(2, [a, b, c, d], Read(Banner + text).Matrix);

    [Fact]
    public void A_stored_zero_stays_stored() =>
        Assert.Equal([0], Assert.IsType<SparseMatrix>(Read(Banner + "coordinate real general\n2 2 1\n2 1 0\n").Matrix).Values.ToArray());

    [Theory]
    [InlineData("coordinate real general\n2 2 1\n1 3 1\n", 3, 3, "column index")]
    [InlineData("coordinate real general\r\n2 2 1\r\n1 1 nan\r\n", 3, 5, "missing value")]
    [InlineData("coordinate real general\n2 2 1\n1 1 1,5\n", 3, 5, "decimal point")]
    [InlineData("coordinate real general\n2 2 1\n1 1 1 2\n", 3, 7, "should end")]
    [InlineData("coordinate integer general\n2 2 1\n1 1 1.5\n", 3, 5, "fraction")]
    [InlineData("coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", 4, null, "both sides")]
    [InlineData("coordinate real skew-symmetric\n2 2 1\n1 1 1\n", 3, null, "diagonal")]
    [InlineData("coordinate real symmetric\n2 3 0\n", 2, null, "square")]
    [InlineData("coordinate real general\n0 3 0\n", 2, null, "no numbers")]
    [InlineData("coordinate real general\n1 1 2\n1 1 1e308\n1 1 1e308\n", null, null, "not finite")]
    [InlineData("array real general\n2 2\n1 2\n3 4\n", 3, 3, "one value")]
    public void A_fault_is_refused_at_its_place(string text, int? line, int? column, string cause) =>
        AssertRefusedAt(line, column, cause, () => Read(Banner + text));

    [Fact]
    public void Each_public_file_matches_its_expansion_or_is_refused_for_its_cause()
    {
        string[] files = Directory.GetFiles(PublicData.PathOf("formats/matrix-market"), "*.mtx*", SearchOption.AllDirectories);
        Assert.NotEmpty(files);
        foreach (string file in files)
        {
            string expansion = file.Replace(".mtx", "_general.mtx");
            if (Path.GetFileName(file).StartsWith("invalid", StringComparison.Ordinal))
            {
                Assert.NotNull(AssertRefused(CauseOf(Path.GetFileName(file)), () => DataFile.ReadMatrix(file)).Line);
            }
            else if (File.ReadLines(file).First().Contains("complex"))
            {
                AssertRefused("complex", () => DataFile.ReadMatrix(file));
            }
            else if (Path.GetFileName(file) == "matrix_coordinate_real_skew-symmetric.mtx")
            {
                AssertRefused("zeros on its diagonal", () => DataFile.ReadMatrix(file));
            }
            else if (File.Exists(expansion))
            {
                Assert.Equal(Flatten(DataFile.ReadMatrix(expansion).Matrix), Flatten(DataFile.ReadMatrix(file).Matrix));
            }
            else
            {
                Assert.Contains(Flatten(DataFile.ReadMatrix(file).Matrix), value => value != 0);
            }
        }
    }

    [Theory]
    [InlineData("*eye3*", new double[] { 1, 0, 0, 0, 1, 0, 0, 0, 1 })]
    [InlineData("matrix_coordinate_*_general.*", new double[] { 1, 0, 0, 0, 1, 0, 0, 0, 1 })]
    [InlineData("matrix_array_*", new double[] { 1, 11, 2, 22, 3, 33 })]
    [InlineData("vector_*", new double[] { 101, 202, 0, 404 })]
    [InlineData("*nist_ex1*", new[] { 1, 0, 0, 6, 0, 0, 10.5, 0, 0, 0, 0, 0, 0.015, 0, 0, 0, 250.5, 0, -280, 33.32, 0, 0, 0, 0, 12 })]
    public void Public_spellings_of_one_matrix_agree(string pattern, double[] expected)
    {
        string[] files = Directory.GetFiles(PublicData.PathOf("formats/matrix-market"), pattern, SearchOption.AllDirectories);
        Assert.NotEmpty(files);
        Assert.All(files.Where(file => !Path.GetFileName(file).Contains("complex")), file => Assert.Equal(expected, Flatten(DataFile.ReadMatrix(file).Matrix)));
    }

    private static string CauseOf(string name)
    {
        (string Part, string Cause)[] causes =
        [
            ("value_4", "index"), ("value", "not a number"), ("bad_", "banner"), ("too_long", "more entries"), ("header", "ends before"),
            ("truncated", "cut short"), ("symmetry", "general"), ("_ind", "index"), ("", "at least 0"),
        ];
        return causes.First(entry => name.Contains(entry.Part)).Cause;
    }
}
