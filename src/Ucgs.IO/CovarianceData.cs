using Ucgs.Kernels;

namespace Ucgs.IO;

/// <summary>A symmetric matrix, read from a file or estimated from a history. It may be indefinite.</summary>
public sealed class CovarianceData
{
    private readonly Lazy<double> rounding;

    internal CovarianceData(Matrix matrix, IReadOnlyList<string>? names, Lazy<double> rounding, ReadReport report) =>
        (Matrix, Names, this.rounding, Report) = (matrix, names, rounding, report);

    /// <summary>The numbers, in both triangles.</summary>
    public Matrix Matrix { get; }

    /// <summary>One name a variable, or null when the file has none.</summary>
    public IReadOnlyList<string>? Names { get; }

    /// <summary>
    /// How far an eigenvalue can have moved when the entries were rounded to the digits that the file shows. It is 0
    /// for whole numbers and for an estimate from a history.
    /// </summary>
    public double Rounding => rounding.Value;

    /// <summary>What was read and skipped.</summary>
    public ReadReport Report { get; }
}
