using System.IO.Compression;
using System.Text;
using Ucgs.Kernels;

namespace Ucgs.IO.Tests;

/// <summary>Gives each test a folder of its own, and short ways to fill and read files in it.</summary>
public abstract class FileTests : IDisposable
{
    protected string Folder { get; } = Directory.CreateTempSubdirectory("ucgs-io-").FullName;

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static double[] Flatten(Matrix matrix)
    {
        double[] values = new double[matrix.Rows * matrix.Columns];
        for (int row = 0; row < matrix.Rows; row++)
        {
            matrix.CopyRow(row, values.AsSpan(row * matrix.Columns, matrix.Columns));
        }

        return values;
    }

    protected static void AssertMatrix(int rows, double[] rowMajor, Matrix matrix)
    {
        Assert.Equal(rowMajor, Flatten(matrix));
        Assert.Equal(rows, matrix.Rows);
    }

    protected static DataFileException AssertRefused(string cause, Action read)
    {
        DataFileException error = Assert.Throws<DataFileException>(read);
        Assert.StartsWith(error.Path, error.Message);
        Assert.Contains(cause, error.Message[error.Path.Length..]);
        return error;
    }

    protected static void AssertRefusedAt(int? line, int? column, string cause, Action read)
    {
        DataFileException error = AssertRefused(cause, read);
        Assert.Equal((line, column), (error.Line, error.Column));
    }

    protected static byte[] Gzip(byte[] content)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }

    protected static byte[] Npy(string type, string shape, byte[] data, bool byColumns = false, byte version = 1)
    {
        byte[] header = Encoding.ASCII.GetBytes($"{{'descr': {type}, 'fortran_order': {byColumns}, 'shape': {shape}, }}\n");
        return [0x93, .. "NUMPY"u8, version, 0, (byte)header.Length, .. new byte[version == 1 ? 1 : 3], .. header, .. data];
    }

    protected string PathTo(string name) => Path.Combine(Folder, name);

    protected string Save(string text, string name = "data") => Save(Encoding.UTF8.GetBytes(text), name);

    protected string Save(byte[] content, string name = "data")
    {
        File.WriteAllBytes(PathTo(name), content);
        return PathTo(name);
    }

    protected MatrixData Read(string text, ReadOptions? options = null) => DataFile.ReadMatrix(Save(text), options);
}
