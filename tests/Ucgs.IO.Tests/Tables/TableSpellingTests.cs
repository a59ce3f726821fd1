using System.Globalization;
using Ucgs.Tests;

namespace Ucgs.IO.Tests.Tables;

public sealed class TableSpellingTests : FileTests
{
    [Theory]
    [InlineData("a,b,c\n1.5,-2,3\n4,5,1234.25\n")]
    [InlineData("a,b,c\r\n1.5,-2,3\r\n4,5,1234.25")]
    [InlineData("a,b,c\r1.5,-2,3\n4,5,1234.25\r")]
    [InlineData("a;b;c\n1.5;-2;3\n4;5;1234.25\n")]
    [InlineData("a;b;c\n1,5;-2;3\n4;5;1.234,25\n")]
    [InlineData("a;b;c\n1,5;\u22122;3\n4;5;1\u202F234,25\n")]
    [InlineData("a;b;c\n1.5;-2;3\n4;5;1'234.25\n")]
    [InlineData("a\tb\tc\n1,5\t-2\t3\n4\t5\t1 234,25\n")]
    [InlineData("a|b|c\n1.5|-2|3\n4|5|1234.25\n")]
    [InlineData("  a   b  c\n 1.5\t-2  3 \n4 5 1234.25\n")]
    [InlineData("a b c\n1,5 -2 3\n4 5 1234,25\n")]
    [InlineData("a , b , c\n1.5, -2, 3\n4, 5, 1234.25\n")]
    [InlineData("\"a\",\"b\",\"c\"\n\"1.5\",\"-2\",\"3\"\n4,5,\"1,234.25\"\n")]
    [InlineData("a,b,c\n\"1,5\",-2,3\n4,5,\"1234,25\"\n")]
    [InlineData("a,b,c,\n1.5,-2,3,\n,,,\n4,5,1234.25,\n,,,\n")]
    [InlineData(",,,\n,a,b,c\n,1.5,-2,3\n,4,5,1234.25\n")]
    [InlineData("\n\na,b,c\n\n1.5,-2,3\n  \n4,5,1234.25\n\n")]
    [InlineData("Results, spring 2024\n\na,b,c\n1.5,-2,3\n4,5,1234.25\n")]
    [InlineData("Results;;\nRows;2;\nExported;2024-05-01 12:30;\na;b;c\n1.5;-2;3\n4;5;1234.25\n")]
    [InlineData("in,,out\na,b,c\n1.5,-2,3\n4,5,1234.25\n")]
    [InlineData("a,b,c\n-,m,-\n1.5,-2,3\n4,5,1234.25\n")]
    [InlineData("a,b,c\n-,-,-\n1.5,-2,3\n4,5,1234.25\n")]
    [InlineData("a;b;c\n\u2013;m;\u2014\n1,5;-2;3\n4;5;1234,25\n")]
    [InlineData("a    b   c\n---  --  -------\n1.5  -2  3\n4    5   1234.25\n")]
    [InlineData("sep=;\na;b;c\n1,5;-2;3\n4;5;1234,25\n")]
    [InlineData("# a b c\n1.5e0 -2 +3\n# run 2\n4. 5 1.23425D3\n")]
    [InlineData("# a,b,c\n1.5,-2,3\n4,5,1234.25\n")]
    [InlineData("```csv\na,b,c\n1.5,-2,3\n4,5,1234.25\n```\n")]
    public void Every_spelling_gives_the_same_table(string text)
    {
        MatrixData data = Read(text);
        AssertMatrix(2, [1.5, -2, 3, 4, 5, 1234.25], data.Matrix);
        Assert.Equal(["a", "b", "c"], data.ColumnNames);
        Assert.Null(data.RowLabels);
    }

    [Theory]
    [InlineData(",x,y\nx,1.5,2\ny,2,4\n", "x")]
    [InlineData(",x,y\n,-,-\nx,1.5,2\ny,2,4\n", "x")]
    [InlineData(",0,1\n0,1.5,2\n1,2,4\n", "0")]
    [InlineData(",7203,6758\n7203,1.5,2\n6758,2,4\n", "7203")]
    [InlineData("Unnamed: 0,x,y\n0,1.5,2\n1,2,4\n", "0")]
    [InlineData("asset\tx\ty\nAsset 1\t1.5\t2\nAsset 2\t2\t4\n", "Asset 1")]
    [InlineData("\"x\" \"y\"\n\"1\" 1.5 2\n\"2\" 2 4\n", "1")]
    [InlineData("\"say \"\"x\"\",\nagain\",1.5,2\ny,2,4\n", "say \"x\", again")]
    [InlineData("day;x;y\n01.02.2024;1,5;2\n02.02.2024;2;4\n", "01.02.2024")]
    [InlineData("time,x,y\n2024-02-01 12:30,1.5,2\n2024-02-01 12:45,2,4\n", "2024-02-01 12:30")]
    public void A_label_column_is_kept_apart_and_reported(string text, string firstLabel)
    {
        MatrixData data = Read(text);
        AssertMatrix(2, [1.5, 2, 2, 4], data.Matrix);
        Assert.Equal(firstLabel, data.RowLabels[0]);
        Assert.Contains(data.Report.Notes, note => note.Contains("row labels"));
    }

    [Theory]
    [InlineData("0.5\n2\n-1.25\n")]
    [InlineData("0,5\n2\n-1,25\n")]
    [InlineData("Means of 2024\n\nmean\n0,5\n2,0\n-1,25\n")]
    [InlineData("0.5,2,-1.25\n")]
    [InlineData("a;b;c\n0,5;2;-1,25\n")]
    [InlineData(",0\n0,0.5\n1,2\n2,-1.25\n")]
    [InlineData("a,0.5\nb,2\nc,-1.25\n")]
    public void A_vector_is_one_column_or_one_row(string text) => Assert.Equal([0.5, 2, -1.25], DataFile.ReadVector(Save(text)).Values);

    [Fact]
    public void Two_columns_of_integers_are_a_matrix_and_the_other_reading_is_named()
    {
        MatrixData data = Read("0,0\n1,0\n0,1\n");
        AssertMatrix(3, [0, 0, 1, 0, 0, 1], data.Matrix);
        Assert.Contains("decimal option", data.Report.ToString());
        AssertMatrix(2, [1.5, 2.5], Read("1,5\n2,5\n", new ReadOptions { DecimalMark = ',' }).Matrix);
    }

    [Fact]
    public void The_report_gives_the_size_the_target_and_all_that_was_skipped()
    {
        string path = Save("Trial\n\nid;x;y\n1;0,5;3\n\n2;1,5;4\n");
        ReadReport report = DataFile.ReadSamples(path, ignore: ["ID"]).Report;
        Assert.Equal($"Read {path}: 2 rows and 1 feature, target 'y' (table with semicolons, decimal comma, header on line 3).", report.Summary);
        Assert.Equal(["Skipped line 1, text above the numbers: 'Trial'.", "Ignored 'id'.", "Skipped 2 blank rows: lines 2, 5."], report.Notes);
    }

    [Theory]
    [InlineData("n,x,y\na,1,2.5\nb,3,4\nTotal,4,6.5\n", 2, "Skipped the last row")]
    [InlineData("n,x,y\na,1,2.5\nb,3,4\nTotal,4,7\n", 3, "Read the last row")]
    [InlineData(",a,b,total\na,1,0,1\nb,0,2,2\ntotal,1,2,3\n", 3, "row labels")]
    public void A_row_of_totals_is_skipped_only_when_it_is_certain(string text, int rows, string note)
    {
        MatrixData data = Read(text);
        Assert.Equal((rows, rows), (data.Matrix.Rows, data.RowLabels.Count));
        Assert.Contains(note, data.Report.ToString());
    }

    [Fact]
    public void The_current_culture_changes_nothing()
    {
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        culture.NumberFormat.NumberDecimalSeparator = ",";
        culture.NumberFormat.NumberGroupSeparator = ".";
        culture.NumberFormat.NegativeSign = "\u2212";
        CultureInfo.CurrentCulture = culture;

        DataFile.WriteVector(PathTo("x.csv"), [-1.5, 0.12345678901234568]);
        Assert.Equal("-1.5\n0.12345678901234568\n", File.ReadAllText(PathTo("x.csv")));
        Assert.Equal([-1.5, 0.12345678901234568], DataFile.ReadVector(PathTo("x.csv")).Values);
    }

    [Fact]
    public void The_two_wine_files_hold_the_same_samples()
    {
        SampleData plain = DataFile.ReadSamples(PublicData.PathOf("tables/winequality-red.csv"));
        SampleData local = DataFile.ReadSamples(PublicData.PathOf("tables/winequality-red_decimal-comma.csv"), "Quality", ["id"]);
        AssertMatrix(1599, Flatten(plain.Features), local.Features);
        Assert.Equal(plain.Target, local.Target);
        Assert.Equal(plain.ColumnNames, local.ColumnNames);
        Assert.Equal(0.9978, local.Features[0, 7]);
    }

    [Theory]
    [InlineData("tables/diabetes.tsv", 442, 11, 59)]
    [InlineData("tables/diabetes-standardised.csv", 442, 11, 0.038075906433423)]
    [InlineData("portfolio/portef5.txt", 2000, 2, 0.003971)]
    [InlineData("portfolio/port1-mean.csv", 31, 1, 0.001309)]
    [InlineData("portfolio/port1-covariance.mtx", 31, 31, 1.866931264e-3)]
    [InlineData("least-squares/illc1033.mtx", 1033, 320, 0.1889822365)]
    [InlineData("libsvm/heart_scale", 270, 13, 0.708333)]
    [InlineData("libsvm/a9a", 32561, 123, 0)]
    public void Public_data_sets_need_no_option(string file, int rows, int columns, double first)
    {
        MatrixData data = DataFile.ReadMatrix(PublicData.PathOf(file));
        Assert.Equal((rows, columns, first), (data.Matrix.Rows, data.Matrix.Columns, data.Matrix[0, 0]));
    }
}
