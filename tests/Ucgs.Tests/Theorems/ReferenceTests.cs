namespace Ucgs.Tests.Theorems;

/// <summary>
/// <see cref="Method.Paper"/> against an independent Algorithm 3 in NumPy: least squares over the simplex, and the 1-norm
/// of the residual over the L1 ball. The reference is given L₁, so the counts of the first iteration are not compared.
/// </summary>
public class ReferenceTests
{
    private const int Rows = 9, Columns = 6;

    // Quotients of integers, so that every machine has the same bits.
    private static readonly double[] Entries = Generate.Vector(Rows * Columns, i => (((i * i * 37) + (i * 11)) % 101 / 53.0) - 1);
    private static readonly double[] Target = Generate.Vector(Rows, i => (((i * i * 13) + 5) % 29 / 47.0) - 0.3);

    [Fact]
    public void A_smooth_solve_follows_the_figures_recorded_from_the_reference()
    {
        (TracedRun run, double firstLipschitz) = Solve(smooth: true, tolerance: 0.02);

        Assert.Equal(4, firstLipschitz);
        AssertFollows(
            run,
            values:
            [
                2.31928047434, 0.1722638650431, 0.2287690477007, 0.1693409852264, 0.1280140954717, 0.1169592699964,
                0.09840710235877, 0.1008466531581, 0.1007576106155, 0.09938531124192, 0.09779360185781, 0.09848759618018,
                0.09942901544244, 0.09908853803002, 0.09802749087699, 0.09740541045242, 0.09724417131979, 0.09756237087861,
                0.09908880748071, 0.09745743117122, 0.09749500330705, 0.09720094504424, 0.09745524888, 0.09726695137047,
            ],
            gradients: [2, 2, 2, 1, 2, 2, 2, 3, 1, 2, 2, 3, 2, 1, 1, 1, 2, 3, 3, 2, 2, 1, 2],
            oracleCalls: [5, 4, 5, 3, 6, 5, 5, 8, 3, 7, 5, 8, 6, 4, 2, 2, 5, 14, 9, 5, 8, 4, 7],
            lastPoint: [0.146909045663, 0.1186407147455, 0, 0, 0.1908523995486, 0.5435978400429],
            lowerBound: 0.07770702943052);
    }

    [Fact]
    public void A_nonsmooth_solve_follows_the_figures_recorded_from_the_reference()
    {
        (TracedRun run, double firstLipschitz) = Solve(smooth: false, tolerance: 0.5);

        Assert.Equal(4, firstLipschitz);
        AssertFollows(
            run,
            values:
            [
                5.994339622642, 1.269656802224, 1.51384105024, 1.27335359088, 1.301739257643, 0.6935908099504,
                0.7354982634141, 0.7190271101741, 0.6731354706055, 0.7320119185898, 0.755251945929, 0.5864651827448,
                0.5283951380685, 0.5060834350055, 0.4443099002424, 0.4119770008337, 0.4262310459501, 0.4482783924682,
                0.4503541586672, 0.4228346510995, 0.4147001638701, 0.4187286043975, 0.4302076847659,
            ],
            gradients: [2, 4, 2, 1, 2, 5, 1, 3, 1, 1, 2, 4, 1, 2, 3, 3, 2, 1, 1, 3, 3, 2],
            oracleCalls: [5, 8, 5, 2, 7, 13, 3, 9, 2, 3, 8, 11, 3, 7, 10, 8, 5, 4, 5, 10, 7, 5],
            lastPoint: [0.003986271697703, 0.07508494781915, -0.0707415172325, -0.07962549124933, 0.1026892699881, 0.330231789993],
            lowerBound: -0.05790650156652);
    }

    [Theory]
    [InlineData(true, 1e-3)]
    [InlineData(false, 0.1)]
    public async Task A_solve_follows_a_live_run_of_the_reference(bool smooth, double tolerance)
    {
        (TracedRun run, double firstLipschitz) = Solve(smooth, tolerance);

        TracedRun reference = await PythonReference.RunAsync(smooth, Entries, Target, tolerance, firstLipschitz);

        Assert.Equal(1, reference.Iterations[0].Gradients);
        Assert.Equal(reference.Iterations.Length, run.Iterations.Length);
        Assert.All(reference.Iterations.Zip(run.Iterations), pair => Plain.AssertClose(pair.First.Point, pair.Second.Point, Claim.Rounding));
        AssertFollows(
            run,
            values: [.. reference.Iterations.Select(iteration => iteration.Value)],
            gradients: [.. reference.Iterations.Skip(1).Select(iteration => iteration.Gradients)],
            oracleCalls: [.. reference.Iterations.Skip(1).Select(iteration => iteration.OracleCalls)],
            lastPoint: reference.Iterations[^1].Point,
            reference.LowerBound);
    }

    private static void AssertFollows(TracedRun run, double[] values, long[] gradients, long[] oracleCalls, double[] lastPoint, double lowerBound)
    {
        Plain.AssertClose(values, [.. run.Iterations.Select(iteration => iteration.Value)], Claim.Rounding);
        Assert.Equal(gradients, run.Iterations.Skip(1).Select(iteration => iteration.Gradients));
        Assert.Equal(oracleCalls, run.Iterations.Skip(1).Select(iteration => iteration.OracleCalls));
        Plain.AssertClose(lastPoint, run.Iterations[^1].Point, Claim.Rounding);

        // Both objectives tell the solver that they are never negative, which the reference does not know.
        Assert.Equal(Math.Max(lowerBound, 0), run.LowerBound, Claim.Rounding);
    }

    private static (TracedRun Run, double FirstLipschitz) Solve(bool smooth, double tolerance)
    {
        List<TracedIteration> iterations = [];
        (long gradients, long oracleCalls, double firstLipschitz) = (0, 0, 0);
        ObserverAction Observe(in Iteration iteration)
        {
            iterations.Add(new TracedIteration(iteration.Iterate.ToArray(), iteration.IterateValue, iteration.GradientEvaluations - gradients, iteration.LinearOptimizations - oracleCalls));
            (gradients, oracleCalls) = (iteration.GradientEvaluations, iteration.LinearOptimizations);
            firstLipschitz = iteration.Number == 1 ? iteration.Step.Beta : firstLipschitz;
            return ObserverAction.Continue;
        }

        var matrix = new DenseMatrix(Rows, Columns, Entries);
        IObjective objective = smooth ? new LeastSquares(matrix, Target) : new ResidualNorm(matrix, Target, p: 1);
        IFeasibleSet set = smooth ? new Simplex(Columns) : new L1Ball(Columns);
        using var solver = new UcgsSolver(objective, set, new SolverOptions { Method = Method.Paper, Tolerance = tolerance, MaxIterations = 5000, Observer = Observe });
        SolveResult result = solver.SolveFrom(Generate.Vector(Columns, i => i == 0 ? 1 : 0), new double[Columns]);

        Assert.Equal(SolveStatus.Converged, result.Status);
        return (new TracedRun([.. iterations], result.LowerBound), firstLipschitz);
    }
}
