using Ucgs.Sets;

namespace Ucgs.LowRank;

/// <summary>
/// For rows that only fix the diagonal. Each row of V then lies on a sphere, where its best place given the others is
/// known. So a step is one over-relaxed sweep, and every iterate is feasible.
/// </summary>
internal sealed class CoordinateSearch(SymmetricCost cost, SemidefiniteRows rows) : FactorSearch(cost, rows)
{
    // The momentum is k / (k + this) in sweep k: the modes that remain are ever slower, and need ever more.
    private const double Ramp = 12;

    private readonly double[] _radii = Array.ConvertAll(rows.FixedDiagonal, Math.Sqrt);
    private Block _product;
    private int _sweeps;

    public override int FirstWidth => 16;

    public override int Panels => 2;

    public override double StepWork => (Cost.Pattern.Count + (4.0 * Rows.Order)) * Width;

    public override void Reserve(int capacity)
    {
        base.Reserve(capacity);
        _product = Block.Allocate((long)Rows.Order * capacity);
    }

    [MethodImpl(Hot)]
    public override void Restart(Compute compute)
    {
        _sweeps = 0;
        Panel v = View(Factor);
        for (int i = 0; i < v.Rows; i++)
        {
            Vec.Scale(v[i], _radii[i] / Vec.Norm(v[i]), v[i]);
        }
    }

    public override void Step(Compute compute)
    {
        _sweeps++;
        SphereSweep.Run(Cost.Pattern.Matrix, _radii, _sweeps / (_sweeps + Ramp), View(Factor), _product);
    }

    // The multipliers make each row of S V orthogonal to that of V.
    [MethodImpl(Hot)]
    public override Assessment Assess(Compute compute)
    {
        Panel v = View(Factor), product = View(_product);
        Cost.Multiply(compute, v, product);
        double value = 0;
        for (int k = 0; k < Rows.Count; k++)
        {
            (int i, _, double coefficient) = Rows.Term(k, 0);
            double share = Vec.Dot(product[i], v[i]), diagonal = -share / Rows.FixedDiagonal[i];
            Vec.AddScaled(product[i], diagonal, v[i], product[i]);
            (Multipliers[k], value) = (diagonal / coefficient, value + share);
        }

        return new Assessment(value, 0, Vec.Norm(Part(_product)) / Vec.Norm(Factor));
    }
}
