using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace Ucgs.IO.Input;

/// <summary>Turns text in any encoding into the plain UTF-8 that every parser reads.</summary>
internal static class TextDecoder
{
    private const byte DosEndOfFile = 0x1A;

    // UTF-32 comes first because its little-endian mark starts with that of UTF-16.
    private static readonly Encoding[] Marked =
        [Encoding.UTF32, new UTF32Encoding(bigEndian: true, byteOrderMark: true), Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF8];

    /// <summary>Finds a code page without registering a provider, which would change the whole process.</summary>
    public static Encoding? FindEncoding(string name)
    {
        name = name.Trim().ToLowerInvariant();
        name = name is "utf8" or "utf16" or "utf32" or "utf16le" or "utf16be" ? name.Insert(3, "-") : name;
        try
        {
            string number = name.StartsWith("cp", StringComparison.Ordinal) ? name[2..] : name;
            return int.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out int page)
                ? CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page)
                : CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    public static ArraySegment<byte> ToUtf8(ReadRequest request, ArraySegment<byte> bytes)
    {
        Encoding? encoding = Array.Find(Marked, candidate => bytes.AsSpan().StartsWith(candidate.Preamble));
        ArraySegment<byte> text = bytes[(encoding?.Preamble.Length ?? 0)..];
        encoding ??= request.Options.Encoding is { } name ? FindEncoding(name)! : Detect(request, text);
        if (encoding.CodePage != Encoding.UTF8.CodePage || !Utf8.IsValid(text))
        {
            text = Transcode(request, text, encoding);
        }

        int zero = text.AsSpan().IndexOf((byte)0);
        if (zero >= 0)
        {
            throw request.Error(
                "a zero byte shows that this is not text, and it is not a .npy file either. If it is text, set the encoding option.",
                text.AsSpan(0, zero).Count((byte)'\n') + 1);
        }

        return Tidy(text);
    }

    public static ArraySegment<byte> Tidy(ArraySegment<byte> text)
    {
        if (!Ascii.IsValid(text))
        {
            // Copying from a page brings the typographic minus and zero-width spaces; joining files, byte-order marks.
            text = Replace(text, "\u2212"u8, "-"u8);
            text = Replace(text, "\u200B"u8, []);
            text = Replace(text, "\uFEFF"u8, []);
        }

        return text.AsSpan().EndsWith(DosEndOfFile) ? text[..^1] : text;
    }

    /// <summary>Replaces in place, so the replacement is no longer than what it replaces.</summary>
    public static ArraySegment<byte> Replace(ArraySegment<byte> text, ReadOnlySpan<byte> old, ReadOnlySpan<byte> replacement)
    {
        Span<byte> all = text;
        int read = 0;
        int written = 0;
        for (int kept; (kept = all[read..].IndexOf(old)) >= 0; read += kept + old.Length)
        {
            all.Slice(read, kept).CopyTo(all[written..]);
            replacement.CopyTo(all[(written + kept)..]);
            written += kept + replacement.Length;
        }

        all[read..].CopyTo(all[written..]);
        return text[..(written + all.Length - read)];
    }

    private static Encoding Detect(ReadRequest request, ReadOnlySpan<byte> bytes)
    {
        // In UTF-16 every digit has a zero byte, always on the same side.
        int pairs = Math.Min(bytes.Length / 2, 2048);
        int balance = 0;
        for (int i = 0; i < pairs; i++)
        {
            balance += (bytes[(2 * i) + 1] == 0 ? 1 : 0) - (bytes[2 * i] == 0 ? 1 : 0);
        }

        if (2 * Math.Abs(balance) > pairs)
        {
            return balance > 0 ? Encoding.Unicode : Encoding.BigEndianUnicode;
        }

        if (Utf8.IsValid(bytes))
        {
            return Encoding.UTF8;
        }

        // Digits are the same in every code page, so a wrong choice can only misspell names.
        request.Note("Read the text as Windows-1252, since it is not UTF-8. If names look wrong, set the encoding option.");
        return FindEncoding("windows-1252")!;
    }

    private static byte[] Transcode(ReadRequest request, ArraySegment<byte> bytes, Encoding encoding)
    {
        var strict = (Encoding)encoding.Clone();
        strict.DecoderFallback = DecoderFallback.ExceptionFallback;
        try
        {
            char[] characters = strict.GetChars(bytes.Array!, bytes.Offset, bytes.Count);
            return Encoding.UTF8.GetBytes(characters);
        }
        catch (DecoderFallbackException error)
        {
            int valid = Math.Clamp(error.Index, 0, bytes.Count);
            int line = encoding.GetChars(bytes.Array!, bytes.Offset, valid).AsSpan().Count('\n') + 1;
            throw request.Error($"the text is not valid {encoding.WebName}. Set the encoding option, or save the file again as UTF-8.", line, cause: error);
        }
        catch (ArgumentException error)
        {
            throw request.Error($"as UTF-8, the text is beyond the limit of {Wording.Number(Limits.FileBytes)} bytes.", cause: error);
        }
    }
}
