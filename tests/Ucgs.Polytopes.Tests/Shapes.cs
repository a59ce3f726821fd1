using MathNet.Numerics.LinearAlgebra;

namespace Ucgs.Polytopes.Tests;

internal static class Shapes
{
    public static double[] Filled(int count, double value) => [.. Enumerable.Repeat(value, count)];

    public static double[] Draw(Random random, int count) => [.. Enumerable.Range(0, count).Select(_ => (2 * random.NextDouble()) - 1)];

    public static double Dot(double[] left, double[] right) => left.Zip(right, (a, b) => a * b).Sum();

    public static double AbsoluteDot(double[] left, double[] right) => left.Zip(right, (a, b) => Math.Abs(a * b)).Sum();

    public static DenseMatrix Stack(params double[][] rows) => new(rows.Length, rows[0].Length, rows.SelectMany(row => row).ToArray());

    public static LeastSquares DistanceFrom(double[] target) =>
        new(Stack([.. target.Select((_, i) => target.Select((_, j) => i == j ? 1.0 : 0).ToArray())]), target);

    /// <summary>Random rows around the origin. The last is minus the sum of the others, which closes the set.</summary>
    public static (double[][] Rows, double[] Limits) RandomRows(Random random, int dimension, int count)
    {
        double[][] rows = [.. Enumerable.Range(1, count - 1).Select(_ => Draw(random, dimension))];
        double[] closing = [.. Enumerable.Range(0, dimension).Select(j => -rows.Sum(row => row[j]))];
        return ([.. rows, closing], [.. Draw(random, count).Select(value => 1.5 + value)]);
    }

    public static Polytope RandomPolytope(int seed, int dimension, int count)
    {
        (double[][] rows, double[] limits) = RandomRows(new Random(seed), dimension, count);
        return new Polytope(dimension, Stack(rows), limits);
    }

    /// <summary>The 2ⁿ faces of the unit L1 ball.</summary>
    public static double[][] SignRows(int n) => [.. Enumerable.Range(0, 1 << n).Select(bits => Enumerable.Range(0, n).Select(j => 1.0 - (2 * ((bits >> j) & 1))).ToArray())];

    /// <summary>Every feasible point at which as many rows meet as there are variables.</summary>
    public static double[][] Vertices(double[][] rows, double[] limits) =>
    [
        .. from bits in Enumerable.Range(0, 1 << rows.Length)
           where int.PopCount(bits) == rows[0].Length
           let chosen = Enumerable.Range(0, rows.Length).Where(i => ((bits >> i) & 1) == 1).ToArray()
           let point = CreateMatrix.DenseOfRowArrays(chosen.Select(i => rows[i])).Solve(CreateVector.DenseOfEnumerable(chosen.Select(i => limits[i]))).ToArray()
           where rows.Zip(limits).All(row => Dot(row.First, point) <= row.Second + 1e-10)
           select point,
    ];

    /// <summary>A polytope and the built-in set that is the same set.</summary>
    public static (Polytope Polytope, FeasibleSet Twin) Twins(string name) => name switch
    {
        "simplex" => (new Polytope(30, equalities: Stack(Filled(30, 1)), targets: [1], lower: new double[30]), new Simplex(30)),
        "capped" => (new Polytope(20, equalities: Stack(Filled(20, 1)), targets: [1], lower: new double[20], upper: Filled(20, 0.125)), new CappedSimplex(20, 0, 0.125)),
        "box" => (new Polytope(3, lower: [-1, 2, 0], upper: [4, 2, 0]), new Box([-1, 2, 0], [4, 2, 0])),
        "l1" => (new Polytope(5, Stack(SignRows(5)), Filled(32, 1)), new L1Ball(5)),
        "l1 in a vast box" => (new Polytope(4, Stack(SignRows(4)), Filled(16, 1), lower: Filled(4, -1e15), upper: Filled(4, 1e15)), new L1Ball(4)),
        _ => (new Polytope(25, equalities: Stack(LineSums(5)), targets: Filled(10, 1), lower: new double[25]), new BirkhoffPolytope(5)),
    };

    private static double[][] LineSums(int n) =>
        [.. Enumerable.Range(0, 2 * n).Select(line => Enumerable.Range(0, n * n).Select(k => k / n == line || n + (k % n) == line ? 1.0 : 0).ToArray())];
}
