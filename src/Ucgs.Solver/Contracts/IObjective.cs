namespace Ucgs;

/// <summary>
/// A convex function to minimise. It is only ever evaluated at points of the feasible set. Outside its domain it returns
/// positive infinity, and at the domain's edge its slope may be infinite: the solver then steps back.
/// </summary>
public interface IObjective
{
    /// <summary>The number of variables.</summary>
    int Dimension { get; }

    /// <summary>A number that the function is known never to go below, such as 0 for a norm.</summary>
    double KnownLowerBound => double.NegativeInfinity;

    /// <summary>
    /// A counter that rises whenever the function changes. With null, the default, a re-solve assumes that it has changed.
    /// </summary>
    long? Revision => null;

    /// <summary>Returns f(x).</summary>
    /// <param name="x">The point.</param>
    double Value(ReadOnlySpan<double> x);

    /// <summary>Returns f(x), and writes its gradient, or any subgradient at a kink.</summary>
    /// <param name="x">The point.</param>
    /// <param name="gradient">Receives every entry; its former contents are undefined.</param>
    double ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient);
}
