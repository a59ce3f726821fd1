using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Ucgs.Bench.Compare;

/// <summary>One peer's run. The error is its value less an independent lower bound on the optimum.</summary>
internal sealed record PeerRun(string Name, double Seconds, double Error);

/// <summary>What the Python side found: our answer's error and infeasibility, and the peers' runs.</summary>
internal sealed record Verdict(double Error, double Violation, PeerRun[] Peers);

/// <summary>Hands arrays to the Python peers through a scratch folder, and reads their verdict. UCGS_PYTHON names the interpreter.</summary>
internal sealed class Peers : IDisposable
{
    public DirectoryInfo Folder { get; } = Directory.CreateTempSubdirectory("ucgs-bench");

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

    public Verdict Ask(string task, params object[] arguments)
    {
        var start = new ProcessStartInfo(
            Environment.GetEnvironmentVariable("UCGS_PYTHON") ?? "/usr/bin/python3",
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
            ? JsonSerializer.Deserialize<Verdict>(answer, JsonSerializerOptions.Web)!
            : throw new InvalidOperationException($"The peers for {task} failed. They need Python with SciPy, scikit-learn and CVXOPT.");
    }

    public void Dispose() => Folder.Delete(recursive: true);
}
