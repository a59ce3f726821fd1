using System.Text;
using Ucgs.Kernels;
using static Ucgs.IO.Tests.Archives.Packing;

namespace Ucgs.IO.Tests.Archives;

public sealed class NpzTests : FileTests
{
    /// <summary>The parts of the matrix with the rows (1, 0, 2, 0) and (0, 3, 0, 4).</summary>
    public static (string Name, byte[] Content)[] Sparse(string layout) =>
    [
        ("format.npy", Npy("'|S3'", "()", Encoding.ASCII.GetBytes(layout[..3]))),
        Part("shape", 2, 4),
        .. layout switch
        {
            "csr" => [Part("indptr", 0, 2, 4), Part("indices", 2, 0, 1, 3), Part("data", 2, 1, 3, 4)],
            "csc" => [Part("indptr", 0, 1, 2, 3, 4), Part("indices", 0, 1, 0, 1), Part("data", 1, 3, 2, 4)],
            "coo" => [Part("row", 1, 0, 0, 1, 1), Part("col", 3, 0, 2, 1, 3), Part("data", 1, 1, 2, 3, 3)],
            "coords" => [Part("coords", "(2, 4)", 0, 0, 1, 1, 0, 2, 1, 3), Part("data", 1, 2, 3, 4)],
            "dia" => [Part("offsets", 0, 2), Part("data", "(2, 4)", 1, 3, 9, 9, 9, 9, 2, 4)],
            _ => ((string, byte[])[])
                [Part("indptr", 0, 2), Part("indices", 0, 1), Part("data", "(2, 2, 2)", 1, 0, 0, 3, 2, 0, 0, 4)],
        },
    ];

    [Theory]
    [InlineData("csr")]
    [InlineData("csc")]
    [InlineData("coo")]
    [InlineData("coords")]
    [InlineData("dia")]
    [InlineData("bsr")]
    public void Every_layout_of_SciPy_gives_the_same_sparse_matrix(string layout)
    {
        Matrix matrix = DataFile.ReadMatrix(Save(Zip(Sparse(layout)))).Matrix;
        AssertMatrix(2, [1, 0, 2, 0, 0, 3, 0, 4], Assert.IsType<SparseMatrix>(matrix));
    }

    [Theory]
    [InlineData("indptr", "does not fit", 0, 5, 4)]
    [InlineData("indices", "outside its shape", 2, 0, 1, 4)]
    [InlineData("data", "does not fit", 1, 2)]
    public void Parts_that_disagree_are_refused(string name, string cause, params int[] values)
    {
        byte[] bytes = Zip([.. Sparse("csr").Where(part => part.Name != name + ".npy"), Part(name, values)]);
        AssertRefused(cause, () => DataFile.ReadMatrix(Save(bytes)));
    }

    [Fact]
    public void One_array_needs_no_name_and_one_of_several_does()
    {
        Assert.Equal([1, 2], DataFile.ReadVector(Save(Zip(Part("arr_0", 1, 2)))).Values);
        string path = Save(Zip(Part("Q", 1, 2), Part("c", 3, 4)));
        AssertRefused("'Q', 'c'", () => DataFile.ReadVector(path));
        Assert.Equal([3, 4], DataFile.ReadVector(path, new() { Sheet = "c" }).Values);
    }

    [Fact]
    public void No_changed_byte_changes_the_numbers_unnoticed()
    {
        byte[] bytes = Zip(Part("x", 5, 6, 7));
        for (int at = 0; at < bytes.Length; at++)
        {
            bytes[at] ^= 4;
            Exception error = Record.Exception(() => Assert.Equal([5, 6, 7], DataFile.ReadVector(Save(bytes)).Values));
            Assert.True(error is null or DataFileException, $"Byte {at}: {error}");
            bytes[at] ^= 4;
        }
    }

    private static (string, byte[]) Part(string name, params int[] values) => Part(name, $"({values.Length},)", values);

    private static (string, byte[]) Part(string name, string shape, params int[] values) =>
        (name + ".npy", Npy("'<i4'", shape, [.. values.SelectMany(BitConverter.GetBytes)]));
}
