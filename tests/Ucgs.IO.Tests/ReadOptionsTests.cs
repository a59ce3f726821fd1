namespace Ucgs.IO.Tests;

public sealed class ReadOptionsTests : FileTests
{
    [Fact]
    public void A_wrong_option_throws_when_it_is_set()
    {
        Assert.Throws<ArgumentException>("Delimiter", () => new ReadOptions { Delimiter = '"' });
        Assert.Throws<ArgumentException>("DecimalMark", () => new ReadOptions { DecimalMark = ';' });
        Assert.Throws<ArgumentException>("Encoding", () => new ReadOptions { Encoding = "runes" });
        Assert.Throws<ArgumentException>("IndexBase", () => new ReadOptions { IndexBase = 2 });
        Assert.Throws<ArgumentException>("Features", () => new ReadOptions { Features = 0 });
    }

    [Fact]
    public void An_option_that_does_not_apply_is_reported() =>
        Assert.Equal(["The features option does not apply to a table file."], Read("1.5\n", new ReadOptions { Features = 3 }).Report.Notes);

    [Fact]
    public void The_delimiter_option_overrides_detection() => AssertMatrix(1, [1, 2], Read("1:2\n", new ReadOptions { Delimiter = ':' }).Matrix);
}
