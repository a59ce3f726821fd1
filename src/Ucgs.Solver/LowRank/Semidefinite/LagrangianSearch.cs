using Ucgs.Sets;

namespace Ucgs.LowRank;

/// <summary>
/// For any rows: the method of multipliers on ⟨C, V V'⟩ + ρ |excess of A(V V') + y / ρ|² / 2. A step is one of
/// limited-memory BFGS. Along a line the rows are quadratics, so its line search needs no further product.
/// </summary>
internal sealed class LagrangianSearch(SymmetricCost cost, SemidefiniteRows rows) : FactorSearch(cost, rows)
{
    // A round ends when |S V| / |V| is this share of the multipliers' move, and no more than it was a round ago.
    private const double Inexactness = 0.5;

    // The first penalty, in units of |C| / trace.
    private const double FirstPenalty = 40;

    // What the violations are worth, beside what V's residual is: the penalty keeps that ratio near this range.
    private const double LeastBalance = 0.03, MostBalance = 0.3;

    private const int LongRound = 100, LongestRound = 400, MostSearches = 40;

    private readonly LimitedBfgs _bfgs = new(rows.Order);
    private readonly Block _anchor = Block.Allocate(rows.Count), _activities = Block.Allocate(rows.Count);
    private readonly Block _rates = Block.Allocate(rows.Count), _bends = Block.Allocate(rows.Count);
    private Block _product, _gradient, _spare, _direction;
    private double _penalty, _leastPenalty, _lastViolation, _ceiling;
    private bool _isSolved;
    private int _steps, _patience, _slowRounds;

    public override int FirstWidth => 32;

    public override int Panels => 5 + (2 * LimitedBfgs.Pairs);

    public override double StepWork => (Cost.Pattern.Count + (5 * Rows.Work) + (24.0 * Rows.Order)) * Width;

    public override bool IsAtPause => _steps >= _patience;

    public override bool IsBlocked => _slowRounds >= 3;

    public override void Reserve(int capacity)
    {
        base.Reserve(capacity);
        long length = (long)Rows.Order * capacity;
        (_product, _gradient) = (Block.Allocate(length), Block.Allocate(length));
        (_spare, _direction) = (Block.Allocate(length), Block.Allocate(length));
        _bfgs.Reserve(length);
    }

    public override void Restart(Compute compute)
    {
        _bfgs.Clear();
        (_lastViolation, _ceiling, _slowRounds) = (double.PositiveInfinity, double.PositiveInfinity, 0);
        BeginRound(compute);
    }

    [MethodImpl(Hot)]
    public override void Step(Compute compute)
    {
        if (IsAtPause)
        {
            UpdateMultipliers(compute);
        }

        Span<double> direction = Part(_direction), product = Part(_product), moved = Part(_spare);
        _bfgs.Direct(Part(_gradient), direction);
        Cost.Multiply(compute, View(direction), View(moved));
        Rows.Apply(compute, View(Factor), View(direction), _rates);
        Rows.Apply(compute, View(direction), _bends);
        double length = Search(2 * Vec.Dot(product, direction), Vec.Dot(moved, direction));

        Vec.AddScaled(Factor, length, direction, Factor);
        Vec.AddScaled(product, length, moved, product);
        Vec.AddScaled(_rates, length, _bends, _rates);
        Vec.AddScaled(_activities, length, _rates, _activities);
        (_gradient, _spare) = (_spare, _gradient);
        Differentiate(compute);
        _bfgs.Record(length, direction, Part(_spare), Part(_gradient));

        _steps++;
        _isSolved = Residual() <= Math.Min(Inexactness * Move() / Math.Sqrt(Rows.Order), _ceiling);
        _patience = _isSolved || length == 0 ? _steps : _patience;
    }

    // The Lagrangian, which differs from the value at a nearby feasible point only to second order.
    [MethodImpl(Hot)]
    public override Assessment Assess(Compute compute)
    {
        (double value, double doubt) = (Vec.Dot(Part(_product), Factor), 0);
        for (int k = 0; k < Rows.Count; k++)
        {
            double worth = Multipliers[k] * Rows.Residual(k, _activities[k], Multipliers[k]);
            (value, doubt) = (value + worth, doubt + Math.Abs(worth));
        }

        return new Assessment(value, doubt, Residual());
    }

    protected override void Forget()
    {
        base.Forget();
        double trace = Rows.Trace.Most > 0 ? Rows.Trace.Most : 1;
        _penalty = FirstPenalty * Math.Max(1, Vec.Norm(Cost.Pattern.Values)) / trace;
        _leastPenalty = 1e-2 * _penalty;
    }

    private double Move() => Math.Sqrt(Vec.DistanceSquared(Multipliers, _anchor));

    private double Residual() =>
        Math.Sqrt(Vec.Dot(Part(_gradient), Part(_gradient)) / ((4 * Vec.Dot(Factor, Factor)) + 1e-300));

    private void UpdateMultipliers(Compute compute)
    {
        double violation = Move() / _penalty;
        bool isSlow = violation > 0.5 * _lastViolation && violation > 1e3 * Ulp * Rows.Trace.Most;
        Assessment state = Assess(compute);
        double balance = state.Doubt / (Rows.Trace.Most * state.Residual);
        double factor = !_isSolved || balance < LeastBalance ? 0.5
            : isSlow && _steps < LongRound && !(balance < MostBalance) ? 2
            : 1;
        _slowRounds = violation > 0.8 * _lastViolation ? _slowRounds + 1 : 0;
        (_lastViolation, _ceiling) = (violation, Residual());
        _penalty = Math.Clamp(factor * _penalty, _leastPenalty, 1e14 * _leastPenalty);
        BeginRound(compute);
    }

    // What the steps carry by recurrence is computed afresh here.
    private void BeginRound(Compute compute)
    {
        (_steps, _patience) = (0, LongestRound);
        Multipliers.Span.CopyTo(_anchor);
        Cost.Multiply(compute, View(Factor), View(_product));
        Rows.Apply(compute, View(Factor), _activities);
        Differentiate(compute);
        Precondition();
    }

    // A row of V that many constraints name, such as that of the constant in a lifted problem, is far stiffer than the
    // rest. Its curvature is that of S, and of each constraint's penalty along the constraint's gradient.
    [MethodImpl(Hot)]
    private void Precondition()
    {
        Panel v = View(Factor);
        Span<double> curvatures = _bfgs.Weights, squares = Part(_direction)[..v.Rows];
        for (int i = 0; i < v.Rows; i++)
        {
            (squares[i], curvatures[i]) = (Vec.Dot(v[i], v[i]), Vec.SumAbsolute(Cost.Pattern.Matrix.ValuesOf(i)));
        }

        for (int k = 0; k < Rows.Given; k++)
        {
            for (int term = 0; term < Rows.TermCount(k) && (Rows.IsEquality(k) || Multipliers[k] != 0); term++)
            {
                (int i, int j, double a) = Rows.Term(k, term);
                double pull = Math.Abs(Multipliers[k] * a) / 2, stiffness = _penalty * a * a / 2;
                curvatures[i] += pull + (stiffness * squares[j]);
                curvatures[j] += pull + (stiffness * squares[i]);
            }
        }

        double floor = 0.1 * Vec.Sum(curvatures) / v.Rows;
        for (int i = 0; i < v.Rows; i++)
        {
            curvatures[i] = floor > 0 ? 1 / (curvatures[i] + floor) : 1;
        }
    }

    // The gradient is 2 S V, for the multipliers that the round would end with.
    [MethodImpl(Hot)]
    private void Differentiate(Compute compute)
    {
        Span<double> multipliers = Multipliers, activities = _activities, anchor = _anchor;
        for (int k = 0; k < multipliers.Length; k++)
        {
            multipliers[k] = _penalty * Rows.Excess(k, activities[k] + (anchor[k] / _penalty));
        }

        Vec.Scale(Part(_product), 2, Part(_gradient));
        Rows.AddAdjoint(compute, 2, multipliers, View(Factor), View(_gradient));
    }

    // Newton's method on the slope, within a bracket. The cost along the line is rate · t + bend · t².
    [MethodImpl(Hot)]
    private double Search(double rate, double bend)
    {
        double first = rate + Vec.Dot(Multipliers, _rates), near = 0, far = double.PositiveInfinity, length = 1;
        for (int search = 0; search < MostSearches && first < 0; search++)
        {
            (double slope, double curvature) = PenaltyAlong(length);
            (slope, curvature) = (slope + rate + (2 * bend * length), curvature + (2 * bend));
            if (Math.Abs(slope) <= -1e-2 * first)
            {
                return length;
            }

            (near, far) = slope < 0 ? (length, far) : (near, length);
            double next = length - (slope / curvature), limit = Math.Min(far, 8 * length);
            length = curvature > 0 && next > near && next < limit ? next : (near + limit) / 2;
        }

        return near;
    }

    [MethodImpl(Hot)]
    private (double Slope, double Curvature) PenaltyAlong(double length)
    {
        Span<double> activities = _activities, anchor = _anchor, rates = _rates, bends = _bends;
        (double slope, double curvature, double inverse) = (0, 0, 1 / _penalty);
        for (int k = 0; k < activities.Length; k++)
        {
            double shifted = activities[k] + (anchor[k] * inverse) + (length * (rates[k] + (length * bends[k])));
            double excess = Rows.Excess(k, shifted), rate = rates[k] + (2 * length * bends[k]);
            slope += excess * rate;
            curvature += excess == 0 ? 0 : (rate * rate) + (2 * excess * bends[k]);
        }

        return (_penalty * slope, _penalty * curvature);
    }
}
