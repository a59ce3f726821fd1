namespace Ucgs.ActiveSet;

/// <summary>The set (x - c)'P(x - c) ≤ r², for a definite P.</summary>
internal interface IEllipsoidal
{
    /// <summary>P.</summary>
    IQuadratic Shape { get; }

    double Radius { get; }

    /// <summary>x - c, which the next call may overwrite.</summary>
    ReadOnlySpan<double> OffsetOf(ReadOnlySpan<double> x);
}

/// <summary>
/// Minimises a model over the constraints within one quadratic limit, which is one more multiplier λ. It walks to the minimum
/// of the model plus λ (x - c)'P(x - c) / 2, and searches for the λ at which that minimum lies on the limit.
/// </summary>
internal sealed class QuadraticLimit(Workspace workspace, VariableSplitting splitting, PrimalActiveSet walk, IEllipsoidal limit)
    : IProgramSolver, IQuadratic
{
    private const int MostSearches = 60;

    // A miss this large is of no use as a start, and a multiplier this small beside the natural one is rounding.
    private const double Astray = 100, Weightless = 1e-13;

    private readonly Block _diagonal = workspace.Doubles(splitting.Dimension), _row = workspace.Doubles(splitting.Dimension);
    private readonly Block _slope = workspace.Doubles(splitting.Dimension), _normal = workspace.Doubles(splitting.Dimension);
    private readonly Block _point = workspace.Doubles(splitting.Dimension), _move = workspace.Doubles(splitting.Dimension);
    private readonly Answer _inside = new(workspace, splitting), _outside = new(workspace, splitting);
    private IQuadratic _model = limit.Shape;
    private double _weight, _lastWeight;

    public long Version { get; private set; }

    public ReadOnlySpan<double> Diagonal => _diagonal;

    public void Forget() => _lastWeight = 0;

    public ReadOnlySpan<double> Row(int index)
    {
        Vec.AddScaled(_model.Row(index), _weight, limit.Shape.Row(index), _row);
        return _row;
    }

    public void AddProduct(ReadOnlySpan<double> direction, Span<double> product, bool exactly = false)
    {
        _model.AddProduct(direction, product, exactly);
        Vec.Scale(direction, _weight, _row);
        limit.Shape.AddProduct(_row, product);
    }

    /// <summary>Moves a point of the constraints to where (x - c)'P(x - c) is least on them, and writes the multipliers there.</summary>
    public void Center(Span<double> x, Budget? budget)
    {
        MeasureNormal(x);
        walk.Solve(new ProgramGoal(limit.Shape, Budget: budget), _normal, x);
        MeasureNormal(x);
        _normal.Span.CopyTo(splitting.Normal);
    }

    /// <summary>It writes the splitting's normal too.</summary>
    public Verdict Solve(in ProgramGoal goal, ReadOnlySpan<double> slope, Span<double> x)
    {
        if (limit.Radius == 0)
        {
            Pin(slope, x);
            return Verdict.Optimal;
        }

        (_model, Budget? budget) = (goal.Model, goal.Budget);
        x.CopyTo(_point);
        (_inside.Weight, _outside.Weight) = (double.PositiveInfinity, -1);
        double pull = Vec.Norm(slope) + (splitting.Costs.IsEmpty ? 0 : Vec.Norm(splitting.Costs));
        double natural = Math.Max(pull / Math.Sqrt(Vec.Max(limit.Shape.Diagonal)) / limit.Radius, 1e-200);
        double weight = _lastWeight > 1e-9 * natural ? _lastWeight : natural, width = double.PositiveInfinity;
        for (int search = 0; search < MostSearches && budget?.Allows() != false; search++)
        {
            double miss = MissAt(slope, x, weight, budget);
            miss = miss <= 4 * Ulp ? Math.Min(miss, 0) : miss;
            (miss <= 0 ? _inside : _outside).Keep(_point, _normal, weight, miss);
            bool isSlack = miss <= 0 && weight <= Weightless * natural;
            if (Math.Abs(miss) <= 4 * Ulp || isSlack || (IsBracketed && _inside.Miss * _outside.Miss > -1e-22))
            {
                break;
            }

            // With little weight a flat model runs far out, and the way back would cost the rows their digits.
            if (!(miss < Astray))
            {
                x.CopyTo(_point);
                walk.Forget();
            }

            weight = Next(natural, ref width);
        }

        if (double.IsFinite(_inside.Weight))
        {
            // The limit is convex, so it holds at the blend where a straight line between the two misses crosses 0.
            _inside.Blend(_outside, _outside.Weight >= 0 ? _inside.Miss / (_inside.Miss - _outside.Miss) : 0, x);
            _lastWeight = _inside.Weight;
        }

        return double.IsFinite(_inside.Weight) && budget?.HasEnded != true ? Verdict.Optimal : Verdict.Feasible;
    }

    private bool IsBracketed => double.IsFinite(_inside.Weight) && _outside.Weight >= 0;

    // A limit of radius 0 is one point, and its normal there takes up the whole slope, with that of the costs.
    private void Pin(ReadOnlySpan<double> slope, ReadOnlySpan<double> x)
    {
        splitting.ForgetMultipliers();
        Vec.Scale(slope, -1, splitting.Normal);
        for (int j = 0; j < x.Length && !splitting.Costs.IsEmpty; j++)
        {
            int piece = 0;
            while (piece < splitting.Pieces - 1 && splitting.Cuts(piece + 1)[j] < x[j])
            {
                piece++;
            }

            splitting.Normal[j] -= splitting.Costs[(piece * x.Length) + j];
        }
    }

    // The miss is nearly linear in 1 / λ on one face, so a secant in that is tried, and a bisection where it gains little.
    private double Next(double natural, ref double width)
    {
        if (!IsBracketed)
        {
            double miss = _outside.Weight >= 0 ? _outside.Miss : _inside.Miss, stride = Math.Clamp(1 + (40 * Math.Abs(miss)), 1.01, 8);
            width = double.IsFinite(width) ? Math.Max(stride, width * width) : stride;
            double next = _outside.Weight >= 0 ? Math.Max(_outside.Weight, 1e-9 * natural) * width : _inside.Weight / width;
            return next < 1e-9 * natural ? 0 : Math.Min(next, 1e14 * natural);
        }

        (double low, double high) = (Math.Max(_outside.Weight, 1e-6 * _inside.Weight), _inside.Weight);
        double share = _inside.Miss / (_inside.Miss - _outside.Miss), ratio = Math.Log(high / low);
        bool slow = width < 0 && ratio > -width / 2;
        width = -ratio;
        return slow ? Math.Sqrt(low * high) : 1 / (((1 - share) / high) + (share / low));
    }

    // Returns by what share the minimum for this multiplier lies beyond the limit.
    private double MissAt(ReadOnlySpan<double> slope, ReadOnlySpan<double> origin, double weight, Budget? budget)
    {
        _weight = weight;
        Version++;
        Vec.AddScaled(_model.Diagonal, weight, limit.Shape.Diagonal, _diagonal);
        MeasureNormal(_point);
        Vec.AddScaled(slope, weight, _normal, _slope);
        Vec.AddScaled(_point, -1, origin, _move);
        _model.AddProduct(_move, _slope);
        walk.Solve(new ProgramGoal(this, Budget: budget), _slope, _point);
        return (MeasureNormal(_point) / limit.Radius) - 1;
    }

    private double MeasureNormal(ReadOnlySpan<double> x)
    {
        ReadOnlySpan<double> offset = limit.OffsetOf(x);
        _normal.Span.Clear();
        limit.Shape.AddProduct(offset, _normal);
        return Math.Sqrt(Math.Max(0, Vec.Dot(offset, _normal)));
    }

    private sealed class Answer(Workspace workspace, VariableSplitting splitting)
    {
        private readonly Block _point = workspace.Doubles(splitting.Dimension), _normal = workspace.Doubles(splitting.Dimension);
        private readonly Block _multipliers = workspace.Doubles(splitting.Constraints.Rows);

        public double Weight { get; set; }

        public double Miss { get; private set; }

        public void Keep(ReadOnlySpan<double> point, ReadOnlySpan<double> normal, double weight, double miss)
        {
            (Weight, Miss) = (weight, miss);
            point.CopyTo(_point);
            Vec.Scale(normal, weight, _normal);
            splitting.Multipliers.CopyTo(_multipliers);
        }

        public void Blend(Answer other, double share, Span<double> x)
        {
            other = share > 0 ? other : this;
            Vec.Blend(_point, other._point, share, x);
            Vec.Blend(_normal, other._normal, share, splitting.Normal);
            Vec.Blend(_multipliers, other._multipliers, share, splitting.Multipliers);
        }
    }
}
