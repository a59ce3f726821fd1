using Ucgs.Sets;

namespace Ucgs.Cli.Running;

/// <summary>A solver with its problem, which can be solved from cold many times.</summary>
internal interface ISolverRun : IDisposable
{
    string Method { get; }

    string Inner { get; }

    Backend Backend { get; }

    (SolveResult Result, Answer Answer) Solve(CancellationToken token);
}

/// <summary>The best point of a solve, in the user's terms.</summary>
/// <param name="Point">Every variable; null if a matrix is known only by its factors, or there is no point.</param>
internal sealed record Answer(double[]? Point)
{
    /// <summary>A matrix variable as a sum of terms, if it was solved so or --factors asks for them.</summary>
    public IReadOnlyList<SpectralFactor>? Factors { get; init; }

    /// <summary>Null unless --multipliers asks for them and the solve proved a bound.</summary>
    public (string[] Names, double[] Values)? Multipliers { get; init; }

    /// <summary>
    /// What conflicts, or what runs away, in words. Null unless the problem is infeasible or unbounded.
    /// </summary>
    public string? Verdict { get; init; }

    /// <summary>An entry of a matrix variable that has so many columns.</summary>
    public double Entry(int row, int column, int columns)
    {
        if (Point is not null)
        {
            return Point[(row * columns) + column];
        }

        double sum = 0;
        for (int k = 0; k < Factors!.Count; k++)
        {
            SpectralFactor term = Factors[k];
            sum += term.Value * term.Left.Span[row] * term.Right.Span[column];
        }

        return sum;
    }

    /// <summary>A matrix variable, row after row.</summary>
    public double[] Multiplied(int rows, int columns) =>
        Point ?? [.. Enumerable.Range(0, rows * columns).Select(at => Entry(at / columns, at % columns, columns))];
}
