namespace Ucgs.Sets;

/// <summary>
/// Moves a factor V a little, so that V V' satisfies the rows: the Gauss-Newton method, with steps of least norm.
/// Whatever it does, V V' stays semidefinite.
/// </summary>
internal sealed class Restoration(SemidefiniteRows rows)
{
    /// <summary>The violation that a point may keep, as a share of each row's terms.</summary>
    public const double Feasibility = 1e-11;

    // It goes on to this while it gains. Where the set has no interior, a violation is worth its square root.
    private const double Exact = 4 * Ulp;

    private const int MostSteps = 60, PressedSteps = 4, MostHalvings = 6, MostProducts = 400;

    private readonly ConjugateGradients _solver = new(rows.Count);
    private readonly NormalEquations? _direct = rows.OnlyFixDiagonal ? null : NormalEquations.For(rows);
    private readonly Block _activities = Block.Allocate(rows.Count), _excess = Block.Allocate(rows.Count);
    private readonly Block _weights = Block.Allocate(rows.Count), _roots = Block.Allocate(rows.Order);

    /// <summary>Roughly the multiply-adds of the last call.</summary>
    public double Work { get; private set; }

    /// <summary>
    /// False if it did not succeed within the allowance of work. The scratch is as large as the factor.
    /// </summary>
    public bool TryRestore(
        Compute compute, Span<double> factor, int width, ReadOnlySpan<double> multipliers, Span<double> scratch,
        double allowance, Budget? budget)
    {
        Work = 0;
        Panel v = new(factor, rows.Order, width), step = new(scratch, rows.Order, width);
        ScaleToFixedDiagonal(v);
        _solver.Preconditioner.Span.Clear();
        double violation = Measure(compute, v), damping = 1e-8;
        bool isHard = false;
        for (int round = 0, slow = 0; round < MostSteps && slow < 6 && violation > Exact; round++)
        {
            // A row that presses on a side costs its multiplier for any slack, so the first steps draw it to that side.
            ReadOnlySpan<double> pressures = round < PressedSteps ? multipliers : default;
            FindExcess(pressures);
            Precondition();
            double before = Merit(), share = Math.Clamp(violation, 1e-3, 0.03);
            Work += isHard ? _direct!.Work(width) : 0;
            if (!(isHard && _direct!.TrySolve(compute, v, _solver.Preconditioner, damping, _excess, _weights)))
            {
                var map = new JacobianGram(compute, rows, v, step);
                int products = _solver.Solve(map, damping, _excess, share, MostProducts, _weights, budget);
                Work += 4 * rows.Work * width * (products + 1);
                isHard |= products == MostProducts && _direct is not null;
            }

            step.Clear();
            rows.AddAdjoint(compute, -2, _weights, v, step);
            (double length, double taken) = (1, 0);
            for (int halving = 0; halving <= MostHalvings && (halving == 0 || !(Merit() < before)); halving++)
            {
                Vec.AddScaled(factor, length - taken, scratch, factor);
                (violation, taken, length) = (Measure(compute, v), length, length / 2);
                FindExcess(pressures);
            }

            bool isSlow = !(Merit() < before / 2);
            (slow, damping) = (isSlow ? slow + 1 : slow, taken < 1 ? Math.Min(1, 100 * damping) : damping / 10);
            if ((isSlow && violation <= Feasibility) || Work > allowance || budget?.Allows() == false)
            {
                break;
            }
        }

        return violation <= Feasibility;
    }

    [MethodImpl(Hot)]
    private void ScaleToFixedDiagonal(Panel v)
    {
        for (int i = 0; i < rows.Order; i++)
        {
            if (rows.FixedDiagonal[i] >= 0 && Vec.Norm(v[i]) is > 0 and var length)
            {
                Vec.Scale(v[i], Math.Sqrt(rows.FixedDiagonal[i]) / length, v[i]);
            }
        }
    }

    [MethodImpl(Hot)]
    private double Measure(Compute compute, Panel v)
    {
        Work += rows.Work * v.Columns;
        rows.Apply(compute, v, _activities);
        for (int i = 0; i < rows.Order; i++)
        {
            _roots[i] = Math.Sqrt(Vec.Dot(v[i], v[i]));
        }

        // A fixed diagonal is left with the rounding of a sum of squares, which no step would mend.
        double violation = rows.Violation(_activities, _roots);
        return rows.OnlyFixDiagonal && violation <= Feasibility ? 0 : violation;
    }

    [MethodImpl(Hot)]
    private void FindExcess(ReadOnlySpan<double> multipliers)
    {
        for (int k = 0; k < rows.Count; k++)
        {
            _excess[k] = rows.Residual(k, _activities[k], multipliers.IsEmpty ? 0 : multipliers[k]);
        }
    }

    // The squared excesses, each over its row's squared gradient. An inequality that has just broken counts next time.
    [MethodImpl(Hot)]
    private double Merit()
    {
        double sum = 0;
        for (int k = 0; k < rows.Count; k++)
        {
            sum += _excess[k] * _excess[k] * _solver.Preconditioner[k];
        }

        return sum;
    }

    // An inequality that has once been broken stays in the system, so that later steps do not break it again.
    [MethodImpl(Hot)]
    private void Precondition()
    {
        Span<double> inverses = _solver.Preconditioner, roots = _roots;
        double least = Math.Pow(1e-12 * Vec.Max(roots), 2);
        for (int k = 0; k < rows.Count; k++)
        {
            double sum = 0;
            for (int term = 0; term < rows.TermCount(k); term++)
            {
                (int i, int j, double a) = rows.Term(k, term);
                sum += (i == j ? 2 : 1) * a * a * ((roots[i] * roots[i]) + (roots[j] * roots[j]));
            }

            inverses[k] = sum > least && (rows.IsEquality(k) || _excess[k] != 0 || inverses[k] > 0) ? 1 / sum : 0;
        }
    }

    // J J', where J D = A(V D' + D V') and J'z = 2 A*(z) V.
    private readonly ref struct JacobianGram(Compute compute, SemidefiniteRows rows, Panel v, Panel scratch)
        : ISymmetricMap
    {
        private readonly Panel _v = v, _scratch = scratch;

        public void Apply(ReadOnlySpan<double> x, Span<double> destination)
        {
            _scratch.Clear();
            rows.AddAdjoint(compute, 2, x, _v, _scratch);
            rows.Apply(compute, _v, _scratch, destination);
        }
    }
}
