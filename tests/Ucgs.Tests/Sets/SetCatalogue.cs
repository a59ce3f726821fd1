using MathNet.Numerics.LinearAlgebra;
using Ucgs.Polytopes;

namespace Ucgs.Tests.Sets;

/// <summary>A set with answers that owe nothing to it: the least ⟨d, x⟩, and how far a point lies outside.</summary>
internal sealed record KnownSet(IFeasibleSet Set, Func<double[], double> Minimum, Func<double[], double> Violation);

/// <summary>Every set, small enough for brute force, at any size. A new set adds one line.</summary>
internal static class SetCatalogue
{
    private static readonly double[] Center = [0.5, -2, 0, 1, 3], Weights = [3, 2, 2, 0.5, 0.25], Lower = [-1, 0, 0.25, -2, 0.5], Upper = [1, 0.5, 0.25, 1, 3];
    private static readonly double[][] Points = [[2, 1, 0], [0, 2, 0], [-1, 1, 1], [0, -1, 0], [2, 1, 0], [1, 1.5, 0], [0, 0, -3]];
    private static readonly DenseMatrix Shape = new Random(1).Covariance(5, 9);

    public static readonly Dictionary<string, Func<double, KnownSet>> All = new()
    {
        ["simplex"] = r => Capped(new Simplex(9, r), new double[9], Generate.Filled(9, r), r, atMost: false),
        ["simplex, at most"] = r => Capped(new Simplex(5, r, SumConstraint.AtMost), new double[5], Generate.Filled(5, r), r, atMost: true),
        ["capped simplex"] = r => Capped(new CappedSimplex(Times(Lower, r), Times(Upper, r), r), Times(Lower, r), Times(Upper, r), r, atMost: false),
        ["capped simplex, at most"] = r => Capped(new CappedSimplex(Times(Lower, r), Times(Upper, r), r, SumConstraint.AtMost), Times(Lower, r), Times(Upper, r), r, atMost: true),
        ["box"] = r => Capped(new Box(Times(Lower, r), Times(Upper, r)), Times(Lower, r), Times(Upper, r), 99 * r, atMost: true),
        ["L1 ball"] = r => Ball(new L1Ball(8, r), r, new double[8], x => PNorm(x, 1), d => PNorm(d, double.PositiveInfinity)),
        ["L1 ball with a centre"] = r => Ball(new L1Ball(5, r, Times(Center, r)), r, Center, x => PNorm(x, 1), d => PNorm(d, double.PositiveInfinity)),
        ["L2 ball"] = r => Ball(new L2Ball(5, r, Times(Center, r)), r, Center, Plain.Norm, Plain.Norm),
        ["L1.5 ball"] = r => Ball(new LpBall(5, 1.5, r, Times(Center, r)), r, Center, x => PNorm(x, 1.5), d => PNorm(d, 3)),
        ["L4 ball"] = r => Ball(new LpBall(5, 4, r), r, new double[5], x => PNorm(x, 4), d => PNorm(d, 4.0 / 3)),
        ["Lp ball, p = 1"] = r => Ball(new LpBall(5, 1, r), r, new double[5], x => PNorm(x, 1), d => PNorm(d, double.PositiveInfinity)),
        ["Lp ball, p = infinity"] = r => Ball(new LpBall(5, double.PositiveInfinity, r), r, new double[5], x => PNorm(x, double.PositiveInfinity), d => PNorm(d, 1)),
        ["weighted L1 ball"] = r => Ball(new WeightedL1Ball(Weights, r, Times(Center, r)), r, Center, x => x.Zip(Weights, (a, w) => w * Math.Abs(a)).Sum(), d => d.Zip(Weights, (a, w) => Math.Abs(a) / w).Max()),
        ["group L1 ball"] = r => Ball(new GroupL1Ball([7, 3, 7, 3, -1], r), r, new double[5], x => GroupNorms(x).Sum(), d => GroupNorms(d).Max()),
        ["ordered-weight ball"] = r => SignPatterns(new OrderedWeightBall(Weights, r), r, x => Plain.Dot(Sorted(x), Weights)),
        ["K-norm ball"] = r => SignPatterns(OrderedWeightBall.KNorm(5, 2, r), r, x => Sorted(x)[..2].Sum()),
        ["K-sparse polytope"] = r => SignPatterns(new KSparsePolytope(8, 2, r), r, x => Math.Max(Sorted(x)[0], PNorm(x, 1) / 2)),
        ["ellipsoid"] = r => Ball(new Ellipsoid(Shape, r, Times(Center, r)), r, Center, x => Math.Sqrt(Plain.Dot(x, Plain.Times(Shape, x))), d => Math.Sqrt(Plain.Dot(d, Solve(Shape, d)))),
        ["polytope"] = r => Capped(new Polytope(5, Generate.Dense(1, 5, (_, _) => 1), [r], lower: Times(Lower, r), upper: Times(Upper, r)), Times(Lower, r), Times(Upper, r), r, atMost: true),
        ["polyhedron"] = r => Capped(new Polyhedron(5, Generate.Dense(1, 5, (_, _) => 1), [r], [r], Times(Lower, r), Times(Upper, r)), Times(Lower, r), Times(Upper, r), r, atMost: false),
        ["polyhedron, L1 limit"] = r => SignPatterns(new Polyhedron(5, lower: Generate.Filled(5, -r), upper: Generate.Filled(5, r), limits: [new L1Ball(5, 2 * r)]), r, x => Math.Max(Sorted(x)[0], PNorm(x, 1) / 2)),
        ["nonnegative L2 ball"] = r => new(new L2Ball(5, r).Nonnegative(), d => -r * Plain.Norm([.. d.Select(entry => Math.Min(entry, 0))]), x => Math.Max(Plain.Norm(x) - r, -x.Min()) / r),
        ["convex hull"] = r => Hull([.. Points.Select(point => Times(point, r))], r),
        ["Birkhoff polytope"] = _ => Birkhoff(4),
        ["spectrahedron"] = r => Spectral(3, r, SumConstraint.Equal, SpectralOracle.Direct),
        ["spectrahedron, at most"] = r => Spectral(3, r, SumConstraint.AtMost, SpectralOracle.Direct),
        ["spectrahedron, Lanczos"] = r => Spectral(4, r, SumConstraint.Equal, SpectralOracle.Lanczos),
        ["elliptope"] = _ => new(new Elliptope(2), d => d[0] + d[3] - Math.Abs(d[1] + d[2]), x => Sorted([x[0] - 1, x[3] - 1, x[1] - x[2], Math.Max(0, Math.Abs(x[1]) - 1)])[0]),
        ["Fantope"] = _ => OfEigenvalues(new Fantope(4, 2), 4, Capped(null, new double[4], Generate.Filled(4, 1), 2, atMost: false)),
        ["nuclear ball, wide"] = r => Nuclear(2, 4, r, SpectralOracle.Direct, new double[8]),
        ["nuclear ball, tall, Lanczos"] = r => Nuclear(4, 3, r, SpectralOracle.Lanczos, [.. Center, 0, 0, .. Center]),
        ["product of polytopes"] = r => Product(All["L1 ball"](r), All["box"](r)),
        ["product of three"] = r => Product(All["custom"](r), Product(All["spectrahedron, Lanczos"](r), All["L2 ball"](r))),
        ["custom"] = r => Ball(FeasibleSet.Create(3, (d, v) => CubeCorner(d, r, v), diameter: 3.5 * r), r, new double[3], x => Sorted(x)[0], d => PNorm(d, 1)),
    };

    public static TheoryData<string> Names => [.. All.Keys];

    private static double[] Times(double[] x, double factor) => Plain.Scaled(x, factor);

    private static void CubeCorner(ReadOnlySpan<double> direction, double radius, Span<double> vertex)
    {
        for (int i = 0; i < vertex.Length; i++)
        {
            vertex[i] = direction[i] > 0 ? -radius : radius;
        }
    }

    private static double[] Sorted(double[] x) => [.. x.Select(Math.Abs).OrderDescending()];

    private static double PNorm(double[] x, double p) => double.IsInfinity(p) ? x.Max(Math.Abs) : Math.Pow(x.Sum(a => Math.Pow(Math.Abs(a), p)), 1 / p);

    private static double[] GroupNorms(double[] x) => [Plain.Norm([x[0], x[2]]), Plain.Norm([x[1], x[3]]), Math.Abs(x[4])];

    private static Matrix<double> AsMatrix(int rows, int columns, double[] x) => Matrix<double>.Build.DenseOfRowMajor(rows, columns, x);

    private static double[] Solve(DenseMatrix a, double[] b) => AsMatrix(a.Rows, a.Rows, a.Values.ToArray()).Solve(Vector<double>.Build.Dense(b)).ToArray();

    private static IEnumerable<double[]> Grid(int n, Func<int, double[]> choices) =>
        Enumerable.Range(0, n).Aggregate<int, IEnumerable<double[]>>([[]], (heads, i) => heads.SelectMany(head => choices(i).Select(choice => (double[])[.. head, choice])));

    private static Func<double[], double> Over(double[][] vertices) => d => vertices.Min(vertex => Plain.Dot(d, vertex));

    private static KnownSet Ball(IFeasibleSet set, double radius, double[] center, Func<double[], double> norm, Func<double[], double> dualNorm) =>
        new(set, d => radius * (Plain.Dot(d, center) - dualNorm(d)), x => norm(Plain.Minus(Times(x, 1 / radius), center)) - 1);

    // The vertices of these balls are among the sign patterns, scaled to the surface.
    private static KnownSet SignPatterns(IFeasibleSet set, double radius, Func<double[], double> norm) =>
        new(set, Over([.. Grid(set.Dimension, _ => [-1, 0, 1]).Where(x => norm(x) > 0).Select(x => Times(x, radius / norm(x)))]), x => (norm(x) / radius) - 1);

    // At a vertex, every variable but at most one is at a bound.
    private static KnownSet Capped(IFeasibleSet set, double[] lower, double[] upper, double total, bool atMost)
    {
        double size = upper.Max();
        double Violation(double[] x) => x.Select((a, i) => Math.Max(lower[i] - a, a - upper[i])).Append(atMost ? x.Sum() - total : Math.Abs(x.Sum() - total)).Max() / size;
        var candidates = Grid(lower.Length, i => [lower[i], upper[i]])
            .SelectMany(x => x.Select((_, free) => Generate.Vector(x.Length, i => i == free ? x[i] + total - x.Sum() : x[i])).Append(x));
        return new(set, Over([.. candidates.Where(x => Violation(x) <= 1e-14)]), Violation);
    }

    // In three dimensions, every facet's normal is the cross product of two edges.
    private static KnownSet Hull(double[][] points, double size)
    {
        static double[] Cross(double[] a, double[] b) => Generate.Vector(3, i => (a[(i + 1) % 3] * b[(i + 2) % 3]) - (a[(i + 2) % 3] * b[(i + 1) % 3]));
        double[][] normals = [.. (from a in Points from b in Points from c in Points select Cross(Plain.Minus(b, a), Plain.Minus(c, a))).Where(normal => Plain.Norm(normal) > 0)];
        double[] least = [.. normals.Select(Over(points))];
        return new(new ConvexHull(Generate.Dense(points.Length, 3, (i, j) => points[i][j])), Over(points),
            x => normals.Select((normal, i) => (least[i] - Plain.Dot(normal, x)) / Plain.Norm(normal)).Max() / size);
    }

    private static KnownSet Birkhoff(int n) => new(
        new BirkhoffPolytope(n),
        Over([.. Grid(n, _ => Generate.Vector(n, j => j)).Where(order => order.Distinct().Count() == n).Select(order => Generate.Vector(n * n, at => order[at / n] == at % n ? 1 : 0))]),
        x => Math.Max(-x.Min(), AsMatrix(n, n, x).RowSums().Concat(AsMatrix(n, n, x).ColumnSums()).Max(sum => Math.Abs(sum - 1))));

    private static KnownSet OfEigenvalues(IFeasibleSet set, int n, KnownSet spectrum)
    {
        double[] Eigenvalues(double[] x) => [.. ((AsMatrix(n, n, x) + AsMatrix(n, n, x).Transpose()) / 2).Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real)];
        return new(set, d => spectrum.Minimum(Eigenvalues(d)),
            x => Math.Max(spectrum.Violation(Eigenvalues(x)), (AsMatrix(n, n, x) - AsMatrix(n, n, x).Transpose()).FrobeniusNorm() / set.Diameter.Value));
    }

    private static KnownSet Spectral(int n, double trace, SumConstraint constraint, SpectralOracle oracle) =>
        OfEigenvalues(new Spectrahedron(n, trace, constraint, oracle), n, Capped(null, new double[n], Generate.Filled(n, trace), trace, constraint == SumConstraint.AtMost));

    private static KnownSet Nuclear(int rows, int columns, double radius, SpectralOracle oracle, double[] center) =>
        Ball(new NuclearBall(rows, columns, radius, oracle, Times(center, radius)), radius, center, x => AsMatrix(rows, columns, x).Svd(false).S.Sum(), d => AsMatrix(rows, columns, d).Svd(false).S[0]);

    private static KnownSet Product(KnownSet first, KnownSet second)
    {
        int n = first.Set.Dimension;
        return new(new ProductSet(first.Set, second.Set), d => first.Minimum(d[..n]) + second.Minimum(d[n..]), x => Math.Max(first.Violation(x[..n]), second.Violation(x[n..])));
    }
}
