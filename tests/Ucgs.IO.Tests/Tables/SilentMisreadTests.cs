namespace Ucgs.IO.Tests.Tables;

public sealed class SilentMisreadTests : FileTests
{
    [Theory]
    [InlineData("name,c\nP,\nQ,-2\nR,5\n", 2, 2)]
    [InlineData("name,c\n\nP,\nQ,\n\nR,5\n", 3, 2)]
    [InlineData("name;x;y\nFund one;;\nQ;1,5;2\n", 2, 2)]
    [InlineData("name\tc\nP\nQ\t2\nR\t3\n", 2, 2)]
    [InlineData("name c\nP\nQ 2\nR 3\n", 2, 2)]
    [InlineData("name,c\nP,about 1\nQ,-2\nR,5\n", 2, 2)]
    [InlineData(",0.1,0.2\n0.1,3,4\n0.2,4,5\n", 1, 1)]
    [InlineData("P,\nQ,-2.5\nR,5\n", 1, 2)]
    [InlineData("day,x\n2024-01-01,\n2024-01-02,1.5\n", 2, 2)]
    public void A_first_row_with_a_gap_or_a_damaged_number_is_not_a_title(string text, int line, int column) =>
        AssertRefusedAt(line, column, "", () => Read(text));

    [Fact]
    public void A_first_sample_with_words_and_gaps_is_not_a_header() => AssertRefusedAt(2, 2, "empty",
        () => DataFile.ReadSamples(Save("name,x,y,town\nAnn,,,Rome\nBob,1,2,Oslo\n"), ignore: ["town"]));

    [Theory]
    [InlineData("a,b\n1.5,2\n3,4\n\nYearly figures\na,b\n5,6\n", 5)]
    [InlineData("a,b\n1.5,2\n3,4\na,b\n5,6\n", 4)]
    [InlineData(",a,b\nx,1.5,2\ny,3,4\n\nYearly figures,,\n,a,b\nx,5,6\n", 5)]
    [InlineData("a;b\n1,5;2\n3;4\n\nc;d\n5;6\n", 5)]
    [InlineData("1.5,2\n3,4\n5,6\n\n1,2,3\n4,5,6\n", 5)]
    public void A_second_table_is_refused_as_one(string text, int line)
    {
        AssertRefusedAt(line, null, "second table", () => Read(text));
        AssertRefusedAt(line, null, "second table", () => Read(text, new() { DropMissing = true }));
    }

    [Fact]
    public void A_footer_below_a_blank_row_is_skipped_and_reported()
    {
        MatrixData data = Read("a,b\n1.5,2\n3,4\n\nCopyright 2024 Nobody\n");
        AssertMatrix(2, [1.5, 2, 3, 4], data.Matrix);
        Assert.Contains("from line 5", data.Report.ToString());
    }

    [Theory]
    [InlineData("a,b\n-99.99,1\n-99.99,2\n3,4\n", "Warning: -99.99 occurs 2 times")]
    [InlineData("a;b\n-999,0;1,5\n2;-999\n", "Warning: -999 occurs 2 times")]
    [InlineData("key,b\n202001,1\n202002,2\n", "Warning: column 1 looks like dates")]
    [InlineData("20200131,1.5\n20200228,2\n", "Warning: column 1 looks like dates")]
    [InlineData("b,key\n1.5,202001\n2,202002\n", "Warning: column 2 looks like dates")]
    public void Numbers_that_are_probably_not_data_get_a_warning(string text, string warning) =>
        Assert.Contains(warning, Read(text).Report.ToString());

    [Fact]
    public void Numbers_that_are_named_as_dates_label_the_rows()
    {
        SampleData data = DataFile.ReadSamples(Save("Month,x,y\n202001,1,2\n202002,3,4\n"));
        AssertMatrix(2, [1, 3], data.Features);
        Assert.Equal(["202001", "202002"], data.RowLabels);
    }

    [Theory]
    [InlineData("# Column indices are zero-based\n1 1:5\n-1 2:7\n", new double[] { 0, 5, 0, 0, 0, 7 })]
    [InlineData("# Column indices are one-based\n1 1:5\n-1 2:7\n", new double[] { 5, 0, 0, 7 })]
    [InlineData("1 0:1 1:4 2:0.5\n-1 0:2 1:0.5 2:9\n", new[] { 4, 0.5, 0.5, 9 })]
    [InlineData("1 0:1 1:4 2:0.5\n-1 0:1 1:0.5 2:9\n", new[] { 1, 4, 0.5, 1, 0.5, 9 })]
    [InlineData("# Column indices are zero-based\n1 0:1 2:4\n-1 0:2 2:9\n", new double[] { 1, 0, 4, 2, 0, 9 })]
    public void A_LIBSVM_file_is_taken_at_its_word_and_a_kernel_loses_its_serial_numbers(
        string text, double[] values) =>
        AssertMatrix(2, values, Read(text).Matrix);

    [Fact]
    public void A_Matrix_Market_file_with_an_odd_banner_is_never_a_table()
    {
        const string Text = "%%MatrixMarket\u00A0matrix coordinate real general\n1 2 1\n1 2 5\n";
        AssertMatrix(1, [0, 5], Read(Text).Matrix);
        AssertRefused("MatrixMarket", () => Read("\e[32m" + Text));
    }

    [Fact]
    public void Labels_are_matched_by_name()
    {
        VectorData vector = DataFile.ReadVector(Save("name,c\nb,2\nA,1\n"));
        Assert.Equal([1, 2], vector.InOrderOf(["a", "B"]));
        Assert.Equal([2, 1], vector.InOrderOf(["V1", "V2"]));
        AssertRefused("it has 'b', which the other file lacks, and it lacks 'C'", () => vector.InOrderOf(["A", "C"]));
        AssertRefused("more than once", () => vector.InOrderOf(["A", "b", "A"]));
        AssertMatrix(1, [2.5, 1], Read("x2,x1\n1,2.5\n").InOrderOf(["x1", "x2"]));
        AssertRefused("'x3'", () => Read("x1,x3\n1,2.5\n").InOrderOf(["x1", "x2"]));
    }

    [Theory]
    [InlineData("=A1", "Zürich, \"Nord\"")]
    [InlineData("7203", "6758")]
    [InlineData("NA", "12")]
    public void A_named_vector_reads_back_and_runs_no_formula(string first, string second)
    {
        DataFile.WriteNamedVector(PathTo("x.csv"), [first, second], [0.1, -3]);
        Assert.DoesNotContain("\"=", File.ReadAllText(PathTo("x.csv")));
        Assert.Equal([-3, 0.1], DataFile.ReadVector(PathTo("x.csv")).InOrderOf([second, first]));
    }
}
