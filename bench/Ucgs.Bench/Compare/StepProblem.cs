using Ucgs.Bench.Programs;
using Ucgs.IO;
using static Ucgs.Bench.Compare.Arrays;
using static Ucgs.Bench.Compare.SolveProblems;

namespace Ucgs.Bench.Compare;

/// <summary>
/// Minimise x'Qx / 2 + c'x with low ≤ Ax ≤ high and lower ≤ x ≤ upper, for a definite Q. Each step has its own c and
/// sides.
/// </summary>
internal sealed record StepProblem(
    string Title, Matrix Q, double[][] Linears, Matrix A, double[] Low, double[][] Highs,
    double[] Lower, double[] Upper)
{
    private const double Infinity = double.PositiveInfinity;

    public static string Port5Means => Data("portfolio/port5-mean.csv");

    public int Steps => Linears.Length;

    /// <summary>Each step's low, where that changes too.</summary>
    public double[][]? Lows { get; init; }

    public SparseMatrix? ConeRows { get; init; }

    /// <summary>Second-order cones, which hold <see cref="ConeRows"/> times x.</summary>
    public ProgramCone[] Cones { get; init; } = [];

    /// <summary>An error is relative to the optimum, or to this if it is larger.</summary>
    public double Floor { get; init; } = 1;

    /// <summary>The first step, for a peer.</summary>
    public ProgramData First => new()
    {
        Quadratic = SparseRows.Of(Q),
        Linear = Linears[0],
        Rows = SparseRows.Of(A),
        Low = Low,
        High = Highs[0],
        Lower = Lower,
        Upper = Upper,
        ConeRows = ConeRows,
        ConeOffsets = new double[ConeRows?.Rows ?? 0],
        Cones = Cones,
    };

    /// <summary>None if their data is absent.</summary>
    public static IEnumerable<StepProblem> Portfolios() =>
        File.Exists(Port5) && File.Exists(Port5Means) ? OfPort5().Select(problem => problem with { Floor = 0 }) : [];

    private static IEnumerable<StepProblem> OfPort5()
    {
        DenseMatrix q = DataFile.ReadMatrix(Port5).Matrix.ToDense();
        int n = q.Rows;
        double[] means = DataFile.ReadVector(Port5Means).Values, ones = Fill(n, 1);
        double[] linear = Generate(n, i => -0.05 * means[i]), betas = [.. RowsOf(q).Select(row => row.Sum())];
        yield return new(
            "port5, least variance at a mean return of 0.002", q, [new double[n]], Stack(ones, means),
            [1, 0.002], [[1, 0.002]], new double[n], Fill(n, Infinity));
        yield return new(
            "port5, position and sector limits", q, [linear], Stack([ones, .. Sectors(n)]).WithBestStorage(),
            [1, .. Fill(10, 0.05)], [[1, .. Fill(10, 0.15)]], new double[n], Fill(n, 0.04));
        yield return new(
            "port5, long-short and neutral", q, [linear], Stack([ones, betas, .. Sectors(n)]).WithBestStorage(),
            [0, 0, .. Fill(10, -0.02)], [[0, 0, .. Fill(10, 0.02)]], Fill(n, -0.03), Fill(n, 0.03));
    }

    /// <summary>A controller's steps, or null if its data is absent.</summary>
    public static StepProblem? Controller(string name)
    {
        string PathOf(char part) => Data($"mpc/{name}-{part}.npy");
        Matrix Read(char part) => DataFile.ReadMatrix(PathOf(part)).Matrix;
        if (!"PqGh".All(part => File.Exists(PathOf(part))))
        {
            return null;
        }

        Matrix g = Read('G');
        return new(
            name, Read('P'), RowsOf(Read('q')), g, Fill(g.Rows, -Infinity), RowsOf(Read('h')),
            Fill(g.Columns, -Infinity), Fill(g.Columns, Infinity));
    }

    public (Quadratic Objective, Polyhedron Set) Build() =>
        (new Quadratic(Q, Linears[0]), new Polyhedron(Q.Rows, A, Low, Highs[0], Lower, Upper));

    public (Quadratic Objective, ConicSet Set) BuildConic() => (
        new Quadratic(Q, Linears[0]),
        new ConicSet(
            Q.Rows, A, Low, Highs[0], Lower, Upper,
            coneMatrix: ConeRows, cones: Array.ConvertAll(Cones, cone => Cone.SecondOrder(cone.Size))));

    public double[] LowAt(int step) => Lows?[step] ?? Low;
}
