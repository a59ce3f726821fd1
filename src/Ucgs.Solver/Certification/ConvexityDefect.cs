using Ucgs.Objectives;

namespace Ucgs.Certification;

/// <summary>
/// What a proof of convexity forgave. Rounding leaves a singular Q in doubt, and the proof shows only that Q + D is
/// semidefinite, for a tiny diagonal D. So f may lie below a tangent at x by (v - x)'D(v - x) / 2, which comes off every bound.
/// </summary>
internal sealed class ConvexityDefect(Workspace workspace, Problem problem, ICurvature curvature)
{
    private readonly Block _diagonal = workspace.Doubles(problem.Dimension);
    private long? _readAt, _sharpenedAt;
    private bool _exists;

    /// <summary>D.</summary>
    public Block Diagonal => _diagonal;

    /// <summary>Whether D is not 0, and no proof of strong convexity has since removed the doubt.</summary>
    public bool Exists => _exists && problem.ProvenConvexity is null;

    /// <summary>Whether the last charge holds only within the solver's own reach.</summary>
    public bool UsedReach { get; private set; }

    public static ConvexityDefect? IfApplicable(Workspace workspace, Problem problem) =>
        problem.Terms.Where(term => term.Objective is Quadratic).ToArray() is [_, ..] terms
            ? new(workspace, problem, SumCurvature.Of(Array.ConvertAll(terms, term => (term, term.Objective.Curvature!))))
            : null;

    /// <summary>Takes in the objective as it now is. True if there is a defect.</summary>
    public bool Begin()
    {
        if (_readAt != curvature.Version)
        {
            Read();
        }

        return Exists;
    }

    /// <summary>Narrows D by a more careful proof, once for each version of the objective. False if it has already.</summary>
    public bool TrySharpen()
    {
        if (_sharpenedAt == curvature.Version)
        {
            return false;
        }

        _sharpenedAt = curvature.Version;
        curvature.Sharpen();
        Read();
        return true;
    }

    /// <summary>The most that (v - u)'D(v - u) / 2 can be on the set, for u = 0 or any u in it, given one of its points.</summary>
    public double Charge(ReadOnlySpan<double> x, bool fromZero, double tolerance) =>
        Measure(x, fromZero) is var charge && charge > tolerance / 4 && TrySharpen() ? Measure(x, fromZero) : charge;

    private double Measure(ReadOnlySpan<double> x, bool fromZero)
    {
        // The diameter of a set of constraints, or of a product with one, can cost linear programs.
        UsedReach = problem.Set.Openness is { IsOpen: true };
        if (problem.Set.Program is not { } program)
        {
            double diameter = UsedReach ? double.PositiveInfinity : problem.Set.Diameter ?? (2 * OwnReach.Least * Vec.Norm(x));
            diameter += fromZero ? Vec.Norm(x) : 0;
            return UsedReach ? Sum(null, x, fromZero) : Vec.Max(_diagonal) * diameter * diameter / 2;
        }

        return Sum(program.Splitting, x, fromZero);
    }

    private double Sum(VariableSplitting? splitting, ReadOnlySpan<double> x, bool fromZero)
    {
        ReadOnlySpan<double> reach = UsedReach ? problem.Enclosure!.Radii : default;
        double sum = 0;
        for (int j = 0; j < x.Length; j++)
        {
            double least = splitting?.Constraints.ImpliedLower[j] ?? double.NegativeInfinity;
            double most = splitting?.Constraints.ImpliedUpper[^(x.Length - j)] + splitting?.BottomOfTop(j) ?? double.PositiveInfinity;
            (least, most) = (double.IsFinite(least) ? least : -reach[j], double.IsFinite(most) ? most : reach[j]);
            double width = fromZero ? Math.Max(-least, most) : most - least;
            sum += _diagonal[j] > 0 ? _diagonal[j] * width * width / 2 : 0;
        }

        return sum;
    }

    private void Read()
    {
        _readAt = curvature.Version;
        _diagonal.Span.Clear();
        curvature.AddProvenShare(-1, _diagonal);
        Vec.Excess(_diagonal, 0, _diagonal);
        _exists = !Vec.IsZero(_diagonal);
    }
}
