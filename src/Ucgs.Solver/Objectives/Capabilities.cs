namespace Ucgs.Objectives;

/// <summary>An objective's Hessian H, or a semidefinite stand-in for it. Only one with a version may touch a bound.</summary>
internal interface ICurvature
{
    /// <summary>Roughly the multiply-adds of a product, which is also the cost of a gradient.</summary>
    double ProductCost { get; }

    /// <summary>Whether H has no entry off its diagonal.</summary>
    bool IsDiagonal => false;

    /// <summary>If H is exact and the same at every point, a counter that rises whenever it changes. Otherwise null.</summary>
    long? Version => null;

    /// <summary>A stored matrix that is H or, for a sum, whose multiple is all of H off the diagonal.</summary>
    Matrix? Stored => null;

    /// <summary>That multiple; null if the stored matrix is H itself.</summary>
    double? StoredFactor => null;

    /// <summary>The terms of H that have entries off the diagonal, if it can list them.</summary>
    IEnumerable<Coupling>? Couplings => IsDiagonal ? [] : null;

    /// <summary>Roughly the multiply-adds of <see cref="AddBlock"/> for so many variables.</summary>
    double BlockCost(int variables);

    /// <summary>Takes H at a point with a finite gradient. It stays so through later evaluations.</summary>
    void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image);

    /// <summary>Adds factor times H's diagonal. A curvature that does not know it adds nothing.</summary>
    void AddDiagonal(double factor, Span<double> diagonal);

    /// <summary>For an H with a version: adds factor times a diagonal matrix that is proven to lie below H, if it knows one.</summary>
    void AddDiagonalBelow(double factor, Span<double> diagonal)
    {
    }

    /// <summary>
    /// Likewise for what a proof of convexity showed, which is far less than H's least eigenvalue. It is negative where
    /// that proof forgave rounding. <see cref="Sharpen"/> may narrow it.
    /// </summary>
    void AddProvenShare(double factor, Span<double> diagonal)
    {
    }

    /// <summary>Takes more care over a proof of convexity that forgave rounding.</summary>
    void Sharpen()
    {
    }

    /// <summary>product += factor H direction.</summary>
    void AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product);

    /// <summary>Adds factor times H over the selected variables to a row-major lower triangle.</summary>
    void AddBlock(double factor, Selection selection, Span<double> hessian);
}

/// <summary>An objective that is infinite on part of space, and knows the way out.</summary>
internal interface IDomain
{
    /// <summary>At a point outside the domain, writes a direction whose linear minimiser tends to lie nearer to it.</summary>
    void PointInward(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> direction);
}

/// <summary>
/// A sum of kinks: Σ of the most that uᵢ (tᵢ - bᵢ) can be for uᵢ in a range, where t = Ax. So any u within the ranges gives
/// a function below it, and A' diag(w) A is the Hessian of a smoothed copy.
/// </summary>
internal interface IKinked
{
    int Count { get; }

    /// <summary>A' diag(<see cref="BarrierDiagonal"/>) A.</summary>
    ICurvature Smoothed { get; }

    Span<double> BarrierDiagonal { get; }

    /// <summary>b.</summary>
    ReadOnlySpan<double> Corners { get; }

    /// <summary>
    /// What the u must add up to, if anything. The kinks then lie at a quantile of t - b, and <see cref="Smoothed"/> is centred.
    /// </summary>
    double? SlopeTotal => null;

    /// <summary>Writes the range of each u.</summary>
    void WriteSlopes(Span<double> least, Span<double> most);

    /// <summary>t, at a point with its image.</summary>
    ReadOnlySpan<double> Predictions(ReadOnlySpan<double> x, ReadOnlySpan<double> image);

    /// <summary>gradient += A'u.</summary>
    void AddTransposed(ReadOnlySpan<double> slopes, Span<double> gradient);
}
