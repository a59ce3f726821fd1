using Ucgs.Sets;

namespace Ucgs.LowRank;

/// <summary>
/// The best lower bound, and its multipliers. For any y, ⟨C, X⟩ ≥ trace · min(0, λ) - the support of the sides at y,
/// where λ is the smallest eigenvalue of S = C + A*(y). Lanczos guesses λ, and a factor of S + shift · I proves it.
/// </summary>
internal sealed class EigenvalueBound
{
    private readonly SemidefiniteRows _rows;
    private readonly DualSlack _slack;
    private readonly ShiftedFactor _factor;
    private readonly PlainLanczos _lanczos;
    private readonly Block _trial;

    public EigenvalueBound(SymmetricCost cost, SemidefiniteRows rows)
    {
        (_rows, _slack, _lanczos) = (rows, new DualSlack(cost, rows), new PlainLanczos(rows.Order));
        _factor = new ShiftedFactor(_slack.Pattern);
        (_trial, Multipliers) = (Block.Allocate(rows.Count), Block.Filled(rows.Count, 0));
    }

    /// <summary>The best proven bound, in the cost's unit.</summary>
    public double Value { get; private set; } = double.NegativeInfinity;

    public Block Multipliers { get; }

    /// <summary>The guess at λ for the multipliers last examined, or 0 if that is less.</summary>
    public double Eigenvalue { get; private set; }

    /// <summary>The bound that they would give if the guess were right.</summary>
    public double Hope => _rows.Bound(_trial, Eigenvalue);

    /// <summary>What rounding takes off a bound.</summary>
    public double Rounding => _rows.Trace.Most * (_slack.Error + FactorRounding(0));

    /// <summary>Roughly the multiply-adds of the last guess, where a scalar one counts four times.</summary>
    public double GuessWork => (4.0 * _slack.Pattern.Count + (8.0 * _rows.Order)) * (_lanczos.Steps + 8);

    /// <summary>Roughly what a unit of trace in a random direction adds to the value.</summary>
    public double MeanEigenvalue => _slack.Trace / _rows.Order;

    public double ProofWork => _factor.Work;

    /// <summary>Drops the bound, for the one that needs no multipliers.</summary>
    public void Reset(bool withCost = true)
    {
        Value = double.NegativeInfinity;
        _trial.Span.Clear();
        _slack.Assemble(_trial, withCost);
        Admit(_slack.Floor);
    }

    /// <summary>Takes up new multipliers, and guesses their bound to about a resolution.</summary>
    public void Examine(ReadOnlySpan<double> multipliers, double resolution, bool withCost = true)
    {
        multipliers.CopyTo(_trial);
        _slack.Assemble(multipliers, withCost);
        Admit(_slack.Floor);
        Eigenvalue = Math.Min(0, _lanczos.Estimate(_slack.Pattern, resolution / _rows.Trace.Most));
    }

    /// <summary>Writes the eigenvector of the last guess.</summary>
    public void FindVector(Span<double> vector) => _lanczos.FindVector(_slack.Pattern, vector);

    /// <summary>Tries to prove a bound below <see cref="Hope"/>.</summary>
    public bool TryProve(Compute compute, double bound, Budget? budget)
    {
        double shift = (_rows.Bound(_trial, 0) - bound) / _rows.Trace.Most;
        bool holds = shift > 0 && double.IsFinite(shift) && _factor.TryFactor(compute, shift, budget);
        if (holds)
        {
            Admit(-shift - FactorRounding(shift));
        }

        return holds;
    }

    /// <summary>Proves what it can: a little less than the hope, and then less and less.</summary>
    public void ProveNearHope(Compute compute, double resolution, int attempts, Budget? budget)
    {
        double margin = (0.1 * (resolution - (Eigenvalue * _rows.Trace.Most))) + Rounding;
        while (attempts-- > 0 && Hope - margin > Value && !TryProve(compute, Hope - margin, budget))
        {
            margin *= 8;
        }
    }

    private double FactorRounding(double shift) => _factor.RoundingAt(_slack.Trace + (_rows.Order * shift));

    // The one door for bounds. The eigenvalue is a proven one of the stored matrix.
    private void Admit(double eigenvalue)
    {
        if (_rows.Bound(_trial, eigenvalue - _slack.Error) is var bound && bound > Value)
        {
            Value = bound;
            _trial.Span.CopyTo(Multipliers);
        }
    }
}
