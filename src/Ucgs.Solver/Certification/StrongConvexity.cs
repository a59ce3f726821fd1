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

    // Covers the rounding of a triangular solve with a factor that has passed its checks.
    private const double Safety = 1.25;

    private readonly Problem _problem;
    private readonly (Term Term, ICurvature Curvature)[] _parts;
    private readonly ICurvature _sum;
    private readonly Selection? _selection;
    private readonly UpdatableCholesky _factor;
    private readonly Block _spread, _row, _diagonal;
    private readonly int _order;
    private long? _triedAt;
    private bool _isDiagonal, _holds, _isWanted;

    private StrongConvexity(Workspace workspace, Problem problem, (Term, ICurvature)[] parts, bool isOpen)
    {
        int n = problem.Dimension;
        (_problem, _parts, _sum) = (problem, parts, SumCurvature.Of(parts));
        _order = n <= (isOpen ? MostIfOpen : MostOtherwise) && !_sum.IsDiagonal ? n : 0;
        (_selection, _factor) = (_order > 0 ? new Selection(workspace, n, n, problem.Budget) : null, new UpdatableCholesky(workspace, _order));
        (_spread, _row, _diagonal) = (workspace.Doubles(n), workspace.Doubles(n), workspace.Doubles(n));
    }

    public ReadOnlySpan<double> Spread => _spread;

    /// <summary>Whether it has been asked for, and is proven for the objective as it now is.</summary>
    public bool Holds => _isWanted && _holds && _triedAt == _sum.Version;

    public static StrongConvexity? IfApplicable(Workspace workspace, Problem problem, bool isOpen)
    {
        (Term, ICurvature)[] parts = [.. problem.Terms.Where(term => term.Objective.Curvature?.Version is not null).Select(term => (term, term.Objective.Curvature!))];
        return parts is [] ? null : new StrongConvexity(workspace, problem, parts, isOpen);
    }

    /// <summary>A cold solve uses a kept proof only from where it would have made one, so that it gives the same bits.</summary>
    public void Begin(bool warm) => _isWanted &= warm;

    /// <summary>Tries to prove it, once for each version of the objective. The point is any one: only its size is read.</summary>
    public bool TryProve(Point any)
    {
        _isWanted = true;
        if (_triedAt != _sum.Version)
        {
            _sum.Fix(any.X, any.Image);
            _holds = (_isDiagonal = TryDiagonal()) || (_order > 0 && (TryGram() || TryRows()));
            _holds &= _problem.Budget.IsRunning;
            _triedAt = _problem.Budget.IsRunning ? _sum.Version : null;
        }

        return _holds;
    }

    public double Measure(Span<double> slope)
    {
        if (_isDiagonal)
        {
            Vec.Multiply(slope, _spread, slope);
            return Vec.Norm(slope);
        }

        _factor.SolveLower(slope);
        return Safety * Vec.Norm(slope);
    }

    private bool TryDiagonal()
    {
        _diagonal.Span.Clear();
        _sum.AddDiagonalBelow(1, _diagonal);
        for (int j = 0; j < _spread.Length; j++)
        {
            _spread[j] = Safety / Math.Sqrt(_diagonal[j]);
        }

        return Vec.IsFinite(_spread);
    }

    // A factor of the Hessian, with its diagonal lowered by more than the rounding of forming and factoring it.
    private bool TryGram()
    {
        Span<double> matrix = _factor.Reset(_order);
        matrix.Clear();
        _selection!.SelectAll();
        _sum.AddBlock(1, _selection, matrix);
        for (int j = 0; j < _order; j++)
        {
            _diagonal[j] = matrix[j * (_order + 1)];
            matrix[j * (_order + 1)] *= 1 - (64 * (_order + 64) * Ulp);
        }

        bool factored = Vec.Min(_diagonal) > 0;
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
            _spread[j] = Safety * Vec.Norm(_row);
            condition += _spread[j] * _spread[j] * _diagonal[j];
        }

        return 64 * Math.Sqrt(condition * _order) * (_order + Math.Sqrt(steps)) * Ulp < 1;
    }
}
