namespace Ucgs.Objectives;

/// <summary>
/// The base of the built-in objectives. Vectors are copied when they are passed in, and matrices are wrapped. To write
/// your own, implement <see cref="IObjective"/> or call <see cref="Create"/>.
/// </summary>
public abstract class Objective : ProblemPart, IObjective
{
    private readonly Block _image;

    private protected Objective(long dimension, long imageLength = 0)
        : base(dimension) => _image = Block.Allocate(imageLength);

    /// <inheritdoc/>
    public virtual double KnownLowerBound => 0;

    /// <summary>The length of the products, affine in x, from which the value and the gradient follow; 0 if there are none.</summary>
    internal int ImageLength => _image.Length;

    /// <summary>Whether the gradient is known to be Lipschitz, so that one gradient near the optimum proves it.</summary>
    internal virtual bool IsSmooth => false;

    /// <summary>Whether it is proven convex, and its gradient right, so that a contradiction can only be rounding.</summary>
    internal virtual bool IsProven => true;

    // An objective has a capability by implementing its interface. One whose capability depends on its data overrides these.
    internal virtual ICurvature? Curvature => this as ICurvature;

    internal virtual IDomain? Domain => this as IDomain;

    internal virtual IKinked? Kinks => this as IKinked;

    /// <summary>An objective from functions.</summary>
    /// <param name="dimension">The number of variables.</param>
    /// <param name="valueAndGradient">Returns f(x), and writes a gradient or subgradient into its second argument.</param>
    /// <param name="value">Returns f(x) alone, if that is cheaper.</param>
    /// <param name="knownLowerBound">A number that f never goes below.</param>
    public static Objective Create(
        int dimension,
        Func<ReadOnlySpan<double>, Span<double>, double> valueAndGradient,
        Func<ReadOnlySpan<double>, double>? value = null,
        double knownLowerBound = double.NegativeInfinity) =>
        new CustomObjective(new DelegateObjective(dimension, valueAndGradient, value, knownLowerBound));

    /// <inheritdoc/>
    public double Value(ReadOnlySpan<double> x)
    {
        Require.Length(x, Dimension);
        Lift(x, _image);
        return ValueAt(x, _image);
    }

    /// <inheritdoc/>
    public double ValueAndGradient(ReadOnlySpan<double> x, Span<double> gradient)
    {
        RequirePair(x, gradient);
        Lift(x, _image);
        return GradientAt(x, _image, gradient, out _);
    }

    internal static Objective From(IObjective objective) => objective as Objective ?? new CustomObjective(Require.NotNull(objective));

    /// <summary>Writes the image of a point.</summary>
    internal virtual void Lift(ReadOnlySpan<double> x, Span<double> image)
    {
    }

    /// <summary>The size of an image, to tell when a blend of images has cancelled.</summary>
    internal virtual double SizeOf(ReadOnlySpan<double> image) => image.IsEmpty ? 0 : Vec.MaxAbsolute(image);

    /// <summary>A size of the values that the data alone sets, such as the loss of predicting 0. Infinity if there is none.</summary>
    internal virtual double NaturalScale() => double.PositiveInfinity;

    internal abstract double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image);

    /// <summary>Returns the value. <paramref name="magnitude"/> is the size of any terms that cancelled in it, which sets its rounding.</summary>
    internal abstract double GradientAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude);
}
