namespace Ucgs.Sets;

/// <summary>
/// {low ≤ Ax ≤ high, lower ≤ x ≤ upper, Gx + h in some cones}, within any number of balls. A side or a bound that is
/// infinite, or 1e20 or beyond, is absent. It copies its data, and looks for no point until a solve does. There a conflict
/// is <see cref="SolveStatus.Infeasible"/>, and a limit may end the solve before it has a point. Outside a solve, a call
/// that needs a point of an empty set throws <see cref="EmptySetException"/>.
/// </summary>
public sealed class ConicSet : ConstraintSet
{
    /// <summary>Builds the set.</summary>
    /// <param name="dimension">The number of variables.</param>
    /// <param name="matrix">A, dense or sparse, or null for no rows.</param>
    /// <param name="low">The least value of each row; empty for none. With the same <paramref name="high"/>, an equality.</param>
    /// <param name="high">The greatest value of each row; empty for none.</param>
    /// <param name="lower">The lower bounds; empty for none.</param>
    /// <param name="upper">The upper bounds; empty for none.</param>
    /// <param name="limits">Balls that must hold the point too, as for a <see cref="Polyhedron"/>.</param>
    /// <param name="reach">How far from 0 a variable with no bound may go, or null for no such limit.</param>
    /// <param name="coneMatrix">G, with one row for each entry of the cones, or null for no cones.</param>
    /// <param name="coneOffsets">h; zero if empty.</param>
    /// <param name="cones">The cones, each of which takes the next entries of Gx + h.</param>
    public ConicSet(
        int dimension,
        Matrix? matrix = null,
        ReadOnlySpan<double> low = default,
        ReadOnlySpan<double> high = default,
        ReadOnlySpan<double> lower = default,
        ReadOnlySpan<double> upper = default,
        ReadOnlySpan<NormBall> limits = default,
        double? reach = null,
        Matrix? coneMatrix = null,
        ReadOnlySpan<double> coneOffsets = default,
        ReadOnlySpan<Cone> cones = default)
        : base(new ConstraintData(dimension, matrix, limits.ToArray(), reach, coneMatrix, Checked(cones, coneMatrix)), reportsConflict: true)
    {
        UpdateSides(low, high);
        UpdateBounds(lower, upper);
        UpdateConeOffsets(coneOffsets);
    }

    /// <summary>The number of rows of A.</summary>
    public int Rows => Data.Rows;

    /// <summary>The number of rows of G.</summary>
    public int ConeRows => Data.Conic.Rows;

    /// <inheritdoc cref="Polyhedron.Diameter"/>
    public override double? Diameter => Program.Diameter;

    /// <inheritdoc/>
    public override bool CanProject => true;

    /// <inheritdoc cref="Polyhedron.UpdateSides"/>
    public void UpdateSides(ReadOnlySpan<double> low, ReadOnlySpan<double> high) => SetSides(low, high);

    /// <inheritdoc cref="Polyhedron.UpdateBounds"/>
    public void UpdateBounds(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper) => SetBounds(lower, upper);

    /// <inheritdoc cref="Polyhedron.UpdateMatrix"/>
    public void UpdateMatrix(Matrix matrix) => SetMatrix(ofCones: false, matrix);

    /// <summary>Replaces G's values.</summary>
    /// <param name="matrix">A matrix of the same shape. If the first was sparse, it has no nonzero where that one stored no entry.</param>
    public void UpdateConeMatrix(Matrix matrix) => SetMatrix(ofCones: true, matrix);

    /// <summary>Replaces h.</summary>
    /// <param name="coneOffsets">One for each row of G; zero if empty.</param>
    public void UpdateConeOffsets(ReadOnlySpan<double> coneOffsets)
    {
        Require.Finite(coneOffsets, coneOffsets.IsEmpty ? 0 : ConeRows);
        BeginCommit();
        Data.SetOffsets(coneOffsets);
    }

    /// <inheritdoc/>
    public override void ForgetWarmStart() => Forget();

    private static Cone[] Checked(ReadOnlySpan<Cone> cones, Matrix? coneMatrix)
    {
        long entries = 0;
        foreach (Cone cone in cones)
        {
            entries += Require.NotNull(cone, nameof(cones)).Size;
        }

        return entries == (coneMatrix?.Rows ?? 0)
            ? cones.ToArray()
            : throw new ArgumentException($"The cones have {entries} entries, but their matrix has {coneMatrix?.Rows ?? 0} rows.", nameof(cones));
    }
}
