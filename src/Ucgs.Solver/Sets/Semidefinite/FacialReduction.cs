namespace Ucgs.Sets;

/// <summary>
/// A row a'Xa ≤ 0 leaves the set no interior, and its multiplier grows without end. For a semidefinite X it says that
/// X a = 0, and those rows have finite multipliers. So they take its place: one step of facial reduction.
/// </summary>
internal sealed class FacialReduction
{
    public FacialReduction(SemidefiniteConstraints constraints)
    {
        int order = constraints.Order;
        (List<double[]> vectors, List<int> origins) = ([], [.. Enumerable.Range(0, constraints.Count)]);
        (Ordinary, Whole) = (new SemidefiniteConstraints(order), new SemidefiniteConstraints(order));
        for (int row = 0; row < constraints.Count; row++)
        {
            double[]? vector = NullVector(constraints, row);
            (double lower, double upper, _) = vector is null ? constraints.Sides[row] : default;
            Ordinary.Add(vector is null ? constraints.TermsOf(row) : [], lower, upper);
            Whole.Add(Ordinary.TermsOf(row), lower, upper);
            if (vector is not null)
            {
                vectors.Add(vector);
                origins.AddRange(Enumerable.Repeat(row, order));
            }
        }

        foreach (double[] vector in vectors)
        {
            int[] support = [.. Enumerable.Range(0, order).Where(j => vector[j] != 0)];
            for (int i = 0; i < order; i++)
            {
                Whole.Add(Array.ConvertAll(support, j => (i, j, vector[j])), 0, 0);
            }
        }

        (NullVectors, Origins) = ([.. vectors], [.. origins]);
    }

    /// <summary>The caller's rows, with those that were replaced left empty.</summary>
    public SemidefiniteConstraints Ordinary { get; }

    /// <summary>Those, and after them the rows X a = 0: the same set as the caller's.</summary>
    public SemidefiniteConstraints Whole { get; }

    /// <summary>Each a.</summary>
    public double[][] NullVectors { get; }

    /// <summary>For each row of the whole, the caller's row that it came from.</summary>
    public int[] Origins { get; }

    // The a of a row that is exactly c a'Xa, with a side that holds it to 0. A short a is left alone, since its new
    // rows would be far more data than its old one.
    private static double[]? NullVector(SemidefiniteConstraints constraints, int row)
    {
        (double lower, double upper, _) = constraints.Sides[row];
        ReadOnlySpan<(int Row, int Column, double Coefficient)> terms = constraints.TermsOf(row);
        if ((lower != 0 && upper != 0) || terms.Length < 3 || terms.Length < Math.Pow(constraints.Order / 8.0, 2))
        {
            return null;
        }

        Dictionary<(int, int), double> matrix = [];
        foreach ((int i, int j, double coefficient) in terms)
        {
            (int, int) place = (Math.Max(i, j), Math.Min(i, j));
            matrix[place] = matrix.GetValueOrDefault(place) + (i == j ? coefficient : coefficient / 2);
        }

        // A matrix of rank one is its first column times that column's transpose, over their common entry.
        int first = matrix.Keys.Min(place => place.Item2);
        double pivot = matrix.GetValueOrDefault((first, first));
        var column = new double[constraints.Order];
        for (int i = first; i < column.Length; i++)
        {
            column[i] = matrix.GetValueOrDefault((i, first));
        }

        long length = column.Count(entry => entry != 0);
        bool isRankOne = pivot != 0 && matrix.Count == length * (length + 1) / 2
            && matrix.All(e => AreEqualProducts(e.Value, pivot, column[e.Key.Item1], column[e.Key.Item2]));
        return isRankOne && (pivot > 0 ? upper : lower) == 0 ? column : null;
    }

    // Whether a b = c d with no rounding.
    private static bool AreEqualProducts(double a, double b, double c, double d) =>
        a * b == c * d && Math.Abs(a * b) is > 1e-250 and < 1e250
        && Math.FusedMultiplyAdd(a, b, -(a * b)) == Math.FusedMultiplyAdd(c, d, -(c * d));
}
