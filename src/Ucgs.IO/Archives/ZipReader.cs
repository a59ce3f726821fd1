using System.IO.Compression;
using System.IO.Hashing;
using Ucgs.IO.Input;

namespace Ucgs.IO.Archives;

/// <summary>Checks a zip archive's size and checksums, and hands it to the reader of workbooks or of arrays.</summary>
internal static class ZipReader
{
    public static Grid Read(ReadRequest request, ArraySegment<byte> bytes)
    {
        var stream = new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count, writable: false);
        long limit = Limits.UnpackedBytes(request.FileBytes);
        using ZipArchive archive = OpenWhole(request, stream, limit);
        if (archive.Entries.Any(entry => entry.FullName.StartsWith("xl/workbook.", StringComparison.OrdinalIgnoreCase)))
        {
            return WorkbookReader.Read(request, archive, bytes, limit);
        }

        return archive.Entries.Count > 0 && archive.Entries.All(NpzReader.IsArray)
            ? NpzReader.Read(request, archive)
            : throw request.Error("this zip archive is neither an .xlsx nor an .npz file. Unpack it, or save as CSV.");
    }

    private static ZipArchive OpenWhole(ReadRequest request, Stream stream, long limit)
    {
        try
        {
            var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            byte[] chunk = new byte[1 << 16];
            long unpacked = 0;
            foreach (ZipArchiveEntry entry in archive.Entries)
            {
                if (entry.Length < 0 || entry.Length > limit - unpacked)
                {
                    throw request.Error(
                        $"the zip data swells past the limit of {Wording.Number(limit)} bytes for a file of its size.");
                }

                unpacked += entry.Length;
                RequireWhole(entry, chunk);
            }

            return archive;
        }
        catch (Exception error) when (error is InvalidDataException or NotSupportedException or ArgumentException
            or (IOException and not DataFileException))
        {
            throw request.Error("the zip data is damaged, cut short or encrypted. Save the file again.", cause: error);
        }
    }

    // ZipArchive compares no checksum, and the size that an entry claims can lie.
    private static void RequireWhole(ZipArchiveEntry entry, byte[] chunk)
    {
        using Stream content = entry.Open();
        var checksum = new Crc32();
        long length = 0;
        for (int count; length <= entry.Length && (count = content.Read(chunk)) > 0; length += count)
        {
            checksum.Append(chunk.AsSpan(0, count));
        }

        if (length != entry.Length || checksum.GetCurrentHashAsUInt32() != entry.Crc32)
        {
            throw new InvalidDataException("An entry does not have its stated size and checksum.");
        }
    }
}
