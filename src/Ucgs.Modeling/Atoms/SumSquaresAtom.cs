namespace Ucgs.Modeling;

/// <summary>Σ xᵢ².</summary>
internal sealed class SumSquaresAtom(Expression argument, FormattableString text)
    : Atom(Shape.Scalar, text, Traits.Nonnegative, argument)
{
    /// <summary>
    /// Σ xᵢ² ≤ 2 (bound / s) (s / 2). With s the root of a known bound, all three sides have one size.
    /// </summary>
    public static void Lift(IConicProgram program, ReadOnlySpan<Affine> x, Affine bound)
    {
        double known = bound.Linear.IsZero ? program.FirstValue(bound) : 0, scale = known > 0 ? Math.Sqrt(known) : 1;
        program.AddCone(ConeKind.Rotated, [1 / scale * bound, scale / 2, .. x]);
    }

    public override void Evaluate(double[][] arguments, Span<double> values) =>
        values[0] = Vec.Dot(arguments[0], arguments[0]);

    public override void Differentiate(double[][] arguments, ReadOnlySpan<double> weights, double[][] slopes) =>
        Vec.Scale(arguments[0], 2 * weights[0], slopes[0]);

    public override void Lift(IConicProgram program, Form[] arguments, int entry, Affine bound) =>
        Lift(program, arguments[0].ToRows(), bound);

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.WithMagnitude;
}
