using CsCheck;
using Ucgs.Tests.Objectives;
using Ucgs.Tests.Sets;

namespace Ucgs.Tests.Methods;

/// <summary>
/// Random problems built around a known optimum: a point x* is optimal where the gradient is a direction that x* minimises.
/// The optimal value and the feasibility of each answer come from plain formulas.
/// </summary>
public class CertificatePropertyTests
{
    private static readonly double[] Sizes = [1e-4, 1, 300];
    private static readonly System.Collections.Concurrent.ConcurrentDictionary<(string, double), KnownSet> Built = new();

    [Fact]
    public void No_solve_returns_an_infeasible_point_or_a_bound_above_the_optimum()
    {
        int solves = int.Parse(Environment.GetEnvironmentVariable("UCGS_PROPERTY_SOLVES") ?? "3000", System.Globalization.CultureInfo.InvariantCulture);
        var pcg = new PCG(1, 2026);
        var problems = Gen.Select(AnyOf([.. SetCatalogue.All.Keys]), AnyOf([.. ObjectiveCatalogue.All.Keys]), Gen.Int[0, 1_000_000]);
        (int accelerated, int converged) = (0, 0);
        Assert.All(Enumerable.Range(0, solves).Select(_ => problems.Generate(pcg, null, out var _)), problem =>
        {
            (SolverOptions options, SolveResult result) = SolveAndJudge(problem.Item1, problem.Item2, problem.Item3);
            if (options is { Method: Method.Accelerated, Inner: not InnerSolver.ConditionalGradient, MaxIterations: > 100 })
            {
                (accelerated, converged) = (accelerated + 1, converged + (result.Status == SolveStatus.Converged ? 1 : 0));
            }
        });

        // A solver that proved nothing would pass the checks above.
        Assert.InRange(converged, 0.99 * accelerated, accelerated);
    }

    private static Gen<string> AnyOf(string[] names) => Gen.Int[0, names.Length - 1].Select(index => names[index]);

    private static (SolverOptions, SolveResult) SolveAndJudge(string setName, string objectiveName, int seed)
    {
        var random = new Random(seed);
        double size = Sizes[random.Next(Sizes.Length)];
        KnownSet known = Built.GetOrAdd((setName, size), _ => SetCatalogue.All[setName](size));
        size = known.Set.Diameter.Value / 2;
        var (objective, formula, optimal, cancelled) = AroundAnOptimum(known, objectiveName, seed, size, random);
        if (objective is null)
        {
            return default;
        }

        double optimum = formula(optimal);
        double Finite(double[] x) => formula(x) is var value and < double.PositiveInfinity ? value : optimum + 1;
        double range = Enumerable.Range(0, 3).Max(_ => Math.Abs(Finite(Vertex(known, random.Normals(optimal.Length))) - optimum));
        double scale = Math.Abs(optimum) + range + (1e-3 * Math.Abs(Finite(Plain.Minus(optimal, random.Normals(optimal.Length, size)))));

        SolverOptions options = random.Next(2) == 0 ? new() : Solving.EveryConfiguration[random.Next(Solving.EveryConfiguration.Length)];
        options = options with
        {
            Inner = options.Inner == InnerSolver.Projection && !known.Set.CanProject ? InnerSolver.Auto : options.Inner,
            Tolerance = scale * Math.Pow(10, -random.Next(2, 10)),
            MaxIterations = random.Next(4) == 0 ? random.Next(12) : options is { Method: Method.Accelerated, Inner: not InnerSolver.ConditionalGradient } ? 600 : 40,
        };
        var (result, x) = Solving.Solve(objective, known.Set, options);

        double rounding = (1e-13 * scale) + (1e-15 * cancelled);
        Assert.Contains(result.Status, new[] { SolveStatus.Converged, SolveStatus.IterationLimit, SolveStatus.PrecisionLimit });
        Assert.InRange(known.Violation(x), double.MinValue, 1e-12);
        Assert.InRange(result.LowerBound, double.NegativeInfinity, optimum + rounding);
        Assert.Equal(formula(x), result.Value, rounding);
        Assert.InRange(result.Value - optimum, -10 * rounding, result.Status == SolveStatus.Converged ? options.Tolerance.Value + rounding : double.MaxValue);
        return (options, result);
    }

    private static double[] Vertex(KnownSet known, double[] direction)
    {
        var vertex = new double[direction.Length];
        known.Set.MinimizeLinear(direction, 0, vertex);
        return vertex;
    }

    // The last number is the size of the terms that cancel in the formula, which sets its own rounding.
    // There is no problem if the chosen optimum lies outside the objective's domain, or on its edge.
    private static (IObjective, Func<double[], double>, double[], double) AroundAnOptimum(KnownSet known, string name, int seed, double size, Random random)
    {
        int n = known.Set.Dimension, shape = random.Next(3);
        var gradient = new double[n];

        // Tilting would leave nothing of a linear objective but rounding.
        if (name == "linear" || (shape == 0 && !ObjectiveCatalogue.Unanchored.Contains(name)))
        {
            // The objective as it is: move it so that its anchor lands on the vertex that its gradient there picks.
            ObjectiveCatalogue.All[name](new Site(seed, new double[n], size)).Objective.ValueAndGradient(new double[n], gradient);
            double[] vertex = Vertex(known, gradient);
            KnownObjective moved = ObjectiveCatalogue.All[name](new Site(seed, vertex, size));
            return (moved.Objective, moved.Formula, vertex, 0);
        }

        // Or tilted by a linear term and rescaled, with its optimum on a vertex or between two, and on a kink if it has any.
        double[] push = random.Normals(n), first = Vertex(known, push), second = Vertex(known, random.Normals(n));
        double[] optimal = shape == 1 ? first : Generate.Vector(n, i => (0.375 * first[i]) + (0.625 * second[i]));
        KnownObjective inner = ObjectiveCatalogue.All[name](new Site(seed, optimal, size, Kinks: random.Next(2) == 0));
        inner.Objective.ValueAndGradient(optimal, gradient);
        if (double.IsPositiveInfinity(inner.Formula(optimal)) || !gradient.All(double.IsFinite))
        {
            return default;
        }

        double[] tilt = Plain.Minus(Plain.Scaled(push, shape == 1 ? 0.1 * Plain.Norm(gradient) : 0), gradient);
        double weight = Math.Pow(10, 8 * random.Next(-1, 2));
        var linear = new Quadratic(Generate.Diagonal(new double[n]).AsSparse(), tilt);
        return (new WeightedSum((weight, inner.Objective), (weight, linear)), x => weight * (inner.Formula(x) + Plain.Dot(tilt, x)), optimal,
            weight * (Math.Abs(inner.Formula(optimal)) + (Plain.Norm(tilt) * Plain.Norm(optimal))));
    }
}
