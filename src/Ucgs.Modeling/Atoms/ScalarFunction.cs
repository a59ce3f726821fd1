namespace Ucgs.Modeling;

/// <summary>An atom that applies one convex function of a number to each entry of its argument.</summary>
internal abstract class ScalarFunction(Expression argument, FormattableString text, Traits sign)
    : Atom(argument.Shape, text, sign, argument)
{
    /// <summary>Whether Newton's method suits it, so that the objective can keep it as it is.</summary>
    public virtual bool IsSmooth => true;

    /// <summary>The exponent or the threshold, which tells it from other functions of its type.</summary>
    public virtual double Setting => 0;

    /// <summary>The value, which is +∞ outside the domain.</summary>
    public abstract double Value(double x);

    public abstract double Slope(double x);

    /// <summary>The second derivative.</summary>
    public abstract double Curvature(double x);

    public sealed override void Evaluate(double[][] arguments, Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = Value(arguments[0][i]);
        }
    }

    public sealed override void Differentiate(double[][] arguments, ReadOnlySpan<double> weights, double[][] slopes)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            slopes[0][i] = weights[i] == 0 ? 0 : weights[i] * Slope(arguments[0][i]);
        }
    }

    public sealed override void Lift(IConicProgram program, Form[] arguments, int entry, Affine bound) =>
        Lift(program, arguments[0][entry], bound);

    private protected abstract void Lift(IConicProgram program, Affine x, Affine bound);
}
