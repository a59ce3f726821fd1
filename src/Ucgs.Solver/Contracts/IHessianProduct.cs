namespace Ucgs;

/// <summary>
/// An objective that can multiply by its Hessian, and so gets Newton steps. Curvature only steers the search: no bound
/// rests on it, and a rough one costs only speed.
/// </summary>
public interface IHessianProduct : IObjective
{
    /// <summary>Writes ∇²f(x) direction. Many calls in a row have the same x.</summary>
    /// <param name="x">A point at which the gradient is finite.</param>
    /// <param name="direction">Any finite vector.</param>
    /// <param name="product">Receives every entry.</param>
    void MultiplyHessian(ReadOnlySpan<double> x, ReadOnlySpan<double> direction, Span<double> product);
}
