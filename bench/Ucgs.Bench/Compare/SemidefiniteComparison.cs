using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.IO.Compression;
using System.Text.RegularExpressions;
using Ucgs.IO;
using Ucgs.LowRank;

namespace Ucgs.Bench.Compare;

/// <summary>Nearest correlation matrices and semidefinite programs. Our times include building the solver.</summary>
internal static class SemidefiniteComparison
{
    public static readonly string[] Words = ["correlation", "sdp", "sdp-large", "torus"];

    public static bool Run(Peers peers, Func<string, bool> wants) =>
        (!wants("correlation") || Correlations(peers))
        & (!wants("sdp") || Programs(peers, "mcp100", "mcp500-1", "maxG11", "theta1", "theta3", "gpp100"))
        & (!wants("sdp-large") || Programs(peers, "maxG32"))
        & (!wants("torus") || Torus(250, 400));

    private static bool Correlations(Peers peers)
    {
        const double Tolerance = 1e-8;
        if (!Peers.HavePython())
        {
            return true;
        }

        Markdown.Table(
            "Nearest correlation matrices, at 1e-8",
            "Order", "Value", "Ucgs", "Error", "Peer", "Its time", "Its error", "Ratio");
        bool allAccurate = true;
        foreach (int n in new[] { 50, 500, 1000 })
        {
            double[] target = Arrays.Generate(n * n, at => BrokenCorrelation(at / n, at % n)), x = new double[n * n];
            var options = new SolverOptions { RelativeTolerance = Tolerance, Backend = Backend.Default };
            options.Backend.SetProcessThreads(1);
            SolveResult result = default;
            double seconds = Timing.Median(() =>
            {
                using var solver = new UcgsSolver(new SquaredDistance(target), new Elliptope(n), options);
                result = solver.Solve(x);
            });
            peers.Put("target", new DenseMatrix(n, n, target));
            peers.Put<double>("x", x);
            Verdict verdict = peers.Ask("correlation.nearest", Tolerance);
            bool accurate = result.Status == SolveStatus.Converged
                && verdict is { Error: <= Tolerance, Violation: <= 1e-12 };
            foreach (PeerRun peer in verdict.Peers.DefaultIfEmpty(new PeerRun("none", double.NaN, double.NaN)))
            {
                Markdown.Row(
                    n, $"{result.Value:G9}", Timing.Format(seconds), verdict.Cell(accurate, result.Status), peer.Name,
                    Timing.Format(peer.Seconds), $"{peer.Error:0e0}", Timing.Ratio(peer.Seconds, seconds));
            }

            allAccurate &= accurate;
        }

        return allAccurate;
    }

    private static double BrokenCorrelation(long i, long j) =>
        i == j ? 1 : (0.4 * Math.Cos(0.1 * (i - j))) + (Math.Pow((i * j) + i + j, 2) % 1009 / 1009) - 0.5;

    // Both sides read the same plain file within their time. CSDP runs to its own accuracy, which is about 1e-8.
    private static bool Programs(Peers peers, params string[] names)
    {
        Markdown.Table(
            "Semidefinite programs",
            "Problem", "Value", "Ucgs at 1e-4", "At 1e-6", "CSDP", "Its value", "Ratio at 1e-4", "At 1e-6");
        bool allAccurate = true;
        foreach (string name in names)
        {
            string packed = Path.Combine(Inputs.DataFolder, "sdp", $"{name}.dat-s.gz");
            string path = Path.Combine(peers.Folder.FullName, $"{name}.dat-s");
            if (!File.Exists(packed))
            {
                Markdown.Row(name, "absent");
                continue;
            }

            using (var source = new GZipStream(File.OpenRead(packed), CompressionMode.Decompress))
            using (FileStream plain = File.Create(path))
            {
                source.CopyTo(plain);
            }

            (SolveResult loose, SolveResult tight) = (default, default);
            double[] ours = Timing.Race(1, () => loose = Solve(path, 1e-4), () => tight = Solve(path, 1e-6));
            (double seconds, double value) = Csdp(path);
            double digits = 1e-7 * Math.Abs(value);
            bool accurate = new[] { loose, tight }.All(result => result.Status == SolveStatus.Converged
                && !(-value < result.LowerBound - digits || -value > result.Value + digits));
            Markdown.Row(
                name, accurate ? $"{-tight.Value:G7}" : $"FAILED: {loose.Status}, {tight.Status}, {-tight.Value:G9}",
                Timing.Format(ours[0]), Timing.Format(ours[1]), Timing.Format(seconds), $"{value:G8}",
                Timing.Ratio(seconds, ours[0]), Timing.Ratio(seconds, ours[1]));
            allAccurate &= accurate;
        }

        return allAccurate;
    }

    private static SolveResult Solve(string path, double tolerance)
    {
        (SparseMatrix cost, SemidefiniteConstraints rows) = AsMinimum(DataFile.ReadSemidefiniteProgram(path));
        using var solver = new SemidefiniteSolver(cost, rows, new SolverOptions { RelativeTolerance = tolerance });
        return solver.Solve();
    }

    private static (SparseMatrix, SemidefiniteConstraints) AsMinimum(SemidefiniteData data)
    {
        (int, int, double)[] Terms((int Row, int Column, double Value)[] triangle, double sign) =>
            Array.ConvertAll(triangle, e => (e.Row, e.Column, sign * (e.Row == e.Column ? 1 : 2) * e.Value));

        var rows = new SemidefiniteConstraints(data.Order);
        for (int k = 0; k < data.Sides.Length; k++)
        {
            rows.Add(Terms(data.Rows[k], 1), data.Sides[k], data.Sides[k]);
        }

        return (FromSorted(data.Order, Terms(data.Objective, -1)), rows);
    }

    private static SparseMatrix FromSorted(int order, (int Row, int Column, double Value)[] entries)
    {
        var starts = new int[order + 1];
        for (int row = 0, at = 0; row < order; starts[++row] = at)
        {
            while (at < entries.Length && entries[at].Row == row)
            {
                at++;
            }
        }

        return new SparseMatrix(
            order, order, starts, Array.ConvertAll(entries, e => e.Column), Array.ConvertAll(entries, e => e.Value));
    }

    // The least time of up to five runs, and the dual value. NaN if it is not installed.
    private static (double Seconds, double Value) Csdp(string path)
    {
        var start = new ProcessStartInfo("csdp", [path])
        {
            RedirectStandardOutput = true,
            Environment = { ["OPENBLAS_NUM_THREADS"] = "1", ["OMP_NUM_THREADS"] = "1" },
        };
        (List<double> times, string output) = ([], "");
        try
        {
            while (times.Count < 5 && times.Sum() < 2)
            {
                long began = Stopwatch.GetTimestamp();
                using Process csdp = Process.Start(start)!;
                output = csdp.StandardOutput.ReadToEnd();
                times.Add(Timing.Since(began));
            }
        }
        catch (Win32Exception)
        {
            return (double.NaN, double.NaN);
        }

        string value = Regex.Match(output, @"Dual objective value: (\S+)").Groups[1].Value;
        return (times.Min(), double.Parse(value, CultureInfo.InvariantCulture));
    }

    // The cut is Σ wᵢⱼ (1 - Xᵢⱼ) / 2 over the edges. The peak is the process's, so run this row alone for it.
    private static bool Torus(int height, int width)
    {
        (int n, var random) = (height * width, new SeededRandom(1));
        List<(int Row, int Column, double Value)> entries = [];
        for (int i = 0; i < n; i++)
        {
            (double right, double below) = (Math.Sign(random.NextNormal()), Math.Sign(random.NextNormal()));
            entries.Add((i, (i / width * width) + ((i + 1) % width), right / 2));
            entries.Add((i, (i + width) % n, below / 2));
            entries.Add((i, i, -(right + below) / 2));
        }

        SparseMatrix cost = FromSorted(n, [.. entries.Order()]);
        long began = Stopwatch.GetTimestamp();
        using var solver = new SemidefiniteSolver(
            cost, new SemidefiniteConstraints(n).FixDiagonal(), new SolverOptions { RelativeTolerance = 1e-3 });
        SolveResult result = solver.Solve();
        Markdown.Table(
            "The cut relaxation of a toroidal grid, at 1e-3",
            "Nodes", "Status", "Value", "Bound", "Time", "Peak memory");
        Markdown.Row(
            n, result.Status, $"{-result.Value:G7}", $"{-result.LowerBound:G7}", Timing.Format(Timing.Since(began)),
            $"{Process.GetCurrentProcess().PeakWorkingSet64 / 1e6:F0} MB");
        return result.Status == SolveStatus.Converged;
    }
}
