namespace Ucgs.Modeling;

/// <summary>How an atom moves as one of its arguments rises.</summary>
internal enum Monotonicity
{
    None,
    Increasing,
    Decreasing,

    /// <summary>It rises with the argument's magnitude, so the argument's sign decides.</summary>
    WithMagnitude,
}

/// <summary>The solver's cones, with their entries in its order.</summary>
internal enum ConeKind
{
    SecondOrder,
    Rotated,
    Exponential,
    Power,
}

/// <summary>Where an atom writes its epigraph.</summary>
internal interface IConicProgram
{
    Affine NewVariable();

    void AddAtMost(Affine left, Affine right);

    void AddEqual(Affine left, Affine right);

    void AddCone(ConeKind kind, params ReadOnlySpan<Affine> rows);

    /// <summary>uᵃ v¹⁻ᵃ ≥ |w|.</summary>
    void AddPowerCone(double a, Affine u, Affine v, Affine w);

    /// <summary>The value of an offset at the parameters' first values.</summary>
    double FirstValue(Affine offset);
}

/// <summary>
/// A convex function of expressions. A concave one is written as the negative of an atom, so that everything after this
/// point knows one curvature. A new atom gives its value, a subgradient and its epigraph.
/// </summary>
internal abstract class Atom : Expression
{
    private protected Atom(Shape shape, FormattableString text, Traits sign, params Expression[] arguments)
        : base(shape, text, arguments) => (Traits, HasParameters) = (Traits.Convex | sign, false);

    /// <summary>Whether its epigraph repeats the bound in a row for each entry of an argument.</summary>
    public virtual bool RepeatsBound => false;

    internal override double[] FirstValues
    {
        get
        {
            var values = new double[Length];
            Evaluate(Array.ConvertAll(Operands, operand => operand.FirstValues), values);
            return values;
        }
    }

    /// <summary>Checks the composition rule. An atom of constants becomes its value.</summary>
    public Expression Checked()
    {
        if (!HasVariables && Owner is not null)
        {
            throw Spelling.Fault(Text, $"this is not affine in its parameters. Make its value a parameter.");
        }

        for (int i = 0; i < Operands.Length; i++)
        {
            RequireCurvature(Operands[i], MonotonicityIn(i));
        }

        return Settle(this);
    }

    /// <summary>Whether the atom is infinite where this argument is negative.</summary>
    public virtual bool NeedsNonnegative(int argument) => false;

    /// <summary>Writes its entries, which are +∞ outside its domain. It allocates nothing.</summary>
    public abstract void Evaluate(double[][] arguments, Span<double> values);

    /// <summary>Writes a subgradient of Σ weightsᵢ × entry i in each argument. It allocates nothing.</summary>
    public abstract void Differentiate(double[][] arguments, ReadOnlySpan<double> weights, double[][] slopes);

    /// <summary>Writes rows and cones that can be met exactly when the entry is at most the bound.</summary>
    public abstract void Lift(IConicProgram program, Form[] arguments, int entry, Affine bound);

    internal sealed override Form Flatten(Flattener flattener) => flattener.Register(this);

    private protected abstract Monotonicity MonotonicityIn(int argument);

    private void RequireCurvature(Expression argument, Monotonicity monotonicity)
    {
        bool bySign = monotonicity == Monotonicity.WithMagnitude;
        bool rises = monotonicity == Monotonicity.Increasing || (bySign && argument.Traits.Has(Traits.Nonnegative));
        bool falls = monotonicity == Monotonicity.Decreasing || (bySign && argument.Traits.Has(Traits.Nonpositive));
        Traits wanted = rises ? Traits.Convex : falls ? Traits.Concave : Traits.Affine;
        if (!argument.Traits.Has(wanted))
        {
            string needed = bySign ? "affine, convex and nonnegative, or concave and nonpositive" : wanted.Curvature();
            string found = argument.Traits.Curvature();
            throw Spelling.Fault(Text, $"an argument is {found}, but the composition rules need it {needed}.");
        }
    }
}
