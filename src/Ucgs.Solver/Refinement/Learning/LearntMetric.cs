using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Ucgs.Objectives;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Ucgs.Refinement;

/// <summary>
/// What the gradients have shown of the Hessian: secant pairs, and the diagonal D from which BFGS updates start. No
/// bound rests on any of it.
/// </summary>
/// <remarks>
/// D is the first of these that fits the evidence. For a separable f it is the latest yᵢ / sᵢ, and no pair is needed.
/// For unscaled variables it is √(Σ yᵢ² / Σ sᵢ²) over the recent pairs, which minimises Σ s'Ds + y'D⁻¹y. That estimate
/// is noisy, so unless it predicts each new pair clearly better than the identity does, D is the identity.
/// </remarks>
internal sealed class LearntMetric(Workspace workspace, int dimension, int capacity)
{
    // A yᵢ that is mere rounding would give a step without end, so an entry falls by at most a factor at a time.
    private const double Least = 1e-150, Most = 1e150, MostFall = 1e3;

    // The share of the sums, and of the score, that each new pair leaves.
    private const double SumsKept = 0.95, ScoreKept = 0.9, TellingScore = 3;

    // A separable convex f has every yᵢ sᵢ ≥ 0, and yᵢ = 0 where sᵢ = 0. A pair that breaks this by such a share
    // outweighs so many that keep it.
    private const double Coupling = 1e-9, CouplingWeight = 8;

    private readonly Block _diagonal = workspace.Doubles(Block.Padded(dimension));
    private readonly Block _estimate = workspace.Doubles(Block.Padded(dimension));
    private readonly Block _moveSquares = workspace.Doubles(Block.Padded(dimension));
    private readonly Block _changeSquares = workspace.Doubles(Block.Padded(dimension));
    private double _score, _separability;
    private bool _isGiven;

    public SecantPairs Pairs { get; } = new(workspace, dimension, capacity);

    /// <summary>D, padded with positive numbers. It is right only up to a factor unless no pair is in use.</summary>
    public ReadOnlySpan<double> Diagonal => _diagonal;

    public bool CanHoldHessian => capacity >= dimension;

    /// <summary>How many of the newest pairs update D.</summary>
    public int PairsInUse => IsSeparable ? 0 : Pairs.Count;

    /// <summary>
    /// How many of them set D's factor, as the least of their y'D⁻¹y. BFGS mends too little curvature far sooner than
    /// too much. But a short memory cannot mend it all, and then the newest pair is the better guide.
    /// </summary>
    public int PairsForScale => CanHoldHessian ? PairsInUse : Math.Min(PairsInUse, 1);

    /// <summary>
    /// Whether it promises far more than the loop's one curvature for all: f is separable or badly scaled, or the pairs
    /// can hold all of its Hessian.
    /// </summary>
    public bool IsTelling => IsSeparable || _score > TellingScore || CanHoldHessian || _isGiven;

    // One pair that keeps the signs may be chance.
    private bool IsSeparable => _separability > 1;

    /// <summary>Forgets everything, and takes one curvature for all the variables.</summary>
    public void Reset(double curvature)
    {
        Pairs.Clear();
        _diagonal.Span.Fill(Math.Clamp(curvature, Least, Most));
        _diagonal.Span.CopyTo(_estimate);
        _moveSquares.Span.Clear();
        _changeSquares.Span.Clear();
        (_score, _separability) = (0, 0);
    }

    /// <summary>Lengthens the steps, after one that met no curvature.</summary>
    public void Soften(double factor)
    {
        Pairs.Clear();
        Vec.Scale(_diagonal, Math.Max(1 / factor, Least / Vec.Min(_diagonal)), _diagonal);
    }

    /// <summary>Takes the Hessian's true diagonal at a point, in place of an estimate.</summary>
    public void TakeDiagonal(ICurvature curvature, Point at)
    {
        Span<double> diagonal = _diagonal.Slice(0, dimension);
        diagonal.Clear();
        curvature.Fix(at.X, at.Image);
        curvature.AddDiagonal(1, diagonal);
        Diagonals.FillGaps(diagonal);
        _isGiven = true;
    }

    /// <summary>Revises D by the newest pair.</summary>
    public void Learn()
    {
        (double moves, double changes, double scaledMoves, double scaledChanges, double coupling) = MeasurePair();
        double gain = Math.Log(moves / scaledMoves * (changes / scaledChanges));
        if (!double.IsFinite(gain))
        {
            Reset(Vec.Max(_diagonal));
            return;
        }

        _score = (ScoreKept * _score) + gain;
        _separability += coupling > Coupling ? -CouplingWeight : 1;
        UpdateEstimate(Math.Sqrt(scaledChanges / scaledMoves));
        if (IsSeparable)
        {
            TakeSecants(Math.Sqrt(changes / moves));
        }
        else if (_score > TellingScore)
        {
            _estimate.Span.CopyTo(_diagonal);
        }
        else
        {
            _diagonal.Span.Fill(Math.Clamp(changes, Least, Most));
        }
    }

    private static Span<Lanes> Cast(Span<double> values) => MemoryMarshal.Cast<double, Lanes>(values);

    [MethodImpl(Inline)]
    private static Lanes Bounded(Lanes entries) =>
        Vector256.MinNative(Vector256.MaxNative(entries, All(Least)), All(Most));

    // s's, y'y, the same in the estimate's metric, and what contradicts separability. The squares are over the
    // variables that moved.
    [MethodImpl(Hot)]
    private (double, double, double, double, double) MeasurePair()
    {
        ReadOnlySpan<Lanes> s = Cast(Pairs.Move(0)), y = Cast(Pairs.Change(0)), estimate = Cast(_estimate);
        Lanes moves = Lanes.Zero, changes = moves, scaledMoves = moves, scaledChanges = moves, coupling = moves;
        for (int i = 0; i < s.Length; i++)
        {
            Lanes move = s[i] * s[i], stayed = Vector256.Equals(s[i], Lanes.Zero);
            Lanes change = Vector256.AndNot(y[i] * y[i], stayed);
            (moves, changes) = (moves + move, changes + change);
            scaledMoves = MulAdd(move, estimate[i], scaledMoves);
            scaledChanges += change / estimate[i];
            coupling += (stayed & (y[i] * y[i] / estimate[i])) - Vector256.MinNative(s[i] * y[i], Lanes.Zero);
        }

        return (Total(moves), Total(changes), Total(scaledMoves), Total(scaledChanges), Total(coupling));
    }

    // The last estimate, rescaled, counts as one more pair. So a variable that hardly moves keeps its place among the
    // rest.
    [MethodImpl(Hot)]
    private void UpdateEstimate(double rescaling)
    {
        ReadOnlySpan<Lanes> s = Cast(Pairs.Move(0)), y = Cast(Pairs.Change(0));
        Span<Lanes> estimate = Cast(_estimate), moves = Cast(_moveSquares), changes = Cast(_changeSquares);
        Lanes share = All(1.0 / dimension), kept = All(SumsKept);
        for (int i = 0; i < s.Length; i++)
        {
            Lanes prior = Bounded(estimate[i] * rescaling);
            moves[i] = MulAdd(kept, moves[i], s[i] * s[i]);
            changes[i] = MulAdd(kept, changes[i], Vector256.AndNot(y[i] * y[i], Vector256.Equals(s[i], Lanes.Zero)));
            estimate[i] = Bounded(Vector256.Sqrt(MulAdd(share, prior, changes[i]) / (moves[i] + (share / prior))));
        }
    }

    // A variable that met no curvature gets less than it had. One that has not yet moved gets the pair's mean.
    [MethodImpl(Hot)]
    private void TakeSecants(double mean)
    {
        ReadOnlySpan<Lanes> s = Cast(Pairs.Move(0)), y = Cast(Pairs.Change(0)), moves = Cast(_moveSquares);
        Span<Lanes> diagonal = Cast(_diagonal);
        for (int i = 0; i < s.Length; i++)
        {
            Lanes kept = Vector256.ConditionalSelect(Vector256.Equals(moves[i], Lanes.Zero), All(mean), diagonal[i]);
            kept = Vector256.ConditionalSelect(Vector256.Equals(s[i], Lanes.Zero), kept, kept / 2);
            Lanes isCurved = Vector256.GreaterThan(s[i] * y[i], Lanes.Zero);
            diagonal[i] =
                Bounded(Vector256.ConditionalSelect(isCurved, Vector256.MaxNative(y[i] / s[i], kept / MostFall), kept));
        }
    }
}
