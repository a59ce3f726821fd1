using System.Text;

namespace Ucgs.IO.Tests.Input;

public sealed class TextDecoderTests : FileTests
{
    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void Every_text_format_is_read_in_the_common_encodings(string name, bool marked)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        MatrixData Decode(string text) => DataFile.ReadMatrix(Save([.. marked ? encoding.Preamble : [], .. encoding.GetBytes(text)]));

        Assert.Equal(["Größe", "€"], Decode("Größe,€\n1.5,2\n").ColumnNames);
        AssertMatrix(1, [1.5, 2], Decode("%%MatrixMarket matrix array real general\n% Größe\n1\u00A02\n1.5\n2\n").Matrix);
        AssertMatrix(1, [1.5, 2], Decode("# Größe\n1 1:1.5 2:2\n").Matrix);
    }

    [Fact]
    public void A_legacy_code_page_is_reported_and_the_encoding_option_settles_it()
    {
        string path = Save(CodePagesEncodingProvider.Instance.GetEncoding(1251).GetBytes("вес\n1\n"));
        Assert.Contains("encoding option", DataFile.ReadMatrix(path).Report.ToString());
        Assert.Equal(["вес"], DataFile.ReadMatrix(path, new ReadOptions { Encoding = "cp1251" }).ColumnNames);
        AssertRefusedAt(1, null, "not valid utf-8", () => DataFile.ReadMatrix(path, new ReadOptions { Encoding = "UTF8" }));
    }
}
