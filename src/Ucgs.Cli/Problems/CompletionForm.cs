using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Cli.Problems;

/// <summary>Chooses between the dense and the factored form of completion on a nuclear ball.</summary>
internal static class CompletionForm
{
    private const int LeastSide = 100;

    // More than any dense solve takes.
    private const double AmpleBytesPerEntry = 8192;

    private static readonly Option[] DenseFlags =
        [Flags.Start, Flags.Method, Flags.Inner, Flags.Oracle, Flags.TradingCost, Flags.L1Penalty];

    public static bool IsFactored(Call call, SparseMatrix observed)
    {
        bool isLargeAndSparse = Math.Min(observed.Rows, observed.Columns) >= LeastSide
            && 2L * observed.Values.Length <= (long)observed.Rows * observed.Columns;
        if (isLargeAndSparse && !DenseFlags.Any(call.Has))
        {
            return true;
        }

        if (DenseFits(observed))
        {
            return false;
        }

        call.Refuse(
            $"needs the whole {observed.Rows} x {observed.Columns} matrix, which does not fit in memory. "
            + "Leave it out, and the matrix is kept in factors.",
            DenseFlags);
        return true;
    }

    private static bool DenseFits(SparseMatrix observed)
    {
        long available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (AmpleBytesPerEntry * observed.Rows * observed.Columns <= available)
        {
            return true;
        }

        try
        {
            var objective = new MatrixCompletion(observed);
            var ball = new NuclearBall(observed.Rows, observed.Columns, 1);
            return UcgsSolver.RequiredBytes(objective, ball) <= available;
        }
        catch (Exception error) when (error is ArgumentException or OutOfMemoryException)
        {
            return false;
        }
    }
}
