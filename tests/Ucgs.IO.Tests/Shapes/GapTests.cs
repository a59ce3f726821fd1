using Ucgs.Kernels;

namespace Ucgs.IO.Tests.Shapes;

public sealed class GapTests : FileTests
{
    private static readonly ReadOptions Dropping = new() { DropMissing = true, Missing = ["-99.99", "unknown"] };

    [Theory]
    [InlineData("a,b\nNA,NA\n1.5,2\n7,\n3,4\n")]
    [InlineData("a;b\n-99,990;0\n1,5;2\n3;4\n")]
    [InlineData("a,b\nUnknown,unknown\n1.5,2\n3,4\n")]
    [InlineData("7,\n8,\n9,\n1.5,2\n3,4\n")]
    [InlineData("name,a,b\nP,,\nQ,1.5,2\nR,3,4\nS,?,1\n")]
    public void Rows_with_gaps_are_dropped_and_reported(string text)
    {
        MatrixData data = Read(text, Dropping);
        AssertMatrix(2, [1.5, 2, 3, 4], data.Matrix);
        Assert.Contains("Dropped", data.Report.ToString());
    }

    [Fact]
    public void An_array_has_gaps_too()
    {
        float[] byColumns = [1, float.NaN, 5, 2, 4, -99.99f];
        string path = Save(Npy("'<f4'", "(3, 2)", [.. byColumns.SelectMany(BitConverter.GetBytes)], byColumns: true));
        AssertMatrix(1, [1, 2], DataFile.ReadMatrix(path, Dropping).Matrix);
        Assert.Equal([1, 5], DataFile.ReadVector(path, Dropping with { Ignore = ["2"] }).Values);
    }

    [Fact]
    public void Only_gaps_are_dropped_and_only_on_request()
    {
        AssertRefusedAt(
            2, 1, "drop-missing option", () => Read("a,b\n-99.99,1\n", Dropping with { DropMissing = false }));
        AssertRefusedAt(3, 1, "not a number", () => Read("a,b\n1,2\nlow,1\n", Dropping));
        AssertRefused("Most are in 'b'", () => Read("a,b\n1.5,\n2,\n,3\n", Dropping));
        AssertMatrix(2, [1.5, 2], Read("a,b\n1.5,\n2,\n", Dropping with { Ignore = ["b"] }).Matrix);
    }

    [Theory]
    [InlineData("x,y\n1,no\n2,Yes\n3,NO\n", null)]
    [InlineData("x,y\n1,1\n2,2.0\n3,1\n", null)]
    [InlineData("x,y\n1,9\n2,10\n3,9\n", null)]
    [InlineData("x,y\n1,<=50K\n2,>50K\n4,NA\n3,<=50K\n", null)]
    [InlineData("y,x\nham,1\nspam,2\nham,3\n", "y")]
    [InlineData("2 1:1\n4 1:2\n2 1:3\n", null)]
    public void Any_two_classes_are_coded_and_the_coding_is_reported(string text, string? target)
    {
        SampleData data = DataFile.ReadClassifiedSamples(Save(text), target, new() { DropMissing = true });
        Assert.Equal([-1, 1, -1], data.Target);
        AssertMatrix(3, [1, 2, 3], data.Features);
        Assert.Contains("Coded the class", data.Report.ToString());
    }

    [Theory]
    [InlineData("bad\nvery good\nbad\n")]
    [InlineData("grade\nbad\ngood\nbad\n")]
    [InlineData(",grade\n0,bad\n1,good\n2,bad\n")]
    [InlineData("Grades of May\n\ngrade\nbad\ngood\nbad\n")]
    [InlineData("grade\n1\n2\n1\n")]
    public void A_vector_may_hold_classes(string text) =>
        Assert.Equal([-1, 1, -1], DataFile.ReadClasses(Save(text)).Values);

    [Fact]
    public void Two_columns_of_classes_are_no_vector() =>
        AssertRefused("two columns", () => DataFile.ReadClasses(Save("a,p\nb,q\na,q\n")));

    [Fact]
    public void A_third_class_is_named() =>
        AssertRefused("have 3: 'a', 'b', 'c'", () => DataFile.ReadClassifiedSamples(Save("x,y\n1,a\n2,c\n3,b\n")));

    [Theory]
    [InlineData("user,f,g,h\nu,,0,\nv,2,NA,6\n", null)]
    [InlineData(",0.0,\n2,,6\n,,\n", null)]
    [InlineData("i,j,value\n1,2,0\n2,3,6\n2,1,2\n1,1,\n", true)]
    [InlineData("rating,item,user\n0,2,1\n6,3,2\n2,1,2\n", true)]
    [InlineData("0 1 0\n1 2 6\n1 0 2\n", true)]
    [InlineData("user,film,stars\nAnn,Up,NA\nAnn,Jaws,0\nBob,Up,2\nBob,Heat,6\n", true)]
    [InlineData("%%MatrixMarket matrix coordinate real general\n2 3 3\n1 2 0\n2 1 2\n2 3 6\n", null)]
    public void Observations_are_what_is_not_missing(string text, bool? triplets)
    {
        var matrix = (SparseMatrix)DataFile.ReadObservations(Save(text), triplets).Matrix;
        Assert.Equal([0, 1, 3], matrix.RowStarts.ToArray());
        Assert.Equal([1, 0, 2], matrix.ColumnIndices.ToArray());
        Assert.Equal([0, 2, 6], matrix.Values.ToArray());
    }

    [Fact]
    public void A_row_that_was_not_observed_keeps_its_place() =>
        AssertMatrix(3, [1.5, 2, 0, 0, 3, 4], DataFile.ReadObservations(Save("1.5,2\n,\n3,4\n")).Matrix);

    [Theory]
    [InlineData("row,column,value\n1,1,0.5\n2,2,3\n")]
    [InlineData("1,1,5\n1,2,3\n2,1,4\n3,2,1\n")]
    [InlineData("userId,movieId,rating,timestamp\n1,1,4.0,964982703\n1,3,4.0,964981247\n")]
    [InlineData("who,what,stars\nAnn,1,5\nAnn,2,3\nBob,1,4\n")]
    public void A_list_is_not_taken_for_the_matrix_unless_the_caller_says_so(string text)
    {
        AssertRefused("triplets option on", () => DataFile.ReadObservations(Save(text)));
        Assert.Contains("every entry", DataFile.ReadObservations(Save(text), triplets: false).Report.ToString());
    }

    [Theory]
    [InlineData("1,1,5\n2,1,4\n1,1,3\n", 3, null, "line 1 already gives")]
    [InlineData("1,1,5\n2,1.5,4\n", 2, 2, "whole number")]
    [InlineData("1,1,5\n2,,4\n", 2, 2, "whole number")]
    [InlineData("1,1,5\n2,1,4\nNA,2,1\n", 3, 1, "whole number")]
    [InlineData("i,j,value\n1,1,\n2,1,\n", null, null, "nothing was observed")]
    [InlineData("1,1,5,7\n2,1,4,7\n", null, null, "three columns")]
    public void A_faulty_list_is_refused(string text, int? line, int? column, string cause) =>
        AssertRefusedAt(line, column, cause, () => DataFile.ReadObservations(Save(text), triplets: true));
}
