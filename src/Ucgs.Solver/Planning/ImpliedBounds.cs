namespace Ucgs.Planning;

/// <summary>
/// Proves the bounds that the rows imply together, at the cost of a linear program for each. No solve needs that: it serves
/// a caller who asks a set for its diameter, or calls its oracle outside a solve. If the part of a convex set inside a
/// trial box stays clear of the box's sides, the set has no point beyond them.
/// </summary>
internal sealed class ImpliedBounds(Workspace workspace, VariableSplitting splitting, LinearProgram program)
{
    // A trial box is this many times as wide as the data, and the set must stay within half of it.
    private const double TrialWidth = 1e6;

    private readonly Block _axis = workspace.Doubles(splitting.Dimension), _extreme = workspace.Doubles(splitting.Dimension);

    /// <summary>Encloses the constraints if they are bounded, given a feasible point and room to keep what was known.</summary>
    public void Enclose(ReadOnlySpan<double> start, SavedEnclosure known)
    {
        double width = TrialWidth * DataSize(start);
        known.Keep();
        _axis.Span.Fill(width);
        splitting.Enclose(start, _axis);
        for (int side = 0; side < 2 * splitting.Dimension; side++)
        {
            if (!TryNarrow(start, known, side / 2, isTop: side % 2 == 1, width))
            {
                known.Restore();
                break;
            }
        }

        program.Forget();
        splitting.ForgetMultipliers();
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

    private bool TryNarrow(ReadOnlySpan<double> start, SavedEnclosure known, int variable, bool isTop, double width)
    {
        int piece = isTop ? splitting.Constraints.Variables - splitting.Dimension + variable : variable;
        if (double.IsFinite(isTop ? known.Most[piece] : known.Least[piece]))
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
