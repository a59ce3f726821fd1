namespace Ucgs.Tests;

/// <summary>
/// Public data sets are not part of the repository. Tests look for them in UCGS_DATA, or else in
/// shared/data beside the checkout, and skip when they are absent.
/// </summary>
internal static class PublicData
{
    public static string RepositoryRoot { get; } = FindRoot();

    public static string PathOf(string relative)
    {
        string folder = Environment.GetEnvironmentVariable("UCGS_DATA") ?? Path.Combine(RepositoryRoot, "..", "shared", "data");
        Assert.SkipUnless(Directory.Exists(folder), "The public data sets are absent: set UCGS_DATA to their folder.");
        return Path.GetFullPath(Path.Combine(folder, relative));
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "global.json")))
        {
            folder = folder.Parent;
        }

        return folder.FullName;
    }
}
