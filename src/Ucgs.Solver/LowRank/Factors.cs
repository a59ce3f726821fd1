using Ucgs.Sets;

namespace Ucgs.LowRank;

/// <summary>A kept copy of a point Σ valueⱼ leftⱼ rightⱼ', read in the user's rows, columns and units.</summary>
internal sealed class Factors(Observations observations)
{
    private readonly PanelBuffer _long = new(observations.Rows), _short = new(observations.Columns);
    private double[] _values = [];
    private int _terms;

    public int Rank => _terms - _values.AsSpan(0, _terms).Count(0.0);

    private Panel Left => observations.IsTransposed ? _short[_terms] : _long[_terms];

    private Panel Right => observations.IsTransposed ? _long[_terms] : _short[_terms];

    public void Reserve(int capacity)
    {
        _long.Reserve(capacity);
        _short.Reserve(capacity);
        Array.Resize(ref _values, capacity);
    }

    public void CopyFrom(LeadingSingular source, int terms)
    {
        _terms = terms;
        source.Left(terms).Part(0, terms).CopyTo(_long[terms]);
        source.Right.Part(0, terms).CopyTo(_short[terms]);
        source.Values[..terms].CopyTo(_values);
    }

    [MethodImpl(Hot)]
    public double Entry(int row, int column)
    {
        (int leftPlace, int rightPlace) = (observations.RowPlaces[row], observations.ColumnPlaces[column]);
        if (leftPlace < 0 || rightPlace < 0)
        {
            return 0;
        }

        ReadOnlySpan<double> left = Left[leftPlace], right = Right[rightPlace];
        double sum = 0;
        for (int j = 0; j < left.Length; j++)
        {
            sum = MulAdd(left[j] * _values[j], right[j], sum);
        }

        return sum * observations.Unit;
    }

    public SpectralFactor[] ToList() =>
    [
        .. from term in Enumerable.Range(0, _terms)
           where _values[term] > 0
           orderby _values[term] descending
           select new SpectralFactor(
               _values[term] * observations.Unit,
               Column(Left, term, observations.RowPlaces),
               Column(Right, term, observations.ColumnPlaces)),
    ];

    private static double[] Column(Panel vectors, int term, int[] places)
    {
        var column = new double[places.Length];
        for (int i = 0; i < places.Length; i++)
        {
            column[i] = places[i] < 0 ? 0 : vectors[places[i]][term];
        }

        return column;
    }
}
