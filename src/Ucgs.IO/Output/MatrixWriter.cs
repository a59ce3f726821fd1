using System.Buffers.Binary;
using System.Globalization;
using System.IO.Compression;
using System.Text;
using Ucgs.IO.Formats;
using Ucgs.Kernels;

namespace Ucgs.IO.Output;

/// <summary>Writes a matrix in the format that its path's extension names.</summary>
internal static class MatrixWriter
{
    private const int NpyAlignment = 64;

    public static string ExtensionOf(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        string extension = FileName.Extension(path);
        return extension is ".csv" or ".mtx" or ".npy"
            ? extension
            : throw new DataFileException(path, "the extension does not name a format that can be written. End the name in .csv, .mtx or .npy.");
    }

    public static void Write(string path, Matrix matrix, IReadOnlyList<string>? names, bool isVector)
    {
        string extension = ExtensionOf(path);
        OutputFile.Write(path, file =>
        {
            using Stream stream = Packed(path, file);
            if (extension == ".npy")
            {
                WriteNpy(stream, matrix, isVector);
                return;
            }

            using var text = new StreamWriter(stream, bufferSize: 1 << 16) { NewLine = "\n" };
            if (extension == ".csv")
            {
                WriteCsv(text, matrix, names);
            }
            else if (matrix is SparseMatrix sparse)
            {
                WriteCoordinates(text, sparse);
            }
            else
            {
                WriteArray(text, matrix);
            }
        });
    }

    public static void WriteNamed(
        string path, IReadOnlyList<string> names, Matrix values, IReadOnlyList<string>? header = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        if (FileName.Extension(path) != ".csv")
        {
            throw new DataFileException(path, "only a table holds names. End the name in .csv.");
        }

        // Without a byte-order mark, Excel reads UTF-8 in the local code page.
        bool isAscii = names.Concat(header ?? []).All(name => Ascii.IsValid(name));
        var encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: !isAscii);
        OutputFile.Write(path, file =>
        {
            using var text = new StreamWriter(Packed(path, file), encoding) { NewLine = "\n" };
            text.WriteLine(string.Join(',', ["name", .. header?.Select(TextCell) ?? ["value"]]));
            for (int i = 0; i < names.Count; i++)
            {
                text.Write(TextCell(names[i]));
                for (int j = 0; j < values.Columns; j++)
                {
                    text.Write(',');
                    WriteNumber(text, values[i, j]);
                }

                text.WriteLine();
            }
        });
    }

    public static Stream Packed(string path, Stream file) =>
        FileName.IsGzip(path) ? new GZipStream(file, CompressionLevel.Optimal) : file;

    private static void WriteCsv(StreamWriter text, Matrix matrix, IReadOnlyList<string>? names)
    {
        if (names is not null)
        {
            text.WriteLine(string.Join(',', names.Select(TextCell)));
        }

        double[] row = new double[matrix.Columns];
        for (int i = 0; i < matrix.Rows; i++)
        {
            matrix.CopyRow(i, row);
            for (int j = 0; j < row.Length; j++)
            {
                WriteNumber(text, row[j]);

                // Bare, a first row of 0,1,2 could be a header of column numbers.
                if (i == 0 && j == 0 && row.Length > 1 && row[0] == 0)
                {
                    text.Write(".0");
                }

                text.Write(j + 1 < row.Length ? ',' : '\n');
            }
        }
    }

    // Quotes alone do not stop a spreadsheet from running a cell as a formula; an apostrophe does.
    private static string TextCell(string name)
    {
        bool isFormula = name.AsSpan().TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..]
            || name is ['\t' or '\r' or '\n', ..];
        return $"\"{(isFormula ? "'" : "")}{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }

    private static void WriteCoordinates(StreamWriter text, SparseMatrix matrix)
    {
        ReadOnlySpan<int> starts = matrix.RowStarts.Span;
        ReadOnlySpan<int> columns = matrix.ColumnIndices.Span;
        ReadOnlySpan<double> values = matrix.Values.Span;
        text.WriteLine("%%MatrixMarket matrix coordinate real general");
        text.WriteLine($"{matrix.Rows} {matrix.Columns} {starts[matrix.Rows]}");
        for (int i = 0; i < matrix.Rows; i++)
        {
            for (int k = starts[i]; k < starts[i + 1]; k++)
            {
                WriteNumber(text, i + 1);
                text.Write(' ');
                WriteNumber(text, columns[k] + 1);
                text.Write(' ');
                WriteNumber(text, values[k]);
                text.WriteLine();
            }
        }
    }

    private static void WriteArray(StreamWriter text, Matrix matrix)
    {
        text.WriteLine("%%MatrixMarket matrix array real general");
        text.WriteLine($"{matrix.Rows} {matrix.Columns}");
        for (int j = 0; j < matrix.Columns; j++)
        {
            for (int i = 0; i < matrix.Rows; i++)
            {
                WriteNumber(text, matrix[i, j]);
                text.WriteLine();
            }
        }
    }

    // The default format is the shortest text that parses back to the same bits.
    private static void WriteNumber<T>(StreamWriter text, T value)
        where T : ISpanFormattable
    {
        Span<char> digits = stackalloc char[32];
        value.TryFormat(digits, out int length, default, CultureInfo.InvariantCulture);
        text.Write(digits[..length]);
    }

    private static void WriteNpy(Stream stream, Matrix matrix, bool isVector)
    {
        string shape = isVector ? $"{matrix.Rows}," : $"{matrix.Rows}, {matrix.Columns}";
        string header = $"{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}), }}";
        byte[] prefix = [.. NpyArray.Magic, 1, 0, 0, 0];
        int padding = -(prefix.Length + header.Length + 1) & (NpyAlignment - 1);
        header += new string(' ', padding) + "\n";
        BinaryPrimitives.WriteUInt16LittleEndian(prefix.AsSpan(^2), (ushort)header.Length);

        using var binary = new BinaryWriter(new BufferedStream(stream, 1 << 16));
        binary.Write(prefix);
        binary.Write(Encoding.ASCII.GetBytes(header));
        double[] row = new double[matrix.Columns];
        for (int i = 0; i < matrix.Rows; i++)
        {
            matrix.CopyRow(i, row);
            foreach (double value in row)
            {
                binary.Write(value);
            }
        }
    }
}
