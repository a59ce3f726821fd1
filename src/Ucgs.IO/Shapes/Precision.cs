using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Shapes;

/// <summary>
/// How finely a file gives its numbers. It rounds either to decimal places or to significant digits, and the most
/// of each that any entry shows cover both ways.
/// </summary>
internal sealed class Precision
{
    private const double SingleUnit = 1.0 / (1 << 23);
    private const int SingleDigits = 9;

    private readonly int places, digits;
    private readonly bool isSingle = true;

    public Precision(Matrix matrix)
    {
        foreach (double value in matrix.Values.Span)
        {
            string[] parts = Wording.Value(Math.Abs(value)).Split('E');
            int exponent = parts.Length == 1 ? 0 : int.Parse(parts[1], Wording.Culture);
            int point = parts[0].IndexOf('.', StringComparison.Ordinal);
            places = Math.Max(places, (point < 0 ? 0 : parts[0].Length - point - 1) - exponent);
            digits = Math.Max(digits, parts[0].Replace(".", "", StringComparison.Ordinal).Trim('0').Length);
            isSingle &= value == (float)value;
        }
    }

    /// <summary>One unit in the last digit of an entry of this size. A file of whole numbers counts as exact.</summary>
    public double UnitAt(double value)
    {
        double size = Math.Abs(value);
        return places == 0 ? 0
            : isSingle && digits > SingleDigits ? 2 * SingleUnit * size
            : Math.Max(Math.Pow(10, -places), Math.Pow(10, Math.Floor(Math.Log10(size)) + 1 - digits));
    }

    /// <summary>The most that rounding can have moved an eigenvalue: the largest sum of a row's errors.</summary>
    public double OfEigenvalues(Matrix matrix)
    {
        double[] sums = new double[matrix.Rows];
        foreach ((int row, _, double value) in matrix.Entries())
        {
            sums[row] += UnitAt(value) / 2;
        }

        return sums.Max();
    }
}
