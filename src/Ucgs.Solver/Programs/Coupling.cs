namespace Ucgs.Programs;

/// <summary>A term of a Hessian that has entries off the diagonal, in the form in which a sparse factor takes it.</summary>
/// <param name="Matrix">Returns M as it now is. Null for the model's own dense rows.</param>
/// <param name="Weights">Empty if the term is M itself. Otherwise it is M' diag(weights) M.</param>
internal sealed record Coupling(Func<Matrix>? Matrix, Block Weights = default)
{
    /// <summary>Returns the term's weight in a sum.</summary>
    public Func<double> Factor { get; init; } = () => 1;

    public bool IsGram => Weights.Length > 0;

    /// <summary>The entries that it adds to a system over so many variables, at most.</summary>
    public long Entries(long variables) => (Matrix?.Invoke().Values.Length ?? (variables * variables)) / (IsGram ? 1 : 2);
}
