namespace Ucgs.Modeling;

/// <summary>A user's own convex function, known only by its value and its gradient.</summary>
internal sealed class FunctionAtom(IObjective function, Expression argument, FormattableString text)
    : Atom(Shape.Scalar, text, Traits.None, argument)
{
    public IObjective Function => function;

    public override void Evaluate(double[][] arguments, Span<double> values) =>
        values[0] = function.Value(arguments[0]);

    public override void Differentiate(double[][] arguments, ReadOnlySpan<double> weights, double[][] slopes)
    {
        Array.Clear(slopes[0]);
        function.ValueAndGradient(arguments[0], slopes[0]);
        Vec.Scale(slopes[0], weights[0], slopes[0]);
    }

    public override void Lift(IConicProgram program, Form[] arguments, int entry, Affine bound) =>
        throw new InvalidOperationException(
            $"{this} is known only by its gradient, so it can stand in the objective but not in a constraint.");

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.None;
}
