namespace Ucgs;

/// <summary>Argument checks that name the argument and the entry, and allocate only when they fail.</summary>
internal static class Require
{
    public static void Length(ReadOnlySpan<double> values, int length, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        if (values.Length != length)
        {
            throw new ArgumentException($"It has {values.Length} entries, but must have {length}.", name);
        }
    }

    public static void Finite(ReadOnlySpan<double> values, int length, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        Length(values, length, name);
        if (Vec.IndexOfNonFinite(values) is var index and >= 0)
        {
            throw Entry(values, index, "be finite", name);
        }
    }

    public static void NonNegative(ReadOnlySpan<double> values, int length, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        Finite(values, length, name);
        if (Vec.Min(values) < 0)
        {
            throw Entry(values, Vec.IndexOfMin(values), "not be negative", name);
        }
    }

    /// <summary>Weights of samples: none negative, and not all zero. Returns their sum.</summary>
    public static double Weights(
        ReadOnlySpan<double> values, int length, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        NonNegative(values, length, name);
        double total = Vec.Sum(values);
        return total is > 0 and < double.PositiveInfinity
            ? total
            : throw new ArgumentException($"The weights add up to {total}, but their sum must be positive and finite.", name);
    }

    public static void Ordered(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, int length)
    {
        Finite(lower, length);
        Finite(upper, length);
        for (int i = 0; i < length; i++)
        {
            if (lower[i] > upper[i])
            {
                throw Entry(lower, i, $"not exceed the upper bound, {upper[i]}", nameof(lower));
            }
        }
    }

    /// <summary>Checks two sides, each of which may be infinite in its own direction. An empty one stands for that.</summary>
    [MethodImpl(Hot)]
    public static void Range(
        ReadOnlySpan<double> lower,
        ReadOnlySpan<double> upper,
        int length,
        [CallerArgumentExpression(nameof(lower))] string lowerName = "",
        [CallerArgumentExpression(nameof(upper))] string upperName = "")
    {
        Length(lower, lower.IsEmpty ? 0 : length, lowerName);
        Length(upper, upper.IsEmpty ? 0 : length, upperName);
        for (int i = 0; i < length; i++)
        {
            double least = lower.IsEmpty ? double.NegativeInfinity : lower[i], most = upper.IsEmpty ? double.PositiveInfinity : upper[i];
            if (!(least <= most && least < double.PositiveInfinity && most > double.NegativeInfinity))
            {
                throw !(least < double.PositiveInfinity) ? Entry(lower, i, "be finite or negative infinity", lowerName)
                    : !(most > double.NegativeInfinity) ? Entry(upper, i, "be finite or infinity", upperName)
                    : Entry(lower, i, $"not exceed the upper bound, {most}", lowerName);
            }
        }
    }

    public static double NonNegative(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value >= 0 && double.IsFinite(value) ? value : throw Value(value, "be finite and not negative", name);

    public static double Positive(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value > 0 && double.IsFinite(value) ? value : throw Value(value, "be finite and positive", name);

    public static double Between(double value, double least, double most, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value >= least && value <= most ? value : throw Value(value, double.IsInfinity(most) ? $"be at least {least}" : $"lie between {least} and {most}", name);

    public static int Between(int value, int least, int most, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value >= least && value <= most ? value : throw Value(value, most == int.MaxValue ? $"be at least {least}" : $"lie between {least} and {most}", name);

    public static T Defined<T>(T value, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : struct, Enum => Enum.IsDefined(value) ? value : throw new ArgumentOutOfRangeException(name, $"{value} is not a {typeof(T).Name}.");

    public static T NotNull<T>(T? value, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : class => value ?? throw new ArgumentNullException(name);

    /// <summary>The number of entries of a matrix variable.</summary>
    public static long Entries(int rows, int columns, [CallerArgumentExpression(nameof(rows))] string rowsName = "", [CallerArgumentExpression(nameof(columns))] string columnsName = "")
    {
        long entries = (long)Between(rows, 1, int.MaxValue, rowsName) * Between(columns, 1, int.MaxValue, columnsName);
        Block.RequireRoom(entries);
        return entries;
    }

    public static ArgumentException Entry(ReadOnlySpan<double> values, int index, string rule, string name) => new($"Entry {index} is {values[index]}, but must {rule}.", name);

    private static ArgumentOutOfRangeException Value(double value, string rule, string name) => new(name, $"It is {value}, but must {rule}.");
}
