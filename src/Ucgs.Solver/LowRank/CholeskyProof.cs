namespace Ucgs.LowRank;

/// <summary>
/// Proves a level by factoring level I - G'G, which takes a dense triangle of the shorter side's order.
/// </summary>
internal sealed class CholeskyProof : NormProof
{
    // Dense multiplications are about this much cheaper than sparse ones.
    private const double DenseAdvantage = 3;

    private readonly SparseGramFactor _factor;

    public CholeskyProof(SparseMatrix residual, int longestLines)
    {
        _factor = new SparseGramFactor(residual);
        double order = residual.Columns;

        // A factorisation that runs through is exact for a matrix within (n + 1) u trace of the one given, and forming
        // G'G errs by a few u of its trace. Either trace is at most n times the level.
        Rounding = (order + 5 + Math.Sqrt(longestLines)) * order * Ulp;
        double pairs = Enumerable.Range(0, residual.Rows).Sum(row => Math.Pow(residual.IndicesOf(row).Length, 2) / 2);
        Work = (order * order * order / 6 / DenseAdvantage) + (DenseAdvantage * pairs);
    }

    public override double Rounding { get; }

    public override double Work { get; }

    public override bool Shows(Compute compute, Budget budget, double level, double estimate, Panel leading)
    {
        double shift = level / (1 + Rounding);
        for (int panel = 0; panel < _factor.Panels; panel++)
        {
            if (!budget.Allows() || !_factor.TryFactorPanel(compute, panel, shift))
            {
                return false;
            }
        }

        return true;
    }
}
