using System.Text.RegularExpressions;
using Ucgs.IO;
using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Modeling.Tests;

/// <summary>The code of the README and of the guides to models and constraints, as it is printed there.</summary>
public partial class GuideTests
{
    private const int n = 30;

    private static readonly DenseMatrix covariance = JobData.Dense(
        n, n, (i, j) => Gram(1, 4)[i % 4, j % 4] / 10 + (i == j ? 0.02 : 0));
    private static readonly DenseMatrix sectors = JobData.Dense(5, n, (sector, i) => i % 5 == sector ? 1 : 0);
    private static readonly double[] means = Numbers(2, n, 0.04, 0.06), today = Numbers(3, n, 0.04, 0.06);
    private static readonly double[] holdings = JobData.Generate(n, _ => 1.0 / n);

    [Theory]
    [InlineData("docs/modeling.md", 7)]
    [InlineData("docs/start.md", 1)]
    [InlineData("docs/constraints.md", 2)]
    [InlineData("README.md", 1)]
    public void Every_model_that_a_page_prints_is_in_this_file(string page, int count)
    {
        static string Squeezed(string text) => Blanks().Replace(text, " ").Trim();
        static string Read(string path) => File.ReadAllText(Path.Combine(PublicData.RepositoryRoot, path));
        string source = Squeezed(Read("tests/Ucgs.Modeling.Tests/GuideTests.cs"));

        string[] blocks =
            [.. Blocks().Matches(Read(page)).Take(count).Select(match => Squeezed(match.Groups[1].Value))];

        Assert.Equal(count, blocks.Length);
        Assert.True(page == "docs/start.md" || Blocks().Count(Read(page)) == count);
        Assert.All(blocks, block => Assert.Contains(block, source));
    }

    [Fact]
    public void Every_link_of_the_manual_leads_to_a_file_and_a_heading()
    {
        static IEnumerable<string> Anchors(string page) =>
            from line in File.ReadLines(page)
            where line.StartsWith('#')
            select string.Concat(
                from letter in line.TrimStart('#', ' ')
                where char.IsLetterOrDigit(letter) || letter is ' ' or '-'
                select letter == ' ' ? '-' : char.ToLowerInvariant(letter));

        string root = PublicData.RepositoryRoot;
        string[] pages = [Path.Combine(root, "README.md"), .. Directory.GetFiles(Path.Combine(root, "docs"), "*.md")];

        Assert.Empty(
            from page in pages
            from link in Links().Matches(File.ReadAllText(page))
            let file = link.Groups[1].Value
            let target = file == "" ? page : Path.Combine(Path.GetDirectoryName(page)!, file)
            where !Path.Exists(target) || (link.Groups[2].Success && !Anchors(target).Contains(link.Groups[2].Value))
            select $"{Path.GetFileName(page)}: {link}");
    }

    [Fact]
    public void The_newcomers_model_takes_all_the_risk_that_it_may()
    {
        var covariance = new DenseMatrix(3, 3, new[] { 0.09, 0.01, 0, 0.01, 0.04, 0, 0, 0, 0.01 });

        var model = new Model();
        Variable w = model.Variable("w", 3, lower: 0);
        Parameter mean = model.Parameter("mean", [0.10, 0.07, 0.03]);
        model.Maximize(Dot(mean, w));
        model.Add("budget", Sum(w) == 1);
        model.Add("risk", QuadForm(w, covariance) <= 0.02);

        using CompiledModel solver = model.Compile();
        ModelResult result = solver.Solve();
        Console.WriteLine($"{result.Status}: the optimum is between {result.Value:F6} and {result.Bound:F6}");
        Console.WriteLine(string.Join(", ", solver.Value(w).ToArray()));

        solver.Converged(result);
        AssertNear(0.02, solver.Value(QuadForm(w, covariance))[0], 1e-6);
    }

    [Fact]
    public void The_polyhedron_follows_its_updates()
    {
        double[] holdings = [0.5, 0.3, 0.2];
        var risk = new Quadratic(new DenseMatrix(3, 3, new double[] { 4, 1, 0, 1, 2, 0, 0, 0, 1 }));
        var costs = new TransactionCost(rates: [0.01, 0.01, 0.01], holdings);
        var turnover = new L1Ball(3, radius: 0.5, center: holdings);

        // Fully invested and long only, with 60% to 90% in the first two assets.
        var rows = new DenseMatrix(2, 3, new double[] { 1, 1, 1, 1, 1, 0 });
        var set = new Polyhedron(3, rows, low: [1, 0.6], high: [1, 0.9], lower: [0, 0, 0], limits: [turnover]);

        using var solver = new UcgsSolver(new WeightedSum((1, risk), (1, costs)), set);
        double[] weights = new double[3], prices = new double[2];
        SolveResult first = solver.Solve(weights);
        solver.ReadMultipliers(prices);

        turnover.UpdateRadius(0.2);
        set.UpdateSides(low: [1, 0.75], high: [1, 0.9]);
        SolveResult second = solver.Resolve(weights);

        Assert.Equal((SolveStatus.Converged, SolveStatus.Converged), (first.Status, second.Status));
        Assert.True(prices[1] < 0);
        AssertNear(0.75, weights[0] + weights[1], 1e-6);
    }

    [Fact]
    public void The_force_is_projected_on_the_friction_cone()
    {
        // The force nearest to (3, 4, 1) that does not slip: |(f₀, f₁)| ≤ 0.5 f₂.
        var friction = new DenseMatrix(3, 3, new double[] { 0, 0, 0.5, 1, 0, 0, 0, 1, 0 });
        var forces = new ConicSet(3, coneMatrix: friction, cones: [Cone.SecondOrder(3)]);
        using var solver = new UcgsSolver(new SquaredDistance([3, 4, 1]), forces);
        var force = new double[3];
        SolveResult result = solver.Solve(force);      // (0.84, 1.12, 2.8)

        Assert.Equal(SolveStatus.Converged, result.Status);
        Assert.True(Vec.DistanceSquared(force, [0.84, 1.12, 2.8]) < 1e-5);
    }

    [Fact]
    public void The_model_of_the_readme_meets_its_limit()
    {
        var model = new Model();
        Variable w = model.Variable("w", n, lower: 0);
        model.Maximize(Dot(means, w) - 0.001 * Norm1(w - holdings));
        model.Add("budget", Sum(w) == 1);
        model.Add("risk", QuadForm(w, covariance) <= 0.02);
        using CompiledModel solver = model.Compile();
        ModelResult result = solver.Solve();   // the optimum is between result.Value and result.Bound
        ReadOnlySpan<double> weights = solver.Value(w);

        solver.Converged(result);
        AssertNear(1, Vec.Sum(weights));
        AssertNear(0.02, solver.Value(QuadForm(w, covariance))[0], 1e-6);
    }

    [Fact]
    public void The_first_model_is_solved_pooled_and_written()
    {
        var model = new Model();
        Variable w = model.Variable("w", n, lower: 0, upper: 0.1);
        Parameter mean = model.Parameter("mean", means);
        Parameter held = model.Parameter("held", holdings);

        model.Minimize(QuadForm(w, covariance) - Dot(mean, w) + 0.001 * Norm1(w - held));
        Constraint budget = model.Add("budget", Sum(w) == 1);
        model.Add("sectors", sectors * w <= 0.25);

        using CompiledModel solver = model.Compile();
        solver.Set(mean, today);                       // from here on, nothing allocates
        ModelResult result = solver.Resolve();
        ReadOnlySpan<double> weights = solver.Value(w), price = solver.Dual(budget);

        solver.Converged(result);
        AssertNear(1, Vec.Sum(weights));
        Assert.True(double.IsFinite(price[0]));
        (double[] answer, string path) = (new double[n], Path.Combine(Path.GetTempPath(), $"{Guid.NewGuid()}.mps"));

        using var pool = new ModelPool(Environment.ProcessorCount, model);
        if (pool.TryRent(out ModelPool.Lease lease))
        {
            using (lease)
            {
                lease.Solver.Set(mean, today);
                ModelResult outcome = lease.Solver.Solve(new SolveLimits { TimeLimit = TimeSpan.FromSeconds(5) });
                lease.Solver.Value(w).CopyTo(answer);
                if (outcome.Status != SolveStatus.Converged)
                {
                    lease.Solver.Write(path);          // needs Ucgs.IO
                }
            }
        }

        AssertNear(weights, answer);
        Assert.False(File.Exists(path));
    }

    [Fact]
    public void Own_parts_give_the_optimum_that_atoms_give()
    {
        IObjective impact = new Quadratic(covariance);
        IFeasibleSet routes = FeasibleSet.Create(
            n, (direction, vertex) => new Simplex(n).MinimizeLinear(direction, 0, vertex));
        (Model model, Model plain) = (new Model(), new Model());

        Variable flow = model.Variable("flow", routes);              // any IFeasibleSet
        model.Minimize(Apply(impact, flow) + SumSquares(flow - today));    // any IObjective

        Variable x = plain.Variable("x", n, lower: 0);
        plain.Minimize(QuadForm(x, covariance) / 2 + SumSquares(x - today));
        plain.Add(Sum(x) == 1);
        AssertNear(plain.Optimum(), model.Optimum());
    }

    [Fact]
    public void No_asset_raises_the_greatest_sharpe_ratio()
    {
        (Model model, double riskFree) = (new Model(), 0.03);

        Variable y = model.Variable("y", n, lower: 0);
        model.Minimize(QuadForm(y, covariance));
        model.Add(Dot(means, y) - riskFree * Sum(y) == 1);
        model.Add(y <= 0.5 * Sum(y));                  // a limit on the weights scales with their sum

        using CompiledModel solver = model.Compile(Tight);
        double sharpe = 1 / Math.Sqrt(solver.Optimum());
        double[] best = solver.Value(y).ToArray();
        Assert.All(Enumerable.Range(0, n), i =>
        {
            double[] other = JobData.Generate(n, j => best[j] + (j == i ? 0.1 : 0)), pull = new double[n];
            covariance.Multiply(other, pull);
            Assert.InRange(
                (Vec.Dot(means, other) - riskFree * other.Sum()) / Math.Sqrt(Vec.Dot(other, pull)), 0, sharpe);
        });
    }

    [Fact]
    public void Risk_parity_gives_each_asset_the_same_share()
    {
        var model = new Model();

        Variable y = model.Variable("y", n);
        model.Minimize(QuadForm(y, covariance) / 2 - Sum(Log(y)) / n);

        using CompiledModel solver = model.Compile(Tight);
        solver.Optimum();
        double[] weights = solver.Value(y).ToArray(), pull = solver.Value(covariance * y).ToArray();
        AssertNear(JobData.Generate(n, _ => 1), JobData.Generate(n, i => n * weights[i] * pull[i]), 1e-3);
    }

    [Fact]
    public void The_limit_on_the_tail_binds()
    {
        (Model model, DenseMatrix scenarios) =
            (new Model(), JobData.Dense(200, n, (s, i) => means[i] * (1 + 12 * JobData.Noise(4, s * n + i))));

        Variable w = model.Variable("w", n, lower: 0);
        model.Maximize(Dot(means, w));
        model.Add(Sum(w) == 1);
        model.Add("tail", CVaR(-(scenarios * w), 0.95) <= 0.05);     // one scenario's returns a row

        using CompiledModel solver = model.Compile(Tight);
        solver.Optimum();
        AssertNear(-0.05, solver.Value(scenarios * w).ToArray().Order().Take(10).Average(), 1e-6);
    }

    [Fact]
    public void The_controller_follows_new_dynamics()
    {
        const int steps = 20;
        double[,] dynamics = { { 1, 0.1 }, { 0, 1 } }, b = { { 0 }, { 0.1 } };
        var model = new Model();

        Variable x = model.Variable("x", steps + 1, 2), u = model.Variable("u", steps, 1, lower: -1, upper: 1);
        Parameter start = model.Parameter("start", [1, 0]);
        Parameter a = model.Parameter("a", dynamics);                // linearised afresh at each tick
        model.Minimize(SumSquares(x) + 0.1 * SumSquares(u) + 100 * Sum(Pos(Abs(x[.., 1]) - 0.5)));
        model.Add("start", x[0] == start);
        for (int t = 0; t < steps; t++)
        {
            model.Add($"step {t}", x[t + 1] == a * x[t] + b * u[t]);
        }

        using CompiledModel solver = model.Compile(Tight);
        solver.Optimum();
        AssertNear([1, -0.1], solver.Value(x)[2..4]);
        solver.Set(a, new[,] { { 0.9, 0.1 }, { 0, 1 } });
        solver.Converged(solver.Resolve());
        AssertNear(0.9, solver.Value(x)[2]);
    }

    [Fact]
    public void The_penalty_path_ends_with_the_intercept_alone()
    {
        DenseMatrix features = Table(5, 200, n);
        double[] labels = JobData.Generate(200, i => features[i, 0] + JobData.Noise(6, i) > -0.3 ? 1 : -1);
        (Model model, List<double[]> path) = (new Model(), []);

        Variable w = model.Variable("w", n), intercept = model.Variable("intercept");
        Parameter penalty = model.Parameter("penalty", 0);
        model.Minimize(Sum(Logistic(-Multiply(labels, features * w + intercept))) + penalty * Norm1(w));
        using CompiledModel solver = model.Compile();
        foreach (double value in new[] { 100, 10, 1, 0.1 })
        {
            solver.Set(penalty, value);
            solver.Resolve();
            path.Add(solver.Value(w).ToArray());
        }

        solver.Converged(solver.Resolve());
        AssertNear(new double[n], path[0]);
        Assert.True(path[1][0] > 1 && path[3][0] > path[1][0]);
    }

    [GeneratedRegex(@"\s+")]
    private static partial Regex Blanks();

    [GeneratedRegex(@"\]\((?!https:)([^)#]*)(?:#([^)]+))?\)")]
    private static partial Regex Links();

    [GeneratedRegex(@"```csharp\n(?:using [\w. ]+;.*\n|\n)*([\s\S]*?)```")]
    private static partial Regex Blocks();
}
