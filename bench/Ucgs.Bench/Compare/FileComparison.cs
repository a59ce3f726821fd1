using Ucgs.IO;

namespace Ucgs.Bench.Compare;

/// <summary>Reading generated files of two sizes, beside SciPy, scikit-learn and NumPy. Both sides must find the same sum.</summary>
internal static class FileComparison
{
    public static void Run(Peers peers)
    {
        Markdown.Table("Reading files", "Format", "Size", "Ucgs", "MB/s", "Peer", "Its time", "Ratio");
        foreach (var (format, rowsPer20Megabytes) in new[] { ("mtx", 32_000), ("libsvm", 41_000), ("csv", 51_000) })
        {
            foreach (int times in new[] { 1, 10 })
            {
                string path = Path.Combine(peers.Folder.FullName, $"data.{format}");
                Write(path, format, times * rowsPer20Megabytes);
                Matrix? read = null;
                double seconds = Timing.Race(0, () => read = format == "libsvm" ? DataFile.ReadSamples(path).Features : DataFile.ReadMatrix(path).Matrix)[0];
                PeerRun peer = peers.Ask("files.read", path, Vec.SumAbsolute(read!.Values.Span)).Peers[0];
                double megabytes = new FileInfo(path).Length / 1e6;
                Markdown.Row(format, $"{megabytes:F0} MB", Timing.Format(seconds), $"{megabytes / seconds:F0}", peer.Name, Timing.Format(peer.Seconds), Timing.Ratio(peer.Seconds, seconds));
                File.Delete(path);
            }
        }
    }

    private static void Write(string path, string format, int rows)
    {
        var random = new SeededRandom(1);
        if (format != "libsvm")
        {
            DataFile.WriteMatrix(path, format == "csv" ? random.Dense(rows, 20) : random.Sparse(rows, 5000, 20));
            return;
        }

        SparseMatrix samples = random.Sparse(rows, 5000, 20);
        File.WriteAllLines(path, Enumerable.Range(0, rows).Select(row =>
            $"{row % 2} {string.Join(' ', samples.IndicesOf(row).ToArray().Zip(samples.ValuesOf(row).ToArray(), (column, value) => $"{column + 1}:{value}"))}"));
    }
}
