using System.Diagnostics;
using System.Text.Json;

namespace Ucgs.Tests.Theorems;

/// <summary>One iteration of Algorithm 3: yₖ, its value, and the gradients and oracle calls that it took.</summary>
internal sealed record TracedIteration(double[] Point, double Value, long Gradients, long OracleCalls);

/// <summary>A whole run of Algorithm 3, with its last lower bound.</summary>
internal sealed record TracedRun(TracedIteration[] Iterations, double LowerBound);

/// <summary>Runs <c>paper</c> of the NumPy reference, which is not part of the repository: it lies in shared/reference beside the checkout.</summary>
internal static class PythonReference
{
    private const string Python = "/usr/bin/python3";
    private const int NoSciPy = 77;

    // The reference returns only its last iterate. But it accepts a trial exactly when an oracle call follows f(y).
    private const string Driver = """
        import json, sys
        try:
            import numpy as np, scipy.linalg
        except ImportError:
            sys.exit(77)
        sys.path.insert(0, sys.argv[1])
        import ucgs

        case = json.loads(sys.argv[2])
        b = np.array(case["Target"])
        a = np.array(case["Matrix"]).reshape(len(b), -1)
        unit = np.eye(a.shape[1])
        iterations, trial, gradients, calls = [], None, 0, 0

        def evaluate(x):
            r = a @ x - b
            return (r @ r / 2, a.T @ r) if case["Smooth"] else (abs(r).sum(), a.T @ np.sign(r))

        def value(y):
            global trial
            trial = y
            return evaluate(y)[0]

        def objective(z):
            global trial, gradients
            trial, gradients = None, gradients + 1
            return evaluate(z)

        def oracle(d):
            global trial, gradients, calls
            calls += 1
            if trial is not None:
                iterations.append(dict(Point=trial.tolist(), Value=evaluate(trial)[0], Gradients=gradients, OracleCalls=calls))
                trial, gradients, calls = None, 0, 0
            if case["Smooth"]:
                return unit[d.argmin()]
            return -np.sign(d) * unit[abs(d).argmax()]

        result = ucgs.paper(value, objective, oracle, unit[0], 2**0.5 if case["Smooth"] else 2, case["Tolerance"], case["Lipschitz"])
        print(json.dumps(dict(Iterations=iterations, LowerBound=result.lower_bound)))
        """;

    /// <summary>Least squares over the simplex if smooth, else the 1-norm of the residual over the L1 ball, from the first vertex.</summary>
    public static async Task<TracedRun> RunAsync(bool smooth, double[] matrix, double[] target, double tolerance, double firstLipschitz)
    {
        string folder = Path.GetFullPath(Path.Combine(PublicData.RepositoryRoot, "..", "shared", "reference"));
        Assert.SkipUnless(File.Exists(Path.Combine(folder, "ucgs.py")), "The NumPy reference is absent: it belongs in shared/reference beside the checkout.");
        Assert.SkipUnless(File.Exists(Python), $"{Python} is absent.");

        string problem = JsonSerializer.Serialize(new { Smooth = smooth, Matrix = matrix, Target = target, Tolerance = tolerance, Lipschitz = firstLipschitz });
        using var process = Process.Start(new ProcessStartInfo(Python, ["-B", "-c", Driver, folder, problem]) { RedirectStandardOutput = true, RedirectStandardError = true });
        string[] output = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();

        Assert.SkipWhen(process.ExitCode == NoSciPy, $"{Python} has no SciPy.");
        Assert.True(process.ExitCode == 0, output[1]);
        return JsonSerializer.Deserialize<TracedRun>(output[0]);
    }
}
