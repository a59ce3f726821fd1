using System.Globalization;

namespace Ucgs.IO.Tests.Input;

public sealed class NumberParserTests : FileTests
{
    [Fact]
    public void Numbers_of_any_length_and_scale_round_as_the_runtime_rounds_them()
    {
        var random = new Random(1);
        string Digits(int least, int most) => random.GetString("0123456789", random.Next(least, most + 1));
        string[] spellings =
        [
            "-0", "9007199254740993", "18446744073709551617", "5e-324", "1e-400", "1.7976931348623157e308", "1e22", "1e23",
            .. Enumerable.Range(0, 20_000).Select(i => $"{(i % 3 == 0 ? "-" : "")}{Digits(0, 10)}.{Digits(1, 14)}{(i % 2 == 0 ? "" : $"e{random.Next(-40, 40)}")}"),
        ];

        Assert.Equal(
            spellings.Select(text => BitConverter.DoubleToInt64Bits(double.Parse(text, CultureInfo.InvariantCulture))),
            DataFile.ReadVector(Save(string.Join('\n', spellings))).Values.Select(BitConverter.DoubleToInt64Bits));
    }

    [Theory]
    [InlineData("1e")]
    [InlineData("1e+")]
    [InlineData("e5")]
    [InlineData("--1")]
    [InlineData("1.2.3")]
    [InlineData("1x")]
    [InlineData("0x10")]
    public void Part_of_a_number_is_not_a_number(string text) => AssertRefusedAt(1, 3, "not a number", () => Read($"1 1:{text}\n"));
}
