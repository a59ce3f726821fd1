namespace Ucgs.Mpi.Rounds;

/// <summary>What the shards' descriptions say of their sum.</summary>
internal sealed class Survey(int ranks)
{
    private readonly Description[] _last = new Description[ranks];
    private long _revision, _version;
    private bool _hasRevision, _hasVersion;

    /// <summary>What holds of every shard.</summary>
    public Traits Traits { get; private set; }

    /// <summary>The sum of the means' weights; 0 for a plain sum.</summary>
    public double TotalWeight { get; private set; }

    public double LowerBound { get; private set; }

    public double Scale { get; private set; }

    public double ProductCost { get; private set; }

    public long? Revision => _hasRevision ? _revision : null;

    public long? Version => _hasVersion ? _version : null;

    public void Take(ReadOnlySpan<Reply> replies)
    {
        (Traits, TotalWeight, ProductCost) = (replies[0].Description.Traits, 0, 0);
        (_hasRevision, _hasVersion) = (true, true);
        for (int rank = 0; rank < replies.Length; rank++)
        {
            (Description now, Description before) = (replies[rank].Description, _last[rank]);
            if (now.MeanOver.HasValue != replies[0].Description.MeanOver.HasValue)
            {
                throw new MpiException(rank, "Its shard and that of rank 0 must both have MeanOver, or neither.");
            }

            Traits &= now.Traits;
            TotalWeight += now.MeanOver ?? 0;
            ProductCost += now.ProductCost;
            _hasRevision &= now.Revision.HasValue;
            _hasVersion &= now.Version.HasValue;
            _revision += now.Revision == before.Revision && now.MeanOver == before.MeanOver ? 0 : 1;
            _version += now.Version == before.Version && now.MeanOver == before.MeanOver ? 0 : 1;
            _last[rank] = now;
        }

        SumBounds();
    }

    private void SumBounds()
    {
        var bound = new CompensatedSum(0);
        double magnitude = Scale = 0;
        foreach (Description shard in _last)
        {
            double share = shard.MeanOver / TotalWeight ?? 1;
            bound.Add(share * shard.LowerBound);
            magnitude += share * Math.Abs(shard.LowerBound);
            Scale += share * shard.Scale;
        }

        LowerBound = double.IsFinite(magnitude) ? bound.Value - (Cut.Rounding * magnitude) : double.NegativeInfinity;
    }
}
