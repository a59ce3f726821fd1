namespace Ucgs.Modeling.Tests;

public class ParameterTests
{
    private const int N = 6;

    // Each writes a model in x, with a positive weight w, a vector v, a matrix a and a definite matrix q.
    private static readonly Dictionary<string, Action<Model, Variable, Data>> Models = new()
    {
        ["frontier"] = (m, x, d) => Minimize(m, (d.W * QuadForm(x, Gram(1, N))) - Dot(d.V, x), x >= 0, Sum(x) == 1),
        ["tracking"] = (m, x, d) =>
            Minimize(m, (d.W * QuadForm(x - d.V, d.Q)) + SumSquares(x), x >= 0, x <= d.W, Sum(x) == 2 * d.W),
        ["penalty path"] = (m, x, d) => Minimize(m, SumSquares((d.A * x) - d.V) + (d.W * Norm1(x))),
        ["ridge"] = (m, x, d) => Minimize(m, (d.W * SumSquares((d.A * x) - 1)) + SumSquares(x - d.V)),
        ["turnover"] = (m, x, d) =>
            Minimize(m, QuadForm(x, d.Q) + Norm1(x - d.V), Norm1(x - d.V) <= d.W, d.A * (x - 1) <= 7),
        ["ball"] = (m, x, d) => Minimize(m, Sum(Logistic(d.A * x)), SumSquares(x - d.V) <= d.W),
        ["cones"] = (m, x, d) =>
            Minimize(m, Dot(d.V, x) + (d.W * NormInf(x)), Norm2((d.A * x) - d.V) <= 2 + d.W, Abs(x) <= 3),
        ["barrier"] = (m, x, d) => Minimize(m, Sum(x) - (d.W * Sum(Log(x - d.V)))),
        ["scaled rows"] = (m, x, d) => Minimize(m, SumSquares(x - 3), Multiply(d.V, x) <= 0.2, d.W * Norm1(x) <= 4),
        ["factors"] = (m, x, d) => Minimize(
            m, SumSquares(d.A[..2] * x) + (d.W * SumSquares(x)) + Dot(d.V, x) + d.W, x >= 0, Sum(x) == 1),
        ["controller"] = (m, x, d) =>
        {
            Variable states = m.Variable("states", 4, N);
            m.Add(states[0] == d.V);
            m.Add(states[1..] == (0.5 * (states[..^1] * d.A)) + x);
            Minimize(
                m, SumSquares(states) + QuadForm(states[^1], d.Q) + (d.W * Sum(Pos(Abs(states) - 0.1))), Abs(x) <= 0.2);
        },
    };

    public static TheoryData<string> Names => [.. Models.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void After_set_it_solves_as_a_model_of_those_numbers_does_and_allocates_nothing(string name)
    {
        var model = new Model();
        Variable x = model.Variable("x", N);
        (Parameter w, Parameter v) = (model.Parameter("w", 1), model.Parameter("v", new double[N]));
        (Parameter a, Parameter q) = (model.Parameter("a", Table(1, N, N)), model.Parameter("q", Gram(1, N)));
        Models[name](model, x, new Data(w, v, a, q));
        Constraint extra = model.Add(model.Parameter("slack", 1) >= 0);
        using CompiledModel solver = model.Compile(new SolverOptions { Tolerance = 1e-7 });
        (double[] former, Matrix firstMatrix, Matrix firstDefinite) = (new double[N], Table(1, N, N), Gram(1, N));

        for (int seed = 2; seed < 6; seed++)
        {
            (double weight, double[] vector, Matrix matrix, Matrix definite) =
                (seed / 4.0, Numbers(seed, N), Table(seed / 2, N, N), Gram(seed / 3, N));
            var fixedModel = new Model();
            Models[name](fixedModel, fixedModel.Variable("x", N), new Data(weight, vector, matrix, definite));

            ModelResult result = default;
            long bytes = BytesOf(() =>
            {
                solver.Set(w, 1);
                solver.Set(v, former);
                solver.Set(a, firstMatrix);
                solver.Set(q, firstDefinite);
                solver.Resolve();
                solver.Set(w, weight);
                solver.Set(v, vector);
                solver.Set(a, matrix);
                solver.Set(q, definite);
                result = solver.Resolve();
                _ = solver.Value(x)[0] + solver.Dual(extra)[0];
            });

            AssertNear(fixedModel.Optimum(), solver.Converged(result).Value, 3e-7);
            Assert.Equal(0, bytes);
        }
    }

    [Fact]
    public void A_weight_may_start_at_zero_and_return_to_it()
    {
        var model = new Model();
        (Variable x, Parameter weight) = (model.Variable("x", 2, lower: -5, upper: 5), model.Parameter("weight", 0));
        model.Minimize(SumSquares(x - 1) + (weight * Square(Sum(x))));
        using CompiledModel solver = model.Compile(Tight);

        foreach ((double value, double optimum) in new[] { (0.0, 0.0), (0.5, 1), (0, 0) })
        {
            solver.Set(weight, value);
            AssertNear(optimum, solver.Converged(solver.Resolve()).Value);
        }
    }

    [Fact]
    public void Values_that_would_break_the_model_are_refused_and_the_old_ones_stay()
    {
        var model = new Model();
        (Variable x, Parameter weight) = (model.Variable("x", 2, lower: 1), model.Parameter("weight", 2));
        Parameter q = model.Parameter("q", new double[,] { { 1, 0 }, { 0, 1 } });
        model.Minimize((weight * Norm2(x)) + QuadForm(x, q));
        using CompiledModel solver = model.Compile(Tight);
        void Refuse(Action set, string word) => Assert.Contains(word, Assert.Throws<ArgumentException>(set).Message);

        Refuse(() => solver.Set(weight, -1), "weight * Norm2(x)");
        Refuse(() => solver.Set(weight, double.NaN), "finite");
        Refuse(() => solver.Set(weight, [1, 2]), "1 entries");
        Refuse(() => solver.Set(q, [1, 2, 2, 1]), "not convex");
        Refuse(() => solver.Set(q, [1, 0.5, 0, 1]), "symmetric");
        Refuse(() => solver.Set(q, Table(1, 1, 4)), "2 x 2");

        AssertNear(2 + (2 * Math.Sqrt(2)), solver.Optimum());
    }

    [Fact]
    public void A_weight_of_several_parameters_is_checked_when_they_are_all_set()
    {
        var model = new Model();
        (Parameter buy, Parameter sell) = (model.Parameter("buy", 2), model.Parameter("sell", 1));
        model.Minimize((buy - sell) * Abs(model.Variable("x", 1, upper: -1) + 0.5));
        using CompiledModel solver = model.Compile(Tight);

        solver.Set(sell, 5);
        Assert.Contains("buy - sell", Assert.Throws<ArgumentException>(() => solver.Solve()).Message);
        solver.Set(buy, 9);

        AssertNear(2, solver.Optimum());
    }

    [Fact]
    public void A_sparse_matrix_keeps_its_pattern()
    {
        var model = new Model();
        Variable x = model.Variable("x", 2);
        Parameter a = model.Parameter(
            "a", new SparseMatrix(2, 2, new[] { 0, 2, 3 }, new[] { 0, 1, 1 }, new[] { 1.0, 0, 1 }));
        model.Add(a * x == 1);
        using CompiledModel solver = model.Compile();

        solver.Set(a, [2, 1, 4]);
        solver.Optimum();
        AssertNear([0.375, 0.25], solver.Value(x));
        solver.Set(a, DenseMatrix.FromColumnMajor(2, 2, new double[] { 1, 0, 3, 2 }));
        solver.Optimum();
        AssertNear([-0.5, 0.5], solver.Value(x));
        Assert.Contains(
            "Row 1, column 0", Assert.Throws<ArgumentException>(() => solver.Set(a, Table(1, 2, 2))).Message);
    }

    [Fact]
    public void The_answers_stay_those_of_the_last_solve_until_the_next()
    {
        var model = new Model();
        (Variable x, Parameter target) = (model.Variable("x", 1, lower: 0, upper: 1), model.Parameter("target", 3));
        model.Minimize(Square(x - target));
        using CompiledModel solver = model.Compile();
        solver.Optimum();

        solver.Set(target, -3);

        AssertNear([1, -2, 4], [solver.Value(x)[0], solver.Value(x - target)[0], solver.Dual(x.Upper)[0]]);
    }

    [Fact]
    public void Many_parameters_are_each_followed()
    {
        var model = new Model();
        Variable x = model.Variable("x", 150);
        Parameter[] floors = [.. Enumerable.Range(0, 150).Select(i => model.Parameter($"floor {i}", 0))];
        model.Add(x >= Stack(floors));
        model.Minimize(Sum(x));
        using CompiledModel solver = model.Compile(Tight);

        solver.Set(floors[3], 1);
        solver.Set(floors[140], 2);

        AssertNear(3, solver.Optimum());
    }

    private static void Minimize(Model model, Expression cost, params Constraint[] rules)
    {
        model.Minimize(cost);
        Array.ForEach(rules, rule => model.Add(rule));
    }

    private sealed record Data(Expression W, Expression V, Expression A, Expression Q);
}
