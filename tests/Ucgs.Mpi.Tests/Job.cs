using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

// Each test starts up to four processes.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace Ucgs.Mpi.Tests;

/// <summary>What a finished job left behind.</summary>
internal sealed record Ending(int Code, string Output, string Errors)
{
    /// <summary>The printed objects that have a field.</summary>
    public JsonElement[] With(string field) =>
    [
        .. from line in Output.Split('\n')
           where line.StartsWith('{')
           let facts = JsonSerializer.Deserialize<JsonElement>(line)
           where facts.TryGetProperty(field, out _)
           select facts,
    ];

    public string[] Texts(string field) => [.. With(field).Select(facts => facts.GetProperty(field).ToString())];

    public Ending Succeeded()
    {
        Assert.True(Code == 0, ToString());
        return this;
    }
}

/// <summary>Ranks of a program in the tests' folder, on this machine: over loopback and shared memory only.</summary>
internal sealed class Job : IDisposable
{
    private static readonly TimeSpan Hang = TimeSpan.FromMinutes(3);

    private static readonly string? Launcher =
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, "mpiexec.mpich")).FirstOrDefault(File.Exists);

    private readonly ConcurrentQueue<string> _errors = new();
    private readonly Task<string> _output;

    public Job(int ranks, string program, string[] arguments, string folder = "",
        params (string Name, string Value)[] variables)
    {
        if (Launcher is null)
        {
            Assert.True(Environment.GetEnvironmentVariable("UCGS_REQUIRE_NATIVE") is null, "MPICH is not installed.");
            Assert.Skip("MPICH is not installed.");
        }

        string[] local = ["-launcher", "fork", "-hosts", "127.0.0.1", "-localhost", "127.0.0.1", "-iface", "lo"];
        string assembly = Path.Combine(AppContext.BaseDirectory, program + ".dll");
        var start = new ProcessStartInfo(Launcher, [.. local, "-n", $"{ranks}", "dotnet", assembly, .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder,
            Environment = { ["UCX_TLS"] = "self,sm" },
        };
        Array.ForEach(variables, variable => start.Environment[variable.Name] = variable.Value);
        Process = Process.Start(start);
        Process.ErrorDataReceived += (_, line) => _errors.Enqueue(line.Data);
        Process.BeginErrorReadLine();
        _output = Process.StandardOutput.ReadToEndAsync();
    }

    public Process Process { get; }

    public static Ending OfWorker(int ranks, string scenario, string detail, params (string, string)[] variables)
    {
        using var job = new Job(ranks, "Ucgs.Mpi.Worker", [scenario, detail], "", variables);
        return job.Finish();
    }

    /// <summary>The pipes close only when every rank has gone.</summary>
    public Ending Finish()
    {
        Assert.True(Task.WaitAll([Process.WaitForExitAsync(), _output], Hang), "The job hangs.");
        return new Ending(Process.ExitCode, _output.Result, string.Join('\n', _errors));
    }

    public void AwaitErrors(string words)
    {
        bool HasSaid() => _errors.Any(line => line?.Contains(words, StringComparison.Ordinal) == true);
        SpinWait.SpinUntil(() => HasSaid() || Process.HasExited, Hang);
        Assert.True(HasSaid(), string.Join('\n', _errors));
    }

    /// <summary>
    /// The process of one of this job's ranks. The launcher starts a proxy, which starts them in order.
    /// </summary>
    public int ProcessOf(int rank) => ChildrenOf(Assert.Single(ChildrenOf(Process.Id)))[rank];

    public void Dispose()
    {
        Process.Kill(entireProcessTree: true);
        Process.Dispose();
    }

    private static int[] ChildrenOf(int process) =>
    [
        .. File.ReadAllText($"/proc/{process}/task/{process}/children").Split(
            ' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(child => int.Parse(child, CultureInfo.InvariantCulture)).Order(),
    ];
}
