using static Ucgs.Tests.Generate;
using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Sets;

public class RiskLimitTests
{
    [Theory]
    [InlineData("definite", 20)]
    [InlineData("singular", 20)]
    [InlineData("root", 20)]
    [InlineData("factors", 3000)]
    public void Two_limits_both_bind_and_their_multipliers_are_the_slopes_of_the_optimum(string kind, int n)
    {
        var random = new Random(1);
        double[] even = Filled(n, 1.0 / n), x = new double[n], rates = new double[2];
        Ellipsoid Limit() => kind switch
        {
            "definite" => new Ellipsoid(random.Covariance(n, 3 * n), 0.05, even),
            "singular" => new Ellipsoid(random.Covariance(n, n / 2), 0.05, even),
            "root" => Ellipsoid.FromRoot(random.Dense(n / 2, n, 0.3).AsSparse(), 0.05, even),
            _ => Ellipsoid.FromFactors(random.Dense(n, 3), random.Covariance(3, 9), random.Uniforms(n, 0.5, 1), 0.05, even),
        };
        Ellipsoid[] limits = [Limit(), Limit()];
        var set = new Polyhedron(n, Rows(Filled(n, 1)), [1], [1], new double[n], limits: limits);
        using var solver = new UcgsSolver(new Linear(random.Normals(n)), set, new() { Tolerance = 1e-8 });
        double ValueAt(Ellipsoid limit, double radius)
        {
            limit.UpdateRadius(radius);
            SolveResult result = solver.Resolve(x);
            Assert.Equal(SolveStatus.Converged, result.Status);
            Assert.True(set.Contains(x, 1e-9));
            return result.Value;
        }

        ValueAt(limits[0], 0.05);
        solver.ReadMultipliers(default, default, rates);
        Assert.All(limits, (limit, k) =>
        {
            double slope = (ValueAt(limit, 0.05 - 1e-5) - ValueAt(limit, 0.05 + 1e-5)) / 2e-5;
            limit.UpdateRadius(0.05);
            Assert.True(rates[k] > 0.01);
            Assert.Equal(slope, rates[k], 1e-3 * (1 + slope));
        });
    }

    [Fact]
    public void Every_form_of_one_ellipsoid_gives_the_same_optimum()
    {
        DenseMatrix root = Rows([2, 2, 0], [1, 0, 0], [0, 0, 3]);
        Ellipsoid[] forms =
        [
            new(Rows([5, 4, 0], [4, 4, 0], [0, 0, 9]), 2), Ellipsoid.FromRoot(root, 2), Ellipsoid.FromRoot(root.AsSparse(), 2),
            Ellipsoid.FromFactors(Rows([1], [1], [0]), Rows([4]), [1, 0, 9], 2),
        ];

        // The costs are F'(1, 2, 2), so the least is -3 times the radius.
        Assert.All(forms, form =>
        {
            Solve(new Linear([4, 2, 6]), form).Result.AssertSolves(-6, 1e-5, digits: 1e-10);
            Solve(new Linear([4, 2, 6]), new Polyhedron(3, limits: [form])).Result.AssertSolves(-6, 1e-5, digits: 1e-10);
        });
    }

    [Fact]
    public void A_singular_limit_leaves_its_flat_directions_open()
    {
        var set = new Polyhedron(2, limits: [new Ellipsoid(Rows([1, 1], [1, 1]), 2)]);
        Solve(new Linear([1, 1]), set).Result.AssertSolves(-2, 1e-5, digits: 1e-10);
        Assert.Equal(SolveStatus.Unbounded, Solve(new Linear([1, 2]), set).Result.Status);
    }

    [Fact]
    public void Limits_that_miss_each_other_are_named()
    {
        NormBall[] balls = [new L2Ball(2, 1, [0, 0]), new L2Ball(2, 100), new Ellipsoid(Diagonal(1, 0), 1, [3, 0])];
        Assert.Equal([0, 2], Assert.Throws<EmptySetException>(() => new Polyhedron(2, limits: balls)).Limits);
    }

    [Fact]
    public void A_projection_on_a_thin_ellipsoid_keeps_the_rows()
    {
        var (random, nearest) = (new Random(3), new double[6]);
        var thin = new Ellipsoid(Diagonal(1e10, 1e8, 1e4, 1, 1, 1));
        var set = new Polyhedron(6, random.Dense(3, 6), [0, -0.1, -0.1], [0, 0.1, 0.1], limits: [thin]);
        for (int draw = 0; draw < 40; draw++)
        {
            set.Project(random.Normals(6, Math.Pow(10, draw % 10)), nearest);
            Assert.True(set.Contains(nearest, 1e-9));
        }
    }
}
