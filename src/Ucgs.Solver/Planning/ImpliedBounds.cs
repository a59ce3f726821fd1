namespace Ucgs.Planning;

/// <summary>
/// Proves the bounds that the rows imply together. If the part of a convex set inside a trial box stays clear of the
/// box's sides, the set has no point beyond them. It costs a linear program for each missing bound, so a search that
/// a deadline cuts short is kept, and the next one goes on with it.
/// </summary>
internal sealed class ImpliedBounds(Workspace workspace, VariableSplitting splitting, LinearProgram program)
{
    // A trial box is this many times as wide as the data, and the set must stay within half of it.
    private const double TrialWidth = 1e6;

    private readonly Block _axis = workspace.Doubles(splitting.Dimension), _extreme = workspace.Doubles(splitting.Dimension);
    private readonly SavedEnclosure _known = new(workspace, splitting.Constraints), _trial = new(workspace, splitting.Constraints);

    // Side 2j is the bottom of variable j, and side 2j + 1 its top.
    private int _side;

    /// <summary>Drops an unfinished search, because the set has changed.</summary>
    public void Forget() => _side = 0;

    /// <summary>Encloses the constraints if they are bounded. False if the budget ended before that was settled.</summary>
    public bool TryFinish(ReadOnlySpan<double> start, Budget? budget)
    {
        double width = TrialWidth * DataSize(start);
        _known.Keep();
        if (_side == 0)
        {
            _axis.Span.Fill(width);
            splitting.Enclose(start, _axis);
        }
        else
        {
            _trial.Restore();
        }

        // One side is always settled, so even the shortest deadlines get there in the end.
        bool clear = true;
        for (int first = _side; _side < 2 * splitting.Dimension && clear && (_side == first || budget?.Allows() != false);)
        {
            clear = TryNarrow(start, width);
            _side++;
        }

        bool interrupted = clear && _side < 2 * splitting.Dimension;
        if (interrupted || !clear)
        {
            _trial.Keep();
            _known.Restore();
        }

        program.Forget();
        splitting.ForgetMultipliers();
        return !interrupted;
    }

    private double DataSize(ReadOnlySpan<double> start)
    {
        Constraints constraints = splitting.Constraints;
        double size = Vec.MaxAbsolute(start);
        for (int row = 0; row < constraints.Rows; row++)
        {
            foreach (double side in (ReadOnlySpan<double>)[constraints.RowLower[row], constraints.RowUpper[row]])
            {
                double own = Math.Abs(side) / constraints.RowSizes[row];
                size = double.IsFinite(own) ? Math.Max(size, own) : size;
            }
        }

        return size > 0 ? size : 1;
    }

    private bool TryNarrow(ReadOnlySpan<double> start, double width)
    {
        (int variable, bool isTop) = (_side / 2, _side % 2 == 1);
        int piece = isTop ? splitting.Constraints.Variables - splitting.Dimension + variable : variable;
        if (double.IsFinite(isTop ? _known.Most[piece] : _known.Least[piece]))
        {
            return true;
        }

        double sign = isTop ? -1 : 1, accuracy = 1e-3 * width / TrialWidth;
        _axis.Span.Clear();
        _axis[variable] = sign;
        double error = program.Minimize(_axis, accuracy, start, _extreme, null);
        double reach = (1.001 * ((sign * (start[variable] - _extreme[variable])) + error)) + accuracy;
        (isTop ? splitting.Constraints.ImpliedUpper : splitting.Constraints.ImpliedLower)[piece] += sign * (width - reach);
        return reach < width / 2;
    }
}
