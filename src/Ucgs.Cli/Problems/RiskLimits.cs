using Ucgs.IO.Input;
using Ucgs.Sets;

namespace Ucgs.Cli.Problems;

/// <summary>Builds {(x - c)'C(x - c) ≤ r²} for some covariance C.</summary>
internal delegate Ellipsoid RiskModel(double radius, double[]? center);

/// <summary>The limits of --max-risk and --max-tracking-error, which are standard deviations.</summary>
internal static class RiskLimits
{
    // The root of a covariance with entries off its diagonal is dense.
    private const int MostCoupled = 4096;

    public static Limit[] Read(ProblemReader reader)
    {
        Call call = reader.Call;
        (double? risk, double? tracking) = (call.NonNegative(Flags.MaxRisk), call.NonNegative(Flags.MaxTrackingError));
        if (call.Has(Flags.Benchmark) != tracking.HasValue)
        {
            throw new InputException(
                $"{Flags.MaxTrackingError.Name} and {Flags.Benchmark.Name} go together. Give both or neither.");
        }

        if (risk is null && tracking is null)
        {
            call.Refuse("has no effect without --max-risk or --max-tracking-error.", Flags.RiskMatrix);
            return [];
        }

        Option first = risk is null ? Flags.MaxTrackingError : Flags.MaxRisk;
        RiskModel model = call.Has(Flags.RiskMatrix) ? Of(reader.SymmetricOverVariables(Flags.RiskMatrix))
            : reader.Risk ?? throw new InputException(
                $"{first.Name} needs a covariance, and {reader.Objective.Name} has none. Give --risk-matrix.");
        double[]? benchmark = reader.Spread(Flags.Benchmark);
        return [.. Build(Flags.MaxRisk, risk, null), .. Build(Flags.MaxTrackingError, tracking, benchmark)];

        IEnumerable<Limit> Build(Option flag, double? radius, double[]? center)
        {
            if (radius is { } given)
            {
                Ellipsoid ball = LibraryMessage.Blame(call, call.Quote(flag), FlagsOf, () => model(given, center));
                yield return new Limit($"the limit of {flag.Name}", ball);
            }
        }
    }

    public static RiskModel Of(Matrix covariance) => (radius, center) =>
    {
        if (covariance is SparseMatrix && IsDiagonal(covariance))
        {
            double[] variances = [.. Enumerable.Range(0, covariance.Rows).Select(i => covariance[i, i])];
            return Ellipsoid.FromRoot(MatrixRoots.Stack(null, variances), radius, center);
        }

        return covariance is DenseMatrix || covariance.Rows <= MostCoupled
            ? new Ellipsoid(covariance, radius, center)
            : throw new ArgumentException(
                $"A sparse covariance of over {MostCoupled} variables must be diagonal. Or use factor-risk.",
                nameof(covariance));
    };

    // With no variance below 0, and some above.
    private static bool IsDiagonal(Matrix covariance) => covariance.Values.Span.ContainsAnyExcept(0)
        && covariance.Entries().All(entry => entry.Value == 0 || (entry.Row == entry.Column && entry.Value > 0));

    private static Option[] FlagsOf(string? parameter) => parameter switch
    {
        "center" => [Flags.Benchmark],
        "matrix" or "covariance" => [Flags.RiskMatrix, Flags.Matrix, Flags.Prices, Flags.Returns],
        _ => [],
    };
}
