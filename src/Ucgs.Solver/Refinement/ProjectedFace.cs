namespace Ucgs.Refinement;

/// <summary>
/// Projections onto a polyhedral set in a diagonal metric, and the face on which the latest one landed.
/// </summary>
internal sealed class ProjectedFace(Workspace workspace, VariableSplitting splitting)
{
    private const int MostTightRows = 2048;

    private readonly Block _free = workspace.Doubles(splitting.Constraints.Variables);
    private readonly Block _pieces = workspace.Doubles(splitting.Constraints.Variables);
    private readonly Block _side = workspace.Doubles(splitting.Constraints.Rows);

    public VariableSplitting Splitting => splitting;

    public Projector Projector { get; } = new(workspace, splitting, MostTightRows);

    /// <summary>The factored system of the face's tight rows.</summary>
    public RowSystem Rows => Projector.System!;

    /// <summary>Each piece's compliance, or 0 if it lies at a bound.</summary>
    public ReadOnlySpan<double> Free => _free;

    /// <summary>The pieces of the point that was described.</summary>
    public ReadOnlySpan<double> Pieces => _pieces;

    /// <summary>Takes the face of the latest projection.</summary>
    [MethodImpl(Hot)]
    public void Describe(ReadOnlySpan<double> compliance)
    {
        Constraints constraints = splitting.Constraints;
        Span<double> pieces = _pieces, free = _free, lower = constraints.Lower, upper = constraints.Upper;
        Projector.Pieces.CopyTo(pieces);
        splitting.Spread(compliance, free);
        for (int j = 0; j < free.Length; j++)
        {
            free[j] = lower[j] < pieces[j] && pieces[j] < upper[j] ? free[j] : 0;
        }

        Rows.Clear();
        for (int row = 0; row < constraints.Rows; row++)
        {
            if (splitting.Multipliers[row] != 0 || constraints.RowLower[row] == constraints.RowUpper[row])
            {
                Rows.Add(row);
            }
        }

        Rows.Factor(free, 1, 1e-12);
    }

    /// <summary>
    /// Takes the rows' share out of a residual, writes what is left in the metric, and returns its size.
    /// </summary>
    public double Precondition(Span<double> residual, Span<double> scaled)
    {
        Vec.Multiply(residual, _free, scaled);
        if (Rows.Count > 0)
        {
            Span<double> side = _side;
            splitting.Constraints.Matrix.Multiply(scaled, side);
            for (int i = 0; i < Rows.Count; i++)
            {
                side[i] = side[Rows.Rows[i]];
            }

            Rows.Solve(side[..Rows.Count]);
            for (int i = 0; i < Rows.Count; i++)
            {
                splitting.Constraints.Matrix.AddRow(Rows.Rows[i], -side[i], residual);
            }

            Vec.Multiply(residual, _free, scaled);
        }

        return Vec.Dot(residual, scaled);
    }
}
