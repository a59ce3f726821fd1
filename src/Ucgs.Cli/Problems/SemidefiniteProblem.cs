using System.Diagnostics;
using Ucgs.Cli.Running;
using Ucgs.IO;
using Ucgs.IO.Formats;
using Ucgs.Sets;

namespace Ucgs.Cli.Problems;

/// <summary>
/// The program of an SDPA file, as the minimum of its negative, for a solver that never forms the matrix.
/// </summary>
internal sealed record SemidefiniteProblem(
    SparseMatrix Cost, SemidefiniteConstraints Rows, Variables Variables, TimeSpan Setup)
    : PosedProblem("semidefinite program to maximise", Variables, Setup)
{
    public static SemidefiniteProblem Of(Call call, SemidefiniteData data)
    {
        call.Refuse(
            "does not apply to a semidefinite program.",
            Flags.Start, Flags.Method, Flags.Inner, Flags.Reach, Flags.Repair, Flags.NoConvexityCheck);
        long began = Stopwatch.GetTimestamp();
        var rows = new SemidefiniteConstraints(data.Order);
        for (int k = 0; k < data.Sides.Length; k++)
        {
            LibraryMessage.Blame(call, $"{call.Quote(Flags.Problem)}, constraint {k + 1}", _ => [], () =>
                rows.Add(Array.ConvertAll(data.Rows[k], BothTriangles), data.Sides[k], data.Sides[k]));
        }

        var cost = new Triplets(data.Objective.Length);
        foreach ((int row, int column, double value) in data.Objective.Select(BothTriangles))
        {
            cost.Add(row, column, -value);
        }

        int order = data.Order, count = (int)Math.Min((long)order * order, int.MaxValue);
        var variables = new Variables(count, Shape: (order, order)) { IsTable = true };
        return new(cost.ToMatrix(null, order, order), rows, variables, Stopwatch.GetElapsedTime(began))
        {
            Maximizes = true,
        };
    }

    public override ISolverRun Open(Call call, SolverOptions options, double[]? start) =>
        new SemidefiniteRun(call, this, options);

    private static (int, int, double) BothTriangles((int Row, int Column, double Value) entry) =>
        (entry.Row, entry.Column, entry.Row == entry.Column ? entry.Value : 2 * entry.Value);
}
