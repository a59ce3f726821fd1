namespace Ucgs.Sets;

/// <summary>
/// The base of the sets of positive semidefinite matrices that satisfy linear rows. The variable is the whole matrix,
/// row after row, and only the symmetric part of a direction counts.
/// </summary>
public abstract class SpectrahedralSet : FeasibleSet, IEstimator
{
    // The matrices of order × order that it keeps, with the eigenvalue routine's.
    private const int Matrices = 14;

    // The oracle calls that follow a projection in one iteration of the outer loop.
    private const int CallsPerProjection = 2;

    private readonly SemidefiniteRows _rows;
    private readonly DenseSearch _search;
    private readonly Block _symmetric, _vector;
    private readonly double _floor;
    private double _accuracy;
    private int _quickCalls;

    /// <summary>The matrices floor · I + Z, where the constraints are on Z.</summary>
    private protected SpectrahedralSet(SemidefiniteConstraints constraints, double floor)
        : base(CheckedSize(constraints.Order))
    {
        (Order, _floor, _rows) = (constraints.Order, floor, new SemidefiniteRows(constraints));
        (_search, _symmetric, _vector) = (new DenseSearch(_rows), Block.Allocate(Dimension), Block.Allocate(Order));
    }

    /// <summary>The number of rows of the matrix variable.</summary>
    public int Order { get; }

    /// <inheritdoc/>
    public sealed override double? Diameter => Math.Sqrt(2) * _rows.Trace.Most;

    /// <inheritdoc/>
    public sealed override bool CanProject => true;

    private protected sealed override Budget? Budget
    {
        set => (base.Budget, _accuracy, _quickCalls) = (value, 0, value is null ? 0 : 1);
    }

    /// <inheritdoc/>
    public sealed override void ForgetWarmStart() => _search.Forget();

    // The exact oracle is a semidefinite program. A solve that projects needs only its bound, and the last projection
    // gives one that closes as the solve does. So the program is solved only for a caller that keeps asking.
    internal sealed override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        double unit = MatrixProducts.SymmetricPart(Order, direction, _symmetric), error = 0;
        if (unit > 0 && _rows.Trace.Most > 0)
        {
            // A projection's residual r moves the eigenvalue behind the bound by about |r| |gradient| / |step|.
            _accuracy = Math.Min(1e-3, tolerance / unit / Vec.Norm(_symmetric) / _rows.Trace.Most);
            double bound = _quickCalls > 0
                ? _search.Bound(Compute, _symmetric)
                : _search.Minimize(Compute, _symmetric, tolerance / unit, Budget);
            double rounding = 8 * Ulp * Vec.AbsoluteDot(_symmetric, _search.Point);
            error = unit * (Math.Max(0, Vec.Dot(_symmetric, _search.Point) - bound) + rounding);
        }

        _quickCalls = Math.Max(0, _quickCalls - 1);
        Write(_search.Point, vertex);
        return error;
    }

    bool IEstimator.Estimate(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        Write(_search.Point, vertex);
        return _quickCalls > 0;
    }

    internal sealed override bool StartCore(Span<double> start)
    {
        Write(_search.Start, start);
        return true;
    }

    internal sealed override bool ContainsCore(ReadOnlySpan<double> x, double tolerance)
    {
        // The eigenvalue carries the rounding of its own computation.
        tolerance += 4 * Order * Ulp;
        double size = Vec.MaxAbsolute(x);
        MatrixProducts.Transpose(Order, Order, x, _symmetric);
        Vec.AddScaled(_symmetric, -1, x, _symmetric);
        if (Vec.MaxAbsolute(_symmetric) > tolerance * size)
        {
            return false;
        }

        Load(x);
        if (!_search.Satisfies(_symmetric, _floor < 1 ? tolerance / (1 - _floor) : double.MaxValue))
        {
            return false;
        }

        double norm = Vec.Norm(x), unit = Vec.Normalize(_symmetric, _symmetric);
        return unit * _search.Eigen.Smallest(Compute, _symmetric, _vector) >= -tolerance * norm
            && (_floor < 1 || unit <= tolerance);
    }

    internal sealed override void ProjectCore(ReadOnlySpan<double> x, Span<double> nearest)
    {
        if (_rows.Trace.Most > 0)
        {
            Load(x);
            _search.Project(Compute, _symmetric, _accuracy, Budget);
        }

        _quickCalls = Budget is null ? 0 : CallsPerProjection;
        Write(_search.Point, nearest);
    }

    /// <summary>Refuses an impossible order before anything is allocated for it, and returns the dimension.</summary>
    private protected static long CheckedSize(int order)
    {
        long entries = Require.Entries(order, order);
        Block.RequireBytes(Matrices * sizeof(double) * entries);
        return entries;
    }

    // Takes the symmetric part of x - floor · I.
    private void Load(ReadOnlySpan<double> x)
    {
        MatrixProducts.Transpose(Order, Order, x, _symmetric);
        Vec.Scale(_symmetric, 0.5, _symmetric);
        Vec.AddScaled(_symmetric, 0.5, x, _symmetric);
        for (int at = 0; at < Dimension; at += Order + 1)
        {
            _symmetric[at] -= _floor;
        }
    }

    // For a floor within [0, 1], (1 - floor) + floor rounds to exactly 1.
    private void Write(ReadOnlySpan<double> z, Span<double> x)
    {
        z.CopyTo(x);
        for (int at = 0; at < Dimension; at += Order + 1)
        {
            x[at] += _floor;
        }
    }
}
