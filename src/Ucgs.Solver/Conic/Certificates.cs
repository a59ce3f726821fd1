namespace Ucgs.Conic;

/// <summary>Makes a Farkas vector or a ray of an iterate that is running away, and keeps it if it passes its check.</summary>
internal sealed class Certificates(Workspace workspace, VariableSplitting splitting, Embedding embedding, Purification pure)
{
    private const int MostRounds = 3;

    private readonly Block _farkas = workspace.Doubles(splitting.Constraints.Rows), _multipliers = workspace.Doubles(splitting.Constraints.Rows);
    private readonly Block _pieces = workspace.Doubles(splitting.Constraints.Variables), _sizes = workspace.Doubles(splitting.Constraints.Variables);
    private readonly Block _ray = workspace.Doubles(splitting.Dimension);

    public ReadOnlySpan<double> FarkasVector => _farkas;

    public ReadOnlySpan<double> Ray => _ray;

    // Entries that take no part keep a trace, and a proof is tried without those first.
    private static ReadOnlySpan<double> Traces => [1e-4, 1e-8, 1e-12];

    private ReadOnlySpan<double> Scales => embedding.System.Matrix.Scales;

    /// <summary>Unless it is thorough, it takes no more solves.</summary>
    public bool TryFarkasVector(bool thorough)
    {
        pure.Begin(Target.FarkasVector);
        for (int round = 0; round <= (thorough ? MostRounds : 0) && embedding.Budget?.Allows() != false; round++)
        {
            if (round > 0)
            {
                pure.Improve();
            }

            foreach (double trace in Traces)
            {
                if (Trim(pure.Multipliers, Scales[embedding.Pieces..embedding.Entries], trace, _multipliers)
                    && splitting.Constraints.ProvesEmpty(_multipliers, _pieces, _sizes))
                {
                    _multipliers.Span.CopyTo(_farkas);
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>The slope at 0 comes from that at the model's centre, so a fall within the rounding there counts for nothing.</summary>
    public bool TryRay(IQuadratic model, ReadOnlySpan<double> center)
    {
        double doubt = 64 * Ulp * model.SizeOf(center) * embedding.SlopeShare;
        _pieces.Span.Clear();
        embedding.WriteGradient(_pieces, 1, _sizes);
        pure.Begin(Target.Ray);
        for (int round = 0; round < MostRounds && Vec.Dot(_sizes, pure.Pieces) < 0 && embedding.Budget?.Allows() != false; round++)
        {
            pure.Improve();
            foreach (double trace in Traces)
            {
                if (Trim(pure.Pieces, Scales[..embedding.Pieces], trace, _pieces) && splitting.Constraints.ProvesDescent(_pieces, _sizes))
                {
                    splitting.Sum(_pieces, _ray);
                    if (Vec.Dot(_sizes, _pieces) < -doubt * model.SizeOf(_ray) && model.IsFlatAlong(_ray, _pieces.Slice(0, _ray.Length)))
                    {
                        return true;
                    }
                }
            }
        }

        return false;
    }

    // Drops the entries below a share of the largest, in the equilibrated units, and scales the rest to at most 1.
    [MethodImpl(Hot)]
    private static bool Trim(ReadOnlySpan<double> vector, ReadOnlySpan<double> scales, double trace, Span<double> trimmed)
    {
        Vec.Divide(vector, scales, trimmed);
        double least = trimmed.IsEmpty ? 0 : trace * Vec.MaxAbsolute(trimmed);
        for (int i = 0; i < trimmed.Length; i++)
        {
            trimmed[i] = Math.Abs(trimmed[i]) < least ? 0 : vector[i];
        }

        return least is > 0 and < double.PositiveInfinity && Vec.Normalize(trimmed, trimmed) > 0;
    }
}
