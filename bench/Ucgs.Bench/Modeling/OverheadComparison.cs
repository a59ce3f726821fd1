using Ucgs.Bench.Compare;
using Ucgs.IO;
using Ucgs.Modeling;
using Ucgs.Modeling.Tests;
using static Ucgs.Bench.Compare.Arrays;
using static Ucgs.Bench.Timing;
using static Ucgs.Modeling.Atoms;

namespace Ucgs.Bench.Modeling;

/// <summary>What a model costs beside the same problem built by hand. Both solvers are reused.</summary>
internal static class OverheadComparison
{
    public static bool Run()
    {
        if (!File.Exists(SolveProblems.Port5) || !File.Exists(SolveProblems.A9a))
        {
            Console.WriteLine("\nThe data of the models' overhead is absent, so it was skipped.");
            return true;
        }

        Markdown.Table("A model beside the same problem by hand", "Problem", "By hand", "As a model", "Ratio");
        var data = new JobData(SolveProblems.Data);
        return LeastVariance(data) & Rebalance(data) & Control("lipmwalk") & Control("whlipbal") & SparseLogistic();
    }

    private static bool LeastVariance(JobData data)
    {
        var model = new Model();
        Variable w = model.Variable("w", JobData.N, lower: 0);
        model.Minimize(QuadForm(w, data.Covariance) / 2);
        model.Add(Sum(w) == 1);
        return Compare("port5 on a simplex", 1e-11, model, new Quadratic(data.Covariance), new Simplex(JobData.N));
    }

    // Two accounts take turns, and each is solved cold.
    private static bool Rebalance(JobData data)
    {
        const int N = JobData.N;
        double[][] means = [data.Mean, [.. data.Mean.Reverse()]];
        double[][] holdings = [JobData.Held, [.. JobData.Held.Reverse()]];
        double[][] linears = Array.ConvertAll(means, mean => Generate(N, i => -0.05 * mean[i]));
        var model = new Model();
        Variable w = model.Variable("w", N, lower: 0, upper: 0.04);
        (Parameter mean, Parameter held) = (model.Parameter("mean", means[0]), model.Parameter("held", holdings[0]));
        model.Minimize((QuadForm(w, data.Covariance) / 2) - (0.05 * Dot(mean, w)) + (1e-5 * Norm1(w - held)));
        model.Add(Sum(w) == 1);
        model.Add(JobData.Sectors * w >= 0.05);
        model.Add(JobData.Sectors * w <= 0.15);
        model.Add(Norm1(w - held) <= 0.4);

        (var risk, var costs) = (new Quadratic(data.Covariance), new TransactionCost(Fill(N, 1e-5)));
        var turnover = new L1Ball(N, 0.4, holdings[0]);
        var set = new Polyhedron(
            N, Arrays.Stack([Fill(N, 1), .. Sectors(N)]).WithBestStorage(), [1, .. Fill(10, 0.05)],
            [1, .. Fill(10, 0.15)], Fill(N, 0), Fill(N, 0.04), [turnover]);
        return Compare("a constrained rebalance", 1e-10, model, new WeightedSum((1, risk), (1, costs)), set, new Steps(
            2,
            IsWarm: false,
            step =>
            {
                risk.UpdateLinear(linears[step]);
                costs.UpdateHoldings(holdings[step]);
                turnover.UpdateCenter(holdings[step]);
            },
            (solver, step) =>
            {
                solver.Set(mean, means[step]);
                solver.Set(held, holdings[step]);
            }));
    }

    private static bool Control(string name)
    {
        if (StepProblem.Controller(name) is not { } problem)
        {
            return true;
        }

        var model = new Model();
        Variable u = model.Variable("u", problem.Q.Rows);
        Parameter linear = model.Parameter("linear", problem.Linears[0]);
        Parameter high = model.Parameter("high", problem.Highs[0]);
        model.Minimize((QuadForm(u, problem.Q) / 2) + Dot(linear, u));
        model.Add(problem.A * u <= high);
        (Quadratic objective, Polyhedron set) = problem.Build();
        return Compare($"a control step, {name}", 1e-9, model, objective, set, new Steps(
            problem.Steps,
            IsWarm: true,
            step =>
            {
                objective.UpdateLinear(problem.Linears[step]);
                set.UpdateSides(problem.Low, problem.Highs[step]);
            },
            (solver, step) =>
            {
                solver.Set(linear, problem.Linears[step]);
                solver.Set(high, problem.Highs[step]);
            }));
    }

    private static bool SparseLogistic()
    {
        SampleData data = DataFile.ReadSamples(SolveProblems.A9a);
        var model = new Model();
        Variable w = model.Variable("w", data.Features.Columns);
        model.Minimize(Sum(Logistic(-Multiply(data.Target, data.Features * w))) / data.Target.Length);
        model.Add(Norm1(w) <= 10);
        return Compare(
            "a9a, logistic, L1 ball", 1e-6, model, new Logistic(data.Features, data.Target), new L1Ball(w.Length, 10));
    }

    private static bool Compare(
        string title, double tolerance, Model model, IObjective objective, IFeasibleSet set, Steps? steps = null)
    {
        var options = new SolverOptions { Tolerance = tolerance, Backend = Backend.Managed };
        using CompiledModel compiled = model.Compile(options);
        using var solver = new UcgsSolver(objective, set, options);
        steps ??= new Steps(1, IsWarm: false, _ => { }, (_, _) => { });
        (double[] x, double[] byHand, double[] asModel) =
            (new double[set.Dimension], new double[steps.Count], new double[steps.Count]);
        double[] seconds = Race(
            2,
            () =>
            {
                for (int step = 0; step < steps.Count; step++)
                {
                    steps.Update(step);
                    SolveResult result = steps.IsWarm ? solver.Resolve(x) : solver.Solve(x);
                    byHand[step] = result.Status == SolveStatus.Converged ? result.Value : double.NaN;
                }
            },
            () =>
            {
                for (int step = 0; step < steps.Count; step++)
                {
                    steps.Set(compiled, step);
                    ModelResult result = steps.IsWarm ? compiled.Resolve() : compiled.Solve();
                    asModel[step] = result.Status == SolveStatus.Converged ? result.Value : double.NaN;
                }
            });
        bool agree = byHand.Zip(asModel).All(pair => Math.Abs(pair.First - pair.Second) <= 2 * tolerance);
        Markdown.Row(
            title, Format(seconds[0] / steps.Count), Format(seconds[1] / steps.Count),
            agree ? Ratio(seconds[1], seconds[0]) : "FAILED: they differ");
        return agree;
    }

    private sealed record Steps(int Count, bool IsWarm, Action<int> Update, Action<CompiledModel, int> Set);
}
