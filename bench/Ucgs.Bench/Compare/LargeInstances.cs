using System.Numerics.Tensors;
using Ucgs.Experiments;

namespace Ucgs.Bench.Compare;

/// <summary>The instances whose yardstick is the hardware, or another way of our own.</summary>
internal static class LargeInstances
{
    private const double Tolerance = 1e-3;

    public static void Lanczos()
    {
        Markdown.Table("Spectrahedron, n 1000, m 5, at 1e-3", "Inner", "Oracle", "Back end", "Status", "Gradients", "Oracle calls", "Time", "Against Lanczos");
        SpectrahedronInstance instance = SpectrahedronInstance.Generate(1000, 5, 1);
        Backend backend = Inputs.OpenBlas ?? Backend.Managed;
        (InnerSolver Inner, SpectralOracle Oracle, Backend Backend)[] ways =
        [
            (InnerSolver.ConditionalGradient, SpectralOracle.Lanczos, backend), (InnerSolver.ConditionalGradient, SpectralOracle.Direct, backend),
            (InnerSolver.Projection, SpectralOracle.Lanczos, backend), (InnerSolver.Auto, SpectralOracle.Auto, Backend.Managed),
        ];
        double lanczos = double.NaN;
        foreach (var way in ways)
        {
            using var solver = new UcgsSolver(instance.NewObjective(), instance.NewSet(way.Oracle), new SolverOptions { Tolerance = Tolerance, Inner = way.Inner, Backend = way.Backend });
            solver.WarmUp();
            SolveResult result = solver.Solve(new double[1000 * 1000]);
            lanczos = double.IsNaN(lanczos) ? result.Elapsed.TotalSeconds : lanczos;
            Markdown.Row(
                solver.Inner, way.Oracle, way.Backend.Kind, result.Status, result.GradientEvaluations, result.LinearOptimizations,
                Timing.Format(result.Elapsed.TotalSeconds), Timing.Ratio(result.Elapsed.TotalSeconds, lanczos));
        }
    }

    public static bool Hull()
    {
        Markdown.Table("Hull, n 10000, density 0.8, at 1e-3", "Threads", "Gradients", "Oracle calls", "Error", "Ucgs", "One read of A", "In reads", "Speed-up");
        HullInstance instance = HullInstance.Generate(10000, 0.8, 1);
        double[] x = new double[10000], products = new double[20000];
        SolveResult result = default;
        void Solve(int threads, double tolerance)
        {
            using var solver = new UcgsSolver(instance.NewObjective(), instance.NewSet(), new SolverOptions { Tolerance = tolerance, Threads = threads, Backend = Backend.Managed });
            result = solver.Solve(x);
        }

        // On one thread the read is the fastest of three ways to stream the matrix once.
        using var pair = new Compute(Backend.Managed, threads: 2);
        var product = new MatrixOperator(instance.Matrix);
        double[] times = Timing.Race(
            25, () => Vec.Sum(instance.Matrix.Values.Span), () => TensorPrimitives.Sum(instance.Matrix.Values.Span), () => instance.Matrix.Multiply(x, products),
            () => Solve(1, Tolerance), () => Solve(2, Tolerance), () => product.Multiply(pair, x, products));
        double[] reads = [times[..3].Min(), times[5]];

        Solve(2, Tolerance / 1000);
        double bound = ValueAndBound(instance, x).Bound;
        bool accurate = true;
        foreach (int threads in new[] { 1, 2 })
        {
            Solve(threads, Tolerance);
            double error = ValueAndBound(instance, x).Value - bound, seconds = times[2 + threads], read = reads[threads - 1];
            accurate &= result.Status == SolveStatus.Converged && error <= Tolerance && instance.NewSet().Contains(x, 1e-12);
            Markdown.Row(
                threads, result.GradientEvaluations, result.LinearOptimizations, accurate ? $"{error:0e0}" : "FAILED", Timing.Format(seconds), Timing.Format(read),
                $"{seconds / read:F1}", Timing.Ratio(times[3], seconds));
        }

        return accurate;
    }

    // f(x), and the bound from its tangent, without any of our kernels.
    private static (double Value, double Bound) ValueAndBound(HullInstance instance, double[] x)
    {
        (double[] gradient, double squares) = (new double[x.Length], 0);
        for (int i = 0; i < instance.Target.Length; i++)
        {
            ReadOnlySpan<double> row = instance.Matrix.Values.Span.Slice(i * x.Length, x.Length);
            double residual = TensorPrimitives.Dot(row, x) - instance.Target[i];
            TensorPrimitives.MultiplyAdd(row, residual, gradient, gradient);
            squares += residual * residual;
        }

        double least = instance.Vertices.Values.ToArray().Chunk(x.Length).Min(vertex => TensorPrimitives.Dot<double>(vertex, gradient)), value = Math.Sqrt(squares);
        return (value, value + ((least - TensorPrimitives.Dot<double>(x, gradient)) / value));
    }
}
