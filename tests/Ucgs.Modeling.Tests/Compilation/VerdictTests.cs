namespace Ucgs.Modeling.Tests;

public class VerdictTests
{
    // Each is feasible when p is 1, and not when it is -1.
    private static readonly Dictionary<string, (string[] Names, Writer Write)> Conflicts = new()
    {
        ["bounds"] = (["cap", "x.lower"], (m, x, p) => m.Add("cap", x[1] <= p)),
        ["fact"] = (["fact"], (m, x, p) => m.Add("fact", p >= 0)),
        ["simplex"] = (["total", "x.lower"], (m, x, p) => m.Add("total", Sum(x) == p)),
        ["radius"] = (["ball"], (m, x, p) => m.Add("ball", Norm1(x - 0.1) <= p)),
        ["ball"] = (["ball", "x.lower"], (m, x, p) => m.Add("ball", Norm1(x - p) <= 1)),
        ["cone"] = (["cone", "x.lower"], (m, x, p) => m.Add("cone", Norm2(x[..2] - p) <= 1)),
        ["exponential"] = (["growth", "x.lower"], (m, x, p) => m.Add("growth", Sum(Exp(x - p)) <= 3)),
        ["range"] = (["most", "least"], (m, x, p) =>
        {
            m.Add("most", x[0] - x[1] <= p);
            m.Add("least", x[1] - x[0] <= 0);
        }
        ),
        ["cycle"] = (["first", "second", "third"], (m, x, p) =>
        {
            m.Add("idle", Sum(x) <= 100);
            m.Add("first", x[0] <= x[1]);
            m.Add("second", x[1] <= x[2]);
            m.Add("third", x[2] <= x[0] + p);
        }
        ),
    };

    private delegate void Writer(Model model, Variable x, Parameter p);

    public static TheoryData<string> Names => [.. Conflicts.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_conflict_is_a_status_that_names_its_constraints_and_passes(string name)
    {
        var model = new Model();
        (Variable x, Parameter p) = (model.Variable("x", 3, lower: 0), model.Parameter("p", -1));
        model.Minimize(SumSquares(x - 0.25));
        Conflicts[name].Write(model, x, p);
        using CompiledModel solver = model.Compile();

        ModelResult result = solver.Solve();

        Assert.Equal(
            (SolveStatus.Infeasible, false, double.PositiveInfinity), (result.Status, result.HasPoint, result.Value));
        string[] needed = Conflicts[name].Names;
        Assert.Equal(needed, solver.Conflict.Names().Where(one => one != "x.lower" || needed.Contains(one)));
        Assert.Contains($"Infeasible: no point meets {Conflicts[name].Names[0]}", solver.Explain());
        Assert.All(solver.Value(x).ToArray(), value => Assert.True(double.IsNaN(value)));
        Assert.Equal(0, BytesOf(() =>
        {
            solver.Set(p, 1);
            bool isMended = solver.Resolve().Status == SolveStatus.Converged && solver.Conflict.IsEmpty;
            solver.Set(p, -1);
            Assert.True(isMended && solver.Resolve().Status == SolveStatus.Infeasible && solver.Conflict.Length > 0);
            _ = solver.Value(x)[0] + solver.Dual(x.Lower)[0];
        }));
    }

    [Fact]
    public void Caps_that_cannot_reach_the_total_conflict_with_it()
    {
        var model = new Model();
        Parameter cap = model.Parameter("cap", 0.1);
        Variable w = model.Variable("w", 10, lower: 0, upper: cap);
        Constraint budget = model.Add("budget", Sum(w) == 1);
        model.Minimize(SumSquares(w));
        using CompiledModel solver = model.Compile();

        AssertNear(0.1, solver.Optimum());
        solver.Set(cap, 0.09);

        Assert.Equal(SolveStatus.Infeasible, solver.Resolve().Status);
        Assert.Equal(["budget", "w.upper"], solver.Conflict.Names());
        Assert.Equal((-1, 1), (solver.Dual(budget)[0], solver.Dual(w.Upper)[0]));
    }

    [Fact]
    public void Sides_that_cross_only_by_rounding_meet()
    {
        var model = new Model();
        Variable x = model.Variable("x", 1, upper: 0.3);
        model.Add(x >= model.Parameter("a", 0.1) + 0.2);
        model.Minimize(x);

        AssertNear(0.3, model.Optimum(), 1e-15);
    }

    [Fact]
    public void An_empty_row_of_a_matrix_forgives_rounding_and_no_more()
    {
        var model = new Model();
        (Variable x, Parameter sides) = (model.Variable("x", 2), model.Parameter("sides", [1, -1e-17]));
        model.Maximize(Sum(x));
        model.Add("rows", new double[,] { { 1, 1 }, { 0, 0 } } * x <= sides);
        using CompiledModel solver = model.Compile();

        AssertNear(1, solver.Optimum(), 1e-6);
        solver.Set(sides, [1, -1e-6]);
        Assert.Equal(SolveStatus.Infeasible, solver.Resolve().Status);
        Assert.Equal(["rows"], solver.Conflict.Names());
    }

    [Fact]
    public void An_unbounded_model_names_the_variables_that_run_away()
    {
        var model = new Model();
        Variable held = model.Variable("held", 2), stock = model.Variable("stock", 2, lower: 0);
        Parameter price = model.Parameter("price", 3);
        model.Maximize((price * stock[0]) - (2 * stock[1]) - SumSquares(held - 1));
        model.Add(stock[0] <= stock[1] + 1);
        using CompiledModel solver = model.Compile();

        ModelResult result = solver.Solve();

        Assert.Equal(
            (SolveStatus.Unbounded, true, double.PositiveInfinity), (result.Status, result.HasPoint, result.Bound));
        Assert.Same(stock, Assert.Single(solver.Diverging.ToArray()));
        Assert.InRange(solver.Ray(stock)[0] / solver.Ray(stock)[1], 2.0 / 3, 1 + 1e-9);
        Assert.Contains("without end along stock", solver.Explain());
        Assert.Equal(
            0, BytesOf(() => _ = solver.Solve().Value + solver.Diverging.Length + solver.Dual(stock.Lower)[0]));
        solver.Set(price, 1);
        AssertNear(1, solver.Converged(solver.Resolve()).Value, 1e-6);
        Assert.Throws<InvalidOperationException>(() => solver.Ray(stock).Length);
    }

    [Fact]
    public void A_smooth_term_does_not_hide_a_ray()
    {
        var model = new Model();
        Variable x = model.Variable("x"), y = model.Variable("y", 2);
        model.Minimize(Exp(x) + y[0]);
        model.Add(Sum(y) == x);
        using CompiledModel solver = model.Compile();

        Assert.Equal(SolveStatus.Unbounded, solver.Solve().Status);
        Assert.True(solver.Ray(y)[0] < 0);
    }

    [Fact]
    public void A_model_with_no_objective_finds_a_point()
    {
        var model = new Model();
        Variable x = model.Variable("x", 2);
        model.Add(Norm2(x - 5) <= 1);
        model.Add(x[0] - x[1] == 1);
        using CompiledModel solver = model.Compile();

        Assert.Equal(0, solver.Optimum());
        Assert.InRange(solver.Value(Norm2(x - 5))[0], 0, 1 + 1e-8);
    }
}
