namespace Ucgs;

/// <summary>
/// A compact convex set, known by its linear minimisation oracle. Only <see cref="Dimension"/> and
/// <see cref="MinimizeLinear"/> must be written; the other members make solves faster or safer.
/// </summary>
public interface IFeasibleSet
{
    /// <summary>The number of variables.</summary>
    int Dimension { get; }

    /// <summary>An upper bound on the distance between two points, or null. <see cref="Method.Paper"/> needs it.</summary>
    double? Diameter => null;

    /// <summary>The most nonzeros in any answer of the oracle, or null. The corrective solver then stores them sparsely.</summary>
    int? VertexNonzeros => null;

    /// <summary>
    /// A counter that rises whenever the set changes. With null, the default, a re-solve assumes that it has changed.
    /// </summary>
    long? Revision => null;

    /// <summary>Whether <see cref="Contains"/> is implemented.</summary>
    bool CanTestMembership => false;

    /// <summary>Whether <see cref="Project"/> is implemented.</summary>
    bool CanProject => false;

    /// <summary>Whether the oracle is costly, or takes only gradients, so that the default is <see cref="InnerSolver.Lazy"/>.</summary>
    bool PrefersLazy => false;

    /// <summary>Writes a point of the set that minimises ⟨direction, point⟩.</summary>
    /// <param name="direction">Any finite vector, not only a gradient: expect every sign and scale.</param>
    /// <param name="tolerance">The error that the caller can afford. It is a request, which the oracle may miss.</param>
    /// <param name="vertex">Receives every entry; its former contents are undefined.</param>
    /// <returns>A proven bound on how far ⟨direction, vertex⟩ lies above the minimum: 0 from an exact oracle.</returns>
    double MinimizeLinear(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex);

    /// <summary>A cheaper oracle with no proof of its error. Its answers steer the search, and no bound rests on them.</summary>
    /// <param name="direction">Any finite vector.</param>
    /// <param name="tolerance">The error to aim for.</param>
    /// <param name="vertex">Receives a point of the set.</param>
    /// <returns>False if there is no such oracle.</returns>
    bool TryEstimateLinear(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex) => false;

    /// <summary>Writes the point from which a cold solve starts.</summary>
    /// <param name="start">Receives a point of the set.</param>
    /// <returns>False if there is none: a solve then starts from the vertex with the greatest first coordinate.</returns>
    bool TryGetStart(Span<double> start) => false;

    /// <summary>Whether a point lies in the set.</summary>
    /// <param name="x">The point.</param>
    /// <param name="tolerance">The violation to forgive, relative to the constraint's own terms at x.</param>
    bool Contains(ReadOnlySpan<double> x, double tolerance) => throw new NotSupportedException("This set has no membership test.");

    /// <summary>Writes the point of the set that is nearest to x in the Euclidean norm.</summary>
    /// <param name="x">Any finite point.</param>
    /// <param name="nearest">Receives every entry. It does not overlap <paramref name="x"/>.</param>
    void Project(ReadOnlySpan<double> x, Span<double> nearest) => throw new NotSupportedException("This set has no projection.");

    /// <summary>Drops whatever earlier calls left behind to speed up the next. Each cold solve calls it first.</summary>
    void ForgetWarmStart()
    {
    }
}
