using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Sets;

/// <summary>A polyhedron's one curved limit, at its extremes: slack, and shrunk to a point.</summary>
public class CurvedLimitTests
{
    private const double Infinity = double.PositiveInfinity;

    [Fact]
    public void A_limit_of_radius_zero_proves_its_centre_optimal()
    {
        var set = new Polyhedron(2, lower: [0, 0], limits: [new L2Ball(2, 0, [2, 1])]);
        Solve(new Linear([1, -3]), set).Result.AssertSolves(-1, 1e-6);
        Solve(new WeightedSum((1, DistanceTo(0, 0)), (1, new TransactionCost([1, 2], [1, 4]))), set).Result.AssertSolves(9.5, 1e-5);
    }

    [Fact]
    public void A_slack_limit_changes_nothing_for_costs_alone()
    {
        var rows = new DenseMatrix(3, 3, new double[] { -2, -1, 0, -2, -2, 2, 0, 2, -1 });
        SolveResult Within(NormBall[] limits, double? reach) => Solve(
            new TransactionCost([1, 1, 1], [-2, -3, -5]),
            new Polyhedron(3, rows, [-Infinity, -Infinity, -8], [2, 9, -6], [0, -Infinity, -Infinity], [Infinity, 0, 3], limits, reach)).Result;

        Within([], 100).AssertSolves(6.25, 1e-5);
        Within([new L2Ball(3, 11.54987562112089, [-5, -1, -5])], null).AssertSolves(6.25, 1e-5);
    }

    [Fact]
    public void Random_limits_with_costs_and_open_bounds_converge()
    {
        static SolveStatus Run(int seed)
        {
            var random = new Random(seed);
            int n = random.Next(1, 6), m = random.Next(1, 5);
            double[] Whole(int length, int most) => Generate.Vector(length, _ => random.Next(-most, most + 1));
            double[] Sides(double[] middle, int sign) =>
                [.. middle.Select(value => value + (sign * (random.Next(2) == 0 ? Infinity : random.Next(4))))];

            (double[] inside, double[] center) = (Whole(n, 4), Whole(n, 5));
            var rows = new DenseMatrix(m, n, Whole(m * n, 2));
            double[] activity = Plain.Times(rows, inside);
            var ball = new L2Ball(n, Vec.Norm(Plain.Minus(inside, center)) + 0.1 + (4 * random.NextDouble()), center);
            var set = new Polyhedron(n, rows, Sides(activity, -1), Sides(activity, 1), Sides(inside, -1), Sides(inside, 1), [ball]);
            var cost = new TransactionCost(Generate.Filled(n, 1), Whole(n, 5));
            IObjective[] objectives = [cost, new Linear(Whole(n, 3)), new WeightedSum((1, cost), (1, DistanceTo(Whole(n, 9))))];
            return Solve(objectives[seed % 3], set, new() { Tolerance = 1e-7, MaxIterations = 10 }).Result.Status;
        }

        Assert.Empty(Enumerable.Range(0, 1500).Where(seed => Run(seed) != SolveStatus.Converged).ToList());
    }
}
