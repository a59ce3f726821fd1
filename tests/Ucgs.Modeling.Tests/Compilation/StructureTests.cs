using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Modeling.Tests;

/// <summary>
/// Each shape reaches its fast path, and there has the optimum and the duals that it has when lifted.
/// </summary>
public class StructureTests
{
    private const int N = 12;

    private static readonly DenseMatrix Risk = Gram(1, N), Samples = Table(2, 20, N);
    private static readonly double[] Mean = Numbers(3, N), Held = Numbers(4, N, 0.05, 1.0 / N);
    private static readonly double[] Targets = Numbers(5, 20), Labels = [.. Targets.Select(y => y < 0 ? -1.0 : 1)];

    private static readonly Dictionary<string, (string Form, Func<Model, Variable, Constraint[]> Write)> Shapes = new()
    {
        ["simplex"] = ("Quadratic, of order 12\nSet: Simplex", (m, x) => Minimize(m, Variance(x), x >= 0, Sum(x) == 1)),
        ["simplex, written oddly"] = ("Set: Simplex", (m, x) => Minimize(m, Variance(x), -2 * x <= 0, 3 == 3 * Sum(x))),
        ["budget"] = ("Set: Simplex", (m, x) => Minimize(m, Variance(x), x >= 0, Sum(x) <= 0.5)),
        ["slack budget"] = ("Set: Simplex", (m, x) => Minimize(m, Variance(x), x >= 0, Sum(x) <= 500)),
        ["capped"] = ("Set: CappedSimplex", (m, x) => Minimize(m, Variance(x), x >= -0.1, x <= 0.3, Sum(x) == 1)),
        ["floors"] = ("Set: CappedSimplex", (m, x) => Minimize(m, Variance(x), x >= 0.01, Sum(x) == 1)),
        ["box"] = ("Set: Box", (m, x) => Minimize(m, Variance(x), NormInf(x - Held) <= 0.4)),
        ["lasso ball"] =
            ("LeastSquares, 20 x 12, dense\nSet: L1Ball", (m, x) => Minimize(m, Misfit(x), 2 * Norm1(x) <= 1)),
        ["weighted ball"] = ("Set: WeightedL1Ball", (m, x) => Minimize(m, Misfit(x), Dot(Held, Abs(x - Mean)) <= 0.2)),
        ["round ball"] = ("Set: L2Ball", (m, x) => Minimize(m, Misfit(x), Norm2(2 * x) <= 0.5)),
        ["squared ball"] = ("Set: L2Ball", (m, x) => Minimize(m, Misfit(x), 3 * SumSquares(x - Held) <= 0.5)),
        ["ellipsoid"] = ("as Ellipsoid", (m, x) =>
            Minimize(m, -Dot(Mean, x), x >= 0, Sum(x) == 1, 2 * QuadForm(x - Held, Risk) <= 0.02)),
        ["nearest"] = ("SquaredDistance, on 12 variables + Quadratic", (m, x) =>
            Minimize(m, Dot(Held, Square((3 * x) - Mean)) + SumSquares(x), x >= 0, Sum(x) == 1)),
        ["lasso"] = ("TransactionCost, on 12", (m, x) => Minimize(m, Misfit(x) + (0.7 * Norm1(x)))),
        ["shortfall"] =
            ("TransactionCost, on 12", (m, x) => Minimize(m, Variance(x) + Sum(Pos(Held - (2 * x))), Sum(x) == 1)),
        ["logistic"] = ("Objective: Logistic, 20 x 12, dense\n", (m, x) =>
            Minimize(m, Sum(Logistic(-Multiply(Labels, Samples * x))) / 20, Norm1(x) <= 2)),
        ["huber"] = ("Huber, 20 x 12", (m, x) => Minimize(m, Sum(Huber((Samples * x) - Targets, 0.2)), Abs(x) <= 0.2)),
        ["growth"] =
            ("NegativeLogSum", (m, x) => Minimize(m, -Sum(Log(1 + (0.5 * (Samples * x)))), x >= 0, Sum(x) == 1)),
        ["entropy"] =
            ("functions of one variable", (m, x) => Minimize(m, -Sum(Entropy(x)), Sum(x) == 1, Dot(Mean, x) == 0.2)),
        ["fairness"] =
            ("functions of one variable", (m, x) => Minimize(m, -Sum(Log(x)), Sum(x) <= 1, Dot(Mean, x) == 0.2)),
        ["factors"] = ("Objective: FactorRisk, with 3 factors\n", (m, x) => Minimize(
            m, QuadForm(Table(6, 3, N) * x, Gram(7, 3)) + Dot(Held, Square(x)) - Dot(Mean, x), x >= 0, Sum(x) == 1)),
        ["rebalance"] = ("with 4 rows and 0 cones, Norm1(x - [", (m, x) => Minimize(
            m, Variance(x) + (0.05 * Norm1(x - Held)), x >= 0, Sum(x) == 1, Norm1(x - Held) <= 0.7,
            Table(8, 3, N) * x <= 0.1, Table(8, 3, N) * x >= -0.1)),
    };

    public static TheoryData<string> Names => [.. Shapes.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_shape_keeps_its_structure_and_agrees_with_its_lifted_form(string name)
    {
        (Model plain, Model lifted) = (new Model(), new Model());
        Constraint[] own = Shapes[name].Write(plain, plain.Variable("x", N));
        Constraint[] theirs = Shapes[name].Write(lifted, lifted.Variable("x", N));
        lifted.ForceLifting();
        using CompiledModel fast = plain.Compile(Tight), general = lifted.Compile(Tight);

        Assert.Contains("and 0 lifted", fast.Explain());
        Assert.Contains(Shapes[name].Form, fast.Explain().ReplaceLineEndings("\n"));
        AssertNear(general.Optimum(), fast.Optimum());
        for (int i = 0; i < own.Length; i++)
        {
            AssertNear(general.Dual(theirs[i]), fast.Dual(own[i]), 1e-3);
        }
    }

    [Fact]
    public void A_quadratic_on_a_simplex_gives_the_bits_that_it_gives_by_hand()
    {
        var model = new Model();
        Variable w = model.Variable("w", N, lower: 0);
        model.Minimize(QuadForm(w, Risk) / 2);
        model.Add(Sum(w) == 1);
        using CompiledModel solver = model.Compile();
        using var byHand = new UcgsSolver(new Quadratic(Risk), new Simplex(N));
        var weights = new double[N];

        Assert.Equal(byHand.Solve(weights).Value, solver.Solve().Value);
        Assert.Equal(weights, solver.Value(w).ToArray());
    }

    [Theory]
    [InlineData(3)]
    [InlineData(2000)]
    public void An_exact_fit_of_large_numbers_converges(int length)
    {
        var model = new Model();
        (Variable x, double[] target) = (model.Variable("x", length), Numbers(1, length, 100, 1e4));
        model.Minimize(SumSquares(x - target));
        model.Add(Sum(x) >= 0);
        using CompiledModel solver = model.Compile();

        Assert.InRange(solver.Optimum(), 0, 1e-9);
        AssertNear(target, solver.Value(x), 1e-8);
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, 0)]
    [InlineData(false, 1)]
    [InlineData(true, 1)]
    public void Entropy_converges_where_constraints_hold_entries_at_zero(bool byRow, double firstCap)
    {
        var model = new Model();
        (Variable x, Parameter cap) = (model.Variable("x", 20), model.Parameter("cap", firstCap));
        model.Maximize(Sum(Entropy(x)));
        model.Add(Sum(x) == 1);
        model.Add((byRow ? Sum(x[..5]) : x[..5]) <= cap);
        using CompiledModel solver = model.Compile();

        Assert.Equal(firstCap > 0, solver.Explain().Contains("and 0 lifted", StringComparison.Ordinal));
        solver.Set(cap, 0);
        AssertNear(Math.Log(15), solver.Optimum(), 2e-6);
        solver.Set(cap, 1);
        AssertNear(Math.Log(20), solver.Converged(solver.Resolve()).Value, 2e-6);
        solver.Set(cap, 0);
        AssertNear(Math.Log(15), solver.Converged(solver.Resolve()).Value, 2e-6);
    }

    [Fact]
    public void A_trade_that_is_charged_for_and_limited_is_lifted_once()
    {
        var model = new Model();
        Variable x = model.Variable("x", N);
        Minimize(model, Variance(x) + Norm1(x - Held), Norm1(Held - x) <= 0.1, Norm2(Samples * x) <= 9);
        using CompiledModel solver = model.Compile();

        Assert.Contains($"and {2 * N} lifted", solver.Explain());
    }

    [Fact]
    public void The_constant_counts_in_the_value_and_maximising_turns_the_bound()
    {
        var model = new Model();
        Variable x = model.Variable("x", 2, upper: 1);
        model.Maximize(100 - SumSquares(x - 3));
        using CompiledModel solver = model.Compile();

        ModelResult result = solver.Converged(solver.Solve());

        AssertNear(92, result.Value, 1e-6);
        Assert.InRange(result.Bound, result.Value, result.Value + 1e-4);
        AssertNear([4, 4], solver.Dual(x.Upper));
    }

    [Fact]
    public void The_tightest_of_several_sides_earns_the_dual()
    {
        var model = new Model();
        Variable x = model.Variable("x", 2, upper: new[] { 5, double.PositiveInfinity });
        Constraint loose = model.Add(Sum(x) <= 9), tight = model.Add(-Sum(x) >= -8), cap = model.Add(2 * x[0] <= 6);
        Constraint fact = model.Add(model.Parameter("p", 1) <= 2);
        model.Maximize((3 * x[0]) + x[1]);
        using CompiledModel solver = model.Compile(Tight);

        AssertNear(14, solver.Optimum());
        AssertNear([0, 1, 1], [.. solver.Dual(loose), .. solver.Dual(tight), .. solver.Dual(cap)]);
        AssertNear([0, 0, 0], [.. solver.Dual(fact), .. solver.Dual(x.Upper)]);
    }

    private static Expression Variance(Variable x) => QuadForm(x, Risk) - Dot(Mean, x);

    private static Expression Misfit(Variable x) => SumSquares((Samples * x) - Targets);

    private static Constraint[] Minimize(Model model, Expression cost, params Constraint[] rules)
    {
        model.Minimize(cost);
        return Array.ConvertAll(rules, model.Add);
    }
}
