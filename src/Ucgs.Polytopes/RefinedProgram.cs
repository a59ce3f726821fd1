namespace Ucgs.Polytopes;

/// <summary>Linear minimisation by the core, and by the <see cref="DualSimplex"/> where that answer falls short.</summary>
/// <param name="core">The solver.</param>
/// <param name="region">Where to search. Its bounds are finite.</param>
/// <param name="box">The same rows, with the finite bounds over which errors are proved.</param>
/// <param name="anchor">A point of the region, up to rounding.</param>
internal sealed class RefinedProgram(CoreProgram core, Region region, Region box, double[] anchor)
{
    /// <summary>Up to so many variables the simplex method is cheap enough to gain the last digits, or a vertex.</summary>
    public const int Small = 64;

    // The share of its terms by which an answer may break a row at worst.
    private const double Allowed = 2e-11;

    // Rows that conflict by rounding, or leave no interior and so need huge multipliers, give way by these shares in turn.
    private static readonly double[] Gives = [0, 2e-15, 3e-14, 3e-13, 4e-12];

    private readonly Multipliers _multipliers = new(box);
    private readonly double[] _trial = new double[anchor.Length];

    /// <summary>The latest answer. It keeps the bounds exactly, and each row up to the rounding of its terms.</summary>
    public double[] Point { get; } = [.. anchor];

    /// <summary>Finds <see cref="Point"/> for costs of at most about 1, and returns its proven error.</summary>
    public double Minimize(double[] costs, double tolerance = 0, Budget? budget = null, bool needsVertex = true)
    {
        // Among few variables the core's active-set method gets one try, and its interior-point method none.
        core.Pose(region);
        core.Oracle.Minimize(costs, costs.Length > Small ? tolerance : double.PositiveInfinity, anchor, _trial, budget);
        (region.Contains(_trial, Allowed) ? _trial : anchor).CopyTo(Point, 0);
        _multipliers.Set([.. core.Multipliers.ToArray().Select(value => (Wide)value)], costs);
        double error = _multipliers.Error(Point);
        double share = costs.Length > Small ? Allowed / 4 : DualSimplex.Aim;
        bool isExact = costs.Length > Small || !needsVertex
            || (region.Violation(Point) <= DualSimplex.Aim && _multipliers.CountHeld(DualSimplex.Aim) >= costs.Length);
        bool isDone = costs.Length > DualSimplex.MostVariables
            || (isExact && error <= Math.Max(tolerance, share * Terms(costs, Point)));
        for (int attempt = 0; attempt < Gives.Length && !isDone && budget?.Allows() != false; attempt++)
        {
            var simplex = new DualSimplex(region, costs, anchor, Gives[attempt]);
            if (simplex.TrySolve(_trial, budget) && region.Contains(_trial, Allowed))
            {
                _multipliers.Set(simplex.RowMultipliers(costs), costs);
                double own = _multipliers.Error(_trial);
                isDone = own <= Math.Max(tolerance, Allowed / 4 * Terms(costs, _trial));
                if (isDone || own < error)
                {
                    error = own;
                    _trial.CopyTo(Point, 0);
                }
            }
        }

        return error;
    }

    private double Terms(double[] costs, double[] x) =>
        costs.Select((cost, j) => Math.Abs(cost) * Math.Max(Math.Abs(x[j]), region.Floors[j])).Sum();
}
