namespace Ucgs.Modeling.Tests;

public class ExpressionTests
{
    private readonly Model _model = new();

    [Fact]
    public void Slices_and_products_pick_the_right_entries()
    {
        double[,] entries = { { 1, 2, 3 }, { 4, 5, 6 } }, square = { { 0, 1 }, { 2, 0 } };
        double[] pair = [1, -1], triple = [1, 0, 2];
        Variable m = _model.Variable("m", 2, 3, entries, entries);
        Parameter p = _model.Parameter("p", square);
        var sparse = new SparseMatrix(3, 2, new[] { 0, 1, 1, 2 }, new[] { 1, 0 }, new[] { 1.0, 2 });
        using CompiledModel solver = _model.Compile();
        solver.Optimum();
        void Check(Expression expression, params double[] values) =>
            Assert.Equal(values, solver.Value(expression).ToArray());

        Check(m[1], 4, 5, 6);
        Check(m[^1, 1..], 5, 6);
        Check(m.Column(^1), 3, 6);
        Check(m[.., ..2], 1, 2, 4, 5);
        Check(m[0][[2, 0]], 3, 1);
        Check(m.Transpose(), 1, 4, 2, 5, 3, 6);
        Check(m.Reshape(3, 2)[1], 3, 4);
        Check(Sum(m, 0), 5, 7, 9);
        Check(Sum(m, 1), 6, 15);
        Check(Diff(m), 3, 3, 3);
        Check(Diff(Stack(m[0], 10), 2), 0, 6);
        Check(m - triple, 0, 2, 1, 3, 5, 4);
        Check(Multiply(triple, m), 1, 0, 6, 4, 0, 12);
        Check(m * triple, 7, 16);
        Check(pair * m, -3, -3, -3);
        Check(square * m, 4, 5, 6, 2, 4, 6);
        Check(p * m, 4, 5, 6, 2, 4, 6);
        Check(m.Transpose() * p, 8, 1, 10, 2, 12, 3);
        Check(m * sparse, 6, 1, 12, 4);
        Check(sparse * m[.., 0], 4, 0, 2);
        Check(m[0] / 2, 0.5, 1, 1.5);
    }

    [Fact]
    public void A_breach_of_the_rules_throws_where_it_is_written_and_prints_the_term()
    {
        Variable x = _model.Variable("x", 3), y = _model.Variable("y", 3);

        AssertRefused(() => Sqrt(Square(x)), "Sqrt(Square(x))", "convex");
        AssertRefused(() => Abs(x) - Norm2(y), "Abs(x) - Norm2(y)", "neither");
        AssertRefused(() => Square(Abs(x) - 1), "Square(Abs(x) - 1)");
        AssertRefused(() => Dot(x, y), "Dot(x, y)", "both factors");
        AssertRefused(() => 1 / x, "1 / x");
        AssertRefused(() => Norm2(x) >= 1, "Norm2(x) >= 1", "concave");
        AssertRefused(() => Norm1(x) == 1, "Norm1(x) == 1", "affine");
        AssertRefused(() => Dot(Stack(1, 0, -1), Abs(x)), "Abs(x)", "one sign");
        AssertRefused(() => QuadForm(x[..2], new double[,] { { 1, 2 }, { 2, 1 } }), "QuadForm(x[..2]", "not convex");
        Assert.Contains(
            "Maximize(Norm1(x))", Assert.Throws<ArgumentException>(() => _model.Maximize(Norm1(x))).Message);
        Assert.Contains("scalar", Assert.Throws<ArgumentException>(() => _model.Minimize(x)).Message);
    }

    [Fact]
    public void A_bound_gives_a_variable_its_sign()
    {
        Variable x = _model.Variable("x", lower: 0);
        _model.Minimize(Square(Exp(x) + x));

        AssertNear(1, _model.Optimum());
    }

    [Fact]
    public void Bad_shapes_and_numbers_are_refused()
    {
        Variable x = _model.Variable("x", 3), y = _model.Variable("y", 2);

        AssertRefused(() => x + y, "x + y", "length 3", "length 2");
        AssertRefused(() => Table(1, 2, 2) * x, "2 columns", "3 rows");
        AssertRefused(() => x[3], "x[3]", "outside");
        AssertRefused(() => x[1, 1], "vector");
        AssertRefused(() => x + new[] { 1, double.NaN, 2 }, "entry 1", "NaN");
        AssertRefused(() => x * double.PositiveInfinity, "infinite");
        AssertRefused(() => x / 0, "divisor is 0");
        AssertRefused(() => x <= double.NegativeInfinity, "no point");
        AssertRefused(() => _model.Variable("z", 3, lower: new double[2]), "length");
        AssertRefused(() => _model.Variable("z", 3, upper: x), "numbers and parameters");
        AssertRefused(() => _model.Parameter("p", [1, double.NaN]), "Entry 1", "p");
        AssertRefused(() => _model.Variable("z", 3, 0, 1), "lower: 0");
        AssertRefused(() => CVaR(x, 1), "level");
    }

    [Fact]
    public void A_parameter_may_stand_only_where_it_is_affine()
    {
        Variable x = _model.Variable("x");
        Parameter p = _model.Parameter("p", 1), q = _model.Parameter("q", 2);

        AssertRefused(() => p * q * x, "p * q", "one parameter");
        AssertRefused(() => p * (x - q), "p * (x - q)");
        AssertRefused(() => x / p, "x / p", "reciprocal");
        AssertRefused(() => Sqrt(p), "Sqrt(p)");
    }

    [Fact]
    public void The_parts_of_another_model_are_refused()
    {
        var other = new Model();
        (Variable x, Variable foreign, Parameter p) =
            (_model.Variable("x", 1, lower: 0), other.Variable("z"), other.Parameter("p", 1));
        Constraint used = _model.Add("used", x <= 1);
        using CompiledModel solver = _model.Compile();
        solver.Optimum();
        (Variable late, Parameter later) = (_model.Variable("late"), _model.Parameter("later", 1));

        AssertRefused(() => x + foreign, "x + z", "another model");
        AssertRefused(() => _model.Add(foreign <= 1), "z <= 1", "another model");
        AssertRefused(() => _model.Add("again", used), "already", "used");
        AssertRefused(() => solver.Value(foreign).Length, "z");
        AssertRefused(() => solver.Value(foreign + 1).Length, "another model");
        AssertRefused(() => solver.Value(late).Length, "late");
        AssertRefused(() => solver.Value(x + later).Length, "later");
        AssertRefused(() => solver.Dual(x <= 2).Length, "x <= 2");
        Assert.Contains("p", Assert.Throws<ArgumentException>(() => solver.Set(p, 2)).Message);
    }

    [Fact]
    public void A_sum_built_in_a_loop_costs_in_proportion_to_its_length()
    {
        static long Bytes(int count)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            var model = new Model();
            Variable x = model.Variable("x", count, lower: 0, upper: 1);
            Expression cost = 0;
            for (int i = 0; i < count; i++)
            {
                cost = i % 2 == 0 ? cost + Square(x[i] - 2) : x[i] + cost;
            }

            model.Minimize(cost);
            using CompiledModel solver = model.Compile();
            long bytes = GC.GetAllocatedBytesForCurrentThread() - before;
            AssertNear(count / 2, solver.Optimum(), 1e-6);
            Assert.InRange(cost.ToString().Length, 1, 400);
            return bytes;
        }

        Assert.InRange(Bytes(100_000), 0, 13 * Bytes(10_000));
    }

    [Fact]
    public void Atoms_nested_in_a_loop_need_no_stack()
    {
        const int Depth = 20_000;
        Variable x = _model.Variable("x", Depth, lower: JobData.Generate(Depth, i => (double)i / Depth));
        Expression worst = x[0];
        for (int i = 1; i < Depth; i++)
        {
            worst = Maximum(worst, x[i]);
        }

        _model.Add(worst <= 2);
        _model.Maximize(x[0] + x[^1]);

        AssertNear(4, _model.Optimum());
    }
}
