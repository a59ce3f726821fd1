namespace Ucgs;

/// <summary>
/// An objective that knows its Hessian's diagonal. For a sum of functions of one variable each, that gives Newton
/// steps; otherwise it scales the variables. No bound rests on it.
/// </summary>
public interface IHessianDiagonal : IObjective
{
    /// <summary>Writes the diagonal of ∇²f(x).</summary>
    /// <param name="x">A point at which the gradient is finite.</param>
    /// <param name="diagonal">Receives every entry. None is negative.</param>
    void HessianDiagonal(ReadOnlySpan<double> x, Span<double> diagonal);
}
