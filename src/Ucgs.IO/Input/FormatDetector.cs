using Ucgs.IO.Archives;
using Ucgs.IO.Formats;
using Ucgs.IO.Tables;

namespace Ucgs.IO.Input;

/// <summary>Hands a file to the reader of its format. Content counts for more than the extension.</summary>
internal static class FormatDetector
{
    public static Grid Read(ReadRequest request)
    {
        ArraySegment<byte> bytes = FileBytes.Load(request);
        string extension = FileName.Extension(request.Path);
        if (bytes.AsSpan().StartsWith(NpyArray.Magic))
        {
            NoteUnusedOptions(request, ".npy", "missing");
            return NpyReader.Read(request, bytes);
        }

        if (bytes.AsSpan() is [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..])
        {
            return ZipReader.Read(request, bytes);
        }

        if (extension == ".npy" && bytes.Count > 0 && ForeignFormat(bytes) is null)
        {
            throw request.Error("the file does not start as a .npy file does. If it is text, give it another extension.");
        }

        ArraySegment<byte> text = Text(request, bytes);
        if (MatrixMarketHeader.HasBanner(request, text) || MentionsBanner(text) || extension is ".mtx" or ".mm")
        {
            NoteUnusedOptions(request, "Matrix Market", "encoding");
            return MatrixMarketReader.Read(request, WithPlainSpaces(text));
        }

        if (extension is ".svm" or ".libsvm" or ".svmlight" || LibsvmReader.Recognises(request, text))
        {
            NoteUnusedOptions(request, "LIBSVM", "encoding", "index-base", "features");
            return LibsvmReader.Read(request, WithPlainSpaces(text));
        }

        NoteUnusedOptions(request, "table", "delimiter", "decimal", "header", "encoding", "missing");
        return TableReader.Read(request, text);
    }

    /// <summary>The text of a file that holds a program.</summary>
    public static ArraySegment<byte> LoadText(ReadRequest request) =>
        WithPlainSpaces(Text(request, FileBytes.Load(request)));

    private static ArraySegment<byte> Text(ReadRequest request, ArraySegment<byte> bytes)
    {
        if (ForeignFormat(bytes) is { } reason)
        {
            throw request.Error(reason);
        }

        ArraySegment<byte> text = TextDecoder.ToUtf8(request, bytes);
        return text.AsSpan().ContainsAnyExcept(" \t\r\n"u8) ? text : throw request.Error("the file is empty.");
    }

    // Read as a table, a file with a damaged banner would give its indices as numbers.
    private static bool MentionsBanner(ReadOnlySpan<byte> text) =>
        text[..Math.Min(text.Length, 1024)].IndexOf("%%MatrixMarket"u8) >= 0;

    // Not for tables, where a no-break space groups thousands.
    private static ArraySegment<byte> WithPlainSpaces(ArraySegment<byte> text) => TextDecoder.Replace(text, "\u00A0"u8, " "u8);

    private static string? ForeignFormat(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] => "this is a zip archive. Unpack it first.",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "this is an old or encrypted Office file. Save the sheet as .xlsx or CSV.",
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, 0x59, ..] => "this is packed with bzip2, and only gzip is read. Unpack it first.",
        [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..] => "this is packed with xz, and only gzip is read. Unpack it first.",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "this is packed with Zstandard, and only gzip is read. Unpack it first.",
        [0x1F, 0x8B, ..] => "this is packed with gzip twice. Unpack it first.",
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1', 0x15, ..] => "this is a Parquet file. Save the data as CSV or .npy.",
        [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => "this is an HDF5 file. Save the data as CSV or .npy.",
        _ when bytes.StartsWith("MATLAB "u8) && bytes[7..].IndexOf(" MAT-file"u8) == 3 => "this is a MAT-file. Save the data as CSV or Matrix Market.",
        _ when bytes.Length > 512 && bytes[257..].StartsWith("ustar"u8) && bytes[..257].Contains((byte)0) => "this is a tar archive. Unpack it first.",
        _ => null,
    };

    public static void NoteUnusedOptions(ReadRequest request, string format, params string[] used)
    {
        ReadOptions options = request.Options;
        (string Name, object? Value)[] all =
        [
            ("delimiter", options.Delimiter),
            ("decimal", options.DecimalMark),
            ("header", options.Header),
            ("encoding", options.Encoding),
            ("index-base", request.Shape == Shape.Triplets ? null : options.IndexBase),
            ("features", options.Features),
            ("missing", options.Missing),
            ("sheet", options.Sheet),
            ("field", request.Shape == Shape.History ? null : options.Field),
        ];
        foreach ((string name, _) in all.Where(option => option.Value is not null && !used.Contains(option.Name)))
        {
            request.NoteUnused(name, format);
        }
    }
}
