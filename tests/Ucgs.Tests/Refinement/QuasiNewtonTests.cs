using static Ucgs.Tests.GradientOnly;
using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Refinement;

/// <summary>
/// The metric that is learnt from gradients. The optima come from the same objectives with their own Hessians.
/// </summary>
public class QuasiNewtonTests
{
    private const int N = 30;

    private static readonly Dictionary<string, Func<IFeasibleSet>> SetsByName = new()
    {
        ["box"] = () => new Box(N, -100, 100),
        ["box that binds"] = () => new Box(N, -0.3, 0.3),
        ["open box"] = () => new Box(N, double.NegativeInfinity, double.PositiveInfinity),
        ["orthant"] = () => new Box(N, 0, double.PositiveInfinity),
        ["L1 ball"] = () => new L1Ball(N, 5),
        ["L2 ball"] = () => new L2Ball(N, 2),
        ["1.5-norm ball"] = () => new LpBall(N, 1.5, 3),
        ["group ball"] = () => new GroupL1Ball([.. Enumerable.Range(0, N).Select(j => j / 3)], 3),
        ["oracle only"] = () => OracleOnly(new L1Ball(N, 5)),
        ["polyhedron"] = () => new Polyhedron(
            N, Table(3, N, (i, j) => j % 3 == i ? 1 : 0), [-1, -1, 0], [0, 1, 0], Each(N, _ => -5), Each(N, _ => 5)),
    };

    public static TheoryData<string> Sets => [.. SetsByName.Keys];

    [Theory]
    [InlineData(true, 0.9163200107, 150)]
    [InlineData(false, 0.9337621198, 300)]
    public void The_wine_table_is_certified_from_gradients_alone(bool standardise, double optimum, int mostCalls)
    {
        var (features, labels) = Wine(PublicData.PathOf("tables/winequality-red.csv"), standardise);
        SolveResult result = Solve(Hide(RidgeMultinomial(features, labels, 6)), new Box(72, -100, 100)).Result;
        result.AssertSolves(optimum, 1e-6, digits: 1e-10);
        Assert.InRange(Calls(result), 1, mostCalls);
    }

    [Theory]
    [MemberData(nameof(Sets))]
    public void Scales_from_a_thousandth_to_a_thousand_are_learnt_on_every_set(string set)
    {
        for (int seed = 0; seed < 3; seed++)
        {
            Logistic loss = Unscaled(seed);
            SolveResult result = Solve(Hide(loss), SetsByName[set]()).Result;
            AssertAgrees(Solve(loss, SetsByName[set]()).Result, result);
            Assert.InRange(result.GradientEvaluations, 1, 150);
        }
    }

    [Theory]
    [MemberData(nameof(Sets))]
    public void The_metric_survives_a_resolve_and_nothing_is_allocated(string set)
    {
        Logistic loss = Unscaled(0);
        using var solver = new UcgsSolver(Hide(loss), SetsByName[set]());
        (double[] x, double[] weights) = (new double[N], Each(500, i => 1 + (0.02 * (i % 3))));
        SolveResult cold = solver.Solve(x), again = default;
        Assert.Equal(0, Plain.BytesAllocatedBy(() => again = solver.Solve(x)));
        Assert.Equal(cold.Untimed(), again.Untimed());
        loss.UpdateWeights(weights);
        SolveResult warm = solver.Resolve(x);
        AssertAgrees(Solve(loss, SetsByName[set]()).Result, warm);
        Assert.InRange(warm.GradientEvaluations, 1, cold.GradientEvaluations * 2 / 3);
    }

    [Theory]
    [InlineData("box")]
    [InlineData("open box")]
    [InlineData("L1 ball")]
    [InlineData("polyhedron")]
    public void A_lasso_penalty_beside_a_gradient_is_carried_exactly(string set)
    {
        (Logistic loss, var penalty) = (Unscaled(1), new TransactionCost(Each(N, _ => 1)));
        var (known, sparse) = Solve(new WeightedSum((1, loss), (0.01, penalty)), SetsByName[set]());
        var (result, x) = Solve(new WeightedSum((1, Hide(loss)), (0.01, penalty)), SetsByName[set]());
        AssertAgrees(known, result);
        Assert.InRange(Calls(result), 1, 100);
        Assert.InRange(x.Count(entry => entry == 0), Math.Max(5, sparse.Count(entry => entry == 0) - 1), N);
    }

    [Theory]
    [InlineData(100)]
    [InlineData(2000)]
    public void Entropy_balancing_needs_no_offered_diagonal(int units)
    {
        var entropy = new Entropy(units, Each(units, j => (1.0 + (j % 3)) / (2 * units)));
        (SolveResult known, double[] x) = Solve(entropy, Balanced(units, 8));
        SolveResult learnt = Solve(Hide(entropy), Balanced(units, 8)).Result;
        AssertAgrees(known, learnt);
        Assert.InRange(Calls(learnt), 1, 80);
        Assert.InRange(known.GradientEvaluations, 1, 25);
        Assert.Equal(1, x.Sum(), 1e-10);
    }

    // The counts are those of SciPy 1.18's L-BFGS-B to a value within 1e-6, as `compare gradient` finds them.
    [Theory]
    [InlineData("torsion", 137)]
    [InlineData("least squares", 101)]
    [InlineData("denoising", 56)]
    public void A_large_box_takes_no_more_gradients_than_limited_memory_BFGS(string kind, int theirs)
    {
        (Objective function, double lower, double upper) = kind switch
        {
            "torsion" => (Torsion(100), -1, 0.25),
            "denoising" => (Denoising(Steps(100_000)), 0, 1),
            _ => (SparseFit(60_000, 50_000) is var (a, b) ? new LeastSquares(a, b) : null, 0, 10),
        };
        List<double> values = [];
        SolveResult result = Solve(Hide(function, values.Add), new Box(function.Dimension, lower, upper)).Result;
        Assert.Equal(SolveStatus.Converged, result.Status);
        Assert.InRange(
            values.FindIndex(value => value <= result.Value + (1e-6 * Math.Abs(result.Value))) + 1, 1, theirs);
    }

    [Fact]
    public void On_a_well_scaled_problem_a_dear_step_is_never_taken()
    {
        Objective bar = Torsion(30);
        SolveResult plain = Solve(bar, new Simplex(900, 30), new() { Inner = InnerSolver.Projection }).Result;
        Assert.Equal(plain.Untimed(), Solve(bar, new Simplex(900, 30)).Result.Untimed());
    }

    [Theory]
    [InlineData(5)]
    [InlineData(30)]
    public void On_kinks_it_steps_aside_for_the_cutting_planes(int n)
    {
        var (features, labels) = Samples(10 * n, n, 2, decades: 0);
        var hinge = new Hinge(features, labels);
        SolveResult plain = Solve(Hide(hinge), new Box(n, -1, 1), new() { Inner = InnerSolver.Projection }).Result;
        SolveResult result = Solve(Hide(hinge), new Box(n, -1, 1)).Result;
        AssertAgrees(Solve(hinge, new Box(n, -1, 1)).Result, result);
        Assert.InRange(Calls(result), 1, 1.5 * Calls(plain));
    }

    [Fact]
    public void A_million_variables_stay_within_300_megabytes()
    {
        const int Million = 1_000_000;
        Assert.InRange(UcgsSolver.RequiredBytes(Squares(Million), new Box(Million, 0, 1)), 1, 300e6);
        Assert.InRange(UcgsSolver.RequiredBytes(Squares(Million), new Simplex(Million)), 1, 200e6);
    }

    [Theory]
    [InlineData(1e9, true)]
    [InlineData(1e12, true)]
    [InlineData(1e12, false)]
    [InlineData(1e15, false)]
    public void A_set_far_wider_than_the_solution_is_certified(double width, bool isHidden)
    {
        var (features, labels) = Samples(500, N, 2, decades: 1);
        var loss = new Logistic(features, labels);
        SolveResult narrow = Solve(loss, new Box(N, -100, 100)).Result;
        AssertAgrees(narrow, Solve(isHidden ? Hide(loss) : loss, new Box(N, -width, width)).Result);
        AssertAgrees(narrow, Solve(isHidden ? Hide(loss) : loss, new L2Ball(N, width)).Result);
    }

    [Fact]
    public void Where_no_proof_can_reach_across_the_set_the_right_value_is_no_stall()
    {
        Objective denoising = Denoising(Steps(1100));
        SolveResult wide = Solve(denoising, new Box(1100, -1e12, 1e12)).Result;
        Assert.Equal(SolveStatus.PrecisionLimit, wide.Status);
        Assert.Equal(Solve(denoising, new Box(1100, -9, 9)).Result.Value, wide.Value, 1e-9);
    }

    private static Logistic Unscaled(int seed) =>
        Samples(500, N, 2, decades: 3, seed) is var (features, labels) ? new Logistic(features, labels) : null;

    private static long Calls(SolveResult result) => result.GradientEvaluations + result.ValueEvaluations;

    // Each bound lies below the other's value.
    private static void AssertAgrees(SolveResult first, SolveResult second)
    {
        Assert.Equal((SolveStatus.Converged, SolveStatus.Converged), (first.Status, second.Status));
        Assert.InRange(Math.Max(first.LowerBound, second.LowerBound), double.MinValue,
            Math.Min(first.Value, second.Value) + 1e-12);
    }
}
