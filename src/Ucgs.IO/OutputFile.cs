namespace Ucgs.IO;

/// <summary>Writes files whole or not at all, and checks their paths before long work.</summary>
public static class OutputFile
{
    private const int MostLinks = 40;

    /// <summary>
    /// Checks that a file can be written and is none of the inputs, under any spelling of its path or
    /// through a symbolic link. Leaves nothing behind.
    /// </summary>
    /// <param name="path">The file to be written.</param>
    /// <param name="inputs">Files that must not be overwritten.</param>
    /// <exception cref="DataFileException">The path will not do.</exception>
    public static void Check(string path, params IEnumerable<string> inputs)
    {
        ArgumentNullException.ThrowIfNull(inputs);
        StringComparison comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        WithDraft(path, (destination, draft) =>
        {
            foreach (string input in inputs)
            {
                if (IsPath(input) && string.Equals(Resolve(input), destination, comparison))
                {
                    throw new DataFileException(path, $"writing here would overwrite {input}. Choose another name.");
                }
            }

            // Only an attempt tells whether permissions and the file system allow it.
            File.Create(draft).Dispose();
        });
    }

    /// <summary>
    /// Writes to a temporary file beside the destination and then renames it. If anything fails, an
    /// earlier file of that name is untouched and nothing is left behind.
    /// </summary>
    /// <param name="path">The file to write. A symbolic link is followed.</param>
    /// <param name="write">
    /// Writes the content, and may close the stream. An exception from it passes through, a failure of
    /// input or output as a <see cref="DataFileException"/>.
    /// </param>
    /// <exception cref="DataFileException">The file cannot be written.</exception>
    public static void Write(string path, Action<Stream> write)
    {
        ArgumentNullException.ThrowIfNull(write);
        WithDraft(path, (destination, draft) =>
        {
            using (var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write, FileShare.None, 1 << 16))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(destination))
                {
                    File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(destination));
                }

                write(stream);
            }

            // Opened again because the caller may have closed it. Without the flush, a power cut could
            // leave the new name on an empty file.
            using (var stream = new FileStream(draft, FileMode.Open, FileAccess.Write))
            {
                stream.Flush(flushToDisk: true);
            }

            File.Move(draft, destination, overwrite: true);
        });
    }

    private static void WithDraft(string path, Action<string, string> use)
    {
        ArgumentNullException.ThrowIfNull(path);
        string? draft = null;
        try
        {
            string destination = Destination(path);
            draft = Path.Combine(Path.GetDirectoryName(destination)!, $".ucgs-{Guid.NewGuid():N}.tmp");
            use(destination, draft);
        }
        catch (UnauthorizedAccessException error)
        {
            throw new DataFileException(path, "there is no permission to write here.", cause: error);
        }
        catch (IOException error) when (error is not DataFileException)
        {
            throw new DataFileException(path, $"the file cannot be written. {error.Message}", cause: error);
        }
        finally
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }

    private static string Destination(string path)
    {
        if (!IsPath(path))
        {
            throw new DataFileException(path, "this is not a file name.");
        }

        string destination = Resolve(path);
        if (Path.EndsInDirectorySeparator(path) || Directory.Exists(destination))
        {
            throw new DataFileException(path, "this is a folder. Give the name of a file.");
        }

        if (IsDevice(Path.GetFullPath(path)) || IsDevice(destination))
        {
            throw new DataFileException(path, "this is a device, which cannot be written whole or not at all. Give the name of a file.");
        }

        if (!Directory.Exists(Path.GetDirectoryName(destination)))
        {
            throw new DataFileException(path, $"the folder {Path.GetDirectoryName(destination)} does not exist.");
        }

        if (File.Exists(destination) && new FileInfo(destination).IsReadOnly)
        {
            throw new DataFileException(path, "the file is read-only.");
        }

        return destination;
    }

    private static bool IsPath(string path) => !string.IsNullOrWhiteSpace(path) && !path.Contains('\0');

    // A rename would replace the device itself, and .NET cannot tell one from a file.
    private static bool IsDevice(string path) =>
        path.StartsWith("/dev/", StringComparison.Ordinal) && !path.StartsWith("/dev/shm/", StringComparison.Ordinal);

    private static string Resolve(string path)
    {
        int links = 0;
        return Follow(Path.GetFullPath(path));

        string Follow(string full)
        {
            if (Path.GetDirectoryName(full) is not { } parent)
            {
                return full;
            }

            string folder = Follow(parent);
            string entry = Path.Combine(folder, Path.GetFileName(full));
            if (new FileInfo(entry).LinkTarget is not { } target)
            {
                return entry;
            }

            return ++links <= MostLinks
                ? Follow(Path.GetFullPath(target, folder))
                : throw new DataFileException(path, "its symbolic links form a loop.");
        }
    }
}
