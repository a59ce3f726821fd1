namespace Ucgs.Polytopes;

/// <summary>A number of twice the precision, as the unevaluated sum of two doubles.</summary>
internal readonly record struct Wide(double High, double Low = 0)
{
    public static implicit operator Wide(double value) => new(value);

    public static Wide operator -(Wide a) => new(-a.High, -a.Low);

    public static Wide operator -(Wide a, Wide b) => a + -b;

    public static Wide operator +(Wide a, Wide b)
    {
        Wide first = Sum(a.High, b.High);
        return Sum(first.High, first.Low + a.Low + b.Low);
    }

    public static Wide operator *(Wide a, Wide b)
    {
        double product = a.High * b.High;
        return Sum(product, Math.FusedMultiplyAdd(a.High, b.High, -product) + (a.High * b.Low) + (a.Low * b.High));
    }

    public static Wide operator /(Wide a, Wide b)
    {
        double quotient = a.High / b.High;
        return Sum(quotient, (a - (b * quotient)).High / b.High);
    }

    private static Wide Sum(double a, double b)
    {
        double sum = a + b, taken = sum - a;
        return new Wide(sum, (a - (sum - taken)) + (b - taken));
    }
}
