using Ucgs.Certification;
using Ucgs.Sets;

namespace Ucgs.Refinement;

/// <summary>The Newton step over a polyhedron of many rows, or of degenerate ones, by an interior-point iteration.</summary>
internal sealed class InteriorStep(Workspace workspace, Problem problem, Hessian hessian, ProgramView view, KktPattern pattern)
    : NewtonStep(problem, hessian)
{
    // Beside a walk it is only a second chance, which is not worth a long analysis.
    private const long MostFallbackEntries = 40_000;

    private readonly InteriorSearch _search = new(workspace, view.Splitting, pattern);

    public override ProgramView View => view;

    public static InteriorStep? IfAffordable(Workspace workspace, Problem problem, Hessian hessian, ProgramView view, bool asFallback)
    {
        (var set, int n, int pieces) = ((Polyhedron)problem.Set, problem.Dimension, view.Splitting.Pieces);
        var sparse = hessian.Curvature.Stored as SparseMatrix;
        long entries = hessian.Curvature.IsDiagonal ? n : sparse?.Values.Length ?? (long)n * n;
        if (!hessian.HasRows || entries * pieces * pieces > (asFallback ? MostFallbackEntries : 1 << 24))
        {
            return null;
        }

        // A solver is built twice, to measure and then in earnest, and a pool builds many.
        StrongBox<KktPattern?> known = set.Routes.Patterns.GetValue(problem.Objective, _ =>
        {
            var splitting = new VariableSplitting(new Workspace(new BufferPool(0)), set.Polyhedral, n, pieces - set.Routes.Splitting.Pieces);
            splitting.Read();
            int[] all = [.. Enumerable.Range(0, n)];
            return new(KktPattern.Analyze(splitting, row => hessian.Curvature.IsDiagonal ? default : sparse is null ? all.AsMemory(0, row) : Before(sparse, row)));
        });
        return known.Value is { } found ? new InteriorStep(workspace, problem, hessian, view, found) : null;
    }

    public override double Plan(ReadOnlySpan<double> x) => Hessian.RowsCost + _search.Cost;

    public override bool TryMove(ReadOnlySpan<double> slope, Span<double> x, in StepGoal goal)
    {
        view.Refresh();
        IStrongConvexity? convexity = Problem.StrongConvexity is { Holds: true } proven ? proven : null;
        return Hessian.TryForm() && !double.IsNaN(_search.Minimize(Hessian, slope, x, goal.Accuracy, convexity, Problem.Budget));
    }

    // After an update to another pattern, entries outside this one are left out of the model. That costs only speed.
    private static ReadOnlyMemory<int> Before(SparseMatrix matrix, int row)
    {
        int place = matrix.IndicesOf(row).BinarySearch(row);
        return matrix.ColumnIndices.Slice(matrix.RowStarts.Span[row], place < 0 ? ~place : place);
    }
}
