namespace Ucgs.Sets;

/// <summary>How a sum or a trace is tied to its total.</summary>
public enum SumConstraint
{
    /// <summary>It equals the total.</summary>
    Equal,

    /// <summary>It is at most the total.</summary>
    AtMost,
}
