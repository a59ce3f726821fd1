namespace Ucgs.Polytopes;

/// <summary>
/// Units for the variables, as powers of two, in which the coefficients are as even as they can be and a typical limit
/// is about 1. They come from the rows, since a wide bound says nothing about the size of a variable.
/// </summary>
internal sealed class Scaling
{
    private const int Passes = 24;

    // Leaves room to multiply and add the largest numbers.
    private const int LargestExponent = 600;

    // An entry below this share of its unit may be all that cancellation has left of larger ones.
    private const double FloorShare = 1.0 / 1024;

    public Scaling(Constraints given)
    {
        // A variable held at 0 has no scale of its own, so it must not set a row's.
        double[] reach = [.. given.Lower.Zip(given.Upper, Region.Reach)];
        Row[] rows = [.. given.Rows.Select(row => row.Without(j => reach[j] == 0))];
        int[] even = Equilibrate(rows, given.Dimension);
        int shift = TypicalExponent(rows, given, even);
        Exponents = [.. even.Select(exponent => exponent + shift)];
        double[] floors = [.. reach.Select(size => FloorShare * (size is > 0 and < 1 ? size : 1))];
        Region = new Region(
            [.. rows.Select(row => row.Rescale(Exponents))],
            Scale(given.Lower),
            Scale(given.Upper),
            [.. Scale(floors).Select(floor => Math.Min(floor, FloorShare))]);
    }

    public int[] Exponents { get; }

    /// <summary>The polytope in the variables xⱼ / 2^Exponents[j].</summary>
    public Region Region { get; }

    private double[] Scale(double[] point) => [.. point.Select((value, j) => Math.ScaleB(value, -Exponents[j]))];

    // Brings the geometric mean of each row, and then of each column, to 1 in turn.
    private static int[] Equilibrate(Row[] rows, int dimension)
    {
        var (exponents, counts) = (new double[dimension], new int[dimension]);
        foreach (int column in rows.SelectMany(row => row.Columns))
        {
            counts[column]++;
        }

        for (int pass = 0; pass < Passes; pass++)
        {
            var next = new double[dimension];
            foreach (Row row in rows)
            {
                double mean = 0;
                for (int i = 0; i < row.Columns.Length; i++)
                {
                    mean += (Math.ILogB(row.Values[i]) + exponents[row.Columns[i]]) / row.Columns.Length;
                }

                for (int i = 0; i < row.Columns.Length; i++)
                {
                    next[row.Columns[i]] += (mean - Math.ILogB(row.Values[i])) / counts[row.Columns[i]];
                }
            }

            exponents = next;
        }

        return [.. exponents.Select(exponent => (int)Math.Round(exponent))];
    }

    private static int TypicalExponent(Row[] rows, Constraints given, int[] even)
    {
        int[] limits =
        [
            .. from row in rows
               where row.Limit != 0 && row.Columns.Length > 0
               select Math.ILogB(row.Limit) - row.Exponent(even),
        ];
        int[] bounds =
        [
            .. from side in given.Lower.Index().Concat(given.Upper.Index())
               where side.Item != 0 && double.IsFinite(side.Item)
               select Math.ILogB(side.Item) - even[side.Index],
        ];
        int typical = limits.Length > 0 ? Median(limits) : bounds.Length > 0 ? Math.Min(Median(bounds), 0) : 0;
        return Math.Max(typical, limits.Concat(bounds).Append(typical).Max() - LargestExponent);
    }

    private static int Median(int[] values) => values.Order().ElementAt((values.Length - 1) / 2);
}
