namespace Ucgs.Polytopes;

/// <summary>One constraint, a'x ≤ b or a'x = b, by its nonzeros.</summary>
internal sealed record Row(int[] Columns, double[] Values, double Limit, bool IsEquality)
{
    /// <summary>a'x - b.</summary>
    public ExactSum Excess(ReadOnlySpan<double> x)
    {
        ExactSum excess = default;
        excess.Add(Limit, -1);
        for (int i = 0; i < Columns.Length; i++)
        {
            excess.Add(Values[i], x[Columns[i]]);
        }

        return excess;
    }

    /// <summary>By how much a'x - b breaks the constraint, or 0.</summary>
    public double Violation(double excess) => IsEquality ? Math.Abs(excess) : Math.Max(excess, 0);

    /// <summary>|b| + Σ |aⱼxⱼ|, where no entry counts as less than its floor.</summary>
    public double Size(ReadOnlySpan<double> x, double[] floors)
    {
        double size = Math.Abs(Limit);
        for (int i = 0; i < Columns.Length; i++)
        {
            size += Math.Abs(Values[i]) * Math.Max(Math.Abs(x[Columns[i]]), floors[Columns[i]]);
        }

        return size;
    }

    /// <summary>The exponent of the largest coefficient on the variables xⱼ / 2^exponents[j].</summary>
    public int Exponent(int[] exponents) => Columns
        .Select((column, i) => Math.ILogB(Values[i]) + exponents[column])
        .DefaultIfEmpty(Limit == 0 ? 0 : Math.ILogB(Limit))
        .Max();

    /// <summary>The same constraint on xⱼ / 2^exponents[j], with its largest coefficient in [1, 2). Powers of two change no digit.</summary>
    public Row Rescale(int[] exponents)
    {
        int largest = Exponent(exponents);
        return this with
        {
            Values = [.. Columns.Select((column, i) => Math.ScaleB(Values[i], exponents[column] - largest))],
            Limit = Math.ScaleB(Limit, -largest),
        };
    }

    public Row Without(Func<int, bool> isDropped) => this with
    {
        Columns = [.. Columns.Where(column => !isDropped(column))],
        Values = [.. Values.Where((_, i) => !isDropped(Columns[i]))],
    };
}
