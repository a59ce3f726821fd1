using Ucgs.Certification;
using Ucgs.Objectives;

namespace Ucgs.Refinement;

/// <summary>
/// Minimises a factor model g'd + d'(D + B F B')d / 2 over a polyhedral set, by Newton's method on the dual of the
/// exposures u = B'd. Given u, the move d(u) is one projection in D's metric, with the slope g + B F u. The dual is
/// concave, and peaks where B'd(u) = u. So no factor, however strong, slows it.
/// </summary>
internal sealed class FactorNewton
{
    private const int MostFactors = 256, MostRows = 64, MostRounds = 60, MostSearches = 30, Depth = 128;

    // A variable with no specific risk is given this share of its variance, and the caller's later steps make up for
    // it.
    private const double LeastSpecific = 1e-4;

    private readonly Problem _problem;
    private readonly ProjectedFace _face;
    private readonly Term _term;
    private readonly FactorRisk _model;
    private readonly int _factors;
    private readonly Block _compliance, _target, _shift, _scratch, _pieces;
    private readonly Block _exposures, _residual, _step, _prices, _gram, _system, _lines, _crossed, _side;
    private readonly int[] _swaps;

    private FactorNewton(Workspace workspace, Problem problem, ProjectedFace face, Term term)
    {
        (_problem, _face, _term, _model) = (problem, face, term, (FactorRisk)term.Objective);
        (int n, int k, int rows) =
            (problem.Dimension, _factors = _model.Loadings.Columns, face.Splitting.Constraints.Rows);
        (_compliance, _target) = (workspace.Doubles(n), workspace.Doubles(n));
        (_shift, _scratch) = (workspace.Doubles(n), workspace.Doubles(n));
        (_pieces, _side) = (workspace.Doubles(face.Splitting.Constraints.Variables), workspace.Doubles(rows));
        (_exposures, _residual) = (workspace.Doubles(k), workspace.Doubles(k));
        (_step, _prices, _swaps) = (workspace.Doubles(k), workspace.Doubles(k), workspace.Integers(k));
        (_gram, _system) = (workspace.Doubles(k * k), workspace.Doubles(k * k));
        (_lines, _crossed) = (workspace.Doubles(k * Depth), workspace.Doubles(k * rows));
    }

    /// <summary>Null unless the curvature is one factor model and constant diagonals, on a set of few rows.</summary>
    public static FactorNewton? IfApplicable(
        Workspace workspace, Problem problem, Hessian hessian, ProjectedFace face) =>
        hessian.Curvature.Version is not null && face.Splitting.Constraints.Rows <= MostRows
        && Array.FindAll(problem.Terms, term => term.Objective.Curvature is { IsDiagonal: false })
            is [{ Objective: FactorRisk { Loadings.Columns: <= MostFactors } } only]
            ? new FactorNewton(workspace, problem, face, only)
            : null;

    /// <summary>
    /// Writes a feasible point at or near the minimum, as the face's latest projection. False if it found none.
    /// </summary>
    public bool TryMinimize(Hessian hessian, ReadOnlySpan<double> slope, ReadOnlySpan<double> x, Span<double> nearest)
    {
        _scratch.Span.Clear();
        hessian.Curvature.AddDiagonalBelow(1, _scratch);
        Vec.Scale(hessian.Diagonal, LeastSpecific, _shift);
        Vec.Greater(_scratch, _shift, _scratch);
        Diagonals.FillGaps(_scratch);
        _compliance.Span.Fill(1);
        Vec.Divide(_compliance, _scratch, _compliance);
        Vec.Multiply(slope, _compliance, _target);
        Vec.AddScaled(x, -1, _target, _target);
        _exposures.Span.Clear();
        bool found = TryProject(_target, nearest);
        for (int round = 0; round < MostRounds && found; round++)
        {
            Vec.AddScaled(nearest, -1, x, _scratch);
            _model.Lift(_scratch, _residual);
            Vec.AddScaled(_residual, -1, _exposures, _residual);
            if (!TryFindStep(out double rise))
            {
                break;
            }

            found = TrySearch(rise, x, nearest, out bool isExact);
            if (isExact)
            {
                break;
            }
        }

        return found;
    }

    private bool TryProject(ReadOnlySpan<double> target, Span<double> nearest)
    {
        _problem.CountProjection();
        return _problem.Budget.Allows() && _face.Projector.TryProject(target, _compliance, nearest, _problem.Budget);
    }

    // On a face d falls by P times the slope's rise, so (I + B'PB F) Δu = B'd - u. The rise is the dual's slope along
    // Δu.
    private bool TryFindStep(out double rise)
    {
        _face.Describe(_compliance);
        FormGram();
        RemoveRows();
        for (int i = 0; i < _factors; i++)
        {
            Price(_gram.Row(i, _factors), _system.Row(i, _factors));
            _system[i * (_factors + 1)] += 1;
        }

        rise = 0;
        if (Elimination.TryFactor(_system, _swaps))
        {
            _residual.Span.CopyTo(_step);
            Elimination.Solve(_system, _swaps, _step);
            Price(_step, _prices);
            rise = Vec.Dot(_prices, _residual);
        }

        return rise > 0;
    }

    private void Price(ReadOnlySpan<double> exposures, Span<double> prices)
    {
        _model.Covariance.Multiply(exposures, prices);
        Vec.Scale(prices, _term.Weight, prices);
    }

    // B' D⁻¹ B over the free variables.
    [MethodImpl(Hot)]
    private void FormGram()
    {
        Span<double> free = _scratch, lines = _lines;
        _face.Splitting.Sum(_face.Free, free);
        _gram.Span.Clear();
        for (int next = 0; next < free.Length && _problem.Budget.Allows();)
        {
            lines.Clear();
            for (int filled = 0; filled < Depth && next < free.Length; next++)
            {
                if (free[next] > 0)
                {
                    ReadOnlySpan<double> row = _model.Loadings.ReadRow(next, _step);
                    double root = Math.Sqrt(free[next]);
                    for (int j = 0; j < row.Length; j++)
                    {
                        lines[(j * Depth) + filled] = root * row[j];
                    }

                    filled++;
                }
            }

            MatrixProducts.AddGram(_factors, Depth, lines, _gram);
        }

        MatrixProducts.MirrorLower(_factors, _gram);
    }

    // P = D⁻¹ - D⁻¹A'(A D⁻¹A')⁻¹A D⁻¹, for the tight rows A.
    private void RemoveRows()
    {
        RowSystem rows = _face.Rows;
        Span<double> crossed = _crossed.Slice(0, rows.Count * _factors), side = _side.Slice(0, rows.Count);
        for (int i = 0; i < rows.Count; i++)
        {
            _pieces.Span.Clear();
            _face.Splitting.Constraints.Matrix.AddRow(rows.Rows[i], 1, _pieces);
            Vec.Multiply(_pieces, _face.Free, _pieces);
            _face.Splitting.Sum(_pieces, _scratch);
            _model.Lift(_scratch, _crossed.Row(i, _factors));
        }

        for (int j = 0; j < _factors && rows.Count > 0; j++)
        {
            for (int i = 0; i < side.Length; i++)
            {
                side[i] = -crossed[(i * _factors) + j];
            }

            rows.Solve(side);
            DenseRows.Add(crossed, side, _gram.Row(j, _factors));
        }
    }

    // The dual's slope falls, and is piecewise linear. If it is 0 at the full step, the face was right.
    private bool TrySearch(double rise, ReadOnlySpan<double> x, Span<double> nearest, out bool isExact)
    {
        _model.Loadings.Multiply(_prices, _shift);
        double start = Vec.Measure(_shift, x, nearest).Slope, bend = Vec.Dot(_prices, _step);
        (double near, double nearSlope, double far, double farSlope, double length) = (0, rise, 1, 0, 1);
        isExact = true;
        for (int search = 1; ; search++)
        {
            Vec.Multiply(_shift, _compliance, _scratch);
            Vec.AddScaled(_target, -length, _scratch, _scratch);
            if (!TryProject(_scratch, nearest))
            {
                return false;
            }

            Move move = Vec.Measure(_shift, x, nearest);
            double slope = rise + (move.Slope - start) - (length * bend), noise = 64 * Ulp * move.Magnitude;
            if (Math.Abs(slope) <= Math.Max(rise / 4, noise) || (slope > 0 && search == 1) || search == MostSearches)
            {
                isExact = rise <= noise || search == MostSearches || (search == 1 && Math.Abs(slope) <= 1e-10 * rise);
                _scratch.Span.CopyTo(_target);
                Vec.AddScaled(_exposures, length, _step, _exposures);
                return true;
            }

            // The Illinois rule: the end that stays counts for less each time.
            (near, nearSlope, far, farSlope) =
                slope > 0 ? (length, slope, far, farSlope / 2) : (near, nearSlope / 2, length, slope);
            length = near + ((far - near) * nearSlope / (nearSlope - farSlope));
        }
    }
}
