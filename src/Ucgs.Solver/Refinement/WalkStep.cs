using Ucgs.Certification;
using Ucgs.Sets;

namespace Ucgs.Refinement;

/// <summary>The Newton step over a whole polyhedral set with few rows, by the active-set walk, within a quadratic limit if it has one.</summary>
internal sealed class WalkStep : NewtonStep
{
    // A first step this many times the best one along the gradient overshoots onto a small face, which is quick to leave.
    private const double Overshoot = 64;

    private readonly PrimalActiveSet _walk;
    private readonly QuadraticLimit? _limit;
    private readonly PairDescent? _pairs;
    private readonly Block _pieces, _slope, _move;
    private bool _isFirst, _hasWalked;

    public WalkStep(Workspace workspace, Problem problem, Hessian hessian, ProgramView view)
        : base(problem, hessian)
    {
        SetProgram? program = problem.Set.Program;
        (View, _walk) = (view, new PrimalActiveSet(workspace, view.Splitting, mayBeUnbounded: program is not null));
        _limit = program?.Ellipsoid is { } ellipsoid ? new QuadraticLimit(workspace, view.Splitting, _walk, ellipsoid) : null;
        bool hasPairs = program is not null && hessian.Curvature.Stored is DenseMatrix && Planner.SuitsPairs(view.Splitting);
        _pairs = hasPairs ? new PairDescent(workspace, view.Splitting) : null;
        (_pieces, _slope, _move) = (workspace.Doubles(view.Splitting.Constraints.Variables), workspace.Doubles(problem.Dimension), workspace.Doubles(problem.Dimension));
    }

    public override ProgramView View { get; }

    public override string Name => _limit is null ? "the primal active-set method" : "a search on the limit's multiplier";

    public override void Reset(bool warm)
    {
        _isFirst = !warm && Problem.Set.Program is { IsCurved: false };
        if (!warm)
        {
            _walk.Forget();
            _limit?.Forget();
        }
    }

    // Zeros stand for the variables at a bound, so that a set which never gets this far is not laid out for an estimate.
    public override double Plan(ReadOnlySpan<double> x)
    {
        int free = !_isFirst ? x.Length - x.Count(0) : HasNearBound(x) && !IsSeparable ? Math.Min(x.Length, 64) : x.Length;
        double size = 8 + Math.Min(free, _walk.Capacity), rows = View.Splitting.Constraints.Rows;
        return Hessian.RowsCost + (size * ((size * size) + (4.0 * x.Length) + (rows * size) + 2000));
    }

    public override bool TryMove(ReadOnlySpan<double> slope, Span<double> x, in StepGoal goal)
    {
        View.Refresh();
        if (!Hessian.TryForm())
        {
            return false;
        }

        slope.CopyTo(_slope);
        var program = new ProgramGoal(Hessian, goal.Accuracy, Problem.Budget);
        if (_pairs is not null && !_walk.HasFaceFor(Hessian))
        {
            (_isFirst, _hasWalked) = (false, false);
            if (_pairs.Solve(program, _slope, x) == Verdict.Optimal)
            {
                return true;
            }

            _pairs.Slope.CopyTo(_slope);
        }

        if (_isFirst)
        {
            Crash(x);
        }

        _hasWalked = true;
        ((IProgramSolver?)_limit ?? _walk).Solve(program, _slope, x);
        return Problem.Budget.IsRunning;
    }

    public override bool TryStepOnFace(ReadOnlySpan<double> slope, ReadOnlySpan<double> x, Span<double> step)
    {
        if (!_hasWalked || _limit is not null)
        {
            return false;
        }

        _walk.StepOnFace(slope, step);
        return true;
    }

    // Curvature that couples little tends to leave most variables free.
    private bool IsSeparable => Problem.Dimension > _walk.Capacity
        && (Hessian.Curvature.IsDiagonal ? Problem.Objective is not Objectives.Linear : Hessian.Curvature.Stored is SparseMatrix);

    // The start near 0 has most variables free, and the walk would fix them one by one.
    private void Crash(Span<double> x)
    {
        _isFirst = false;
        VariableSplitting splitting = View.Splitting;
        splitting.Split(x, _pieces);
        if (Vec.CountInside(_pieces, splitting.Constraints.Lower, splitting.Constraints.Upper) <= 32 || !HasNearBound(x))
        {
            return;
        }

        Hessian.Multiply(_slope, _move);
        double proximity = Math.Max(Vec.Dot(_slope, _move) / Vec.Dot(_slope, _slope) / (Overshoot * x.Length), 1e-300);
        proximity = Math.Max(proximity, Vec.Norm(_slope) / (Overshoot * Math.Max(Vec.SumAbsolute(x), NearBound(x))));
        if (!double.IsFinite(proximity))
        {
            return;
        }

        Span<double> target = _pieces.Slice(0, x.Length);
        Vec.AddScaled(x, -1 / proximity, _slope, target);
        x.CopyTo(_move);
        Problem.Project(target, x);
        Vec.AddScaled(x, -1, _move, _move);
        Hessian.AddProduct(_move, _slope);
    }

    private bool HasNearBound(ReadOnlySpan<double> x) => NearBound(x) < 1e4 * Math.Max(1, Vec.MaxAbsolute(x));

    // The median would be fairer, but the mean distance to the nearer bound is enough to tell a wide box.
    private double NearBound(ReadOnlySpan<double> x)
    {
        View.Refresh();
        ReadOnlySpan<double> lower = View.Splitting.Cuts(0), upper = View.Splitting.Cuts(View.Splitting.Pieces);
        double sum = 0;
        for (int j = 0; j < x.Length; j++)
        {
            sum += double.MinNative(x[j] - lower[j], upper[j] - x[j]);
        }

        return sum / x.Length;
    }
}
