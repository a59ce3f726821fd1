namespace Ucgs.Sets;

/// <summary>
/// A row a'Xa ≤ 0 leaves the set no interior, and its multiplier grows without end. For a semidefinite X it says that
/// X a = 0, and those rows have finite multipliers. So they take its place: one step of facial reduction.
/// </summary>
internal static class FacialReduction
{
    /// <summary>The same set, with the old rows in their places and any new ones after them.</summary>
    /// <param name="constraints">The caller's rows.</param>
    /// <param name="origins">For each row of the result, the caller's row that it came from.</param>
    public static SemidefiniteConstraints Apply(SemidefiniteConstraints constraints, out int[] origins)
    {
        (int Row, (int Index, double Value)[] Vector)[] found = [.. Enumerable.Range(0, constraints.Count)
            .Select(row => (row, NullVector(constraints, row))).Where(pair => pair.Item2 is not [])];
        origins =
        [
            .. Enumerable.Range(0, constraints.Count),
            .. found.SelectMany(pair => Enumerable.Repeat(pair.Row, constraints.Order)),
        ];
        if (found is [])
        {
            return constraints;
        }

        var reduced = new SemidefiniteConstraints(constraints.Order);
        HashSet<int> replaced = [.. found.Select(pair => pair.Row)];
        for (int row = 0; row < constraints.Count; row++)
        {
            (double lower, double upper, _) = replaced.Contains(row) ? default : constraints.Sides[row];
            reduced.Add(replaced.Contains(row) ? [] : constraints.TermsOf(row), lower, upper);
        }

        foreach ((_, (int Index, double Value)[] vector) in found)
        {
            for (int i = 0; i < constraints.Order; i++)
            {
                reduced.Add([.. vector.Select(entry => (i, entry.Index, entry.Value))], 0, 0);
            }
        }

        return reduced;
    }

    // The entries of a, if the row is exactly c a'Xa with a side that holds it to 0. Otherwise none. A short a is left
    // alone, since its new rows would be far more data than its old one.
    private static (int Index, double Value)[] NullVector(SemidefiniteConstraints constraints, int row)
    {
        (double lower, double upper, _) = constraints.Sides[row];
        ReadOnlySpan<(int Row, int Column, double Coefficient)> terms = constraints.TermsOf(row);
        if ((lower != 0 && upper != 0) || terms.Length < 3 || terms.Length < Math.Pow(constraints.Order / 8.0, 2))
        {
            return [];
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
        (int Index, double Value)[] column =
            [.. matrix.Where(entry => entry.Key.Item2 == first).Select(entry => (entry.Key.Item1, entry.Value))];
        bool isRankOne = pivot != 0 && matrix.Count == (long)column.Length * (column.Length + 1) / 2
            && matrix.All(entry => AreEqualProducts(
                entry.Value, pivot,
                matrix.GetValueOrDefault((entry.Key.Item1, first)), matrix.GetValueOrDefault((entry.Key.Item2, first))));
        return isRankOne && (pivot > 0 ? upper : lower) == 0 ? column : [];
    }

    // Whether a b = c d with no rounding.
    private static bool AreEqualProducts(double a, double b, double c, double d) =>
        a * b == c * d && Math.Abs(a * b) is > 1e-250 and < 1e250
        && Math.FusedMultiplyAdd(a, b, -(a * b)) == Math.FusedMultiplyAdd(c, d, -(c * d));
}
