using System.Text;
using Ucgs.Kernels;

namespace Ucgs.IO.Tests.Output;

public sealed class MatrixWriterTests : FileTests
{
    public static TheoryData<string> Names => ["x.csv", "x.mtx", "x.npy", "x.CSV.gz", "x.mtx.gz", "x.npy.gz"];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_vector_comes_back_with_the_same_bits(string name)
    {
        var random = new Random(2);
        double[] values =
        [
            -0.0, double.Epsilon, double.MaxValue, 1.234,
            .. Enumerable.Range(0, 2000).Select(_ => BitConverter.Int64BitsToDouble(random.NextInt64(long.MinValue, long.MaxValue))).Where(double.IsFinite),
        ];
        DataFile.WriteVector(PathTo(name), values);
        Assert.Equal(values.Select(BitConverter.DoubleToInt64Bits), DataFile.ReadVector(PathTo(name)).Values.Select(BitConverter.DoubleToInt64Bits));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_matrix_of_any_storage_comes_back(string name)
    {
        Matrix[] matrices =
        [
            new DenseMatrix(2, 3, new[] { 0, 1, 2, 0.1, 4, -5 }),
            new DenseMatrix(2, 1, new[] { 1.234, 5.678 }),
            DenseMatrix.FromColumnMajor(2, 2, new double[] { 1, 2, 3, 4 }),
            new SparseMatrix(3, 2, new[] { 0, 1, 1, 2 }, new[] { 1, 0 }, new[] { 0.5, -7 }),
        ];
        foreach (Matrix matrix in matrices)
        {
            DataFile.WriteMatrix(PathTo(name), matrix);
            AssertMatrix(matrix.Rows, Flatten(matrix), DataFile.ReadMatrix(PathTo(name)).Matrix);
        }
    }

    [Fact]
    public void An_npy_vector_has_one_dimension_and_aligned_data()
    {
        DataFile.WriteVector(PathTo("x.npy"), [1, 2]);
        byte[] bytes = File.ReadAllBytes(PathTo("x.npy"));
        Assert.Equal(128 + 16, bytes.Length);
        Assert.Equal("{'descr': '<f8', 'fortran_order': False, 'shape': (2,), }".PadRight(117) + "\n", Encoding.ASCII.GetString(bytes[10..128]));
    }

    [Fact]
    public void Column_names_stay_text_in_a_spreadsheet()
    {
        DataFile.WriteMatrix(PathTo("x.csv"), new DenseMatrix(1, 6, new double[] { -1, 2, 3, 4, 5, 6 }), ["=1+1", " @A1", "-x", "+y", "a\",=b", "plain"]);
        Assert.Equal(["\"'=1+1\",\"' @A1\",\"'-x\",\"'+y\",\"a\"\",=b\",\"plain\"", "-1,2,3,4,5,6"], File.ReadAllLines(PathTo("x.csv")));
    }

    [Fact]
    public void What_could_not_be_read_back_is_not_written()
    {
        Assert.Contains("Entry 1", Assert.Throws<ArgumentException>("values", () => DataFile.WriteVector(PathTo("x.csv"), [1, double.NaN])).Message);
        Assert.Throws<ArgumentException>("columnNames", () => DataFile.WriteMatrix(PathTo("x.csv"), new DenseMatrix(1, 1, new[] { 1.0 }), ["a", "b"]));
        AssertRefused(".csv, .mtx or .npy", () => DataFile.WriteVector(PathTo("x.xlsx"), [1]));
        AssertRefused(".csv, .mtx or .npy", () => DataFile.CheckOutput(PathTo("x")));
        Assert.Empty(Directory.GetFiles(Folder));
    }
}
