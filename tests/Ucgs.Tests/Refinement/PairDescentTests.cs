using Ucgs.ActiveSet;

using Ucgs.Programs;
using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Refinement;

/// <summary>Duals of kernel machines: a large dense quadratic over a box with one equality.</summary>
public class PairDescentTests
{
    private const int Size = 523;

    private static readonly SolverOptions Options = new() { RelativeTolerance = 1e-7, MaxIterations = 50 };

    [Theory]
    [InlineData(1, 0.02, 1, 0)]
    [InlineData(2, 1, 10, 0)]
    [InlineData(3, 0.1, 1000, 0)]
    [InlineData(4, 0.5, 10, 4)]
    [InlineData(5, 2, double.PositiveInfinity, 0)]
    [InlineData(6, 2, 1e12, 2)]
    public void It_agrees_with_the_walk_in_any_units(int seed, double gamma, double cost, double decades)
    {
        var dual = new Dual(seed, gamma, cost, decades);

        // A repeated row changes nothing but the route.
        SolveResult walked = Solve(dual.Objective(), dual.Set(copies: 2), Options).Result;
        (SolveResult result, double[] x) = Solve(dual.Objective(), dual.Set(), Options);

        Assert.Equal((SolveStatus.Converged, SolveStatus.Converged), (result.Status, walked.Status));
        Assert.True(result.LowerBound <= walked.Value && walked.LowerBound <= result.Value);
        Assert.True(dual.Set().Contains(x, 1e-10));
        Assert.InRange(result.GradientEvaluations, 1, 4);
    }

    [Fact]
    public void It_reaches_the_accuracy_by_itself_on_a_narrow_kernel()
    {
        var dual = new Dual(7, gamma: 2, cost: 10, decades: 0);
        VariableSplitting splitting = dual.Set().Program.Splitting;
        var budget = new Basics.Budget();
        budget.Begin(new SolverOptions().Limits, default);
        (double[] slope, double[] x) = ([.. dual.Linear], new double[Size]);

        var descent = new PairDescent(new Workspace(new BufferPool(0)), splitting);
        var goal = new ProgramGoal(new DenseModel(Size, Block.CopyOf(dual.Kernel)), new Accuracy(1e-6), budget);
        Assert.Equal(Verdict.Optimal, descent.Solve(goal, slope, x));

        SolveResult walked = Solve(dual.Objective(), dual.Set(copies: 2), new() { Tolerance = 1e-8 }).Result;
        Assert.Equal(walked.Value, dual.Objective().Value(x), 1e-6);
    }

    [Fact]
    public void Solves_and_updates_allocate_nothing_and_cold_ones_repeat()
    {
        var dual = new Dual(8, gamma: 1, cost: 5, decades: 0);
        Polyhedron set = dual.Set();
        using var solver = new UcgsSolver(new WeightedSum((2, dual.Objective())), set, Options);
        (double[] first, double[] x, double[] narrow) = (new double[Size], new double[Size], Generate.Filled(Size, 0.5));
        SolveResult warm = solver.Solve(first);
        void Run()
        {
            set.UpdateBounds(dual.Lower, narrow);
            warm = solver.Resolve(x);
            set.UpdateBounds(dual.Lower, dual.Upper);
            solver.Solve(x);
        }

        Run();
        Plain.AssertZeroBytes(() => Plain.BytesAllocatedBy(Run));
        Assert.Equal(SolveStatus.Converged, warm.Status);
        Assert.Equal(first, x);
    }

    private sealed class Dual
    {
        private readonly double[] _row;

        public Dual(int seed, double gamma, double cost, double decades)
        {
            var random = new Random(seed);
            double[][] points = [.. Enumerable.Range(0, Size).Select(_ => Generate.Vector(6, _ => 3 * random.NextDouble()))];
            double[] units = Generate.Vector(Size, _ => Math.Pow(10, decades * ((2 * random.NextDouble()) - 1)));
            _row = Generate.Vector(Size, i => (points[i][0] + random.NextDouble() > 2 ? 1 : -1) * units[i]);
            double Entry(int i, int j) => _row[i] * _row[j] * Math.Exp(-gamma * Math.Pow(Plain.Distance(points[i], points[j]), 2));
            Kernel = Generate.Vector(Size * Size, at => Entry(at / Size, at % Size));
            (Linear, Upper) = (Generate.Vector(Size, i => -units[i]), Generate.Vector(Size, i => cost / units[i]));
        }

        public double[] Kernel { get; }

        public double[] Linear { get; }

        public double[] Lower { get; } = new double[Size];

        public double[] Upper { get; }

        public Quadratic Objective() => new(new DenseMatrix(Size, Size, Kernel), Linear, checkConvexity: false);

        public Polyhedron Set(int copies = 1) => new(
            Size, new DenseMatrix(copies, Size, Generate.Vector(copies * Size, at => _row[at % Size])),
            new double[copies], new double[copies], Lower, Upper);
    }
}
