namespace Ucgs.Objectives;

// The second derivatives of a linear model, and of a smoothed copy of one that has kinks.
public abstract partial class LinearModel
{
    internal sealed override ICurvature? Curvature => HasCurvature ? Gram : null;

    internal sealed override IKinked? Kinks => KinkSlopes is null ? null : new LossKinks(this);

    /// <summary>Whether the loss has a second derivative, or a stand-in for one.</summary>
    private protected virtual bool HasCurvature => false;

    /// <summary>For a loss of two straight lines that meet at the target: their slopes, for a target of +1 if it is a label.</summary>
    private protected virtual (double Left, double Right)? KinkSlopes => null;

    // It is first asked for when a solver is built.
    private protected GramCurvature Gram => field ??= new LossCurvature(this);

    /// <summary>Replaces the slopes of Σ w |r|ᵖ, or of a function of it, by their growth with r, held finite near r = 0.</summary>
    private protected void PowerSlopesToCurvatures(double power, ReadOnlySpan<double> predictions, Span<double> slopes)
    {
        ReadOnlySpan<double> targets = Targets;
        double least = 1e-8 * Math.Sqrt(Vec.DistanceSquared(predictions[.._samples], targets[.._samples]) / _samples);
        for (int i = 0; i < slopes.Length; i++)
        {
            double size = Math.Max(Math.Abs(predictions[i] - targets[i]), least);
            slopes[i] = size > 0 ? (power - 1) * Math.Abs(slopes[i]) / size : 0;
        }
    }

    private sealed class LossCurvature(LinearModel model) : GramCurvature(model._operator)
    {
        public override long? Version => model is LeastSquares ? model._version : null;

        protected override Compute Compute => model.Compute;

        public override void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
        {
            if (model._kind == Kind.Squares)
            {
                double factor = model is LeastSquares ? 1 : model.OfSquares(model.SumOfSquares(image)).Factor;
                Vec.Scale(model._weights, factor, Weights);
            }
            else if (model.HasCurvature)
            {
                model.SumLosses(image, Weights, out _);
                model.SlopesToCurvatures(image, Weights[..model._samples]);
            }
        }
    }

    private sealed class LossKinks(LinearModel model) : IKinked
    {
        public int Count => model._samples;

        public ICurvature Smoothed { get; } = model.Gram;

        public Span<double> BarrierDiagonal => model.Gram.Weights[..Count];

        public ReadOnlySpan<double> Corners => model.Targets[..Count];

        public void WriteSlopes(Span<double> least, Span<double> most)
        {
            (double left, double right) = model.KinkSlopes.GetValueOrDefault();
            for (int i = 0; i < Count; i++)
            {
                bool mirrored = model._kind == Kind.Classification && Corners[i] < 0;
                (least[i], most[i]) = (model._weights[i] * (mirrored ? -right : left), model._weights[i] * (mirrored ? -left : right));
            }
        }

        public ReadOnlySpan<double> Predictions(ReadOnlySpan<double> x, ReadOnlySpan<double> image) => image[..Count];

        public void AddTransposed(ReadOnlySpan<double> slopes, Span<double> gradient) => model.Gram.AddTransposed(1, slopes, gradient);
    }
}
