using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Formats;

/// <summary>Reads NumPy's .npy format, versions 1 to 3. Nothing in a file is ever evaluated or unpickled.</summary>
internal static partial class NpyReader
{
    private const int LongestHeader = 10_000;

    private delegate double[] Converter(ReadOnlySpan<byte> data);

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>Reads the array, reordering the bytes in place if they are big-endian.</summary>
    public static Grid Read(ReadRequest request, Span<byte> bytes)
    {
        string header = ReadHeader(request, bytes, out int dataStart);
        string type = Field(request, TypeField(), header, "descr");
        bool byColumns = Field(request, OrderField(), header, "fortran_order") == "True";
        (int rows, int columns) = ParseShape(request, Field(request, ShapeField(), header, "shape"));
        (int size, Converter convert) = FindType(request, type);

        Span<byte> data = bytes[dataStart..];
        long promised = (long)rows * columns * size;
        if (data.Length != promised)
        {
            string cause = data.Length < promised ? "It may be cut short." : "Save one array in a file.";
            throw request.Error($"the header promises {Wording.Count(promised, "byte")} of data, but the file has {Wording.Number(data.Length)}. {cause}");
        }

        if (type[0] == (BitConverter.IsLittleEndian ? '>' : '<'))
        {
            for (int start = 0; start < data.Length; start += size)
            {
                data.Slice(start, size).Reverse();
            }
        }

        double[] values = convert(data);
        for (int k = 0; k < values.Length; k++)
        {
            if (!double.IsFinite(values[k]))
            {
                (int row, int column) = byColumns ? (k % rows, k / rows) : (k / columns, k % columns);
                string what = double.IsNaN(values[k]) ? "NaN" : "infinite";
                throw request.Error($"the value in row {row + 1}, column {column + 1} is {what}, and every value must be a finite number.");
            }
        }

        DenseMatrix matrix = byColumns ? DenseMatrix.FromColumnMajor(rows, columns, values) : new DenseMatrix(rows, columns, values);
        return new Grid(matrix, new ColumnSelection(request, columns), $".npy, dtype {type}");
    }

    private static string ReadHeader(ReadRequest request, ReadOnlySpan<byte> bytes, out int dataStart)
    {
        const string CutShort = "the file ends inside its .npy header. It may be cut short.";
        if (bytes.Length < 12)
        {
            throw request.Error(CutShort);
        }

        (int start, long length) = (bytes[6], bytes[7]) switch
        {
            (1, 0) => (10, BinaryPrimitives.ReadUInt16LittleEndian(bytes[8..])),
            (2 or 3, 0) => (12, (long)BinaryPrimitives.ReadUInt32LittleEndian(bytes[8..])),
            _ => throw request.Error($"this is version {bytes[6]}.{bytes[7]} of the .npy format, and only 1.0, 2.0 and 3.0 are known."),
        };
        if (length > LongestHeader || start + length > bytes.Length)
        {
            throw request.Error(length > LongestHeader ? $"the .npy header is beyond the limit of {Wording.Number(LongestHeader)} bytes." : CutShort);
        }

        dataStart = start + (int)length;
        return Encoding.Latin1.GetString(bytes[start..dataStart]);
    }

    private static string Field(ReadRequest request, Regex pattern, string header, string name) =>
        pattern.Match(header) is { Success: true } match
            ? match.Groups["value"].Value
            : throw request.Error($"the .npy header is damaged: it has no readable '{name}'.");

    private static (int Rows, int Columns) ParseShape(ReadRequest request, string shape)
    {
        string[] lengths = shape.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        if (lengths.Length > 2)
        {
            throw request.Error($"the array has {lengths.Length} dimensions, and at most 2 can be read. Reshape it before saving.");
        }

        long[] size = [1, 1];
        for (int axis = 0; axis < lengths.Length; axis++)
        {
            // Python 2 wrote a long integer with an L after it.
            if (!long.TryParse(lengths[axis].TrimEnd('L'), NumberStyles.None, CultureInfo.InvariantCulture, out size[axis]))
            {
                throw request.Error($"the shape {Wording.Quote(shape)} is damaged or beyond every limit.");
            }
        }

        request.CheckSize(size[0], size[1], (long)Int128.Min((Int128)size[0] * size[1], long.MaxValue));
        return ((int)size[0], (int)size[1]);
    }

    private static (int Size, Converter Convert) FindType(ReadRequest request, string type) => type.TrimStart('<', '>', '|', '=') switch
    {
        "f8" => (8, Convert<double>),
        "f4" => (4, Convert<float>),
        "f2" => (2, Convert<Half>),
        "i8" => (8, Convert<long>),
        "i4" => (4, Convert<int>),
        "i2" => (2, Convert<short>),
        "i1" => (1, Convert<sbyte>),
        "u8" => (8, Convert<ulong>),
        "u4" => (4, Convert<uint>),
        "u2" => (2, Convert<ushort>),
        "u1" or "b1" => (1, Convert<byte>),
        "[" => throw request.Error("the array has a structured dtype. Save its fields as the columns of a plain array."),
        ['c', ..] => throw request.Error("the entries are complex, and only real numbers can be read. Save the real part."),
        ['O', ..] => throw request.Error("the array holds pickled Python objects. Convert it with astype(float) before saving."),
        _ => throw request.Error($"the dtype {Wording.Quote(type)} is not a boolean, an integer or a float of up to 64 bits. Convert it with astype(float) before saving."),
    };

    private static double[] Convert<T>(ReadOnlySpan<byte> data)
        where T : unmanaged, INumberBase<T>
    {
        ReadOnlySpan<T> source = MemoryMarshal.Cast<byte, T>(data);
        double[] values = GC.AllocateUninitializedArray<double>(source.Length);
        for (int k = 0; k < source.Length; k++)
        {
            values[k] = double.CreateTruncating(source[k]);
        }

        return values;
    }

    [GeneratedRegex("""['"]descr['"]\s*:\s*(['"](?<value>[^'"]+)['"]|(?<value>\[))""")]
    private static partial Regex TypeField();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(?<value>True|False)""")]
    private static partial Regex OrderField();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\((?<value>[^()]*)\)""")]
    private static partial Regex ShapeField();
}
