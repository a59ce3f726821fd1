using Ucgs.Sets;

namespace Ucgs.Modeling.Tests;

/// <summary>Each atom, by every route, against a definition written here.</summary>
public class AtomTests
{
    private static readonly double[] Mixed = [0.7, -1.3, 0.2, 1.9], Positive = [0.7, 1.3, 0.2, 1.9];
    private static readonly double[] Weights = [1, 0.5, 2, 1.5], Other = [0.3, 0.4, 0.9, 1.1];
    private static readonly DenseMatrix Definite = Gram(1, 4);
    private static readonly DenseMatrix Singular = JobData.Dense(4, 4, (i, j) => (i + 1) * (j + 1) / 8.0);

    private static readonly Dictionary<string, Case> Cases = new()
    {
        ["Abs"] = Each(Abs, Math.Abs),
        ["Pos"] = Each(Pos, x => Math.Max(x, 0)),
        ["Square"] = Each(Square, x => x * x),
        ["Sqrt"] = Each(Sqrt, Math.Sqrt, Positive, isConcave: true),
        ["Power 0.3"] = Each(x => Power(x, 0.3), x => Math.Pow(x, 0.3), Positive, isConcave: true),
        ["Power 1.5"] = Each(x => Power(x, 1.5), x => Math.Pow(x, 1.5), Positive),
        ["Power 3"] = Each(x => Power(x, 3), x => x * x * x, Positive),
        ["Power 4"] = Each(x => Power(x, 4), x => Math.Pow(x, 4)),
        ["Power -1"] = Each(x => Power(x, -1), x => 1 / x, Positive),
        ["Power -0.5"] = Each(x => Power(x, -0.5), x => 1 / Math.Sqrt(x), Positive),
        ["Power of Abs"] = Each(x => Power(Abs(x), 1.5), x => Math.Pow(Math.Abs(x), 1.5)),
        ["Exp"] = Each(Exp, Math.Exp),
        ["Log"] = Each(Log, Math.Log, Positive, isConcave: true),
        ["Entropy"] = Each(Entropy, x => -x * Math.Log(x), Positive, isConcave: true),
        ["Huber"] = Each(x => Huber(x, 0.8), x => Math.Abs(x) <= 0.8 ? x * x : (1.6 * Math.Abs(x)) - 0.64),
        ["Logistic"] = Each(Logistic, x => Math.Log(1 + Math.Exp(x))),
        ["Maximum"] = Each(x => Maximum(x, -2 * x, 0.5), x => Math.Max(Math.Max(x, -2 * x), 0.5)),
        ["Minimum"] = Each(x => Minimum(x, 1 - x), x => Math.Min(x, 1 - x), isConcave: true),
        ["Huber of Pos"] = Each(x => Huber(Pos(x)), x => x <= 0 ? 0 : x <= 1 ? x * x : (2 * x) - 1),
        ["Square of Pos"] = Each(x => Square(Pos(x)), x => Math.Pow(Math.Max(x, 0), 2)),
        ["Exp of Abs"] = Each(x => Exp(Abs(x)), x => Math.Exp(Math.Abs(x))),
        ["Log of Sqrt"] = Each(x => Log(Sqrt(x)), x => Math.Log(x) / 2, Positive, isConcave: true),
        ["RelativeEntropy"] = new(
            x => Sum(RelativeEntropy(x[..2], x[2..])),
            x => (x[0] * Math.Log(x[0] / x[2])) + (x[1] * Math.Log(x[1] / x[3])), Positive),
        ["RelativeEntropy to numbers"] = new(
            x => Sum(RelativeEntropy(x, Other)), x => x.Zip(Other, (p, q) => p * Math.Log(p / q)).Sum(), Positive),
        ["SumSquares"] = new(
            x => SumSquares(Diff(x) - 1), x => x.Zip(x[1..], (a, b) => Math.Pow(b - a - 1, 2)).Sum(), Mixed),
        ["QuadForm"] = new(
            x => QuadForm(x - Other, Definite), x => Form(Definite, [.. x.Zip(Other, (a, b) => a - b)]), Mixed),
        ["QuadForm, singular"] = new(x => QuadForm(x, Singular), x => Form(Singular, x), Mixed),
        ["QuadOverLin"] = new(x => QuadOverLin(x[..3], x[3]), x => x[..3].Sum(a => a * a) / x[3], Mixed),
        ["Norm1"] = new(x => Norm1(x - 0.5), x => x.Sum(a => Math.Abs(a - 0.5)), Mixed),
        ["Norm2"] = new(Norm2, x => Math.Sqrt(x.Sum(a => a * a)), Mixed),
        ["NormInf"] = new(x => NormInf(x - 1), x => x.Max(a => Math.Abs(a - 1)), Mixed),
        ["Max"] = new(Max, x => x.Max(), Mixed),
        ["Min"] = new(Min, x => x.Min(), Mixed, IsConcave: true),
        ["LogSumExp"] = new(LogSumExp, x => Math.Log(x.Sum(Math.Exp)), Mixed),
        ["SumLargest"] = new(x => SumLargest(x, 2), x => x.OrderDescending().Take(2).Sum(), Mixed),
        ["CVaR"] = new(x => CVaR(x, 0.625), x => (x.Max() + (x.Order().ElementAt(2) / 2)) / 1.5, Mixed),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void At_a_fixed_point_its_value_and_the_duals_are_those_of_its_definition(string name)
    {
        Case atom = Cases[name];
        foreach (string route in new[] { "objective", "lifted", "constraint" })
        {
            var model = new Model();
            Variable x = model.Variable("x", 4);
            Constraint pin = model.Add(x == atom.Point);
            Expression cost = atom.Cost(x);
            if (route == "constraint")
            {
                Variable bound = model.Variable("bound");
                model.Add(cost <= bound);
                cost = bound;
            }
            else if (route == "lifted")
            {
                model.ForceLifting();
            }

            model.Minimize(cost);
            using CompiledModel solver = model.Compile(Tight);

            AssertNear(atom.Cost(atom.Point), solver.Optimum());
            AssertNear([atom.Define(atom.Point)], solver.Value(atom.Write(x)), 1e-12);
            AssertNear([.. Enumerable.Range(0, 4).Select(i => -Slope(atom, i))], solver.Dual(pin), 1e-3);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void As_a_limit_its_dual_is_the_difference_of_the_optima(string name)
    {
        const double Step = 2e-3;
        Case atom = Cases[name];
        var model = new Model();
        Variable x = model.Variable("x", 4);
        Parameter side = model.Parameter("side", atom.Cost(atom.Point));

        // The nearest point to one that lies out along the gradient is the atom's own, where the dual is 1/10.
        model.Minimize(SumSquares(x - JobData.Generate(4, i => atom.Point[i] + (Slope(atom, i) / 20))));
        Constraint limit = model.Add(atom.IsConcave ? atom.Write(x) >= -side : atom.Write(x) <= side);
        using CompiledModel solver = model.Compile(Tight);
        solver.Optimum();
        double dual = solver.Dual(limit)[0];
        AssertNear(atom.Point, solver.Value(x), 1e-3);
        double OptimumAt(double shift)
        {
            solver.Set(side, atom.Cost(atom.Point) + shift);
            return solver.Converged(solver.Resolve()).Value;
        }

        AssertNear(0.1, dual, 1e-3);
        AssertNear((OptimumAt(-Step) - OptimumAt(Step)) / (2 * Step), dual, 1e-3);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Over_a_domain_it_has_the_optimum_that_it_has_within_bounds(string name)
    {
        Case atom = Cases[name];
        (double[] lower, double[] upper) = ([.. atom.Point.Select(x => x - 0.1)], [.. atom.Point.Select(x => x + 0.1)]);
        (Model bounded, Model opaque) = (new Model(), new Model());
        bounded.Minimize(atom.Cost(bounded.Variable("x", 4, lower, upper)));
        opaque.Minimize(atom.Cost(opaque.Variable("x", new Box(lower, upper))));
        using CompiledModel solver = opaque.Compile(new SolverOptions { Tolerance = 1e-5 });

        AssertNear(bounded.Optimum(), solver.Optimum(), 2e-5);
    }

    [Theory]
    [InlineData("Exp")]
    [InlineData("Log")]
    [InlineData("Logistic")]
    [InlineData("Huber")]
    [InlineData("Power 4")]
    [InlineData("Square")]
    public void Of_rows_it_has_the_same_optimum_smooth_and_lifted(string name)
    {
        double Optimum(bool lifts)
        {
            var model = new Model();
            Variable x = model.Variable("x", 3, lower: -1, upper: 1);
            model.Minimize(Cases[name].Cost((Table(2, 4, 3) * x) + Positive) + Dot(Numbers(3, 3), x));
            (lifts ? model : null)?.ForceLifting();
            using CompiledModel solver = model.Compile(Tight);
            Assert.True(lifts || solver.Explain().Contains("0 lifted", StringComparison.Ordinal));
            return solver.Optimum();
        }

        AssertNear(Optimum(lifts: true), Optimum(lifts: false));
    }

    private static Case Each(
        Func<Expression, Expression> write, Func<double, double> define, double[] point = null,
        bool isConcave = false) =>
        new(x => Dot(Weights, write(x)), x => x.Zip(Weights, (a, w) => w * define(a)).Sum(), point ?? Mixed, isConcave);

    private static double Form(Matrix q, double[] x) =>
        Enumerable.Range(0, 16).Sum(at => x[at / 4] * q[at / 4, at % 4] * x[at % 4]);

    private static double Slope(Case atom, int entry)
    {
        double At(double shift) => atom.Cost(JobData.Generate(4, i => atom.Point[i] + (i == entry ? shift : 0)));
        return (At(1e-6) - At(-1e-6)) / 2e-6;
    }

    private sealed record Case(
        Func<Expression, Expression> Write, Func<double[], double> Define, double[] Point, bool IsConcave = false)
    {
        public Expression Cost(Expression x) => IsConcave ? -Write(x) : Write(x);

        public double Cost(double[] x) => IsConcave ? -Define(x) : Define(x);
    }
}
