using Ucgs.Sets;

namespace Ucgs.LowRank;

/// <summary>The symmetric part C of a sparse cost, in a unit that makes its largest entry about 1.</summary>
internal sealed class SymmetricCost
{
    private readonly (int Own, int Mirror)[] _places;

    public SymmetricCost(SparseMatrix cost)
    {
        Pattern = SparsePattern.Symmetric(cost);
        _places = Pattern.Locate(cost);
        Load(cost.Values.Span);
    }

    public SparsePattern Pattern { get; }

    /// <summary>The entries that the caller's matrix stores.</summary>
    public int Stored => _places.Length;

    /// <summary>A power of two.</summary>
    public double Unit { get; private set; }

    /// <summary>The largest sum of magnitudes in a row, which bounds the eigenvalues.</summary>
    public double Norm { get; private set; }

    [MethodImpl(Hot)]
    public void Load(ReadOnlySpan<double> values)
    {
        double largest = values.IsEmpty ? 0 : Vec.MaxAbsolute(values);
        (Unit, Norm) = (largest > 0 ? Math.ScaleB(1, Math.ILogB(largest)) : 1, 0);
        Array.Clear(Pattern.Values);
        for (int at = 0; at < values.Length; at++)
        {
            Pattern.Values[_places[at].Own] += values[at] / Unit / 2;
            Pattern.Values[_places[at].Mirror] += values[at] / Unit / 2;
        }

        for (int row = 0; row < Pattern.Matrix.Rows; row++)
        {
            Norm = Math.Max(Norm, Vec.SumAbsolute(Pattern.Matrix.ValuesOf(row)));
        }
    }

    /// <summary>product = C V.</summary>
    public void Multiply(Compute compute, Panel v, Panel product)
    {
        product.Clear();
        SparsePanels.Add(compute, 1, Pattern.Matrix, v, product);
    }
}
