namespace Ucgs.Sets;

/// <summary>
/// {low ≤ Ax ≤ high, lower ≤ x ≤ upper}, within any number of balls. A side or a bound that is infinite, or 1e20 or
/// beyond, is absent. It copies its data. Constraints that conflict throw <see cref="EmptySetException"/>: when it is
/// built, or from the first use after an update, which a further update mends. A cold solve starts near 0.
/// </summary>
public sealed class Polyhedron : ConstraintSet
{
    /// <summary>Builds the set, and finds a point of it.</summary>
    /// <param name="dimension">The number of variables.</param>
    /// <param name="matrix">A, dense or sparse, or null for no rows.</param>
    /// <param name="low">The least value of each row; empty for none. With the same <paramref name="high"/>, an equality.</param>
    /// <param name="high">The greatest value of each row; empty for none.</param>
    /// <param name="lower">The lower bounds; empty for none.</param>
    /// <param name="upper">The upper bounds; empty for none.</param>
    /// <param name="limits">
    /// Balls that must hold the point too: any number of L1 and weighted L1 balls (turnover, leverage), L2 balls and
    /// ellipsoids (risk), and at most one of another kind. They can still be updated through your own references to them.
    /// </param>
    /// <param name="reach">How far from 0 a variable with no bound may go, or null for no such limit.</param>
    /// <exception cref="EmptySetException">The constraints conflict.</exception>
    public Polyhedron(
        int dimension,
        Matrix? matrix = null,
        ReadOnlySpan<double> low = default,
        ReadOnlySpan<double> high = default,
        ReadOnlySpan<double> lower = default,
        ReadOnlySpan<double> upper = default,
        ReadOnlySpan<NormBall> limits = default,
        double? reach = null)
        : base(new ConstraintData(dimension, matrix, limits.ToArray(), reach), reportsConflict: false)
    {
        UpdateSides(low, high);
        UpdateBounds(lower, upper);
        Reserve();
        Program.RequireStart();
    }

    /// <summary>The number of rows of A.</summary>
    public int Rows => Data.Rows;

    /// <summary>The diagonal of a box that is proven to hold the set; null if there is none.</summary>
    /// <remarks>It may cost a linear program for each bound that is missing. No solve by the default method asks for it.</remarks>
    public override double? Diameter => Program.Diameter;

    /// <inheritdoc/>
    public override bool CanProject => true;

    /// <summary>Replaces the rows' sides.</summary>
    /// <param name="low">The least value of each row; empty for none.</param>
    /// <param name="high">The greatest value of each row; empty for none.</param>
    public void UpdateSides(ReadOnlySpan<double> low, ReadOnlySpan<double> high) => SetSides(low, high);

    /// <summary>Replaces the bounds.</summary>
    /// <param name="lower">The lower bounds; empty for none.</param>
    /// <param name="upper">The upper bounds; empty for none.</param>
    public void UpdateBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper) => SetBounds(lower, upper);

    /// <summary>Replaces A's values.</summary>
    /// <param name="matrix">A matrix of the same shape. If the first was sparse, it has no nonzero where that one stored no entry.</param>
    public void UpdateMatrix(Matrix matrix) => SetMatrix(ofCones: false, matrix);

    /// <inheritdoc/>
    public override void ForgetWarmStart() => Forget();
}
