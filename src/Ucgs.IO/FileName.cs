namespace Ucgs.IO;

/// <summary>What a path says about its file's format.</summary>
internal static class FileName
{
    public static bool IsGzip(string path) => path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);

    /// <summary>The extension in lower case, looking through a final .gz.</summary>
    public static string Extension(string path) => Path.GetExtension(IsGzip(path) ? path[..^3] : path).ToLowerInvariant();
}
