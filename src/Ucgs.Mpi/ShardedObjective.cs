using Ucgs.Mpi.Rounds;

namespace Ucgs.Mpi;

/// <summary>
/// The sum, or the weighted mean, of every rank's <see cref="Shard"/>. It lives on rank 0, for the length of
/// <see cref="MpiWorld.Lead"/>. An exception or a NaN on any rank throws an <see cref="MpiException"/> out of the
/// solve, and the ranks go on serving.
/// </summary>
public sealed class ShardedObjective : Objective, ICurvature, IDomain
{
    private readonly Channel _channel;
    private readonly Survey _survey;
    private bool _isStale = true, _isTorn;

    internal ShardedObjective(Channel channel)
        : base(channel.Server.Local.Dimension)
    {
        (_channel, _survey, Children) = (channel, new Survey(channel.Replies.Length), [channel.Server.Local]);
        Refresh();
    }

    /// <summary>The rounds of communication so far.</summary>
    public long Rounds => _channel.Rounds;

    /// <summary>The bytes of those rounds for one serving rank: what it was sent, and what it answered.</summary>
    public long Bytes => _channel.Bytes;

    /// <summary>The lowest rank whose <see cref="Shard.CancellationToken"/> ended the last solve, or null.</summary>
    public int? CancelledBy { get; private set; }

    /// <inheritdoc/>
    public override double KnownLowerBound => Refresh().LowerBound;

    /// <inheritdoc/>
    public override long? Revision => base.Revision + Refresh().Revision;

    internal override bool IsSmooth => Has(Traits.Smooth);

    internal override bool IsProven => Has(Traits.Proven);

    internal override bool IsCustom => !Has(Traits.BuiltIn);

    internal override ICurvature? Curvature => Has(Traits.Curved) ? this : null;

    internal override IDomain? Domain => Has(Traits.FiniteEverywhere) ? null : this;

    // Work is counted over all ranks, so that the solver makes the choices that it would in one process.
    double ICurvature.ProductCost => _survey.ProductCost;

    bool ICurvature.IsDiagonal => Has(Traits.Diagonal);

    long? ICurvature.Version => Refresh().Version;

    // Each solve begins by asking what has changed, so that no bound outlives a change that rank 0 was not told of.
    private protected override Budget? Budget
    {
        get;
        set
        {
            field = value;
            _isStale |= value is not null;
            CancelledBy = value is null ? CancelledBy : null;
        }
    }

    /// <summary>Runs <see cref="Shard.OnUpdate"/> on every rank, this one included.</summary>
    /// <param name="message">Any numbers, such as a new parameter or the number of the next batch to load.</param>
    /// <exception cref="MpiException">
    /// It failed on some rank. Nothing can be solved until an update succeeds.
    /// </exception>
    public void Update(ReadOnlySpan<double> message = default)
    {
        BeginCommit();
        (_isStale, _isTorn) = (true, true);
        Send(Question.Update, message, summed: 0);
        _isTorn = false;
    }

    internal override double NaturalScale() => Refresh().Scale;

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        Ask(Question.Value, x, summed: 0);
        return SumOfValues();
    }

    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        Ask(Question.Gradient, x, Dimension).CopyTo(gradient);
        magnitude = 0;
        foreach (ref readonly Reply reply in _channel.Replies)
        {
            magnitude += reply.Magnitude;
            if (reply.IsSteep)
            {
                // Infinite slopes of both signs would have added up to NaN.
                gradient.Fill(double.PositiveInfinity);
            }
        }

        // Each level of the tree that sums the gradients rounds them once more.
        magnitude *= 1 + (Math.Log2(_channel.Replies.Length) * Simd.Ulp / Cut.Rounding);
        return SumOfValues();
    }

    void IDomain.PointInward(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> direction) =>
        Ask(Question.Inward, x, Dimension).CopyTo(direction);

    double ICurvature.BlockCost(int variables)
    {
        ICurvature own = _channel.Server.Curvature!;
        return own.BlockCost(variables) * _survey.ProductCost / Math.Max(own.ProductCost, 1);
    }

    void ICurvature.Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image) => Ask(Question.Fix, x, summed: 0);

    void ICurvature.AddDiagonal(double factor, Span<double> diagonal) =>
        Vec.AddScaled(diagonal, factor, Ask(Question.Diagonal, [], Dimension), diagonal);

    // No entry is negative, so a little less than their rounded sum is still a floor.
    void ICurvature.AddDiagonalBelow(double factor, Span<double> diagonal) => Vec.AddScaled(
        diagonal, factor * (1 - (_channel.Replies.Length * Simd.Ulp)), Ask(Question.Floor, [], Dimension), diagonal);

    void ICurvature.AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product) =>
        Vec.AddScaled(product, factor, Ask(Question.Product, direction, Dimension), product);

    void ICurvature.AddBlock(double factor, Selection selection, Span<double> hessian)
    {
        int count = selection.Variables.Length;
        if (count == 0)
        {
            return;
        }

        Span<double> variables = _channel.Server.Input(count);
        for (int i = 0; i < count; i++)
        {
            variables[i] = selection.Variables[i];
        }

        ReadOnlySpan<double> triangle = Ask(Question.Block, variables, count * (count + 1) / 2);
        for (int i = 0; i < count; i++)
        {
            Span<double> row = hessian.Slice(i * count, i + 1);
            Vec.AddScaled(row, factor, triangle.Slice(i * (i + 1) / 2, i + 1), row);
        }
    }

    private bool Has(Traits trait) => (_survey.Traits & trait) != 0;

    private Survey Refresh()
    {
        if (_isTorn)
        {
            throw new InvalidOperationException(
                "The last update failed on some rank, so the shards may not agree. Update again.");
        }

        if (_isStale)
        {
            Send(Question.Describe, [], summed: 0);
            _survey.Take(_channel.Replies);
            _isStale = false;
        }

        return _survey;
    }

    private ReadOnlySpan<double> Ask(Question question, ReadOnlySpan<double> numbers, int summed)
    {
        Refresh();
        return Send(question, numbers, summed);
    }

    private ReadOnlySpan<double> Send(Question question, ReadOnlySpan<double> numbers, int summed)
    {
        numbers.CopyTo(_channel.Server.Input(numbers.Length));
        TimeSpan left = Budget?.Remaining is { } time ? TimeSpan.FromTicks(Math.Max(time.Ticks, 0))
            : Timeout.InfiniteTimeSpan;
        ReadOnlySpan<double> sum =
            _channel.Ask(new Request(question, numbers.Length, summed, _survey.TotalWeight, left), Budget);
        for (int rank = 0; rank < _channel.Replies.Length && Budget?.Allows() == true; rank++)
        {
            SolveStatus stop = _channel.Replies[rank].Stop;
            CancelledBy = stop == SolveStatus.Cancelled ? rank : null;
            Budget.Stop(stop);
        }

        return sum;
    }

    private double SumOfValues()
    {
        (CompensatedSum sum, double plain) = (new CompensatedSum(0), 0);
        foreach (ref readonly Reply reply in _channel.Replies)
        {
            sum.Add(reply.Value);
            plain += reply.Value;
        }

        return double.IsFinite(plain) ? sum.Value : plain;
    }
}
