using System.Numerics;
using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Shapes;

/// <summary>
/// The sample covariance of columns with gaps: each entry comes from the rows that both columns have.
/// </summary>
internal static class PairwiseCovariance
{
    public static DenseMatrix Of(ReadRequest request, double[][] columns, IReadOnlyList<string> names, double scale)
    {
        Series[] all = Array.ConvertAll(columns, column => new Series(column));
        int order = all.Length;
        double[] values = new double[order * order];
        for (int i = 0; i < order; i++)
        {
            for (int j = i; j >= 0; j--)
            {
                (double count, double products) = Centred(all[i], all[j]);
                double covariance = scale * products / (count - 1);
                if (count < 2 || !double.IsFinite(covariance))
                {
                    string pair = i == j
                        ? Wording.Quote(names[i])
                        : $"{Wording.Quote(names[j])} with {Wording.Quote(names[i])}";
                    string fault = count < 2 ? $"needs two returns, but has {count}" : "is not a finite number";
                    throw request.Error(
                        $"the covariance of {pair} {fault}. Leave a column out with the ignore option.");
                }

                // Rounding must not make a variance negative.
                values[(i * order) + j] = values[(j * order) + i] = i == j ? Math.Max(covariance, 0) : covariance;
            }
        }

        return new DenseMatrix(order, order, values);
    }

    private static (double Count, double Products) Centred(Series x, Series y)
    {
        double products = Dot(x.Deviations, y.Deviations);
        if (x.IsComplete && y.IsComplete)
        {
            return (x.Known.Length, products);
        }

        // On the shared rows the two means are not quite those that were taken off.
        double count = Dot(x.Known, y.Known);
        return (count, products - (Dot(x.Deviations, y.Known) * Dot(y.Deviations, x.Known) / count));
    }

    private static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        Vector<double> lanes = Vector<double>.Zero;
        int k = 0;
        for (; k + Vector<double>.Count <= x.Length; k += Vector<double>.Count)
        {
            lanes += new Vector<double>(x[k..]) * new Vector<double>(y[k..]);
        }

        double sum = Vector.Sum(lanes);
        for (; k < x.Length; k++)
        {
            sum += x[k] * y[k];
        }

        return sum;
    }

    /// <summary>A column less its mean, and a mask of ones; both hold 0 in a gap.</summary>
    private sealed class Series
    {
        public Series(double[] values)
        {
            double mean = values.Where(value => !double.IsNaN(value)).DefaultIfEmpty().Average();
            Deviations = Array.ConvertAll(values, value => double.IsNaN(value) ? 0 : value - mean);
            Known = Array.ConvertAll(values, value => double.IsNaN(value) ? 0.0 : 1);
            IsComplete = !Known.Contains(0);
        }

        public double[] Deviations { get; }

        public double[] Known { get; }

        public bool IsComplete { get; }
    }
}
