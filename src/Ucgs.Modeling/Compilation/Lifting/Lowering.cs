using Ucgs.Planning;
using Ucgs.Programs;

namespace Ucgs.Modeling;

/// <summary>What a model is lowered for.</summary>
/// <param name="IsFile">Whether it is for a file, which has words only for bounds, rows, cones and a quadratic.</param>
/// <param name="LiftsQuadratics">Whether the objective must be linear.</param>
/// <param name="BoundsAreRows">Whether to write no bounds, since a file cannot hold two that cross.</param>
internal readonly record struct Target(bool IsFile, bool LiftsQuadratics = false, bool BoundsAreRows = false);

/// <summary>
/// Decides what of a model keeps its structure and what is lifted. What must be lifted goes first. If the program then
/// has few rows and no cones, active sets will solve it, and they take balls, absolute costs and smooth terms as they
/// are. Otherwise an interior-point method will, and it does best with one run in which they are all lifted.
/// </summary>
internal sealed class Lowering
{
    // A term with this many samples for each variable is tall: its Hessian is far smaller than its lifted form.
    private const int Tall = 2;

    // Squares whose rows are longer than this, on average by their entries, would fill their Gram matrix.
    private const int ShortRow = 16;

    // Up to this many variables, squares stay in their rows, where no digits cancel.
    private const int FewVariables = 1024;

    // With at most so many rows, or else variables, Newton steps beat the lifted form of functions of one variable.
    private const int FewMultipliers = 32, SmallFace = 256;

    public Lowering(FlatModel model, ParameterMap map, Target target)
    {
        bool isFile = target.IsFile;
        Lifter = new Lifter(model, map, target);
        Costs = new CostTerms(model, Lifter, keepsQuadratics: !target.LiftsQuadratics);
        for (int number = 0; number < model.Constraints.Length; number++)
        {
            if (!isFile && Limit.Match(model, number) is { } limit
                && !(limit.IsCurved && Limits.Exists(x => x.IsCurved)))
            {
                Limits.Add(limit);
            }
            else
            {
                Lifter.AddConstraint(number);
            }
        }

        // A ball must hold every variable, so it cannot stay beside lifted ones.
        bool liftsAll = isFile || (Costs.Losses.Any(loss => loss.IsSeparable) && !SuitsNewton(model));
        if (Lifter.AddedVariables > 0 || !HasFewRows || liftsAll)
        {
            Limits.ForEach(limit => Lifter.AddConstraint(limit.Origin));
            Limits.Clear();
        }

        bool keepsAll = HasFewRows && !liftsAll;
        Limits.ForEach(limit => limit.Build(model, map, Lifter));

        // Beside a domain the duals come from the gradient, which a kink does not have.
        if (!keepsAll || model.DomainColumns > 0)
        {
            Costs.LiftAbsolutes();
        }

        foreach (Loss loss in Costs.Losses)
        {
            PlaceLoss(loss, keeps: keepsAll || (!isFile && !loss.IsSeparable && IsTall(loss.Pieces)));
        }

        Costs.Squares.ForEach(squares => PlaceSquares(squares, keepsAll, isFile));
        Linear = Costs.FinishLinear();
    }

    public Lifter Lifter { get; }

    public CostTerms Costs { get; }

    public List<Limit> Limits { get; } = [];

    /// <summary>The squares that are multiplied out into the quadratic.</summary>
    public List<Piece> Expanded { get; } = [];

    /// <summary>The squares that stay a least-squares term.</summary>
    public List<Piece> Residuals { get; } = [];

    /// <summary>The linear part of the objective, and its constant.</summary>
    public Affine Linear { get; }

    private bool HasFewRows =>
        Lifter.Cones is []
        && Planner.HasFewRows(new Outline(Lifter.Rows.Count + Limits.Count, 0, 0), Lifter.Columns.Count);

    // Functions of one variable lift cheaply. Newton steps are still quicker with few rows or few variables,
    // but they cannot prove that a variable with only a linear cost runs away.
    private bool SuitsNewton(FlatModel model)
    {
        var sides = new int[Lifter.Columns.Count];
        const int Above = 1, Below = 2, Both = Above | Below;
        foreach (Side bound in Lifter.Bounds)
        {
            sides[model.DomainColumns + bound.Place] |= bound.IsEquality ? Both : bound.Coefficient > 0 ? Above : Below;
        }

        IEnumerable<Piece> pieces = Costs.Squares.Concat(Costs.Losses.Select(loss => loss.Pieces)).SelectMany(x => x);
        foreach (Affine row in pieces.Select(piece => piece.Argument).Concat(Costs.Forms.SelectMany(form => form.Rows)))
        {
            foreach (Term term in row.Linear.Terms)
            {
                sides[Lifter.Columns[term.Column]] = Both;
            }
        }

        bool mayRunAway = Limits is [] && sides.AsSpan(model.DomainColumns).ContainsAnyExcept(Both);
        return !mayRunAway && (Lifter.Rows.Count <= FewMultipliers || sides.Length <= SmallFace)
            && !(Costs.Losses.Any(loss => loss.Function is NegativeEntropyAtom) && HoldsSomeAtZero());
    }

    // Whether a bound, or a row whose coefficients have one sign, leaves its variables no room above 0.
    private bool HoldsSomeAtZero()
    {
        bool Caps(Side side) =>
            (side.IsEquality || side.Coefficient > 0) && Lifter.FirstValue(side.Offset) / side.Coefficient >= 0;
        return Lifter.Bounds.Exists(Caps) || Lifter.RowSides.Exists(side => Caps(side) && Array.TrueForAll(
            Lifter.Rows[side.Place].Terms.ToArray(), term => term.Value * Lifter.RowSigns[side.Place] > 0));
    }

    private bool IsTall(List<Piece> pieces) => pieces.Count >= (long)Tall * Lifter.Columns.Variables;

    private void PlaceLoss(Loss loss, bool keeps)
    {
        if (!keeps)
        {
            Costs.Lift(loss);
        }
        else if (loss is { IsSeparable: true } && loss.Function.NeedsNonnegative(0))
        {
            Lifter.Origin = -1;
            foreach (Piece piece in loss.Pieces.Where(piece => !Costs.IsOpaque(piece)))
            {
                Lifter.AddAtMost(0, piece.Argument);
            }
        }
    }

    private void PlaceSquares(List<Piece> squares, bool keepsAll, bool isFile)
    {
        (double entries, double pairs) = (0, 0);
        foreach (Piece piece in squares)
        {
            double length = piece.Argument.Columns;
            (entries, pairs) = (entries + length, pairs + (length * length));
        }

        bool isLong = pairs > ShortRow * entries, isTall = IsTall(squares);
        bool staysInRows = keepsAll
            ? pairs > entries && (isLong || isTall || Lifter.Columns.Count <= FewVariables)
            : isLong && !isFile && (isTall || squares.Exists(Costs.IsOpaque));
        if (!staysInRows && isLong)
        {
            Costs.LiftResiduals(squares);
        }

        (staysInRows ? Residuals : Expanded).AddRange(squares);
    }
}
