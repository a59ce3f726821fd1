namespace Ucgs.Objectives;

/// <summary>f(x) = Σ wᵢ fᵢ(x). The terms can still be updated through your own references to them.</summary>
public sealed class WeightedSum : Objective, IDomain
{
    private readonly Objective[] _terms;
    private readonly Block _weights, _gradient;

    /// <summary>Builds the objective.</summary>
    /// <param name="terms">At least one objective with its weight, which may not be negative. All have one dimension.</param>
    public WeightedSum(params ReadOnlySpan<(double Weight, IObjective Objective)> terms)
        : this(Adapt(terms)) => UpdateWeights([.. terms.ToArray().Select(term => term.Weight)]);

    private WeightedSum(Objective[] terms)
        : base(terms[0].Dimension, terms.Sum(term => Block.Padded(term.ImageLength))) =>
        (Children, _terms, _weights, _gradient) = (terms, terms, Block.Allocate(terms.Length), Block.Allocate(Dimension));

    /// <inheritdoc/>
    public override double KnownLowerBound
    {
        get
        {
            double bound = 0;
            for (int i = 0; i < _terms.Length; i++)
            {
                bound += _weights[i] > 0 ? _weights[i] * _terms[i].KnownLowerBound : 0;
            }

            return bound;
        }
    }

    internal override bool IsSmooth => Array.TrueForAll(_terms, term => term.IsSmooth);

    internal override bool IsProven => Array.TrueForAll(_terms, term => term.IsProven);

    internal override ICurvature? Curvature => Array.TrueForAll(_terms, term => term.Curvature is not null)
        ? new SumCurvature([.. Flatten().Select(term => (term, term.Objective.Curvature!))])
        : null;

    /// <summary>Replaces the weights.</summary>
    /// <param name="weights">One for each term, none negative.</param>
    public void UpdateWeights(ReadOnlySpan<double> weights)
    {
        Require.NonNegative(weights, _terms.Length);
        BeginCommit();
        weights.CopyTo(_weights);
    }

    internal override Action Snapshot()
    {
        double[] weights = _weights.Span.ToArray();
        return base.Snapshot() + (() => UpdateWeights(weights));
    }

    internal override void Lift(ReadOnlySpan<double> x, Span<double> image)
    {
        image.Clear();
        for (int i = 0, offset = 0; i < _terms.Length; i++)
        {
            _terms[i].Lift(x, image[ImageOf(i, ref offset)]);
        }
    }

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        double sum = 0;
        for (int i = 0, offset = 0; i < _terms.Length; i++)
        {
            ReadOnlySpan<double> own = image[ImageOf(i, ref offset)];
            sum += _weights[i] == 0 ? 0 : _weights[i] * _terms[i].ValueAt(x, own);
        }

        return sum;
    }

    internal override double GradientAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        double sum = magnitude = 0;
        gradient.Clear();
        for (int i = 0, offset = 0; i < _terms.Length; i++)
        {
            Range range = ImageOf(i, ref offset);
            if (_weights[i] == 0)
            {
                continue;
            }

            double value = _terms[i].GradientAt(x, image[range], _gradient, out double own);
            Vec.AddScaled(gradient, _weights[i], _gradient, gradient);
            sum += _weights[i] * value;
            magnitude += _weights[i] * (own + Math.Abs(value) + Vec.AbsoluteDot(_gradient, x));
        }

        return sum;
    }

    internal override double SizeOf(ReadOnlySpan<double> image)
    {
        double size = 0;
        for (int i = 0, offset = 0; i < _terms.Length; i++)
        {
            size += _terms[i].SizeOf(image[ImageOf(i, ref offset)]);
        }

        return size;
    }

    /// <summary>Its terms, with those of sums within it in their place.</summary>
    internal Term[] Flatten()
    {
        List<Term> all = [];
        for (int i = 0, offset = 0; i < _terms.Length; i++)
        {
            (int start, Block weight) = (ImageOf(i, ref offset).Start.Value, _weights.Part(i, 1));
            all.AddRange(Term.Of(_terms[i]).Select(term => new Term(term.Objective, start + term.ImageStart, [.. term.Weights, weight])));
        }

        return [.. all];
    }

    void IDomain.PointInward(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> direction)
    {
        direction.Clear();
        for (int i = 0, offset = 0; i < _terms.Length; i++)
        {
            ReadOnlySpan<double> own = image[ImageOf(i, ref offset)];
            if (_weights[i] > 0 && _terms[i].Domain is { } domain && double.IsPositiveInfinity(_terms[i].ValueAt(x, own)))
            {
                domain.PointInward(x, own, direction);
            }
        }
    }

    private static Objective[] Adapt(ReadOnlySpan<(double Weight, IObjective Objective)> terms)
    {
        Objective[] adapted = [.. terms.ToArray().Select(term => From(term.Objective))];
        if (adapted.Length == 0)
        {
            throw new ArgumentException("A sum needs at least one term.", nameof(terms));
        }

        return Array.FindIndex(adapted, term => term.Dimension != adapted[0].Dimension) is var odd and >= 0
            ? throw new ArgumentException($"Term {odd} has {adapted[odd].Dimension} variables, but the first has {adapted[0].Dimension}.", nameof(terms))
            : adapted;
    }

    // The terms' images follow one another, each on its own cache line.
    private Range ImageOf(int term, ref int offset)
    {
        int start = offset;
        offset += (int)Block.Padded(_terms[term].ImageLength);
        return start..(start + _terms[term].ImageLength);
    }
}
