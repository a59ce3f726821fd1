using Ucgs.Objectives;

namespace Ucgs.Certification;

/// <summary>
/// Proves a definite C below the Hessian, from the objective's quadratic terms. The tangent plus that curvature has a
/// finite minimum, so it bounds the optimum however wide the set is.
/// </summary>
internal sealed class StrongConvexity : IStrongConvexity
{
    // The most variables of a dense factor: for a set that needs one, and for one that it only helps.
    private const int MostIfOpen = 4096, MostOtherwise = 1024;

    // And for a sparse Hessian on a set of constraints, whose solvers leave residuals so small that a diagonal will do.
    private const int MostIfSparse = 256;

    // Covers the rounding of a triangular solve with a factor that has passed its checks.
    private const double Safety = 1.25;

    private readonly Problem _problem;
    private readonly (Term Term, ICurvature Curvature)[] _parts;
    private readonly ICurvature _sum;
    private readonly Selection? _selection;
    private readonly UpdatableCholesky _factor;
    private readonly Block _spread, _denseSpread, _row, _diagonal;
    private readonly int _order;
    private long? _diagonalAt, _denseAt;
    private bool _hasDiagonal, _isStrong, _hasDense, _isWanted, _isDenseWanted;

    private StrongConvexity(Workspace workspace, Problem problem, (Term, ICurvature)[] parts, bool isOpen)
    {
        int n = problem.Dimension;
        (_problem, _parts, _sum) = (problem, parts, SumCurvature.Of(parts));
        bool isSparse = problem.Set.Program is not null && _sum.Couplings?.Sum(term => term.Entries(n)) < (long)n * n / 8;
        _order = n <= (isSparse ? MostIfSparse : isOpen ? MostIfOpen : MostOtherwise) && !_sum.IsDiagonal ? n : 0;
        _denseSpread = workspace.Doubles(_order);
        (_selection, _factor) = (_order > 0 ? new Selection(workspace, n, n, problem.Budget) : null, new UpdatableCholesky(workspace, _order));
        (_spread, _row, _diagonal) = (workspace.Doubles(n), workspace.Doubles(n), workspace.Doubles(n));
    }

    public ReadOnlySpan<double> Spread => IsDense ? _denseSpread : _spread;

    /// <summary>Whether it has been asked for, and is proven for the objective as it now is.</summary>
    public bool Holds => _isWanted && (_hasDiagonal || IsDense) && _diagonalAt == _sum.Version;

    /// <summary>Whether it holds, and is near enough to the Hessian to enclose an optimum with no reach.</summary>
    public bool IsSettled => Holds && (_isStrong || IsDense);

    /// <summary>Whether a thorough proof may still give more.</summary>
    public bool CanStrengthen => !_isWanted || (_order > 0 && !_isDenseWanted && !(_hasDiagonal && _isStrong));

    private bool IsDense => _isDenseWanted && _hasDense && _denseAt == _diagonalAt;

    public static StrongConvexity? IfApplicable(Workspace workspace, Problem problem, bool isOpen)
    {
        (Term, ICurvature)[] parts = [.. problem.Terms.Where(term => term.Objective.Curvature?.Version is not null).Select(term => (term, term.Objective.Curvature!))];
        return parts is [] ? null : new StrongConvexity(workspace, problem, parts, isOpen);
    }

    /// <summary>A cold solve uses a kept proof only from where it would have made one, so that it gives the same bits.</summary>
    public void Begin(bool warm) => (_isWanted, _isDenseWanted) = (_isWanted && warm, _isDenseWanted && warm);

    /// <summary>Tries to prove it, once for each version of the objective: as a diagonal, and if thorough by a dense factor.</summary>
    public bool TryProve(bool thorough)
    {
        (_isWanted, _isDenseWanted) = (true, _isDenseWanted || thorough);
        long? version = _sum.Version;
        if (_diagonalAt != version)
        {
            // An exact Hessian is the same everywhere, so no point is read.
            foreach ((_, ICurvature curvature) in _parts)
            {
                curvature.Fix(default, default);
            }

            (_diagonalAt, _hasDiagonal) = (version, (_isStrong = TryDiagonal(weak: false)) || TryDiagonal(weak: true));
        }

        if (_isDenseWanted && !_isStrong && _order > 0 && _denseAt != version)
        {
            _hasDense = (TryGram() || (Vec.Min(_diagonal) > 0 && TryRows())) && _problem.Budget.IsRunning;
            _denseAt = _problem.Budget.IsRunning ? version : null;
        }

        return _hasDiagonal || IsDense;
    }

    public double Measure(Span<double> slope)
    {
        if (IsDense)
        {
            _factor.SolveLower(slope);
            return Safety * Vec.Norm(slope);
        }

        Vec.Multiply(slope, _spread, slope);
        return Vec.Norm(slope);
    }

    // A term whose convexity is in doubt takes that off, strong or weak.
    private bool TryDiagonal(bool weak)
    {
        _diagonal.Span.Clear();
        _row.Span.Clear();
        _sum.AddDiagonalBelow(1, _diagonal);
        _sum.AddProvenShare(1, _row);
        for (int j = 0; j < _spread.Length; j++)
        {
            _spread[j] = Safety / Math.Sqrt(weak ? (_diagonal[j] + _row[j]) / 2 : _diagonal[j] + Math.Min(_row[j], 0));
        }

        return Vec.IsFinite(_spread);
    }

    // A factor of the Hessian, with its diagonal lowered by more than the rounding of forming and factoring it.
    private bool TryGram()
    {
        _diagonal.Span.Clear();
        _sum.AddDiagonal(1, _diagonal);
        if (!(Vec.Min(_diagonal) > 0))
        {
            return false;
        }

        Span<double> matrix = _factor.Reset(_order);
        matrix.Clear();
        _selection!.SelectAll();
        _sum.AddBlock(1, _selection, matrix);
        for (int j = 0; j < _order; j++)
        {
            _diagonal[j] = matrix[j * (_order + 1)];
            matrix[j * (_order + 1)] *= 1 - (64 * (_order + 64) * Ulp);
        }

        bool factored = true;
        for (int first = 0; first < _order && factored; first += Cholesky.Panel)
        {
            factored = _problem.Budget.Allows() && Cholesky.FactorPanel(_order, first, leastPivot: 0, matrix);
        }

        return factored && TryMeasureSpread(_order);
    }

    // A'A squares the condition of a least-squares matrix, so where that fails its rows are rotated into a QR factor.
    [MethodImpl(Hot)]
    private bool TryRows()
    {
        Span<double> upper = _factor.Reset(_order), row = _row;
        upper.Clear();
        int rows = 0;
        foreach ((Term term, ICurvature curvature) in _parts)
        {
            for (int i = 0; curvature is GramCurvature gram && term.Weight > 0 && i < gram.Matrix.Rows && _problem.Budget.Allows(); i++, rows++)
            {
                gram.Matrix.CopyRow(i, row);
                Vec.Scale(row, Math.Sqrt(term.Weight * gram.Weights[i]), row);
                for (int j = 0; j < _order; j++)
                {
                    if (row[j] != 0)
                    {
                        Span<double> above = upper.Slice(j * (_order + 1), _order - j);
                        double length = double.Hypot(above[0], row[j]);
                        Vec.Rotate(above[0] / length, -row[j] / length, above, row[j..]);
                    }
                }
            }
        }

        for (int i = 0; i < _order; i++)
        {
            for (int j = 0; j < i; j++)
            {
                upper[(i * _order) + j] = upper[(j * _order) + i];
            }
        }

        return rows >= _order && TryMeasureSpread(rows);
    }

    // Rounding moved each column of the factor by a few ulps of its length. That must be small beside its least singular value.
    private bool TryMeasureSpread(int steps)
    {
        double condition = 0;
        for (int j = 0; j < _order && _problem.Budget.Allows(); j++)
        {
            _row.Span.Clear();
            _row[j] = 1;
            _factor.SolveLower(_row, first: j);
            _denseSpread[j] = Safety * Vec.Norm(_row);
            condition += _denseSpread[j] * _denseSpread[j] * _diagonal[j];
        }

        return 64 * Math.Sqrt(condition * _order) * (_order + Math.Sqrt(steps)) * Ulp < 1;
    }
}
