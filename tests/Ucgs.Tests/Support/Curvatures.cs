using Ucgs.Basics;

namespace Ucgs.Tests;

/// <summary>Judges an objective's curvature by central differences of its gradient.</summary>
internal static class Curvatures
{
    private const double Step = 1e-6, Factor = 0.75, Before = 2;

    /// <summary>Checks the diagonal, a product, a block and the floor at x, after an evaluation elsewhere.</summary>
    public static void AssertMatchesDifferences(Objective objective, double[] x, double[] elsewhere)
    {
        int n = x.Length;
        double[][] columns = [.. Enumerable.Range(0, n).Select(axis => Column(objective, x, axis))];
        DenseMatrix hessian = Generate.Dense(n, n, (i, j) => columns[j][i]);
        double tolerance = 1e-6 * (1 + columns.Max(Plain.Norm));
        void AssertAdded(IEnumerable<double> expected, IEnumerable<double> actual) =>
            Plain.AssertClose([.. expected.Select(entry => Before + (Factor * entry))], [.. actual], tolerance);

        ICurvature curvature = objective.Curvature;
        var image = new double[objective.ImageLength];
        objective.Lift(x, image);
        curvature.Fix(x, image);
        objective.ValueAndGradient(elsewhere, new double[n]);

        double[] diagonal = Generate.Filled(n, Before);
        curvature.AddDiagonal(Factor, diagonal);
        AssertAdded(Generate.Vector(n, i => hessian[i, i]), diagonal);

        double[] direction = new Random(n).Normals(n), product = Generate.Filled(n, Before);
        curvature.AddProduct(Factor, direction, product);
        AssertAdded(Plain.Times(hessian, direction), product);

        int[] chosen = [.. Enumerable.Range(0, n).Where(i => i % 3 != 1)];
        double[] block = Generate.Filled(chosen.Length * chosen.Length, Before);
        curvature.AddBlock(Factor, Select(n, chosen), block);
        var lower =
            (from i in Enumerable.Range(0, chosen.Length) from j in Enumerable.Range(0, i + 1) select (i, j)).ToArray();
        AssertAdded(lower.Select(at => hessian[chosen[at.i], chosen[at.j]]),
            lower.Select(at => block[(at.i * chosen.Length) + at.j]));

        var floor = new double[n];
        curvature.AddDiagonalBelow(1, floor);
        DenseMatrix rest = Generate.Dense(n, n, (i, j) => hessian[i, j] + (i == j ? tolerance - floor[i] : 0));
        Assert.True(
            Cholesky.TryFactor(Compute.Managed, n, rest.Values.ToArray()), "The floor is not below the Hessian.");
        if (curvature.Version is not null)
        {
            Plain.AssertClose(columns[0], Column(objective, elsewhere, 0), tolerance);
        }
    }

    private static Selection Select(int dimension, int[] variables)
    {
        var budget = new Budget();
        budget.Begin(new SolveLimits { TimeLimit = Timeout.InfiniteTimeSpan }, default);
        var selection =
            new Selection(new Workspace(new BufferPool(retainedBytes: 0)), dimension, variables.Length, budget);
        selection.Select(variables);
        return selection;
    }

    private static double[] Column(Objective objective, double[] x, int axis)
    {
        double[] Gradient(double by)
        {
            var gradient = new double[x.Length];
            objective.ValueAndGradient(Generate.Vector(x.Length, i => x[i] + (i == axis ? by : 0)), gradient);
            return gradient;
        }

        return Plain.Scaled(Plain.Minus(Gradient(Step), Gradient(-Step)), 0.5 / Step);
    }
}
