using System.Globalization;

namespace Ucgs.IO.Tests.Shapes;

/// <summary>Each file holds two assets, whose returns are 1, -0.5, 1 and 0, 0.5, -0.5.</summary>
public sealed class HistoryTests : FileTests
{
    private static readonly double[] Covariance = [0.75, -0.375, -0.375, 0.25];
    private static readonly double[] First = [10, 20, 10, 20], Second = [8, 8, 12, 6];

    // In a row, {0} is the day, {1} and {2} are the two prices, and {3} is the day counted from 0.
    [Theory]
    [InlineData("Date,P,Q", "2024-03-0{0},{1},{2}")]
    [InlineData("P,Date,Q", "{1},2024-03-0{0},{2}")]
    [InlineData("P,Q,date", "{1},{2},2024030{0}")]
    [InlineData(",Date,P,Q", "{3},2024-03-0{0},{1},{2}")]
    [InlineData("Price,Close,Close,High,High\nTicker,P,Q,P,Q\nDate,,,,", "2024-03-0{0},{1},{2},7,{0}")]
    [InlineData("Price,Adj Close,Adj Close,Close,Close\nTicker,P,Q,P,Q\nDate,,,,", "2024-03-0{0},{1},{2},7,{0}")]
    [InlineData("Price,Close,Close,High,High\nTicker,P,Q,P,Q\nDate,,,,", "0{0}-Mar-2024,{1},{2},7,{0}")]
    [InlineData("Price,Close,Close,High,High,\nTicker,P,Q,P,Q,\nDate,,,,,", "4536{0},{1},{2},7,{0},")]
    [InlineData("date,ticker,price", "4536{0},P,{1}\n4536{0},Q,{2}")]
    [InlineData("Ticker,P,P,Q,Q\nPrice,Open,Close,Open,Close\nDate,,,,", "2024-03-0{0},7,{1},{0},{2}")]
    [InlineData("Price,Close,,Volume,\nTicker,P,Q,P,Q", "2024-03-0{0},{1},{2},7,0")]
    [InlineData("Date,P.Open,P.Close,Q.Open,Q.Close", "2024-03-0{0},7,{1},{0},{2}")]
    [InlineData("Date,Close_P,Close_Q,Low_P,Low_Q", "2024-03-0{0},{1},{2},7,{0}")]
    [InlineData("date,ticker,price", "2024-03-0{0},P,{1}\n2024-03-0{0},Q,{2}")]
    [InlineData("symbol,sector,open,close,day", "P,Food,7,{1},2024030{0}\nQ,Food,7,{2},2024030{0}")]
    [InlineData(",Date,variable,value", "{3},2024-03-0{0},P,{1}\n1{3},2024-03-0{0},Q,{2}")]
    public void Every_layout_gives_the_same_covariance_under_any_tickers(string header, string row)
    {
        foreach (string[] tickers in new string[][] { ["AAA", "BRK-B"], ["7203", "0700"], ["130A", "6758"] })
        {
            string Name(string text) => text.Replace("Price", "price").Replace("P", tickers[0]).Replace("Q", tickers[1]);
            CovarianceData data = DataFile.ReadCovarianceOfPrices(Prices(Name(header), Name(row)));
            AssertMatrix(2, Covariance, data.Matrix);
            Assert.Equal(tickers, data.Names);
        }
    }

    [Theory]
    [InlineData("Date,LOW,A\n,USD,USD", "2024-03-0{0},{1},{2}")]
    [InlineData("Date,LOW,OPEN", "2024-03-0{0},{1},{2}")]
    [InlineData("Date,LOW.Close,LOW.High,A.Close,A.High", "2024-03-0{0},{1},7,{2},7")]
    public void A_ticker_may_be_spelled_as_a_field(string header, string row)
    {
        CovarianceData data = DataFile.ReadCovarianceOfPrices(Prices(header, row));
        AssertMatrix(2, Covariance, data.Matrix);
        Assert.Equal("LOW", data.Names[0]);
    }

    [Theory]
    [InlineData("7203,6758\n1,0.0\n-0.5,0.5\n1,-0.5")]
    [InlineData("7203,130A\n1,0.0\n-0.5,0.5\n1,-0.5")]
    [InlineData(",7203,6758\n0,1,0.0\n1,-0.5,0.5\n2,1,-0.5")]
    [InlineData("Date,7203,6758\n2024-03-01,1,0\n2024-03-02,-0.5,0.5\n2024-03-03,1,-0.5")]
    public void Numbered_tickers_are_no_returns(string text) =>
        AssertMatrix(2, Covariance, DataFile.ReadCovarianceOfReturns(Save(text)).Matrix);

    [Theory]
    [InlineData("Ticker,7203,AAA\n7203,0.75,-0.375\nAAA,-0.375,0.25")]
    [InlineData("7203,6758\n0.75,-0.375\n-0.375,0.25")]
    public void Numbered_tickers_head_a_covariance(string text) =>
        AssertMatrix(2, Covariance, DataFile.ReadCovariance(Save(text)).Matrix);

    [Fact]
    public void Respelled_tickers_are_refused_as_returns() =>
        AssertRefused("header option", () => DataFile.ReadCovarianceOfReturns(Save("7203.0,6758.0\n1,0\n-0.5,0.5")));

    [Fact]
    public void The_field_taken_is_reported_and_can_be_chosen()
    {
        string path = Prices("Price,Close,Close,Open,Open\nTicker,P,Q,P,Q", "2024-03-0{0},7,{0},{1},{2}");
        Assert.Contains("Took 'Close' of the fields", DataFile.ReadCovarianceOfPrices(path).Report.ToString());
        AssertMatrix(2, Covariance, DataFile.ReadCovarianceOfPrices(path, 1, new() { Field = "open" }).Matrix);
        AssertRefused("'Close', 'Open'", () => DataFile.ReadCovarianceOfPrices(path, 1, new() { Field = "Bid" }));
    }

    [Fact]
    public void An_asset_of_a_long_table_can_be_ignored()
    {
        string path = Prices("date,ticker,price", "2024-03-0{0},P,{1}\n2024-03-0{0},Q,{2}");
        AssertMatrix(1, [0.25], DataFile.ReadCovarianceOfPrices(path, 1, new() { Ignore = ["P"] }).Matrix);
    }

    [Fact]
    public void Gaps_are_counted_for_each_asset()
    {
        string path = Prices("Date,P,Q\n2024-02-01,,3\n2024-02-02,,", "2024-03-0{0},{1},{2}");
        Assert.Contains(
            "3 missing prices in 2 assets: 2 in 'P', 1 in 'Q'", DataFile.ReadCovarianceOfPrices(path).Report.ToString());
    }

    [Theory]
    [InlineData("Date,Open,High,Low,Close", "2024-03-0{0},{1},{2},7,8", "fields of one asset")]
    [InlineData("Price,Close,High\nTicker,P,P", "2024-03-0{0},{1},{2}", "fields of one asset")]
    [InlineData("date,ticker,price", "2024-03-0{0},P,{1}\n2024-03-01,Q,{2}", "already gives")]
    [InlineData("Date,Ticker,Open,Close", "2024-03-0{0},P,{1},{2}", "fields of one asset")]
    [InlineData("Price,Close,Close,Note\nTicker,P,Q,ok", "2024-03-0{0},{1},{2},ok", "'ok'")]
    [InlineData("date,ticker,price", "2024-03-0{0},P,{1}\n,Q,{2}", "no date")]
    [InlineData("date,ticker,bid,ask", "2024-03-0{0},P,{1},7\n2024-03-0{0},Q,{2},7", "field option")]
    [InlineData("date,firm,price", "2024-03-0{0},7203,{1}\n2024-03-0{0},6758,{2}", "occurs twice")]
    [InlineData("7203,6758", "{1}.5,{2}", "tickers or prices")]
    public void What_has_no_one_reading_is_refused(string header, string row, string cause) =>
        AssertRefused(cause, () => DataFile.ReadCovarianceOfPrices(Prices(header, row)));

    private string Prices(string header, string row) => Save(header + string.Concat(Enumerable.Range(0, 4).Select(
        day => "\n" + string.Format(CultureInfo.InvariantCulture, row, day + 1, First[day], Second[day], day))));
}
