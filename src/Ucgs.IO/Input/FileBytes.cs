using System.IO.Compression;

namespace Ucgs.IO.Input;

/// <summary>Brings a file into memory within the size limits, unpacking gzip.</summary>
internal static class FileBytes
{
    private const int ChunkBytes = 1 << 16;

    private static readonly byte[] EndMember = Pack(EndMark);

    private static ReadOnlySpan<byte> EndMark => "\0the stream is whole\0"u8;

    public static ArraySegment<byte> Load(ReadRequest request)
    {
        ArraySegment<byte> bytes = ReadAll(request);
        request.FileBytes = bytes.Count;
        return bytes.AsSpan() is [0x1F, 0x8B, ..] ? Unpack(request, bytes) : bytes;
    }

    private static ArraySegment<byte> ReadAll(ReadRequest request)
    {
        try
        {
            using var file = new FileStream(request.Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);
            if (!file.CanSeek || file.Length == 0)
            {
                return ReadPipe(request, file);
            }

            byte[] bytes = GC.AllocateUninitializedArray<byte>(CheckedLength(request, file.Length));
            file.ReadExactly(bytes);
            return bytes;
        }
        catch (Exception error) when (error is (IOException and not DataFileException) or UnauthorizedAccessException or ArgumentException)
        {
            string reason = error switch
            {
                FileNotFoundException or DirectoryNotFoundException => "there is no such file.",
                ArgumentException => "this is not a file name.",
                _ when Directory.Exists(request.Path) => "this is a folder. Give the name of a file.",
                UnauthorizedAccessException => "there is no permission to read the file.",
                _ => $"the file cannot be read. {error.Message}",
            };
            throw request.Error(reason, cause: error);
        }
    }

    private static ArraySegment<byte> ReadPipe(ReadRequest request, Stream pipe)
    {
        var content = new MemoryStream();
        byte[] chunk = new byte[ChunkBytes];
        for (int count; (count = pipe.Read(chunk)) > 0;)
        {
            CheckedLength(request, content.Length + count);
            content.Write(chunk, 0, count);
        }

        return new ArraySegment<byte>(content.GetBuffer(), 0, (int)content.Length);
    }

    private static int CheckedLength(ReadRequest request, long length) => length <= Limits.FileBytes
        ? (int)length
        : throw request.Error($"the file is beyond the limit of {Wording.Number(Limits.FileBytes)} bytes.");

    private static ArraySegment<byte> Unpack(ReadRequest request, ArraySegment<byte> packed)
    {
        const string Damaged = "the gzip data is damaged or cut short. Fetch or pack the file again.";

        // GZipStream takes a file that stops early for a whole one. It reaches a member put after the
        // file only if every member before that ends properly, checksum included.
        byte[] marked = [.. packed, .. EndMember];
        try
        {
            byte[] bytes = GC.AllocateUninitializedArray<byte>(Measure(request, marked));
            using GZipStream gzip = Open(marked);
            gzip.ReadExactly(bytes);
            return bytes.AsSpan().EndsWith(EndMark)
                ? new ArraySegment<byte>(bytes, 0, bytes.Length - EndMark.Length)
                : throw request.Error(Damaged);
        }
        catch (IOException error) when (error is not DataFileException)
        {
            throw request.Error(Damaged, cause: error);
        }
        catch (InvalidDataException error)
        {
            throw request.Error(Damaged, cause: error);
        }
    }

    // The size in the trailer wraps at 4 GB and can lie, so the data is unpacked once without being kept.
    private static int Measure(ReadRequest request, byte[] packed)
    {
        long limit = Limits.UnpackedBytes(packed.Length);
        long length = 0;
        byte[] chunk = new byte[ChunkBytes];
        using GZipStream gzip = Open(packed);
        for (int count; (count = gzip.Read(chunk)) > 0;)
        {
            length += count;
            if (length > limit)
            {
                string wayOut = limit < Limits.FileBytes ? " If you trust it, unpack it first." : "";
                throw request.Error($"the gzip data swells past the limit of {Wording.Number(limit)} bytes for a file of its size.{wayOut}");
            }
        }

        return (int)length;
    }

    private static GZipStream Open(byte[] packed) => new(new MemoryStream(packed), CompressionMode.Decompress);

    private static byte[] Pack(ReadOnlySpan<byte> content)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }
}
