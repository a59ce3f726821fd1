namespace Ucgs.Sets;

/// <summary>The base of the sets that are written as constraints: <see cref="Polyhedron"/> and <see cref="ConicSet"/>.</summary>
public abstract class ConstraintSet : FeasibleSet, IOpen, IPositive
{
    private readonly SetProgram _program;

    private protected ConstraintSet(ConstraintData data, bool reportsConflict)
        : base(data.Dimension)
    {
        (Data, Children) = (data, data.Limits);
        _program = new SetProgram(this, data, data.Curved, new Conflict(data, reportsConflict));
    }

    bool IOpen.LacksBounds => !Vec.IsFinite(Data.Lower) || !Vec.IsFinite(Data.Upper);

    double? IOpen.GivenReach => Data.Reach.IsUsed ? Data.Reach.Distance : null;

    bool IOpen.IsOpen => Program.IsOpen;

    internal ConstraintData Data { get; }

    internal sealed override SetHints Hints => base.Hints with { IsFragile = true };

    internal sealed override IPolyhedral Polyhedral => Data;

    internal sealed override SetProgram Program => _program.Prepare();

    private protected sealed override Budget? Budget
    {
        get => _program.Budget;
        set => _program.Budget = value;
    }

    bool IOpen.LiesAtReach(ReadOnlySpan<double> x) => Data.Reach.IsMet(x, Data.Lower, Data.Upper);

    void IOpen.Enclose(ReadOnlySpan<double> center, ReadOnlySpan<double> radii) => Program.Enclose(center, radii);

    bool IPositive.TryFindPositive(double share, Span<double> point)
    {
        Data.WriteUnits(point);
        return Program.TryFindPositive(share, point);
    }

    internal sealed override void Reserve() => _ = Program.Interior.Solver;

    internal sealed override Action Snapshot() => base.Snapshot() + BeginCommit + Data.Snapshot();

    internal sealed override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex) =>
        Program.Minimize(direction, tolerance, vertex);

    internal sealed override bool StartCore(Span<double> start)
    {
        Program.RequireStart().CopyTo(start);
        return true;
    }

    internal sealed override bool ContainsCore(ReadOnlySpan<double> x, double tolerance) => Program.Contains(x, tolerance);

    internal sealed override void ProjectCore(ReadOnlySpan<double> x, Span<double> nearest) => Program.Project(x, nearest);

    private protected void SetSides(ReadOnlySpan<double> low, ReadOnlySpan<double> high)
    {
        Require.Range(low, high, Data.Rows);
        BeginCommit();
        Data.SetSides(low, high);
    }

    private protected void SetBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        Require.Range(lower, upper, Dimension);
        BeginCommit();
        Data.SetBounds(lower, upper);
    }

    private protected void SetMatrix(bool ofCones, Matrix matrix)
    {
        RowData rows = ofCones ? Data.Conic : Data.Linear;
        rows.RequireFits(matrix);
        BeginCommit();
        rows.SetValues(matrix);
    }

    private protected void Forget()
    {
        Data.Curved?.ForgetWarmStart();
        _program.Forget();
    }
}
