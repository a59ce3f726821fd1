using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using Ucgs.IO.Input;

namespace Ucgs.IO.Formats;

/// <summary>
/// An array in NumPy's .npy format, versions 1 to 3. Nothing in a file is ever evaluated or unpickled.
/// </summary>
/// <param name="Type">The dtype.</param>
/// <param name="Shape">The length of each axis.</param>
/// <param name="ByColumns">Whether the first axis varies fastest.</param>
/// <param name="Values">The numbers in the file's order, finite or not.</param>
internal sealed partial record NpyArray(string Type, long[] Shape, bool ByColumns, double[] Values)
{
    private const int LongestHeader = 10_000;

    private delegate double[] Converter(ReadOnlySpan<byte> data);

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>Reads the array, reordering the bytes in place if they are big-endian.</summary>
    /// <param name="request">Names the file.</param>
    /// <param name="bytes">The array with its header.</param>
    /// <param name="isMatrix">Whether to give it two axes, within the limits of a matrix.</param>
    public static NpyArray Read(ReadRequest request, Span<byte> bytes, bool isMatrix = false)
    {
        string header = ReadHeader(request, bytes, out int dataStart);
        string type = Field(request, TypeField(), header, "descr");
        bool byColumns = Field(request, OrderField(), header, "fortran_order") == "True";
        long[] shape = ParseShape(request, Field(request, ShapeField(), header, "shape"));
        shape = isMatrix ? MatrixShape(request, shape) : shape;
        (int size, Converter convert) = FindType(request, type);

        Span<byte> data = bytes[dataStart..];
        long promised = Product([.. shape, size]);
        if (data.Length != promised)
        {
            string cause = data.Length < promised ? "It may be cut short." : "Save one array in a file.";
            throw request.Error($"the header promises {Wording.Count(promised, "byte")} of data, "
                + $"but the file has {Wording.Number(data.Length)}. {cause}");
        }

        if (type[0] == (BitConverter.IsLittleEndian ? '>' : '<'))
        {
            for (int start = 0; start < data.Length; start += size)
            {
                data.Slice(start, size).Reverse();
            }
        }

        return new NpyArray(type, shape, byColumns, convert(data));
    }

    /// <summary>Reads an array that is one word in ASCII letters, stored as bytes or as Unicode.</summary>
    public static string ReadText(ReadRequest request, ReadOnlySpan<byte> bytes)
    {
        ReadHeader(request, bytes, out int dataStart);
        return Encoding.Latin1.GetString(bytes[dataStart..]).Replace("\0", "", StringComparison.Ordinal);
    }

    /// <summary>The numbers with the last axis varying fastest.</summary>
    public double[] InRowOrder() => ByColumns ? [.. Values.Select((_, k) => Values[StoredPlace(k)])] : Values;

    private static long Product(long[] factors) =>
        factors.Aggregate(1L, (product, factor) => (long)Int128.Min((Int128)product * factor, long.MaxValue));

    private long StoredPlace(long place)
    {
        long stored = 0;
        for (int axis = Shape.Length - 1; axis >= 0; place /= Shape[axis--])
        {
            stored = (stored * Shape[axis]) + (place % Shape[axis]);
        }

        return stored;
    }

    private static string ReadHeader(ReadRequest request, ReadOnlySpan<byte> bytes, out int dataStart)
    {
        const string CutShort = "the file ends inside its .npy header. It may be cut short.";
        if (bytes.Length < 12 || !bytes.StartsWith(Magic))
        {
            throw request.Error(bytes.Length < 12 ? CutShort : "an array does not start as a .npy file does.");
        }

        (int start, long length) = (bytes[6], bytes[7]) switch
        {
            (1, 0) => (10, BinaryPrimitives.ReadUInt16LittleEndian(bytes[8..])),
            (2 or 3, 0) => (12, (long)BinaryPrimitives.ReadUInt32LittleEndian(bytes[8..])),
            _ => throw request.Error(
                $"this is version {bytes[6]}.{bytes[7]} of the .npy format, and only 1.0, 2.0 and 3.0 are known."),
        };
        if (length > LongestHeader || start + length > bytes.Length)
        {
            throw request.Error(length > LongestHeader
                ? $"the .npy header is beyond the limit of {Wording.Number(LongestHeader)} bytes." : CutShort);
        }

        dataStart = start + (int)length;
        return Encoding.Latin1.GetString(bytes[start..dataStart]);
    }

    private static string Field(ReadRequest request, Regex pattern, string header, string name) =>
        pattern.Match(header) is { Success: true } match
            ? match.Groups["value"].Value
            : throw request.Error($"the .npy header is damaged: it has no readable '{name}'.");

    // Python 2 wrote a long integer with an L after it.
    private static long[] ParseShape(ReadRequest request, string shape) => Array.ConvertAll(
        shape.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries),
        text => long.TryParse(text.TrimEnd('L'), NumberStyles.None, CultureInfo.InvariantCulture, out long length)
            ? length
            : throw request.Error($"the shape {Wording.Quote(shape)} is damaged or beyond every limit."));

    private static long[] MatrixShape(ReadRequest request, long[] shape)
    {
        if (shape.Length > 2)
        {
            throw request.Error(
                $"the array has {shape.Length} dimensions, and at most 2 can be read. Reshape it before saving.");
        }

        long[] size = [.. shape, 1, 1];
        request.CheckSize(size[0], size[1], Product(size));
        return size[..2];
    }

    private static (int Size, Converter Convert) FindType(ReadRequest request, string type) => Kind(type) switch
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
        "[" =>
            throw request.Error("the array has a structured dtype. Save its fields as the columns of a plain array."),
        ['c', ..] =>
            throw request.Error("the entries are complex, and only real numbers can be read. Save the real part."),
        ['O', ..] =>
            throw request.Error("the array holds pickled Python objects. Convert it with astype(float) before saving."),
        _ => throw request.Error($"the dtype {Wording.Quote(type)} is not a boolean, "
            + "an integer or a float of up to 64 bits. Convert it with astype(float) before saving."),
    };

    private static string Kind(string type) => type.TrimStart('<', '>', '|', '=');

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
