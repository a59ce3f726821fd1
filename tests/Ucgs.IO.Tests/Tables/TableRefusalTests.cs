namespace Ucgs.IO.Tests.Tables;

public sealed class TableRefusalTests : FileTests
{
    [Theory]
    [InlineData("a,b,c\n1,2,3\n4,,6\n", 3, 2, "empty")]
    [InlineData("a,b,c\n1,2,\n4,5,\n", 2, 3, "empty")]
    [InlineData("a\tb\tc\n1\t2\t3\n4\t\t6\n", 3, 2, "empty")]
    [InlineData(",2,3\n4,5,6\n7,8,9\n", 1, 1, "empty")]
    [InlineData("x\n1.5\n\"\"\n2\n", 3, 1, "empty")]
    [InlineData("a,b\r1,2\rNA,4\r", 3, 1, "missing value")]
    [InlineData("a,b\nNA,NA\n1.5,2\n", 2, 1, "missing value")]
    [InlineData("-,-\n1.5,2\n3,4\n", 1, 1, "missing value")]
    [InlineData("a\n-\n1.5\n", 2, 1, "missing value")]
    [InlineData("a,b\n1,2\n-,-\n3,4\n", 3, 1, "missing value")]
    [InlineData("name,a,b\nAnn,-,-\nBob,1,2\n", 2, 2, "missing value")]
    [InlineData("#N/A,2\n1.5,2\n", 1, 1, "missing value")]
    [InlineData("NaN\n1\n2\n", 1, 1, "missing value")]
    [InlineData("a,b\n1,inf\n", 2, 2, "not a finite")]
    [InlineData("1e999\n1\n", 1, 1, "not a finite")]
    [InlineData("about 0.5\n1\n", 1, 1, "header option")]
    [InlineData("mass\n12 kg\n1\n", 2, 1, "not a number")]
    [InlineData("1,NA,3\nx,y,z\n4,5,6\n7,8,9\n", 1, 2, "missing value")]
    [InlineData("(0.5)\n1\n", 1, 1, "not a number")]
    [InlineData("a,b\n5%,2\n6%,3\n", 2, 1, "'5%' is not a number")]
    [InlineData("a,b,c\nlow,high,3\n1,2,3\n4,5,6\n", 2, 1, "'low' is not a number")]
    [InlineData("about 1,2,3\n4,5,6\n", 1, 1, "header option")]
    [InlineData("\"a\nb\",c\n1,2\n3,x\n", 4, 2, "'x' is not a number")]
    [InlineData("a,b,c\n1,2,3\n4,5\n", 3, 3, "has 2 cells")]
    [InlineData("1,2\n1,2,3\n4,5,6\n", 1, 3, "has 2 cells")]
    [InlineData("a,b\n1,2\n3,4,5\n6,7\n", 3, 3, "has 3 cells")]
    [InlineData("a,b\n1,5,2,5\n3,5,4,5\n", 2, 3, "header on line 1 has 2")]
    [InlineData("1,2\n3\n4,5\n", 2, 2, "has 1 cell")]
    [InlineData("a,b\n1,2\nc,d\n3,4\n", 3, 1, "'c' is not a number")]
    [InlineData("a;b\n1.5;2\n2,5;3\n", 3, 1, "one decimal mark")]
    [InlineData("n,x,y\n5\" pipe,1,2\n6\" pipe,3,4\nrod,5,6\n", 2, 1, "quote")]
    [InlineData("a,b,c\n", 1, null, "no row of numbers")]
    [InlineData(" \n\n", null, null, "empty")]
    public void A_bad_cell_or_row_is_refused_at_its_place(string text, int? line, int? column, string cause) =>
        AssertRefusedAt(line, column, cause, () => Read(text));

    [Theory]
    [InlineData("a;b\n1.234;2\n", ',', 1234)]
    [InlineData("a;b\n1.234;2\n", '.', 1.234)]
    [InlineData("a\tb\n1,234\t2\n", ',', 1.234)]
    [InlineData("a,b\n\"1,234\",2\n", '.', 1234)]
    public void A_mark_that_could_group_thousands_needs_the_decimal_option(string text, char mark, double expected)
    {
        AssertRefusedAt(2, 1, "decimal option", () => Read(text));
        Assert.Equal(expected, Read(text, new ReadOptions { DecimalMark = mark }).Matrix[0, 0]);
    }

    [Fact]
    public void A_later_cell_settles_the_decimal_mark() => AssertMatrix(2, [1234, 2, 3, 0.5], Read("1.234;2\n3;0,5\n").Matrix);

    [Fact]
    public void One_comma_in_a_vector_of_one_line_needs_an_option()
    {
        string path = Save("1,5\n");
        AssertRefusedAt(1, 1, "decimal option", () => DataFile.ReadVector(path));
        Assert.Equal([1.5], DataFile.ReadVector(path, new ReadOptions { DecimalMark = ',' }).Values);
        Assert.Equal([1, 5], DataFile.ReadVector(path, new ReadOptions { Delimiter = ',' }).Values);
    }

    [Theory]
    [InlineData("0,1,2\n0.5,1.5,2.5\n")]
    [InlineData("land,2020,2021\nFR,5,6\n")]
    public void A_first_row_that_counts_upwards_needs_the_header_option(string text)
    {
        AssertRefusedAt(1, null, "header option", () => Read(text));
        Assert.Equal(1, Read(text, new ReadOptions { Header = true }).Matrix.Rows);
        Assert.Equal(2, Read(text, new ReadOptions { Header = false }).Matrix.Rows);
    }

    [Fact]
    public void A_title_with_a_comma_needs_the_header_option_off()
    {
        const string Text = "Wine, red\n1.5,2,3\n4,5,6\n";
        AssertRefused("header option off", () => Read(Text));
        AssertMatrix(2, [1.5, 2, 3, 4, 5, 6], Read(Text, new ReadOptions { Header = false }).Matrix);
    }

    [Fact]
    public void A_matrix_is_not_a_vector() => AssertRefused("2 rows and 2 columns", () => DataFile.ReadVector(Save("1.5,2\n3,4\n")));

    [Fact]
    public void A_message_passes_no_control_character_to_the_terminal() =>
        Assert.DoesNotContain(AssertRefused("not a number", () => Read("1.5,2\n3,\e[31mred\n")).Message, char.IsControl);
}
