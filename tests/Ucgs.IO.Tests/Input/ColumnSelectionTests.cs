namespace Ucgs.IO.Tests.Input;

public sealed class ColumnSelectionTests : FileTests
{
    private const string Table = "Id,Größe,colour,Price,weight\n1,2,red,3,4\n5,6,,7,8\n";

    [Theory]
    [InlineData("price", "ID", "COLOUR")]
    [InlineData("4", "1", "3")]
    [InlineData(" Price ", "#1", "colour")]
    public void Columns_go_by_name_in_any_case_or_by_number(string target, string first, string second)
    {
        SampleData data = DataFile.ReadSamples(Save(Table), target, [first, second]);
        AssertMatrix(2, [2, 4, 6, 8], data.Features);
        Assert.Equal([3, 7], data.Target);
        Assert.Equal("Price", data.TargetName);
        Assert.Equal(["Größe", "weight"], data.ColumnNames);
    }

    [Fact]
    public void The_default_target_is_the_last_column_that_is_not_ignored()
    {
        Assert.Equal("weight", DataFile.ReadSamples(Save(Table), ignore: ["colour"]).TargetName);
        Assert.Equal("Price", DataFile.ReadSamples(Save(Table), ignore: ["colour", "weight"]).TargetName);
    }

    [Theory]
    [InlineData(Table, null, null, "leave column 'colour' out with the ignore option")]
    [InlineData(Table, "cost", null, "'Price'")]
    [InlineData(Table, "6", null, "from 1 to 5")]
    [InlineData(Table, "price", "4", "also ignored")]
    [InlineData("x,x,y\n1,2,3\n", "X", null, "#1, #2")]
    [InlineData(",0,1,2\n0,1,2,3\n1,4,5,6\n", "2", null, "#2, #4")]
    [InlineData("name,x,y\nAnn,1,2\n", "name", null, "row labels")]
    [InlineData("sex,x,y\nM,1,2\nF,3,4\nF,5,6\nM,7,8\n", null, null, "leave column 'sex' out")]
    [InlineData("y\n1\n", null, null, "no column is left")]
    [InlineData("x,y\n1,2\n", "y", "x", "no column is left")]
    public void A_choice_that_cannot_be_met_names_the_way_out(string text, string? target, string? ignore, string cause) =>
        AssertRefused(cause, () => DataFile.ReadSamples(Save(text), target, ignore is null ? null : [ignore]));

    [Fact]
    public void Columns_without_names_keep_their_numbers_from_the_file()
    {
        SampleData data = DataFile.ReadSamples(Save("%%MatrixMarket matrix coordinate real general\n2 4 4\n1 1 1\n1 2 2\n2 3 3\n2 4 4\n"), "2", ["3"]);
        AssertMatrix(2, [1, 0, 0, 4], data.Features);
        Assert.Equal([2, 0], data.Target);
        Assert.Equal(["column 1", "column 4"], data.ColumnNames);
    }
}
