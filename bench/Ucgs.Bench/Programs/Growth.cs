using Ucgs.IO;
using static Ucgs.Bench.Compare.Arrays;

namespace Ucgs.Bench.Programs;

/// <summary>Sparse least squares at ten times the size.</summary>
internal static class Growth
{
    /// <summary>The nearest rising sequence to a noisy one, as least squares and as the same quadratic.</summary>
    public static IEnumerable<ProgramProblem> Isotonic()
    {
        foreach (int n in new[] { 1000, 10_000 })
        {
            double[] signal = [.. Noise(8, n, 4).Select((noise, i) => (i / 200.0) + (5 * Math.Sin(i / 500.0)) + noise)];
            var rises = new SparseRows(n);
            for (int i = 1; i < n; i++)
            {
                rises.Add((i - 1, -1), (i, 1));
            }

            var data = new ProgramData
            {
                Quadratic = Diagonal(Fill(n, 1)),
                Linear = [.. signal.Select(value => -value)],
                Constant = Vec.Dot(signal, signal) / 2,
                Rows = rises.ToMatrix(),
                Low = new double[n - 1],
                High = Fill(n - 1, double.PositiveInfinity),
                Lower = Fill(n, double.NegativeInfinity),
                Upper = Fill(n, double.PositiveInfinity),
            };
            yield return new ProgramProblem($"{n:N0}, `LeastSquares`", data, null)
            {
                Own = () => (new LeastSquares(data.Quadratic, signal), ProgramProblem.SetOf(data)),
            };
            yield return new ProgramProblem($"{n:N0}, `Quadratic`", data, null);
        }
    }

    public static bool Run()
    {
        Markdown.Table(
            "Growth: sparse least squares on a simplex, at 1e-6, set-up included", "Variables", "Nonzeros", "Status",
            "Gradients", "Ucgs", "Solver memory", "The same on an L1 ball");
        (SolverOptions options, bool converged) = (ProgramRows.Options(floor: 1) with { TimeLimit = TimeSpan.FromMinutes(5) }, true);
        foreach (int n in new[] { 100_000, 1_000_000 })
        {
            var random = new SeededRandom(1);
            (SparseMatrix a, double[] b, SolveResult result) = (random.Sparse(n, n, 10), random.Normals(n), default);
            double seconds = Timing.Once(() =>
            {
                using var solver = new UcgsSolver(new LeastSquares(a, b), new Simplex(n, n / 10.0), options);
                result = solver.Solve(new double[n]);
            });
            string Memory(IFeasibleSet set) =>
                $"{UcgsSolver.RequiredBytes(new LeastSquares(a, b), set, options) / 1e6:F0} MB";
            Markdown.Row(
                $"{n:N0}", $"{a.Values.Length:N0}", result.Status, result.GradientEvaluations, Timing.Format(seconds),
                Memory(new Simplex(n, n / 10.0)), Memory(new L1Ball(n, n / 10.0)));
            converged &= result.Status == SolveStatus.Converged;
        }

        return converged;
    }
}
