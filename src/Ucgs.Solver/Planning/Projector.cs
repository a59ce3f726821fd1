namespace Ucgs.Planning;

/// <summary>Projects onto a splitting's constraints: by Newton's method on the multipliers of few rows, and else from the interior.</summary>
internal sealed class Projector(Workspace workspace, VariableSplitting splitting, int mostTightRows, SharedInterior? interior = null)
{
    // From farther than this many times the size of the set, a point has no digits left for where it lands.
    private const double Farthest = 1e13;

    private readonly DualNewton? _newton = mostTightRows >= 0 ? new(workspace, splitting.Constraints, mostTightRows) : null;
    private readonly Block _target = workspace.Doubles(splitting.Constraints.Variables), _pieces = workspace.Doubles(splitting.Constraints.Variables);
    private readonly Block _compliance = workspace.Doubles(splitting.Pieces > 1 ? splitting.Constraints.Variables : 0);

    /// <summary>The Hessian of a projection, if it may take the interior.</summary>
    public DiagonalModel? Identity { get; } = interior is null ? null : new(workspace, splitting.Dimension, 1);

    /// <summary>The rows' system, which holds nothing between projections.</summary>
    public RowSystem? System => _newton?.System;

    /// <summary>The pieces of the last answer of Newton's method.</summary>
    public Span<double> Pieces => _pieces;

    /// <summary>
    /// Writes the point that minimises ⟨costs, pieces⟩ + Σ (xⱼ - targetⱼ)² / (2 complianceⱼ), and its multipliers, starting
    /// from the splitting's. An empty compliance is 1, and leaves the costs out. False if it found no feasible point.
    /// </summary>
    public bool TryProject(ReadOnlySpan<double> target, ReadOnlySpan<double> compliance, Span<double> nearest, Budget? budget)
    {
        bool found = Project(target, compliance, nearest, budget) is Verdict.Feasible or Verdict.Optimal;
        if (!found)
        {
            splitting.Multipliers.Clear();
        }

        return found;
    }

    /// <summary>The same with its verdict.</summary>
    public Verdict Project(ReadOnlySpan<double> target, ReadOnlySpan<double> compliance, Span<double> nearest, Budget? budget)
    {
        Verdict verdict = ByNewton(target, compliance, nearest, budget);
        if (verdict != Verdict.Undecided || !compliance.IsEmpty || budget?.HasEnded == true || interior?.Solver is not { } solver)
        {
            return verdict;
        }

        // The model's centre is the target within its bounds, so that a far target costs its gradient no digits.
        Span<double> slope = _target.Slice(0, target.Length);
        Vec.Clamp(target, 0, splitting.Cuts(0), splitting.Cuts(splitting.Pieces), nearest);
        Vec.AddScaled(nearest, -1, target, slope);
        var accuracy = new Accuracy(1e-28 * Vec.Dot(nearest, nearest), splitting.Constraints.Cones is [] ? 0 : 1e-10);
        return solver.Solve(new ProgramGoal(Identity!, accuracy, budget) { Convexity = Identity }, slope, nearest);
    }

    /// <summary>Writes a point of the constraints: the nearest to a target if that is quick to find.</summary>
    public Verdict FindPoint(ReadOnlySpan<double> target, Span<double> point, Budget? budget) =>
        ByNewton(target, default, point, budget) is var verdict and not Verdict.Undecided
            ? verdict
            : interior?.Solver?.FindPoint(point, budget) ?? Verdict.Undecided;

    private Verdict ByNewton(ReadOnlySpan<double> target, ReadOnlySpan<double> compliance, Span<double> nearest, Budget? budget)
    {
        Aim(target, ref compliance);
        (Constraints constraints, bool found) = (splitting.Constraints, false);
        if (_newton is null)
        {
            splitting.Multipliers.Clear();
            Vec.Clamp(_target, 0, constraints.Lower, constraints.Upper, _pieces);
            found = constraints.KeepsRows(_pieces, 4 * Ulp);
        }
        else
        {
            bool hasGuess = !Vec.IsZero(splitting.Multipliers);
            found = _newton.TryProject(_target, compliance, _pieces, splitting.Multipliers, budget);
            if (!found && hasGuess && budget?.HasEnded != true)
            {
                splitting.Multipliers.Clear();
                found = _newton.TryProject(_target, compliance, _pieces, splitting.Multipliers, budget);
            }
        }

        if (found)
        {
            splitting.Join(_pieces, nearest);
            return Verdict.Optimal;
        }

        // The multipliers of an empty set run off along a Farkas vector.
        bool isEmpty = _newton is not null && interior is not null && _newton.TryWriteLastStep(splitting.Multipliers)
            && constraints.ProvesEmpty(splitting.Multipliers, _pieces, _target);
        return isEmpty ? Verdict.Infeasible : Verdict.Undecided;
    }

    private void Aim(ReadOnlySpan<double> target, ref ReadOnlySpan<double> compliance)
    {
        splitting.Aim(target, _target);
        if (!compliance.IsEmpty && splitting.Pieces > 1)
        {
            splitting.Spread(compliance, _compliance);
            compliance = _compliance;
        }

        if (!compliance.IsEmpty && !splitting.Costs.IsEmpty)
        {
            Vec.Multiply(splitting.Costs, compliance, _pieces);
            Vec.AddScaled(_target, -1, _pieces, _target);
        }

        (Constraints constraints, double distance) = (splitting.Constraints, Vec.MaxAbsolute(_target));
        if (distance > Farthest && Math.Max(Vec.MaxAbsolute(constraints.ImpliedLower), Vec.MaxAbsolute(constraints.ImpliedUpper)) is var size
            && distance > Farthest * size)
        {
            Vec.Scale(_target, Farthest * size / distance, _target);
        }
    }
}
