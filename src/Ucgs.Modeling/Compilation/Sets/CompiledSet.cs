using Ucgs.Sets;

namespace Ucgs.Modeling;

/// <summary>The solver's set for the variables that have no domain, tied to the parameters.</summary>
internal abstract class CompiledSet(ProgramConstraints constraints)
{
    public abstract FeasibleSet Set { get; }

    /// <summary>Whether the constraints conflict in a way that the set cannot even be given.</summary>
    public virtual bool IsEmpty => false;

    protected ProgramConstraints Constraints => constraints;

    /// <summary>Chooses the simplest set that holds the constraints.</summary>
    /// <param name="map">The parameters.</param>
    /// <param name="constraints">The constraints.</param>
    /// <param name="isSmooth">Whether the objective has a gradient. A mere subgradient gives no multipliers.</param>
    public static CompiledSet For(ParameterMap map, ProgramConstraints constraints, bool isSmooth)
    {
        CompiledSet? simple = !isSmooth || constraints.Cones is not [] ? null
            : constraints.Limits is not [] ? BallSet.Match(constraints)
            : constraints.Rows is null ? BoxSet.Match(constraints)
            : SimplexSet.Match(map, constraints);
        return simple ?? new GeneralSet(map, constraints);
    }

    /// <summary>Writes the multipliers of the last solve, or if <see cref="IsEmpty"/> the proof of that.</summary>
    /// <remarks>The solver keeps none for the simple sets, whose multipliers follow from the gradient.</remarks>
    public abstract void WriteMultipliers(UcgsSolver solver, ReadOnlySpan<double> gradient);
}

/// <summary>Any bounds, rows, balls and cones.</summary>
internal sealed class GeneralSet : CompiledSet
{
    public GeneralSet(ParameterMap map, ProgramConstraints data)
        : base(data)
    {
        var set = new ConicSet(
            data.Dimension, data.Rows?.Matrix, data.Sides.Low, data.Sides.High, data.Bounds.Low, data.Bounds.High,
            [.. data.Limits.Select(limit => limit.Ball)], reach: null,
            data.ConeRows?.Matrix, data.ConeOffsets.Values, [.. data.Cones.Select(ToCone)]);
        map.When(data.Rows?.Mask ?? 0, () => set.UpdateMatrix(data.Rows!.Matrix));
        map.When(data.Sides.Mask, () => set.UpdateSides(data.Sides.Low, data.Sides.High));
        map.When(data.Bounds.Mask, () => set.UpdateBounds(data.Bounds.Low, data.Bounds.High));
        map.When(data.ConeRows?.Mask ?? 0, () => set.UpdateConeMatrix(data.ConeRows!.Matrix));
        map.When(data.ConeOffsets.Mask, () => set.UpdateConeOffsets(data.ConeOffsets.Values));
        Set = set;
    }

    public override FeasibleSet Set { get; }

    public override void WriteMultipliers(UcgsSolver solver, ReadOnlySpan<double> gradient)
    {
        Multipliers multipliers = Constraints.Multipliers;
        solver.ReadMultipliers(multipliers.Rows, multipliers.Bounds, multipliers.Limits);
        if (multipliers.Cones is not [])
        {
            solver.ReadConeMultipliers(multipliers.Cones);
        }
    }

    private static Cone ToCone(ConeUse cone) => cone.Kind switch
    {
        ConeKind.SecondOrder => Cone.SecondOrder(cone.Size),
        ConeKind.Rotated => Cone.RotatedSecondOrder(cone.Size),
        ConeKind.Exponential => Cone.Exponential,
        _ => Cone.Power(cone.Exponent),
    };
}

/// <summary>Finite bounds alone. A parameter could take one away, so there may be none in them.</summary>
internal sealed class BoxSet(ProgramConstraints data) : CompiledSet(data)
{
    public override FeasibleSet Set { get; } = new Box(data.Bounds.Low, data.Bounds.High);

    public static BoxSet? Match(ProgramConstraints data) =>
        data.Bounds.Mask == 0 && Intervals.ArePresent(data.Bounds.Low) && Intervals.ArePresent(data.Bounds.High)
            ? new BoxSet(data)
            : null;

    public override void WriteMultipliers(UcgsSolver solver, ReadOnlySpan<double> gradient) =>
        Vec.Scale(gradient, -1, Constraints.Multipliers.Bounds);
}

/// <summary>One ball alone.</summary>
internal sealed class BallSet(ProgramConstraints data) : CompiledSet(data)
{
    public override FeasibleSet Set => Constraints.Limits[0].Ball;

    public static BallSet? Match(ProgramConstraints data) =>
        data is { Rows: null, Limits: [{ CanStandAlone: true }], Bounds.Sides: [] } ? new BallSet(data) : null;

    public override void WriteMultipliers(UcgsSolver solver, ReadOnlySpan<double> gradient) =>
        Constraints.Multipliers.Limits[0] = Constraints.Limits[0].DualNormOf(gradient);
}
