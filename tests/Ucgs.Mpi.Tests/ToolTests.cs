using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace Ucgs.Mpi.Tests;

public sealed class ToolTests : IDisposable
{
    private const string Logistic = "--objective logistic --set l2-ball --radius 2";

    private readonly string _folder = Directory.CreateTempSubdirectory("ucgs-mpi-").FullName;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    // Only the last part uses index 0, only the middle one the last feature, and the first has one class.
    [Theory]
    [InlineData(Logistic)]
    [InlineData(Logistic + " --intercept")]
    [InlineData("--objective least-squares --set l1-ball --intercept")]
    [InlineData("--objective huber --set l2-ball --radius 0.2 --intercept")]
    public void Ranks_agree_on_the_features_the_index_base_and_the_labels(string problem) => AssertSolvesAsOneFile(
        problem, "svm", "", "1 1:1 2:-1\n1 2:0.5\n", "2 1:2 9:1\n1 3:1\n2 2:1 3:-2\n",
        "2 0:1 1:1\n1 0:-1 2:3\n2 3:1\n2 1:-1\n");

    [Theory]
    [InlineData("--objective logistic --set l1-ball --radius 3 --intercept")]
    [InlineData("--objective hinge --set l2-ball")]
    public void Tables_may_name_their_classes(string problem) => AssertSolvesAsOneFile(
        problem, "csv", "a,b,kind\n", "1,20,spam\n2,21,spam\n",
        "0.5,23,ham\n3,20,Spam\n-1,19,spam\n2,24,ham\n1,22,ham\n");

    [Fact]
    public void A_mean_is_weighted_by_each_rank_s_own_weights()
    {
        Save("w0.csv", "5\n7\n");
        Save("w1.csv", "1\n0.5\n2\n");
        Save("w.csv", "5\n7\n1\n0.5\n2\n");
        AssertSolvesAsOneFile(
            Logistic + " --weights w{rank}.csv", "svm", "", "1 1:1\n-1 1:2 2:1\n", "1 2:3\n-1 1:-1\n1 1:1 2:1\n");
    }

    [Theory]
    [InlineData("1 1:1\n", "1 1:1\n-1 2:x\n", "error: Rank 1: part1.txt, line 2")]
    [InlineData("1 1:1\n-1 1:2\n", null, "error: Rank 1: part1.txt")]
    [InlineData(
        "1 1:1\n-1 1:2\n", "0 1:1\n", "error: Rank 1: part1.txt: it has the class '0', but there are already two")]
    [InlineData("a,b,y\n1,2,0\n3,1,1\n", "b,a,y\n1,2,0\n3,1,1\n",
        "error: Rank 1: part1.txt: it has the column 'b' where part0.txt has 'a'")]
    [InlineData(
        "a,b,y\n1,2,0\n3,1,1\n", "a,y\n1,0\n3,1\n", "error: Rank 1: part1.txt: it has 1 feature, but part0.txt has 2")]
    public void A_bad_file_ends_every_rank_with_one_message(string first, string? second, string message)
    {
        Save("part0.txt", first);
        if (second is not null)
        {
            Save("part1.txt", second);
        }

        AssertRefused($"{Logistic} --data part{{rank}}.txt --out x.csv", message);
    }

    [Theory]
    [InlineData(Logistic + " --data part0.svm", "Put {rank} in the name")]
    [InlineData(Logistic + " --data part{rank}.svm --radios 2", "--radios is not a flag")]
    [InlineData(Logistic + " --data part{rank}.svm --out absent/x.csv", "Rank 0: ")]
    [InlineData(Logistic + " --data part{rank}.svm --out part1.svm", "part1.svm")]
    [InlineData("--objective norm --set simplex --data part{rank}.svm", "suits no norm but --p 1")]
    [InlineData("--objective quadratic --set simplex --matrix q.csv", "needs an objective over samples")]
    public void A_wrong_command_line_is_refused_once(string line, string message)
    {
        SaveHardProblem();
        AssertRefused(line, message);
    }

    [Fact]
    public void A_deadline_ends_every_rank_with_the_best_point()
    {
        using Job job = StartEndless("--time-limit 0.5");
        AssertStoppedShort(job.Finish(), "TimeLimit");
    }

    [Fact]
    public void Ctrl_C_ends_every_rank_with_the_best_point()
    {
        using Job job = StartEndless();
        AwaitSolve(job);
        Interrupt(job.Process.Id);

        // After a signal, MPICH's launcher may lose the ranks' exit codes.
        AssertKeptBestPoint(job.Finish(), "Cancelled");
    }

    [Fact]
    public void An_interrupt_of_one_rank_ends_all_and_names_it()
    {
        using Job job = StartEndless();
        AwaitSolve(job);
        Interrupt(job.ProcessOf(rank: 1));
        Ending ending = job.Finish();
        AssertStoppedShort(ending, "Cancelled");
        Assert.Contains("Rank 1 was interrupted.", ending.Errors);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_killed_rank_leaves_no_hang_and_the_old_output(int rank)
    {
        Save("x.csv", "old");
        using Job job = StartEndless();
        AwaitSolve(job);
        using Process victim = Process.GetProcessById(job.ProcessOf(rank));
        victim.Kill();
        Assert.NotEqual(0, job.Finish().Code);
        Assert.Equal("old", File.ReadAllText(Path.Combine(_folder, "x.csv")));
        Assert.Equal(3, Directory.GetFiles(_folder).Length);
    }

    private static void Interrupt(int process)
    {
        using Process kill = Process.Start("sh", ["-c", $"kill -INT {process}"]);
        kill.WaitForExit();
    }

    // The other ranks' notes are the last thing printed before the solve.
    private static void AwaitSolve(Job job)
    {
        job.AwaitErrors("Rank 1: Read");
        Thread.Sleep(TimeSpan.FromSeconds(2));
    }

    private static JsonElement Result(Ending ending) =>
        JsonSerializer.Deserialize<JsonElement>(
            ending.Output[ending.Output.IndexOf('{')..(ending.Output.LastIndexOf('}') + 1)]);

    private void Save(string name, string text) => File.WriteAllText(Path.Combine(_folder, name), text);

    private double[] Load(string name) =>
        [.. File.ReadLines(Path.Combine(_folder, name)).Select(
            line => double.Parse(line, CultureInfo.InvariantCulture))];

    private Job Start(int ranks, string line) =>
        new(ranks, "Ucgs.Cli", ["solve", .. line.Split(' ', StringSplitOptions.RemoveEmptyEntries)], _folder);

    private Ending Run(int ranks, string line)
    {
        using Job job = Start(ranks, line);
        return job.Finish();
    }

    private void SaveHardProblem()
    {
        var random = new Random(1);
        string Sample() =>
            $"{random.Next(2)} {string.Join(' ', Enumerable.Range(1, 30).Select(j => $"{j}:{random.Next(-9, 10)}"))}\n";
        Save("part0.svm", string.Concat(Enumerable.Range(0, 200).Select(_ => Sample())));
        Save("part1.svm", string.Concat(Enumerable.Range(0, 300).Select(_ => Sample())));
    }

    // Plain conditional gradient never closes the gap of a loss with kinks.
    private Job StartEndless(string more = "")
    {
        SaveHardProblem();
        return Start(2, "--mpi --objective hinge --set l1-ball --radius 5 --data part{rank}.svm --method cg --tol 0 "
            + $"--max-iterations 2000000000 --json --out x.csv {more}");
    }

    private void AssertStoppedShort(Ending ending, string status)
    {
        Assert.True(ending.Code == 1, ending.ToString());
        AssertKeptBestPoint(ending, status);
    }

    private void AssertKeptBestPoint(Ending ending, string status)
    {
        Assert.Equal(status, Result(ending).GetProperty("status").GetString());
        Assert.Equal(30, Load("x.csv").Length);
    }

    private void AssertRefused(string line, string message)
    {
        Ending ending = Run(2, "--mpi " + line);
        Assert.Contains(message,
            Assert.Single(ending.Errors.Split('\n'), text => text.StartsWith("error", StringComparison.Ordinal)));
        Assert.Equal((2, ""), (ending.Code, ending.Output));
        Assert.False(File.Exists(Path.Combine(_folder, "x.csv")));
    }

    private void AssertSolvesAsOneFile(string problem, string extension, string header, params string[] parts)
    {
        Save($"whole.{extension}", header + string.Concat(parts));
        foreach ((int rank, string part) in parts.Index())
        {
            Save($"part{rank}.{extension}", header + part);
        }

        problem += " --tol 1e-9 --json";
        Ending alone = Run(1, $"{problem.Replace("{rank}", "")} --data whole.{extension} --out alone.csv");
        Ending sharded = Run(parts.Length, $"{problem} --mpi --data part{{rank}}.{extension} --out x.csv");
        double Value(Ending ending) => Result(ending.Succeeded()).GetProperty("value").GetDouble();
        Assert.Equal(Value(alone), Value(sharded), 1e-9);
        Assert.Equal(Load("alone.csv"), Load("x.csv"), (left, right) => Math.Abs(left - right) < 1e-2);
        Assert.Contains($"Rank 1: Read part1.{extension}", sharded.Errors);
    }
}
