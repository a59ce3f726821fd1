namespace Ucgs.Sets;

/// <summary>
/// A projection that acts on the eigenvalues of a symmetric matrix, and sends the small ones to zero.
/// </summary>
internal interface ISpectralRule : ISymmetricPanelMap
{
    /// <summary>
    /// Writes the weights in the projection of the leading eigenvalues, were there no others to matter.
    /// </summary>
    void Shrink(ReadOnlySpan<double> eigenvalues, Span<double> weights);
}

/// <summary>
/// Projects within a solve from the leading eigenvectors alone, refining those of the last projection. The result is
/// feasible, and its error is a small share of the move. Whenever that is in doubt, or the rank is not low, it declines
/// and the set decomposes in full. It declines outside a solve too, and for the first projection of every call, which
/// is the one that repairs a start. So nothing carries over from one call to the next.
/// </summary>
internal sealed class PartialProjection
{
    // Past this share of the order, a few rounds cost as much as the full decomposition.
    private const int OrderPerVector = 6;
    private const int LeastSpare = 8, MostRounds = 4;
    private const double ErrorShare = 0.3, MostMissed = 0.25;

    private readonly int _order, _capacity;
    private readonly LeadingEigen _eigen;
    private readonly Block _hint, _weights, _sensitivities, _firstResiduals;
    private int _entries, _failures, _pause;
    private bool _isSeeded, _hasHint;

    public PartialProjection(int order)
    {
        (_order, _capacity) = (order, (order / OrderPerVector) & -Panel.Group);
        _capacity = _capacity < WidthFor(1) ? 0 : _capacity;
        _eigen = new LeadingEigen(order, _capacity);
        (_hint, _weights) = (Block.Allocate(order), Block.Allocate(2 * _capacity));
        (_sensitivities, _firstResiduals) = (Block.Allocate(_capacity), Block.Allocate(_capacity));
    }

    /// <summary>The projections that it has made in the present or the last call.</summary>
    public int Count { get; private set; }

    /// <summary>The weights of the last projection, up to the last that is not zero.</summary>
    public Span<double> Weights => _weights.Slice(0, Rank);

    /// <summary>Their vectors, which are orthonormal.</summary>
    public Panel Vectors => _eigen.Vectors.Part(0, Rank);

    private int Rank { get; set; }

    /// <summary>Notes that a solve has claimed the set, or has let it go.</summary>
    public void NoteOwner(bool isSolving)
    {
        (_entries, Count) = isSolving ? (_entries + 1, 0) : (0, Count);
        (_isSeeded, _hasHint, _failures, _pause) = (false, false, 0, 0);
    }

    /// <summary>
    /// Takes a vector of the oracle's vertex. It points to what the vectors lack, even where no residual does.
    /// </summary>
    public void Suggest(ReadOnlySpan<double> vector)
    {
        vector.CopyTo(_hint);
        _hasHint = Vec.IsFinite(vector);
    }

    /// <summary>
    /// Takes the eigenvectors of a full decomposition, as rows, whose projection kept so many of the largest.
    /// </summary>
    public void Seed(ReadOnlySpan<double> vectors, bool largestFirst, int rank)
    {
        // A set that is several parts of one product is entered for each, and one set of vectors cannot follow them
        // all.
        _isSeeded = _entries == 1 && WidthFor(rank) <= _capacity && --_pause < 0;
        if (!_isSeeded)
        {
            return;
        }

        Panel block = _eigen.Restart(WidthFor(rank));
        for (int j = 0; j < block.Columns; j++)
        {
            ReadOnlySpan<double> vector = vectors.Slice((largestFirst ? j : _order - 1 - j) * _order, _order);
            Panel.Reading(vector, _order, 1).CopyTo(block.Part(j, 1));
        }
    }

    /// <summary>Finds <see cref="Weights"/> and <see cref="Vectors"/>, or declines.</summary>
    public bool TryProject(Compute compute, ISpectralRule rule)
    {
        if (!_isSeeded)
        {
            return false;
        }

        _isSeeded = TryRefine(compute, rule);
        if (_isSeeded)
        {
            (Count, _failures) = (Count + 1, 0);
            return true;
        }

        // Each failure in a row doubles the pause, so that attempts in vain cost little.
        _pause = (1 << Math.Min(_failures++, 8)) - 1;
        return false;
    }

    private static int WidthFor(int rank) => Panel.Padded(rank + LeastSpare + (rank / 8));

    private bool TryRefine(Compute compute, ISpectralRule rule)
    {
        _eigen.Begin(compute, rule);
        _firstResiduals.Span.Clear();
        _eigen.FindResiduals(compute).CopyTo(_firstResiduals);
        for (int round = 0; round < MostRounds; round++)
        {
            bool hinted = _hasHint && round == 0;
            ReadOnlySpan<double> values = _eigen.Expand(compute, rule, hinted ? _hint : default(Span<double>));
            Span<double> weights = _weights.Slice(0, values.Length);
            rule.Shrink(values, weights);
            Rank = weights.LastIndexOfAnyExcept(0.0) + 1;
            int width = Math.Min(WidthFor(Rank), values.Length & -Panel.Group);
            bool hasMissed = hinted && _eigen.ShareOfHint(Rank) > MostMissed;
            if (hasMissed || width > _capacity || Rank + 2 > width || !Vec.IsFinite(values))
            {
                return false;
            }

            // A residual turns its vector in inverse proportion to the distance from the eigenvalues left out.
            double rounding = 16 * Math.Sqrt(_order) * Ulp * Vec.MaxAbsolute(values);
            for (int j = 0; j < Rank; j++)
            {
                _sensitivities[j] = weights[j] / weights[0] / (values[j] - values[width - 1] + rounding);
            }

            _eigen.Keep(compute, width);
            if (Error(_eigen.FindResiduals(compute), rounding) <= ErrorShare * Error(_firstResiduals, 0))
            {
                return true;
            }
        }

        return false;
    }

    // How far the projection would move if the vectors were made exact, in units of its largest weight.
    private double Error(ReadOnlySpan<double> residuals, double rounding)
    {
        double square = 0;
        for (int j = 0; j < Rank; j++)
        {
            square += Math.Pow(_sensitivities[j] * Math.Max(0, residuals[j] - rounding), 2);
        }

        return Math.Sqrt(square);
    }
}
