namespace Ucgs.Planning;

/// <summary>
/// A set's interior-point method, for diagonal models. It is built when first needed, since a solver whose objective has a
/// method of its own on the same constraints can lend that one, and so spare the set a second analysis.
/// </summary>
internal sealed class SharedInterior(VariableSplitting splitting, bool isKept)
{
    private bool _isBuilt;

    /// <summary>The set's own, if it has been built.</summary>
    public InteriorSolver? Own { get; private set; }

    /// <summary>A solver's method, for the length of one solve.</summary>
    public InteriorSolver? Lent { get; set; }

    /// <summary>Null if the planner has none for the set, or its factor would be too large.</summary>
    public InteriorSolver? Solver => _isBuilt ? Own : Lent ?? (isKept ? Build() : null);

    private InteriorSolver? Build()
    {
        if (KktPattern.Analyze(splitting, []) is { } pattern)
        {
            if (pattern.Order > 1 << 14)
            {
                var measured = Workspace.Measuring();
                _ = new InteriorSolver(measured, splitting, pattern, null, []);
                Block.RequireBytes(measured.Bytes);
            }

            Own = new InteriorSolver(new Workspace(new BufferPool(0)), splitting, pattern, null, []);
        }

        _isBuilt = true;
        return Own;
    }
}
