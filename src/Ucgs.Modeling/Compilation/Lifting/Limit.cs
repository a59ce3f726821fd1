using Ucgs.ActiveSet;
using Ucgs.Sets;

namespace Ucgs.Modeling;

/// <summary>
/// A constraint that holds all the variables in a ball, which the solver takes whole and without lifting.
/// </summary>
internal sealed class Limit
{
    private readonly Affine[] _centers;
    private readonly double[] _weights;
    private readonly Affine _side;
    private readonly Atom _atom;
    private readonly bool _isEven;
    private ParametricVector? _sides;

    private Limit(int origin, Atom atom, Affine[] centers, double[] weights, Affine side)
    {
        (Origin, _atom, _centers, _weights, _side) = (origin, atom, centers, weights, side);
        _isEven = Vec.Min(weights) == Vec.Max(weights);
    }

    /// <summary>The number of its constraint.</summary>
    public int Origin { get; }

    public bool IsCurved => _atom is not AbsAtom;

    /// <summary>Whether the solver can take it as its whole set. An ellipsoid might be flat.</summary>
    public bool CanStandAlone => _atom is not QuadFormAtom;

    public NormBall Ball { get => field ?? throw new InvalidOperationException(); private set; }

    /// <summary>
    /// Recognises Σ wᵢ |xᵢ - cᵢ|, |x - c|, |x - c|² or (x - c)'Q(x - c) ≤ r, with parameters in c and r.
    /// </summary>
    public static Limit? Match(FlatModel model, int number)
    {
        int n = model.VariableColumns;
        Affine excess = model.Excesses[number][0];
        if (model.Excesses[number].Count > 1 || model.DomainColumns > 0 || !double.IsFinite(excess.Number)
            || excess.Linear.Terms is not [var first, ..] terms || !model.IsAtom(first.Column))
        {
            return null;
        }

        AtomUse use = model.AtomAt(first.Column);
        bool isEllipsoid = use.Atom is QuadFormAtom { Matrix: DenseMatrix } && n <= PrimalActiveSet.MostMembers
            && Affine.RunOf(use.Arguments[0].ToRows()) == 0;
        bool isRound = (isEllipsoid || use.Atom is Norm2Atom or SumSquaresAtom) && terms.Length == 1;
        if ((isRound ? use.Arguments[0].Count : terms.Length) != n)
        {
            return null;
        }

        (Affine[] centers, double[] weights) = (new Affine[n], new double[n]);
        for (int i = 0; i < n; i++)
        {
            Term term = terms[isRound ? 0 : i];
            AtomUse own = model.AtomAt(term.Column);
            Affine argument = own.Arguments[0][isRound ? i : own.Atom is AbsAtom ? term.Column - own.First : 0];
            if (term.Parameter != Term.None || !(isRound || own.Atom is AbsAtom)
                || argument.Linear.Terms is not [{ Parameter: Term.None } only] || only.Column >= n
                || weights[only.Column] != 0)
            {
                return null;
            }

            double scale = use.Atom is SumSquaresAtom ? only.Value * only.Value : Math.Abs(only.Value);
            (centers[only.Column], weights[only.Column]) = (-1 / only.Value * argument.Offset, term.Value * scale);
        }

        return !isRound || Vec.Min(weights) == Vec.Max(weights)
            ? new Limit(number, use.Atom, centers, weights, -excess.Offset)
            : null;
    }

    /// <summary>Builds the ball, and demands that its radius not be negative.</summary>
    public void Build(FlatModel model, ParameterMap map, Lifter lifter)
    {
        lifter.Origin = Origin;
        lifter.Add(-_side, isEquality: false, model.FirstDual(Origin));
        ParametricVector center = map.Offsets(_centers);
        _sides = map.Offsets([_side]);
        double[] given = center.Mask == 0 && Vec.IsZero(center.Values) ? [] : center.Values;
        Ball = _atom is QuadFormAtom form ? new Ellipsoid(form.Matrix, 0, given)
            : IsCurved ? new L2Ball(_weights.Length, 0, given)
            : _isEven ? new L1Ball(_weights.Length, 0, given)
            : new WeightedL1Ball(_weights, 0, given);
        map.When(center.Mask, () => Ball.UpdateCenter(center.Values));
        map.NowAndWhen(_sides.Mask, () => Ball.UpdateRadius(Radius));
    }

    /// <summary>Takes in the rate at which the optimum falls as the radius grows.</summary>
    public void Credit(FlatModel model, double multiplier, Ledger ledger)
    {
        double growth = IsSquared ? 0.5 / (Unit * Ball.Radius) : 1 / Unit;
        ledger.Duals[model.FirstDual(Origin)] += multiplier == 0 ? 0 : multiplier * growth;
        ledger.Note(Origin, multiplier);
    }

    /// <summary>The most that ⟨gradient, x - c⟩ can be on the ball of radius 1.</summary>
    public double DualNormOf(ReadOnlySpan<double> gradient)
    {
        double most = 0;
        for (int j = 0; j < gradient.Length; j++)
        {
            most = Math.Max(most, Math.Abs(gradient[j]) / _weights[j]);
        }

        return IsCurved ? Vec.Norm(gradient) : Unit * most;
    }

    private bool IsSquared => _atom is SumSquaresAtom or QuadFormAtom;

    private double Unit => _isEven ? _weights[0] : 1;

    private double Radius => Math.Max(_sides!.Values[0], 0) / Unit is var side && IsSquared ? Math.Sqrt(side) : side;
}
