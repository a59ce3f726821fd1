namespace Ucgs.IO.Tests;

public sealed class OutputFileTests : FileTests
{
    [Fact]
    public void A_failed_write_leaves_the_old_file_and_nothing_else()
    {
        string path = Save("old");
        Assert.Throws<InvalidOperationException>(() => OutputFile.Write(path, stream =>
        {
            stream.Write(new byte[200_000]);
            throw new InvalidOperationException();
        }));
        AssertRefused("disk full", () => OutputFile.Write(path, _ => throw new IOException("disk full")));
        Assert.Equal("old", File.ReadAllText(path));
        Assert.Equal([path], Directory.GetFiles(Folder));
    }

    [Fact]
    public void The_new_content_appears_only_when_it_is_whole()
    {
        string path = Save("old");
        OutputFile.Write(path, stream =>
        {
            stream.Write("new"u8);
            stream.Dispose();
            Assert.Equal("old", File.ReadAllText(path));
        });
        Assert.Equal("new", File.ReadAllText(path));
    }

    [Fact]
    public void A_check_refuses_a_bad_path_and_leaves_nothing_behind()
    {
        string input = Save("1", "in.csv");
        OutputFile.Check(PathTo("out.csv"), input);
        AssertRefused("overwrite", () => DataFile.CheckOutput(PathTo("other/../in.csv"), input));
        AssertRefused("does not exist", () => OutputFile.Check(PathTo("absent/out.csv")));
        AssertRefused("folder", () => OutputFile.Check(Folder));
        AssertRefused("not a file name", () => OutputFile.Check(""));
        Assert.Equal([input], Directory.GetFileSystemEntries(Folder));
    }

    [Fact]
    public void Links_are_followed_and_permissions_are_kept()
    {
        if (OperatingSystem.IsWindows())
        {
            Assert.Skip("Symbolic links need privileges on Windows.");
            return;
        }

        string file = Save("old", "in.csv");
        File.SetUnixFileMode(file, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        File.CreateSymbolicLink(PathTo("link.csv"), "in.csv");
        File.CreateSymbolicLink(PathTo("loop.csv"), "loop.csv");
        Directory.CreateSymbolicLink(PathTo("here"), Folder);
        AssertRefused("overwrite", () => OutputFile.Check(PathTo("here/link.csv"), file));
        AssertRefused("loop", () => OutputFile.Check(PathTo("loop.csv")));

        DataFile.WriteVector(PathTo("link.csv"), [1]);
        Assert.Equal("1\n", File.ReadAllText(file));
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(file));
    }
}
