using System.Text;

namespace Ucgs.IO.Tests.Input;

public sealed class FileBytesTests : FileTests
{
    [Fact]
    public void Gzip_is_found_from_the_content_and_may_have_several_members() =>
        Assert.Equal([1, 2], DataFile.ReadVector(Save([.. Gzip([.. "1\n"u8]), .. Gzip([.. "2\n"u8])])).Values);

    [Fact]
    public void Gzip_cut_short_anywhere_is_refused()
    {
        byte[] packed = Gzip(Encoding.ASCII.GetBytes(string.Join('\n', Enumerable.Range(1, 60))));
        for (int length = 2; length < packed.Length; length++)
        {
            AssertRefused("cut short", () => DataFile.ReadVector(Save(packed[..length])));
        }
    }

    [Fact]
    public void Gzip_that_swells_past_the_limit_is_refused_without_memory_for_it()
    {
        byte[] member = Gzip(new byte[10_000_000]);
        AssertRefusedCheaply("swells past the limit", Save([.. Enumerable.Repeat(member, 40).SelectMany(bytes => bytes)]));
    }

    [Theory]
    [InlineData("%%MatrixMarket matrix coordinate real general\n1000000 1000000 1000000000000\n1 1 1\n", "limit")]
    [InlineData("%%MatrixMarket matrix coordinate real general\n1000 1000 900000000\n1 1 1\n", "too short")]
    [InlineData("%%MatrixMarket matrix coordinate real general\n90000000 90000000 1\n1 1 1\n", "limit")]
    [InlineData("%%MatrixMarket matrix coordinate real general\n99999999999999999999999 1 1\n1 1 1\n", "limit")]
    [InlineData("%%MatrixMarket matrix array real general\n1000000 1000000\n1\n", "limit")]
    [InlineData("%%MatrixMarket matrix array real symmetric\n30000 30000\n1\n", "too short")]
    [InlineData("1 1:1 90000000:1\n", "limit")]
    public void Text_that_claims_a_huge_size_is_refused_without_memory_for_it(string text, string cause) => AssertRefusedCheaply(cause, Save(text));

    [Theory]
    [InlineData("(1000000, 1000000)", "limit")]
    [InlineData("(4294967296, 4294967296)", "limit")]
    [InlineData("(30000, 30000)", "cut short")]
    public void An_npy_that_claims_a_huge_size_is_refused_without_memory_for_it(string shape, string cause) =>
        AssertRefusedCheaply(cause, Save(Npy("'<f8'", shape, new byte[8])));

    [Fact]
    public void A_path_that_is_not_a_file_is_refused()
    {
        AssertRefused("no such file", () => DataFile.ReadMatrix(PathTo("absent/x.csv")));
        AssertRefused("folder", () => DataFile.ReadMatrix(Folder));
        AssertRefused("not a file name", () => DataFile.ReadMatrix(""));
    }

    [Theory]
    [InlineData("PK\u0003\u0004 sheet", "zip")]
    [InlineData("BZh91AY&SY", "bzip2")]
    [InlineData("MATLAB 5.0 MAT-file", "MAT-file")]
    [InlineData("1,2,3\n4,5,\0\n", "not text")]
    public void Another_format_is_refused_by_name(string content, string cause) => AssertRefused(cause, () => Read(content));

    private static void AssertRefusedCheaply(string cause, string path)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        AssertRefused(cause, () => DataFile.ReadMatrix(path));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4_000_000);
    }
}
