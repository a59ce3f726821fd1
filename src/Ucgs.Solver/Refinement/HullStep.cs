using Ucgs.Certification;
using Ucgs.Sets;

namespace Ucgs.Refinement;

/// <summary>
/// The Newton step over any set, with the oracle alone: Wolfe's method in the Hessian's metric. Its atoms are moves from
/// the point, and the point moves by increments, so a variable of tiny scale keeps its digits beside the set's size. The
/// vertices of one step are the first that the next one tries.
/// </summary>
internal sealed class HullStep : NewtonStep
{
    private const int MostAtoms = 512, LeastAtoms = 16, MostDoubles = 1 << 22, MostStalls = 8;
    private const double Overreach = 1e3;

    private readonly int _size, _capacity;
    private readonly Corral _corral;
    private readonly Envelope _envelope;
    private readonly Block _moves, _remembered, _step, _row;
    private readonly Block _origin, _moved, _gradient, _vertex, _scratch, _bend;
    private int _rememberedCount;
    private double _constant;

    public HullStep(Workspace workspace, Problem problem, Hessian hessian)
        : base(problem, hessian)
    {
        _size = problem.Dimension;
        _capacity = (int)Math.Min(Math.Min(Math.Min(_size, problem.Set.Hints.VertexCount) + 3L, MostAtoms), MostDoubles / _size);
        (_corral, _envelope) = (new Corral(workspace, _capacity, keepsSum: true), new Envelope(workspace, _size));
        (_moves, _remembered) = (workspace.Doubles(_capacity * _size), workspace.Doubles(_capacity * _size));
        (_step, _row) = (workspace.Doubles(_capacity), workspace.Doubles(_capacity));
        (_origin, _moved, _gradient) = (workspace.Doubles(_size), workspace.Doubles(_size), workspace.Doubles(_size));
        (_vertex, _scratch, _bend) = (workspace.Doubles(_size), workspace.Doubles(_size), workspace.Doubles(_size));
    }

    public override bool StaysInside => true;

    public override bool IsLastResort => FormsHessian && !Problem.IsLazy;

    private bool FormsHessian => Hessian.IsSmall && Hessian.RowsCost < 3 * UsualAtoms * Hessian.Curvature.ProductCost;

    private int UsualAtoms => 10 + (2 * Math.Min(_capacity, 100));

    private double AtomCost => (3 * (FormsHessian ? Math.Min((double)_size * _size, Hessian.Curvature.ProductCost) : Hessian.Curvature.ProductCost))
        + (_size * (50.0 + (3 * Math.Min(_capacity, 100)))) + 2000;

    private int Count => _corral.Count;

    private Span<double> Moves => _moves.Slice(0, Count * _size);

    public static bool Fits(int dimension) => dimension <= MostDoubles / LeastAtoms;

    // The set may have changed, so its old vertices may be infeasible.
    public override void Reset(bool warm) => _rememberedCount = 0;

    // With no call and no dear product to pay for, it does a lazy solve's own work in a better metric.
    public override double Plan(ReadOnlySpan<double> x) => Problem.IsLazy && Hessian.Curvature.IsDiagonal
        ? 0
        : (FormsHessian ? Hessian.RowsCost : 0) + (UsualAtoms * AtomCost);

    public override bool TryMove(ReadOnlySpan<double> slope, Span<double> x, in StepGoal goal)
    {
        if (FormsHessian && !Hessian.TryForm())
        {
            return false;
        }

        Begin(slope, x);
        double mostAtoms = Math.Max(8 * UsualAtoms, goal.Allowance / AtomCost), gain = 0;
        for (int atoms = 0, stalls = 0; atoms < mostAtoms && stalls <= MostStalls && Count < _capacity; atoms++)
        {
            double wanted = goal.Accuracy.At(goal.Accuracy.Value - gain);
            double gap = FindVertex(x, Math.Max(wanted, 0.1 * gain));
            if (!(gap > Math.Max(wanted, 0.1 * gain)) || Problem.Budget.HasEnded)
            {
                break;
            }

            if (!TryAppend(ShortenParts(x) ?? gap))
            {
                break;
            }

            (bool kept, double before) = (Reweigh(), gain);
            gain = -(Vec.Dot(slope, _moved) + Vec.Dot(_gradient, _moved)) / 2;
            stalls = kept && gain > before * (1 + 1e-9) ? 0 : stalls + 1;
            Vec.AddScaled(_origin, 1, _moved, x);
            _envelope.Clamp(x);
        }

        Remember();
        return Problem.Budget.IsRunning && Vec.IsFinite(x) && !Vec.IsZero(_moved) && !HasDrifted(x);
    }

    // Its face is the affine hull of the atoms that the last move kept.
    public override bool TryStepOnFace(ReadOnlySpan<double> slope, ReadOnlySpan<double> x, Span<double> step)
    {
        if (Count < 2)
        {
            return false;
        }

        Span<double> changes = _step.Slice(0, Count);
        DenseRows.Dot(Moves, slope, changes);
        _corral.Solve(changes);
        step.Clear();
        DenseRows.Add(Moves, changes, step);
        return true;
    }

    // Moves that cancel can leave the point outside by far more than its own rounding. Only a cheap test is asked.
    private bool HasDrifted(ReadOnlySpan<double> x) =>
        Problem.Set is { IsCustom: false, CanTestMembership: true, Approacher: null, Hints.IsFragile: false } set
        && set.Estimator is null && !set.ContainsCore(x, Problem.Feasibility / 16);

    private void Begin(ReadOnlySpan<double> slope, ReadOnlySpan<double> x)
    {
        x.CopyTo(_origin);
        slope.CopyTo(_gradient);
        _envelope.Reset(x);
        _moved.Span.Clear();
        _moves.Row(0, _size).Clear();
        _corral.Reset();
    }

    // Returns how far the model's tangent falls towards the vertex.
    private double FindVertex(ReadOnlySpan<double> x, double enough)
    {
        if (_rememberedCount > 0)
        {
            Span<double> values = _row.Slice(0, _rememberedCount);
            DenseRows.Dot(_remembered.Slice(0, _rememberedCount * _size), _gradient, values);
            Span<double> best = _remembered.Row(Vec.IndexOfMin(values), _size);
            if (-Vec.Measure(_gradient, x, best).Slope is var fall && fall > 4 * enough)
            {
                best.CopyTo(_vertex);
                _remembered.Row(--_rememberedCount, _size).CopyTo(best);
                return fall;
            }
        }

        if (!Problem.TryEstimate(_gradient, enough / 4, _vertex))
        {
            Problem.Minimize(_gradient, enough / 4, x, _vertex);
        }

        Move move = Vec.Measure(_gradient, x, _vertex);
        return -move.Slope - (Ulp * move.Magnitude);
    }

    // In a product each part may move on its own. A wide part goes only so far past its own minimum or the narrowest
    // part's move, or the weights that the others need would cancel its moves to nothing. Returns the new fall.
    private double? ShortenParts(ReadOnlySpan<double> x)
    {
        if (Problem.Set is not ProductSet product || Problem.IsLazy)
        {
            return null;
        }

        Vec.AddScaled(_vertex, -1, x, _scratch);
        Vec.Multiply(_scratch, Hessian.Diagonal, _bend);
        double narrowest = double.PositiveInfinity;
        foreach ((_, Range part) in product.Parts)
        {
            narrowest = Vec.Dot(_scratch.Span[part], _bend.Span[part]) is var square and > 0 ? Math.Min(narrowest, square) : narrowest;
        }

        foreach ((_, Range part) in product.Parts)
        {
            double fall = -Vec.Dot(_gradient.Span[part], _scratch.Span[part]), square = Vec.Dot(_scratch.Span[part], _bend.Span[part]);
            double share = Math.Max(Overreach * fall / square, Overreach * Math.Sqrt(narrowest / square));
            Vec.Blend(x[part], _vertex.Span[part], share < 1 ? share : 1, _vertex.Span[part]);
        }

        return Math.Max(-Vec.Measure(_gradient, x, _vertex).Slope, double.Epsilon);
    }

    // The factor is that of the atoms' Gram matrix plus a constant. Its pivot comes from what is left of the new move
    // after the others, formed as a vector: the difference of two squares would lose twice the digits.
    [MethodImpl(Hot)]
    private bool TryAppend(double gap)
    {
        if (_corral.Factor.Order == 0)
        {
            _constant = gap;
            _corral.Factor.Append([], Math.Sqrt(gap));
        }

        Span<double> move = _moves.Row(Count, _size), row = _row.Slice(0, Count), mix = _step.Slice(0, Count);
        _envelope.Include(_vertex);
        Vec.AddScaled(_vertex, -1, _origin, move);
        move.CopyTo(_scratch);
        row.Clear();
        (double share, double square) = (1, 0);
        for (int pass = 0; pass < 2; pass++)
        {
            Hessian.Multiply(_scratch, _bend);
            DenseRows.Dot(Moves, _bend, mix);
            Vec.Shift(mix, _constant * share, mix);
            _corral.Factor.SolveLower(mix);
            Vec.AddScaled(row, 1, mix, row);
            square = Vec.Dot(_scratch, _bend) + (_constant * share * share) - Vec.Dot(mix, mix);
            _corral.Factor.SolveUpper(mix);
            Vec.Scale(mix, -1, mix);
            DenseRows.Add(Moves, mix, _scratch);
            share += Vec.Sum(mix);
        }

        if (!double.IsFinite(square))
        {
            return false;
        }

        // Along a direction with no curvature, this little sends the step as far as the weights allow.
        _corral.Factor.Append(row, Math.Sqrt(Math.Max(square, 1e-6 * gap)));
        _corral.Add(weight: 0);
        return true;
    }

    // Wolfe's minor cycle. False if it dropped the newest atom, which only rounding can make it do.
    [MethodImpl(Hot)]
    private bool Reweigh()
    {
        bool keptNewest = true;
        DenseRows.Dot(Moves, _gradient, _corral.Slopes);
        Vec.Shift(_corral.Slopes, -Vec.Dot(_moved, _gradient), _corral.Slopes);
        _scratch.Span.Clear();
        while (Count > 1)
        {
            Span<double> step = _step.Slice(0, Count);
            if (!_corral.TryAdvance(step, out double length, out int blocked))
            {
                keptNewest = false;
                break;
            }

            Vec.Scale(step, length, step);
            DenseRows.Add(Moves, step, _scratch);
            if (blocked < 0)
            {
                break;
            }

            keptNewest &= length > 0 || blocked < Count - 1;
            Moves[((blocked + 1) * _size)..].CopyTo(Moves[(blocked * _size)..]);
            _corral.Remove(blocked);
        }

        Vec.AddScaled(_moved, 1, _scratch, _moved);
        Hessian.AddProduct(_scratch, _gradient);
        return keptNewest;
    }

    private void Remember()
    {
        _rememberedCount = 0;
        for (int i = 0; i < Count; i++)
        {
            if (!Vec.IsZero(_moves.Row(i, _size)))
            {
                Span<double> vertex = _remembered.Row(_rememberedCount++, _size);
                Vec.AddScaled(_origin, 1, _moves.Row(i, _size), vertex);
                _envelope.Clamp(vertex);
            }
        }
    }
}
