namespace Ucgs.Sets;

public sealed partial class ProductSet
{
    private readonly Composition _composition;

    /// <summary>
    /// Whether the parts' oracles may run at once, on the solver's <see cref="SolverOptions.Threads"/>. Set it when
    /// they are costly, and write to no memory in common. An instance that is given twice is never called twice at
    /// once.
    /// </summary>
    public bool IsParallel { get; init; }

    internal override IBlocks Blocks => _composition;

    internal override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex) =>
        Solving?.Prepare().Minimize(direction, tolerance, vertex)
        ?? _composition.Minimize(IsParallel ? Compute : null, direction, tolerance, vertex);
}
