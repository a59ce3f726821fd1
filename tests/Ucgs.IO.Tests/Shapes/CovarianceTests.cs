using Ucgs.Kernels;

namespace Ucgs.IO.Tests.Shapes;

public sealed class CovarianceTests : FileTests
{
    [Theory]
    [InlineData(",P,Q,R\nP,0.4,,\nQ,0.1,0.3,\nR,0.02,0,0.2\n")]
    [InlineData(";P;Q;R\nP;0,4;0,1;0,02\nQ;;0,3;0\nR;;;0,2\n")]
    [InlineData("0.4,0.1,0.02\n,0.3,0\n,,0.2\n")]
    [InlineData("0.4,,\n0.1,0.3,\n0.02,0,0.2\n")]
    [InlineData("0.4\n0.1 0.3\n0.02 0 0.2\n")]
    [InlineData(",P,Q,R\nP,0.4\nQ,0.1,0.3\nR,0.02,0,0.2\n")]
    [InlineData(",P,Q,R\nR,0.02,0,0.2\nP,0.4,0.1,0.02\nQ,0.1,0.3,0\n")]
    public void Every_layout_gives_the_whole_matrix(string text) =>
        AssertMatrix(3, [0.4, 0.1, 0.02, 0.1, 0.3, 0, 0.02, 0, 0.2], DataFile.ReadCovariance(Save(text)).Matrix);

    [Theory]
    [InlineData(",", true, true)]
    [InlineData(",", true, false)]
    [InlineData(",", false, true)]
    [InlineData(",", false, false)]
    [InlineData(" ", false, false)]
    [InlineData(" ", false, true)]
    public void A_triangle_longer_than_the_rows_that_show_the_layout_is_read(
        string delimiter, bool isPadded, bool hasNames)
    {
        int[] all = [.. Enumerable.Range(0, 230)];
        IEnumerable<string> rows = all.Select(i => string.Join(
            delimiter, all.Take(isPadded ? all.Length : i + 1).Select(j => j <= i ? $"{i * j}.5" : "")));
        string header = hasNames ? string.Join(delimiter, all.Select(i => $"s{i}")) + "\n" : "";
        Matrix matrix = DataFile.ReadCovariance(Save(header + string.Join('\n', rows))).Matrix;
        AssertMatrix(all.Length, [.. all.SelectMany(i => all.Select(j => (i * j) + 0.5))], matrix);
    }

    [Fact]
    public void An_ignored_column_takes_its_row_along() => AssertMatrix(
        1, [0.3], DataFile.ReadCovariance(Save(",P,Q\nP,0.4,0.1\nQ,0.1,0.3\n"), new() { Ignore = ["p"] }).Matrix);

    [Theory]
    [InlineData("0.0412,0.0124\n0.0123,0.03\n", 0.01235, 1e-4)]
    [InlineData("4.12e-2,1.24e-4\n1.23e-4,3e-2\n", 1.235e-4, 5.05e-5)]
    [InlineData("%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 0.5\n2 2 0.5\n1 2 0.001\n", 0.0005, 0.0505)]
    public void Triangles_that_differ_in_the_last_digit_are_averaged(string text, double mean, double rounding)
    {
        CovarianceData data = DataFile.ReadCovariance(Save(text));
        Assert.Equal(data.Matrix[0, 1], data.Matrix[1, 0]);
        Assert.Equal(mean, data.Matrix[0, 1], 1e-15);
        Assert.Equal(rounding, data.Rounding, 1e-15);
    }

    [Theory]
    [InlineData("0.0412,0.0125\n0.0123,0.03\n", "must be symmetric")]
    [InlineData("0.4,0.1\n0,0.3\n", "must be symmetric")]
    [InlineData("200,1\n0,200\n", "must be symmetric")]
    [InlineData("0.4,,1\n,0.3,1\n1,1,1\n", "none across the diagonal")]
    [InlineData(",P,Q\nP,0.4,0.1\nR,0.1,0.3\n", "it has 'R'")]
    public void What_rounding_cannot_explain_is_refused(string text, string cause) =>
        AssertRefused(cause, () => DataFile.ReadCovariance(Save(text)));

    [Theory]
    [InlineData("2023-12-29", "2024-01-02", "2024-01-13", "2024-02-01")]
    [InlineData("29/12/2023", "02/01/2024", "13/01/2024", "01/02/2024")]
    [InlineData("12/29/23", "1/2/24", "1/13/24", "2/1/24")]
    [InlineData("29.12.2023", "02.01.2024", "13.01.2024", "01.02.2024")]
    [InlineData("29-Dec-23", "2-Jan-24", "13-Jan-24", "1-Feb-24")]
    [InlineData("\"Dec 29, 2023\"", "\"Jan 2, 2024\"", "\"Jan 13, 2024\"", "\"Feb 1, 2024\"")]
    [InlineData("2024-01-02 09:30:00-05:00", "2024-01-02 15:00:00Z", "2024-01-02T16:00:00", "2024-01-03 00:00")]
    [InlineData("20231229", "20240102", "20240113", "20240201")]
    [InlineData("202311", "202312", "202401", "202402")]
    [InlineData("2023-11", "2023-12", "2024-01", "2024-02")]
    [InlineData("11/2023", "12/2023", "01/2024", "02/2024")]
    [InlineData("Nov-23", "Dec-23", "Jan-24", "Feb-24")]
    [InlineData("2023Q3", "2023Q4", "2024Q1", "2024Q2")]
    public void Prices_are_put_in_the_order_of_their_dates(params string[] dates)
    {
        // The returns are (0.1, -0.2, 0.25) and (gap, 0.1, 0.5).
        string[] prices = ["100,", "110,10", "88,11", "110,16.5"];
        foreach (int[] order in (int[][])[[0, 1, 2, 3], [3, 2, 1, 0], [2, 0, 3, 1]])
        {
            string path = Save("Date,P,Q\n" + string.Join('\n', order.Select(row => $"{dates[row]},{prices[row]}")));
            CovarianceData data = DataFile.ReadCovarianceOfPrices(path, periods: 2);
            Assert.Equal([0.105, 0.18, 0.18, 0.16], Flatten(data.Matrix), (x, y) => Math.Abs(x - y) < 1e-14);
            Assert.Equal(["P", "Q"], data.Names);
        }
    }

    [Theory]
    [InlineData("Price,Close\nTicker,P\nDate,\n2024-01-01,100\n2024-01-02,110\n2024-01-03,99\n")]
    [InlineData("day,P\n03/01/2024,$99\n02/01/2024,$110\n01/01/2024,$100\n")]
    [InlineData("Date,P\n45003,99\n45002,110\n45001,100\n")]
    [InlineData(",P\n2,100\n1,110\n0,99\n")]
    [InlineData("100\n110\n99\n")]
    public void Prices_are_read_as_they_are_exported(string text) =>
        Assert.Equal(0.02, Assert.Single(Flatten(DataFile.ReadCovarianceOfPrices(Save(text)).Matrix)), 1e-15);

    [Theory]
    [InlineData("d,P\n01/02/2024,1\n03/01/2024,2\n02/03/2024,3\n", 2, "day or the month first")]
    [InlineData("d,P\n2024-01-01,1\n2024-01-01,2\n2024-01-02,3\n", 3, "occurs twice")]
    [InlineData("d,P\n2024-01-01,1\n2024-01-02,2\nAverage,1.5\n", 4, "not a date")]
    [InlineData("d,P\n2024-01-01,1\n2024-01-02,0\n2024-01-03,1\n", 3, "must be positive")]
    [InlineData("P,Q\n1,\n2,\n3,5\n,6\n,7\n", null, "'P' with 'Q' needs two returns, but has 0")]
    public void A_faulty_history_is_refused(string text, int? line, string cause) =>
        Assert.Equal(line, AssertRefused(cause, () => DataFile.ReadCovarianceOfPrices(Save(text))).Line);

    [Fact]
    public void Returns_use_each_pairs_own_dates_unless_gaps_are_dropped()
    {
        string path = Save("202001,100%,-999\n202002,2,1\n202003,6,3\n");
        var options = new ReadOptions { Missing = ["-999"] };
        AssertMatrix(2, [7, 4, 4, 2], DataFile.ReadCovarianceOfReturns(path, 1, options).Matrix);
        AssertMatrix(
            2, [8, 4, 4, 2], DataFile.ReadCovarianceOfReturns(path, 1, options with { DropMissing = true }).Matrix);
    }
}
