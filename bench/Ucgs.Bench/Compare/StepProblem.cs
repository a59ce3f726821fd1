using Ucgs.IO;
using static Ucgs.Bench.Compare.Arrays;
using static Ucgs.Bench.Compare.SolveProblems;

namespace Ucgs.Bench.Compare;

/// <summary>
/// Minimise x'Qx / 2 + c'x with low ≤ Ax ≤ high and lower ≤ x ≤ upper, for a definite Q. Each step has its own c and
/// high.
/// </summary>
internal sealed record StepProblem(
    string Title, Matrix Q, double[][] Linears, Matrix A, double[] Low, double[][] Highs,
    double[] Lower, double[] Upper)
{
    private const double Infinity = double.PositiveInfinity;

    public static string Port5Means => Data("portfolio/port5-mean.csv");

    public int Steps => Linears.Length;

    public static IEnumerable<StepProblem> Portfolios()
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

    /// <summary>
    /// Runs quadprog, and judges each step. The answers are whole passes over the steps, one after another.
    /// </summary>
    public Verdict[] Judge(Peers peers, double[][] answers)
    {
        peers.Put("Q", Q);
        peers.Put("c", Stack(Linears));
        peers.Put("A", A);
        peers.Put<double>("low", Low);
        peers.Put("high", Stack(Highs));
        peers.Put<double>("lower", Lower);
        peers.Put<double>("upper", Upper);
        peers.Put("x", Stack(answers));
        return peers.Ask<Verdict[]>("programs.quadprog");
    }
}
