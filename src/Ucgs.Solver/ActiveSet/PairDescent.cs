namespace Ucgs.ActiveSet;

/// <summary>
/// Minimises ⟨g, d⟩ + d'Hd / 2 over a box with one equality a'x = b, by moving two variables at a time. A move costs two
/// rows of H, where a turn of the walk costs the square of the face. So it wins while many variables have far to go,
/// and on a large face if H is well conditioned, as a kernel matrix often is.
/// </summary>
internal sealed class PairDescent(Workspace workspace, VariableSplitting splitting) : IProgramSolver
{
    private const int MovesPerLook = 64, MostMovesPerVariable = 200;

    // Starting the walk on a face of k variables costs as much as this times k² moves among them.
    private const double WalkCost = 0.06;

    // A round ends when its latest moves gain only this share of what it has.
    private const double Spent = 1e-5;

    private readonly PairMoves _moves = new(workspace, splitting.Constraints);
    private readonly Block _units = workspace.Doubles(splitting.Dimension), _moved = workspace.Doubles(splitting.Dimension);
    private readonly Block _slope = workspace.Doubles(splitting.Dimension);

    /// <summary>The model's slope at the last point.</summary>
    public ReadOnlySpan<double> Slope => _slope;

    private Constraints Constraints => splitting.Constraints;

    /// <summary>It stops short, at a feasible point, once the primal active-set method would be quicker.</summary>
    public Verdict Solve(in ProgramGoal goal, ReadOnlySpan<double> slope, Span<double> x)
    {
        (IQuadratic model, Accuracy accuracy, Budget? budget) = (goal.Model, goal.Accuracy, goal.Budget);
        slope.CopyTo(_slope);
        if (!TryReadRow(model.Diagonal))
        {
            return Verdict.Feasible;
        }

        (double value, double gain, long moves) = (accuracy.Value, 1, 0);
        while (true)
        {
            double gap = Choose(model.Diagonal, _slope, x);
            if (gap <= accuracy.At(value))
            {
                return Verdict.Optimal;
            }

            double free = Vec.CountInside(x, Constraints.Lower, Constraints.Upper);
            bool hasSettled = _moves.Count < (1.25 * free) + 16;
            if (!(gain > 0) || moves > (hasSettled ? WalkCost * free * free : (double)MostMovesPerVariable * x.Length))
            {
                return Verdict.Feasible;
            }

            // The others' slopes wait for the end of the round, which costs a whole row for each variable that moved.
            x.CopyTo(_moved);
            (gain, int taken) = Round(model, x, hasSettled ? 8 * _moves.Count : _moves.Count / 4, budget);
            Vec.AddScaled(x, -1, _moved, _moved);
            model.AddProduct(_moved, _slope);
            (value, moves) = (value - gain, moves + taken);
        }
    }

    private (double Gain, int Moves) Round(IQuadratic model, Span<double> x, int mostMoves, Budget? budget)
    {
        (double gain, double latest, int moves) = (0, 1, 0);
        for (; moves <= mostMoves && latest > Spent * gain && budget?.Allows() != false; moves += MovesPerLook)
        {
            gain += latest = _moves.Take(MovesPerLook, model, x);
        }

        return (gain, moves);
    }

    private bool TryReadRow(ReadOnlySpan<double> diagonal)
    {
        Span<double> units = _units;
        units.Clear();
        Constraints.Matrix.AddRow(0, 1, units);
        bool isUsable = Constraints.RowLower[0] == Constraints.RowUpper[0];
        for (int j = 0; j < units.Length; j++)
        {
            units[j] = 1 / units[j];
            isUsable &= diagonal[j] * units[j] * units[j] is > 1e-200 and < 1e200;
        }

        return isUsable;
    }

    // Chooses the variables that are free or would gain by leaving their bound, and returns the gap by weak duality.
    [MethodImpl(Hot)]
    private double Choose(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> slope, ReadOnlySpan<double> x)
    {
        ReadOnlySpan<double> units = _units, lower = Constraints.Lower, upper = Constraints.Upper;
        (double multiplier, double gap) = (splitting.Multipliers[0] = -Level(slope, x), 0);
        _moves.Clear();
        for (int j = 0; j < x.Length; j++)
        {
            double rate = slope[j] + (multiplier / units[j]);
            if ((rate >= 0 && x[j] > lower[j]) || (rate <= 0 && x[j] < upper[j]))
            {
                gap += rate == 0 ? 0 : rate * (x[j] - (rate > 0 ? lower[j] : upper[j]));
                _moves.Add(j, units[j], slope[j], diagonal[j], x[j]);
            }
        }

        return gap;
    }

    // The slope along a's terms that the free variables share, or with none the middle of those that conflict most.
    [MethodImpl(Hot)]
    private double Level(ReadOnlySpan<double> slope, ReadOnlySpan<double> x)
    {
        ReadOnlySpan<double> units = _units, lower = Constraints.Lower, upper = Constraints.Upper;
        (double sum, int free, double least, double most) = (0, 0, double.PositiveInfinity, double.NegativeInfinity);
        for (int j = 0; j < x.Length; j++)
        {
            (double level, bool hasUp, bool hasDown) = (slope[j] * units[j], x[j] < upper[j], x[j] > lower[j]);
            (sum, free) = hasUp && hasDown ? (sum + level, free + 1) : (sum, free);
            least = (units[j] > 0 ? hasUp : hasDown) && level < least ? level : least;
            most = (units[j] > 0 ? hasDown : hasUp) && level > most ? level : most;
        }

        return free > 0 ? sum / free : double.IsFinite(least + most) ? (least + most) / 2 : 0;
    }
}
