namespace Ucgs.Sets;

/// <summary>A set's checked proof that it is empty, in the user's terms.</summary>
/// <param name="data">The set's constraints.</param>
/// <param name="isStatus">Whether a solve reports it as a status. If not, it is thrown.</param>
internal sealed class Conflict(ConstraintData data, bool isStatus)
{
    private readonly (Block Rows, Block Bounds, Block Limits) _proof = Block.Allocate(data.Outline.Rows, data.Dimension, data.Limits.Length);

    public ConstraintData Data => data;

    public bool IsStatus => isStatus;

    /// <summary>Whether it holds a proof for the constraints as they now are.</summary>
    public bool IsProven { get; set; }

    /// <summary>The Farkas vector over the program's rows.</summary>
    public ReadOnlySpan<double> Rows => _proof.Rows;

    /// <summary>Its part on each variable's bound: positive on an upper one.</summary>
    public ReadOnlySpan<double> Bounds => _proof.Bounds;

    /// <summary>Its part on each limit's radius.</summary>
    public ReadOnlySpan<double> Limits => _proof.Limits;

    public static ArgumentException Undecided() => new(
        "No feasible point was found, nor a proof that there is none. The constraints may barely conflict, or be badly scaled.");

    /// <summary>Keeps a proof: the splitting's multipliers and normal, and what they put on the pieces.</summary>
    public void Keep(VariableSplitting splitting, ReadOnlySpan<double> columns)
    {
        splitting.Multipliers.CopyTo(_proof.Rows);
        data.WriteLimitMultipliers(splitting.Multipliers, splitting.Normal, _proof.Limits);
        for (int j = 0, top = columns.Length - data.Dimension; j < data.Dimension; j++)
        {
            _proof.Bounds[j] = columns[j] > 0 ? -columns[j] : columns[top + j] < 0 ? -columns[top + j] : 0;
        }

        IsProven = true;
    }

    public EmptySetException ToException()
    {
        (int[] bounds, int first) = (Used(Bounds), data.ConeRows.Start.Value);
        int[] cones = [.. Enumerable.Range(0, data.Cones.Length).Where(i => !Vec.IsZero(Rows[data.Outline.Cones![i].Rows]))];
        bool blamesReach = bounds.Any(j => data.Reach.StandsIn(j, isUpper: Bounds[j] > 0));
        return new EmptySetException(Used(Rows[..data.Rows]), Used(Limits), bounds, cones, blamesReach ? data.Reach.Distance : null);
    }

    private static int[] Used(ReadOnlySpan<double> multipliers) =>
        [.. from entry in multipliers.ToArray().Index() where entry.Item != 0 select entry.Index];
}
