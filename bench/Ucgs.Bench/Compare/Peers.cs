using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Ucgs.Bench.Compare;

/// <summary>One peer's run. The error is its value less an independent lower bound on the optimum.</summary>
/// <remarks>A run that is stopped met its time limit before it had proven its answer.</remarks>
internal sealed record PeerRun(string Name, double Seconds, double Error, bool Stopped = false);

/// <summary>What the Python side found: our answer's error and infeasibility, and the peers' runs.</summary>
internal sealed record Verdict(double Error, double Violation, PeerRun[] Peers, string? Note = null)
{
    /// <summary>Our error as a table shows it.</summary>
    public string Cell(bool accurate, SolveStatus status) =>
        accurate ? $"{Error:0e0}" : $"FAILED: {status}, error {Error:0e0}, violation {Violation:0e0}";
}

/// <summary>
/// Hands arrays to the Python peers through a scratch folder, and reads their verdict. UCGS_PYTHON names the
/// interpreter.
/// </summary>
internal sealed class Peers : IDisposable
{
    public DirectoryInfo Folder { get; } = Directory.CreateTempSubdirectory("ucgs-bench");

    private static string Python => Environment.GetEnvironmentVariable("UCGS_PYTHON") ?? "/usr/bin/python3";

    public static bool HavePython() => HavePython("scipy", "sklearn");

    public static bool HavePython(params string[] modules)
    {
        const string Probe = "import importlib.util as u, sys; exit(not all(map(u.find_spec, sys.argv[1:])))";
        try
        {
            using Process python = Process.Start(Python, ["-c", Probe, .. modules]);
            python.WaitForExit();
            return python.ExitCode == 0;
        }
        catch (Win32Exception)
        {
            return false;
        }
    }

    public void Put<T>(string name, ReadOnlySpan<T> values)
        where T : struct => File.WriteAllBytes(Path.Combine(Folder.FullName, name), MemoryMarshal.AsBytes(values));

    public void Put(string name, Matrix matrix)
    {
        var sparse = matrix as SparseMatrix;
        Put<int>($"{name}.shape", [matrix.Rows, matrix.Columns]);
        Put(name, (sparse ?? (Matrix)matrix.ToDense()).Values.Span);
        Put($"{name}.starts", sparse is null ? default : sparse.RowStarts.Span);
        Put($"{name}.indices", sparse is null ? default : sparse.ColumnIndices.Span);
    }

    public Verdict Ask(string task, params object[] arguments) => Ask<Verdict>(task, arguments);

    /// <summary>Runs a task, named as module.function.</summary>
    public T Ask<T>(string task, params object[] arguments)
    {
        var start = new ProcessStartInfo(
            Python,
            ["-B", Path.Combine(AppContext.BaseDirectory, "peers", "run.py"), task, .. arguments.Select(argument => $"{argument}")])
        {
            WorkingDirectory = Folder.FullName,
            RedirectStandardOutput = true,
            Environment = { ["OPENBLAS_NUM_THREADS"] = "1", ["OMP_NUM_THREADS"] = "1", ["PYTHONPATH"] = Path.Combine(Inputs.DataFolder, "..", "reference") },
        };
        using Process python = Process.Start(start)!;
        string answer = python.StandardOutput.ReadToEnd();
        python.WaitForExit();
        return python.ExitCode == 0
            ? JsonSerializer.Deserialize<T>(answer, JsonSerializerOptions.Web)!
            : throw new InvalidOperationException($"The peers for {task} failed, with the error above.");
    }

    public void Dispose() => Folder.Delete(recursive: true);
}
