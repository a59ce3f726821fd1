using Ucgs.Tests;

namespace Ucgs.IO.Tests.Formats;

public sealed class NpyTests : FileTests
{
    [Theory]
    [InlineData("f8", "C004000000000000", -2.5)]
    [InlineData("f4", "C0200000", -2.5)]
    [InlineData("f2", "C100", -2.5)]
    [InlineData("i8", "FFFFFFFFFFFFFFFE", -2)]
    [InlineData("i4", "FFFFFFFE", -2)]
    [InlineData("i2", "FFFE", -2)]
    [InlineData("i1", "FE", -2)]
    [InlineData("u8", "8000000000000000", 9223372036854775808.0)]
    [InlineData("u4", "FFFFFFFE", 4294967294.0)]
    [InlineData("u2", "FFFE", 65534)]
    [InlineData("u1", "FE", 254)]
    [InlineData("b1", "01", 1)]
    public void Every_dtype_is_read_in_both_byte_orders(string type, string bigEndian, double expected)
    {
        byte[] bytes = Convert.FromHexString(bigEndian);
        Assert.Equal([expected, expected], DataFile.ReadVector(Save(Npy($"'>{type}'", "(2,)", [.. bytes, .. bytes]))).Values);
        Array.Reverse(bytes);
        Assert.Equal([expected], DataFile.ReadVector(Save(Npy($"'<{type}'", "()", bytes))).Values);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Every_version_is_read_in_both_storage_orders(byte version)
    {
        byte[] data = [0, 1, 2, 3, 4, 5];
        AssertMatrix(2, [0, 1, 2, 3, 4, 5], DataFile.ReadMatrix(Save(Npy("'|u1'", "(2, 3)", data, false, version))).Matrix);
        AssertMatrix(2, [0, 2, 4, 1, 3, 5], DataFile.ReadMatrix(Save(Gzip(Npy("'|u1'", "(2L, 3L)", data, true, version)))).Matrix);
    }

    [Theory]
    [InlineData("'<c8'", "(1,)", "complex")]
    [InlineData("'|O'", "(1,)", "pickled")]
    [InlineData("'<U2'", "(1,)", "dtype '<U2'")]
    [InlineData("[('a', '<f8')]", "(1,)", "structured")]
    [InlineData("'<f4'", "(1,)", "one array")]
    [InlineData("'<f8'", "(0, 3)", "no numbers")]
    [InlineData("'<f8'", "(-1,)", "damaged")]
    [InlineData("'>f4'", "(1, 2)", "row 1, column 2 is NaN")]
    public void What_is_not_a_finite_real_matrix_is_refused(string type, string shape, string cause) =>
        AssertRefused(cause, () => DataFile.ReadMatrix(Save(Npy(type, shape, [0, 0, 0, 0, 0x7F, 0xC0, 0, 0]))));

    [Fact]
    public void Each_public_file_reads_to_its_values_or_is_refused_for_its_cause()
    {
        string[] files = Directory.GetFiles(PublicData.PathOf("formats/npy"));
        Assert.NotEmpty(files);
        foreach (string file in files)
        {
            string[] parts = Path.GetFileNameWithoutExtension(file).Split('_');
            if (parts is ["nans", "inf"] or [_, _, "2x3x4", _])
            {
                AssertRefused(parts[0] == "nans" ? "finite" : "3 dimensions", () => DataFile.ReadMatrix(file));
                continue;
            }

            (int rows, double[] expected) = (parts[2], parts[3]) switch
            {
                ("2x3", "forder") => (2, new double[] { 0, 2, 4, 1, 3, 5 }),
                ("2x3" or "6x1", _) => (parts[2][0] - '0', [0, 1, 2, 3, 4, 5]),
                _ => (1, [42]),
            };
            AssertMatrix(rows, expected, DataFile.ReadMatrix(file).Matrix);
        }
    }
}
