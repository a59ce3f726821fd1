namespace Ucgs.Sets;

/// <summary>
/// Projections and linear minimisations on {X ⪰ 0, lower ≤ A(X) ≤ upper}, with X stored whole. It always holds a
/// feasible point: a search that fails, or is cut short, leaves the last one in place.
/// </summary>
internal sealed class DenseSearch
{
    private const int MostProximalSteps = 40, MostAttempts = 4, MostProducts = 200;

    // The largest share of the start in a repaired point.
    private const double MostBlend = 0.01;

    private readonly SemidefiniteRows _rows;
    private readonly SemismoothNewton _newton;
    private readonly Restoration _restoration;
    private readonly Block _start, _point, _normal, _target, _pressure, _multipliers, _excess, _vector;
    private readonly ConjugateGradients _solver;
    private readonly double _startEigenvalue;
    private bool _hasJustRepeated;

    /// <exception cref="ArgumentException">The set is empty, or no point of it was found.</exception>
    public DenseSearch(SemidefiniteRows rows)
    {
        long entries = (long)rows.Order * rows.Order;
        (_rows, _newton, _restoration) = (rows, new SemismoothNewton(rows), new Restoration(rows));
        (_start, _point) = (Block.Filled(entries, 0), Block.Filled(entries, 0));
        (_normal, _target, _vector) = (Block.Allocate(entries), Block.Allocate(entries), Block.Allocate(rows.Order));
        (_pressure, _multipliers) = (Block.Allocate(rows.Count), Block.Allocate(rows.Count));
        (_excess, _solver) = (Block.Allocate(rows.Count), new ConjugateGradients(rows.Count));
        _startEigenvalue = FindStart();
        Forget();
    }

    public ReadOnlySpan<double> Start => _start;

    /// <summary>The latest feasible point.</summary>
    public ReadOnlySpan<double> Point => _point;

    public SymmetricEigen Eigen => _newton.Point.Eigen;

    public void Forget()
    {
        _start.Span.CopyTo(_point);
        _normal.Span.Clear();
        _pressure.Span.Clear();
        _hasJustRepeated = false;
    }

    /// <summary>Whether a matrix with this diagonal satisfies the rows, to a share of their terms.</summary>
    public bool Satisfies(ReadOnlySpan<double> matrix, double tolerance)
    {
        for (int i = 0; i < _rows.Order; i++)
        {
            _vector[i] = Math.Sqrt(Math.Abs(matrix[i * (_rows.Order + 1)]));
        }

        _rows.Apply(matrix, _multipliers);
        return _rows.Violation(_multipliers, _vector) <= tolerance;
    }

    /// <summary>Moves the point to the projection of a symmetric matrix.</summary>
    /// <param name="compute">The back end.</param>
    /// <param name="target">The matrix, which is overwritten.</param>
    /// <param name="accuracy">The residual to aim for, as a share of the distance from the point to the target.</param>
    /// <param name="budget">Ends the work early, if there is one.</param>
    public void Project(Compute compute, Span<double> target, double accuracy, Budget? budget)
    {
        // Newton's method fails on a target so far off that the set is a speck. A nearer one in the same direction
        // still gives a descent step.
        for (int attempt = 0; attempt < MostAttempts && !TryProject(compute, target, accuracy, budget); attempt++)
        {
            Vec.AddScaled(target, -1, _point, target);
            double unit = Vec.Normalize(target, target);
            Vec.AddScaled(_point, Math.Min(unit / 16, 1e4 * _rows.Trace.Most), target, target);
        }
    }

    /// <summary>
    /// A proven lower bound on ⟨direction, X⟩, for a symmetric direction, from the last projection's multipliers. It is
    /// tight if the direction opposes that projection's normal, as a gradient does near the optimum.
    /// </summary>
    public double Bound(Compute compute, ReadOnlySpan<double> direction)
    {
        Vec.Scale(direction, -1, _target);
        Vec.Scale(_pressure, AlongNormal(_target), _multipliers);
        direction.CopyTo(_target);
        return ProveTarget(compute);
    }

    /// <summary>
    /// The proximal point method: projections of X - step · direction, with ever longer steps, until the point is
    /// within the tolerance of a bound. Returns the best bound.
    /// </summary>
    public double Minimize(Compute compute, ReadOnlySpan<double> direction, double tolerance, Budget? budget)
    {
        double bound = Bound(compute, direction), size = Vec.Norm(direction), trace = _rows.Trace.Most;
        double gap = Vec.Dot(direction, _point) - bound, step = trace / size / Math.Sqrt(_rows.Order);
        tolerance = Math.Max(tolerance, 64 * Ulp * Math.Sqrt(_rows.Order) * size * trace);
        for (int round = 0, idle = 0; round < MostProximalSteps && idle < 6 && gap > tolerance; round++)
        {
            // A residual r leaves an error of about |direction| |r| in the value.
            double residual = 1e-2 * Math.Max(tolerance, 1e-3 * gap) / size, last = gap;
            Vec.AddScaled(_point, -step, direction, _target);
            bool moved = TryProject(compute, _target, residual / Math.Min(step * size, trace / 16), budget);
            if (budget?.Allows() == false)
            {
                break;
            }

            bound = moved ? Math.Max(bound, Bound(compute, direction)) : bound;
            gap = Vec.Dot(direction, _point) - bound;
            idle = gap < 0.9 * last ? 0 : idle + 1;
            step = moved ? Math.Min(5 * step, 1e6 * trace / size) : step / 10;
        }

        return bound;
    }

    private bool TryProject(Compute compute, ReadOnlySpan<double> target, double accuracy, Budget? budget)
    {
        // Every target on the last normal ray has the last answer, with multipliers in proportion. So the nearest
        // point of that ray gives the start. Two repeats in a row would mean that the answer is not accurate enough.
        Span<double> offset = _newton.Point.Scratch[..target.Length];
        Vec.AddScaled(target, -1, _point, offset);
        double goal = accuracy * Math.Min(Vec.Norm(offset), _rows.Trace.Most / 16), along = AlongNormal(offset);
        Vec.AddScaled(offset, -along, _normal, offset);
        _hasJustRepeated = !_hasJustRepeated && Vec.Norm(offset) <= goal / 16;
        if (_hasJustRepeated)
        {
            return true;
        }

        if (budget?.Allows() == false)
        {
            return false;
        }

        Vec.Scale(_pressure, along, _newton.Multipliers);
        _newton.Project(compute, target, goal, budget);
        Span<double> factor = _newton.Point.Factor, scratch = _newton.Point.Scratch[..factor.Length];
        int width = _newton.Point.Width;
        bool isRestored = _restoration.TryRestore(
            compute, factor, width, _newton.Multipliers, scratch, double.PositiveInfinity, budget);
        Span<double> candidate = isRestored ? _point : _newton.Point.Scratch[..target.Length];
        MatrixProducts.Gram(compute, _rows.Order, width, factor, candidate);
        if (!isRestored && !TryBlend(candidate, budget))
        {
            return false;
        }

        SetFixedDiagonal(_point);
        Vec.AddScaled(target, -1, _point, _normal);
        _newton.Multipliers.Span.CopyTo(_pressure);
        return true;
    }

    // At a degenerate point the factor cannot be repaired. Then a semidefinite matrix takes the least change that mends
    // its rows, and enough of the start to make up for what that takes from its eigenvalues.
    private bool TryBlend(Span<double> matrix, Budget? budget)
    {
        if (!(_startEigenvalue > 0))
        {
            return false;
        }

        _rows.Apply(matrix, _excess);
        for (int k = 0; k < _rows.Count; k++)
        {
            _excess[k] = _rows.Residual(k, _excess[k], _newton.Multipliers[k]);
            _solver.Preconditioner[k] = _rows.IsEquality(k) || _excess[k] != 0 ? 1 : 0;
        }

        _solver.Solve(new RowMap.Gram(_rows), 0, _excess, 1e-10, MostProducts, _multipliers, budget);
        _rows.AddAdjoint(-1, _multipliers, matrix);
        double share = 2 * Vec.Norm(_rows.Entries.Values) / _startEigenvalue;
        if (!(share <= MostBlend))
        {
            return false;
        }

        Vec.Blend(matrix, _start, share, matrix);
        bool isFeasible = Satisfies(matrix, Restoration.Feasibility);
        (isFeasible ? matrix : []).CopyTo(_point);
        return isFeasible;
    }

    private double AlongNormal(ReadOnlySpan<double> matrix) =>
        Vec.Dot(matrix, _normal) / Vec.Dot(_normal, _normal) is var along && along > 0 && double.IsFinite(along)
            ? along
            : 0;

    // The bound for the direction in _target, which is overwritten, from _multipliers.
    private double ProveTarget(Compute compute)
    {
        double error = _rows.SpreadError(_multipliers, _vector) + (2 * Ulp * Vec.Norm(_target));
        _rows.AddAdjoint(1, _multipliers, _target);
        error += (4 + Math.Sqrt(_rows.Order)) * Ulp * Vec.Norm(_target);
        double unit = Vec.Normalize(_target, _target);
        double least = IsDiagonal(_target) ? Vec.Min(_target) : Eigen.Smallest(compute, _target, _vector);
        return _rows.Bound(_multipliers, (unit * least) - error);
    }

    private bool IsDiagonal(ReadOnlySpan<double> matrix)
    {
        for (int i = 1; i < _rows.Order; i++)
        {
            if (!Vec.IsZero(matrix.Slice(i * _rows.Order, i)))
            {
                return false;
            }
        }

        return true;
    }

    private void SetFixedDiagonal(Span<double> matrix)
    {
        for (int i = 0; i < _rows.Order; i++)
        {
            if (_rows.FixedDiagonal[i] >= 0)
            {
                matrix[i * (_rows.Order + 1)] = _rows.FixedDiagonal[i];
            }
        }
    }

    // A diagonal matrix if that will do, and otherwise its projection. Returns the smallest eigenvalue.
    private double FindStart()
    {
        double trace = _rows.Trace.Identity is { } identity ? _rows.Support(identity).Value : _rows.Trace.Most / 2;
        for (int i = 0; i < _rows.Order; i++)
        {
            _start[i * (_rows.Order + 1)] = trace / _rows.Order;
        }

        SetFixedDiagonal(_start);
        if (Satisfies(_start, FeasibleSet.Negligible))
        {
            return Enumerable.Range(0, _rows.Order).Min(i => _start[i * (_rows.Order + 1)]);
        }

        Forget();
        using var compute = new Compute(Backend.Default);
        _hasJustRepeated = true;
        if (!TryProject(compute, _start, accuracy: 0, budget: null))
        {
            throw Refusal(compute);
        }

        _point.Span.CopyTo(_start);
        return Vec.Normalize(_start, _target) * Eigen.Smallest(compute, _target, _vector);
    }

    // Multipliers that prove a positive bound on ⟨0, X⟩ show that there is no X. Small ones are dropped if they can be.
    private ArgumentException Refusal(Compute compute)
    {
        double largest = Vec.MaxAbsolute(_newton.Multipliers);
        foreach (double share in (double[])[1e-1, 1e-2, 1e-4, 0])
        {
            double[] kept = [.. _newton.Multipliers.Span.ToArray().Select(y => Math.Abs(y) > share * largest ? y : 0)];
            kept.CopyTo(_multipliers.Span);
            _target.Span.Clear();
            if (ProveTarget(compute) > 0)
            {
                double[] trace = _rows.Trace.Multipliers;
                IEnumerable<int> named = _rows.Origins.Where((_, k) => kept[k] != 0 || trace[k] != 0);
                return new EmptySetException([.. named.Distinct().Order()], [], [], [], null);
            }
        }

        return new ArgumentException(
            "No semidefinite matrix that satisfies the rows was found, and no proof that there is none. "
            + "The set is empty or very thin: loosen the rows a little.");
    }
}
