namespace Ucgs.Objectives;

/// <summary>The curvature of a weighted sum of terms.</summary>
internal sealed class SumCurvature((Term Term, ICurvature Curvature)[] parts) : ICurvature
{
    private readonly double[] _weights = new double[parts.Length];
    private readonly (Term Term, ICurvature Curvature)[] _coupling = Array.FindAll(parts, part => !part.Curvature.IsDiagonal);
    private long _reweighings;

    public double ProductCost { get; } = parts.Sum(part => part.Curvature.ProductCost);

    public bool IsDiagonal => _coupling is [];

    public Matrix? Stored => _coupling is [var only] ? only.Curvature.Stored : null;

    public double? StoredFactor => _coupling is [var only] ? only.Term.Weight : null;

    public IEnumerable<Coupling>? Couplings => Array.TrueForAll(_coupling, part => part.Curvature.Couplings is not null)
        ? from part in _coupling
          from term in part.Curvature.Couplings!
          select term with { Factor = () => part.Term.Weight * term.Factor() }
        : null;

    public long? Version
    {
        get
        {
            long? total = 0;
            for (int i = 0; i < parts.Length; i++)
            {
                _reweighings += _weights[i] == parts[i].Term.Weight ? 0 : 1;
                _weights[i] = parts[i].Term.Weight;
                total += parts[i].Curvature.Version;
            }

            return total + _reweighings;
        }
    }

    /// <summary>The sum's curvature, or that of a lone objective itself. Each term's is the one given.</summary>
    public static ICurvature Of((Term Term, ICurvature Curvature)[] parts) =>
        parts is [({ Weights: [] }, ICurvature only)] ? only : new SumCurvature(parts);

    public double BlockCost(int variables)
    {
        double cost = 0;
        foreach ((_, ICurvature curvature) in parts)
        {
            cost += curvature.BlockCost(variables);
        }

        return cost;
    }

    public void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        foreach ((Term term, ICurvature curvature) in parts)
        {
            (term.Weight > 0 ? curvature : null)?.Fix(x, term.ImageIn(image));
        }
    }

    public void AddDiagonal(double factor, Span<double> diagonal)
    {
        foreach ((Term term, ICurvature curvature) in parts)
        {
            (term.Weight > 0 ? curvature : null)?.AddDiagonal(factor * term.Weight, diagonal);
        }
    }

    public void AddDiagonalBelow(double factor, Span<double> diagonal)
    {
        foreach ((Term term, ICurvature curvature) in parts)
        {
            (term.Weight > 0 ? curvature : null)?.AddDiagonalBelow(factor * term.Weight, diagonal);
        }
    }

    public void AddProvenShare(double factor, Span<double> diagonal)
    {
        foreach ((Term term, ICurvature curvature) in parts)
        {
            curvature.AddProvenShare(factor * term.Weight, diagonal);
        }
    }

    public void Sharpen() => Array.ForEach(parts, static part => part.Curvature.Sharpen());

    public void AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        foreach ((Term term, ICurvature curvature) in parts)
        {
            (term.Weight > 0 ? curvature : null)?.AddProduct(factor * term.Weight, direction, product);
        }
    }

    public void AddBlock(double factor, Selection selection, Span<double> hessian)
    {
        foreach ((Term term, ICurvature curvature) in parts)
        {
            (term.Weight > 0 ? curvature : null)?.AddBlock(factor * term.Weight, selection, hessian);
        }
    }
}
