namespace Ucgs.Basics;

/// <summary>
/// A set of ours from another package. Like a built-in one it belongs to one solver, and its long calls heed the
/// limits of the solve in progress.
/// </summary>
internal interface IBudgeted
{
    /// <summary>The limits of the solve in progress, or null outside one.</summary>
    Budget? Budget { get; set; }
}
