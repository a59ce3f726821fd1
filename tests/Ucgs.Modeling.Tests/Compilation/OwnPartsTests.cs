using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Modeling.Tests;

public class OwnPartsTests
{
    private readonly Model _model = new();

    [Fact]
    public void An_own_function_is_a_term_beside_atoms_and_constraints()
    {
        double Optimum(Func<Expression, Expression> sumOfExponentials)
        {
            var model = new Model();
            Variable x = model.Variable("x", 3, lower: -2, upper: 2), y = model.Variable("y", 2);
            model.Minimize((2 * sumOfExponentials(x[1..] - y)) + Norm1(x) + Norm2(y - 1) + SumSquares(y));
            model.Add(Sum(x) == 1);
            using CompiledModel solver = model.Compile();
            return solver.Optimum();
        }

        AssertNear(Optimum(x => Sum(Exp(x))), Optimum(x => Apply(new Exponentials(2), x)), 3e-6);
    }

    [Fact]
    public void An_own_function_of_all_the_variables_is_handed_over_as_it_is()
    {
        var loss = new LeastSquares(Table(1, 5, 3), Numbers(2, 5));
        _model.Minimize(Apply(loss, _model.Variable("x", new Simplex(3))));
        using CompiledModel solver = _model.Compile();
        solver.Optimum();
        loss.UpdateTarget(Numbers(3, 5));
        using var byHand = new UcgsSolver(new LeastSquares(Table(1, 5, 3), Numbers(3, 5)), new Simplex(3));

        AssertNear(byHand.Solve(new double[3]).Value, solver.Converged(solver.Resolve()).Value, 2e-6);
    }

    [Fact]
    public void An_own_function_may_stand_inside_an_atom()
    {
        Variable x = _model.Variable("x", 2, lower: -1, upper: 1);
        _model.Minimize(Exp(Apply(new Exponentials(2), x)));
        using CompiledModel solver = _model.Compile();

        AssertNear(Math.Exp(2 / Math.E), solver.Optimum(), 1e-6);
    }

    [Fact]
    public void A_domain_known_by_its_oracle_stands_beside_constrained_variables()
    {
        (double Value, double Dual) Solve(bool hasOracle)
        {
            var model = new Model();
            Variable y = model.Variable("y", 2, lower: 0);
            Variable x = hasOracle ? model.Variable("x", Corners(3)) : model.Variable("x", 3, lower: 0);
            Parameter target = model.Parameter("target", Numbers(1, 3));
            _ = hasOracle ? null : model.Add(Sum(x) == 1);
            Constraint row = model.Add(y[0] + (2 * y[1]) >= 3);
            model.Minimize(SumSquares(x - target) + SumSquares(x[..2] - y) + Sum(y));
            using CompiledModel solver = model.Compile(new SolverOptions { Tolerance = 1e-8 });
            solver.Optimum();
            double[] next = Numbers(2, 3);
            solver.Set(target, next);
            Assert.Equal(0, BytesOf(() => _ = solver.Solve().Value + solver.Dual(row)[0]));
            return (solver.Optimum(), solver.Dual(row)[0]);
        }

        AssertNear(Solve(hasOracle: false).Value, Solve(hasOracle: true).Value);
        AssertNear(Solve(hasOracle: false).Dual, Solve(hasOracle: true).Dual, 1e-3);
    }

    [Fact]
    public void A_matrix_may_lie_in_a_spectral_set()
    {
        Variable x = _model.Variable("x", 2, 2, new Spectrahedron(2));
        _model.Maximize(Dot(new double[,] { { 2, 1 }, { 1, 2 } }, x));

        AssertNear(3, _model.Optimum());
    }

    [Fact]
    public void Mixtures_that_no_method_serves_are_refused_with_the_reason()
    {
        static string Refusal(Func<Model, Constraint> write)
        {
            var model = new Model();
            model.Add("rule", write(model));
            return Assert.Throws<InvalidOperationException>(() => model.Compile()).Message;
        }

        Assert.Contains("rule limits x, whose domain", Refusal(model => model.Variable("x", Corners(3))[0] <= 0.5));
        Assert.Contains("rule limits x", Refusal(model => Norm2(model.Variable("x", Corners(3))) <= 0.9));
        Assert.Contains(
            "Apply(Exponentials, x)", Refusal(model => Apply(new Exponentials(2), model.Variable("x", 2)) <= 3));
        Assert.Contains(
            "root", Refusal(model => QuadForm(model.Variable("x", 2), model.Parameter("q", Gram(1, 2))) <= 1));
        Assert.Throws<InvalidOperationException>(() => _model.Compile());
    }

    // The simplex, known only by its best corner.
    private static FeasibleSet Corners(int dimension) => FeasibleSet.Create(dimension, (direction, vertex) =>
    {
        vertex.Clear();
        vertex[Vec.IndexOfMin(direction)] = 1;
    });

    private sealed class Exponentials(int dimension) : IHessianDiagonal
    {
        public int Dimension => dimension;

        public double Value(ReadOnlySpan<double> x) => ValueAndGradient(x, stackalloc double[dimension]);

        public double ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient)
        {
            HessianDiagonal(x, gradient);
            return Vec.Sum(gradient);
        }

        public void HessianDiagonal(ReadOnlySpan<double> x, Span<double> diagonal)
        {
            for (int i = 0; i < x.Length; i++)
            {
                diagonal[i] = Math.Exp(x[i]);
            }
        }
    }
}
