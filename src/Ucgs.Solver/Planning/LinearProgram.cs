namespace Ucgs.Planning;

/// <summary>
/// Linear minimisation over a splitting's constraints, with an error that the multipliers prove. With few rows it walks from
/// its last answer to a vertex; otherwise, or if that falls short, it goes through the interior.
/// </summary>
internal sealed class LinearProgram(Workspace workspace, VariableSplitting splitting, bool hasFewRows, SharedInterior interior)
{
    private readonly DualGap _gap = new(workspace, splitting);
    private readonly Block _cost = workspace.Doubles(splitting.Dimension), _last = workspace.Doubles(splitting.Dimension);
    private readonly Block _pieces = workspace.Doubles(splitting.Constraints.Variables), _other = workspace.Doubles(splitting.Dimension);
    private readonly Block _kept = workspace.Doubles(splitting.Constraints.Rows);
    private bool _hasLast;

    /// <summary>The walk, which other models over the same splitting may borrow. Null if the rows are too many.</summary>
    public PrimalActiveSet? Walk { get; } = hasFewRows ? new(workspace, splitting, mayBeUnbounded: false) : null;

    public DiagonalModel Flat { get; } = new(workspace, splitting.Dimension, 0);

    public DualGap Gap => _gap;

    public void Forget()
    {
        _hasLast = false;
        Walk?.Forget();
    }

    /// <summary>Writes a feasible point and the splitting's multipliers, and returns the proven error. The constraints must be enclosed.</summary>
    public double Minimize(ReadOnlySpan<double> direction, double tolerance, ReadOnlySpan<double> start, Span<double> vertex, Budget? budget)
    {
        double unit = Vec.Normalize(direction, _cost);
        (_hasLast ? _last : start).CopyTo(vertex);
        splitting.ForgetMultipliers();
        if (unit == 0)
        {
            return 0;
        }

        bool solved = TryWalk(vertex, budget);
        double error = _gap.Measure(_cost, vertex);
        if ((!solved || error > 1e6 * _gap.Rounding) && error > tolerance / unit && interior.Solver is { } solver)
        {
            vertex.CopyTo(_other);
            splitting.Multipliers.CopyTo(_kept);
            Verdict verdict = solver.Solve(new ProgramGoal(Flat, new Accuracy(tolerance / unit), budget) { Enclosed = true }, _cost, _other);
            double other = verdict is Verdict.Feasible or Verdict.Optimal ? _gap.Measure(_cost, _other) : double.NaN;
            (other < error ? _other : vertex).CopyTo(vertex);
            (other < error ? splitting.Multipliers : _kept).CopyTo(splitting.Multipliers);
            error = other < error ? other : error;
        }

        vertex.CopyTo(_last);
        _hasLast = true;
        splitting.ScaleMultipliers(unit);
        return Math.Max(0, error) * unit;
    }

    // The walk knows only the bounds. If it leaves the enclosure, the interior-point method takes over.
    private bool TryWalk(Span<double> vertex, Budget? budget)
    {
        vertex.CopyTo(_other);
        bool solved = Walk?.Solve(new ProgramGoal(Flat, Budget: budget), _cost, _other) == Verdict.Optimal;
        splitting.Split(_other, _pieces);
        Vec.Clamp(_pieces, 0, splitting.Constraints.ImpliedLower, splitting.Constraints.ImpliedUpper, _pieces);
        if (Walk is null || !splitting.Constraints.KeepsRows(_pieces, 1e-13))
        {
            return false;
        }

        splitting.Join(_pieces, vertex);
        return solved && _other.Span.SequenceEqual(vertex);
    }
}
