namespace Ucgs.Conic;

/// <summary>The scaled system [H + Θ, A'; A, -E] of an interior-point iteration, over the pieces and then the rows.</summary>
internal sealed class KktSystem(Workspace workspace, VariableSplitting splitting, KktPattern pattern)
{
    private const double FirstShift = 1e-9, LeastShift = 1e-16, MostShift = 1e-6;

    private const int ScalingRounds = 4, MostRefinements = 8, WorkPerLook = 1 << 17;

    private readonly SparseLdl _factor = new(workspace, pattern.Factor);
    private readonly Block _entries = workspace.Doubles(pattern.Rows.Length), _curvature = workspace.Doubles(pattern.Factor.Order);
    private readonly Block _units = workspace.Doubles(pattern.Factor.Order), _diagonal = workspace.Doubles(pattern.Factor.Order);
    private readonly Block _side = workspace.Doubles(pattern.Factor.Order), _residual = workspace.Doubles(pattern.Factor.Order);
    private readonly Block _raised = workspace.Doubles(pattern.Factor.Order), _corrections = workspace.Doubles((long)MostRefinements * pattern.Factor.Order);
    private readonly Block _effects = workspace.Doubles((long)MostRefinements * pattern.Factor.Order);

    // They keep the matrix quasi-definite. Small ones cost the factor its digits, and large ones make it another matrix's.
    private double _primalShift, _dualShift, _primalTrend, _dualTrend;

    /// <summary>A piece is its unit times the scaled one, and a scaled row is its unit times the row.</summary>
    public ReadOnlySpan<double> Units => _units;

    /// <summary>H's diagonal, and 0 for the rows.</summary>
    public ReadOnlySpan<double> Curvature => _curvature;

    /// <summary>The whole diagonal, for the caller to write before each factorisation.</summary>
    public Span<double> Diagonal => _diagonal;

    private int Pieces => splitting.Constraints.Variables;

    private int RowEntries => splitting.Constraints.Matrix.Values.Length;

    /// <summary>Reads A and H + proximal I, and scales A's rows and columns to largest entries near 1, after Ruiz.</summary>
    [MethodImpl(Hot)]
    public void Load(IQuadratic? model, double proximal)
    {
        Span<double> entries = _entries, units = _units, largest = _residual;
        (int[] rows, int[] columns, int n) = (pattern.Rows, pattern.Columns, splitting.Dimension);
        splitting.Constraints.Matrix.Values.CopyTo(entries);
        units.Fill(1);
        (_primalShift, _dualShift, _primalTrend, _dualTrend) = (FirstShift, FirstShift, 1, 1);
        for (int round = 0; round < ScalingRounds; round++)
        {
            largest.Clear();
            for (int at = 0; at < RowEntries; at++)
            {
                double size = Math.Abs(entries[at]) * units[rows[at]] * units[columns[at]];
                largest[rows[at]] = double.MaxNative(largest[rows[at]], size);
                largest[columns[at]] = double.MaxNative(largest[columns[at]], size);
            }

            for (int i = 0; i < units.Length; i++)
            {
                units[i] /= largest[i] > 0 ? Math.Sqrt(largest[i]) : 1;
            }
        }

        ReadOnlySpan<double> row = default;
        for (int at = RowEntries; at < entries.Length; at++)
        {
            row = model is not null && (at == RowEntries || rows[at] != rows[at - 1]) ? model.Row(rows[at] % n) : row;
            entries[at] = row.IsEmpty ? 0 : row[columns[at] % n];
        }

        for (int at = 0; at < entries.Length; at++)
        {
            entries[at] *= units[rows[at]] * units[columns[at]];
        }

        _curvature.Span.Clear();
        for (int j = 0; j < Pieces; j++)
        {
            _curvature[j] = (proximal + (model is null ? 0 : model.Diagonal[j % n])) * units[j] * units[j];
        }
    }

    public void ScaleCurvature(double factor)
    {
        Vec.Scale(_entries.Span[RowEntries..], factor, _entries.Span[RowEntries..]);
        Vec.Scale(_curvature, factor, _curvature);
    }

    /// <summary>product = the matrix with the given diagonal, times x.</summary>
    [MethodImpl(Hot)]
    public void Multiply(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> x, Span<double> product)
    {
        Vec.Multiply(diagonal, x, product);
        ReadOnlySpan<double> entries = _entries;
        ReadOnlySpan<int> rows = pattern.Rows, columns = pattern.Columns;
        for (int at = 0; at < entries.Length;)
        {
            int row = rows[at];
            (double own, double sum) = (x[row], 0);
            for (; at < entries.Length && rows[at] == row; at++)
            {
                sum += entries[at] * x[columns[at]];
                product[columns[at]] += entries[at] * own;
            }

            product[row] += sum;
        }
    }

    /// <summary>False if the budget ran out first.</summary>
    public bool TryFactor(Budget? budget)
    {
        _primalShift = Math.Clamp(_primalShift * _primalTrend, LeastShift, MostShift);
        _dualShift = Math.Clamp(_dualShift * _dualTrend, LeastShift, MostShift);
        Vec.Shift(_diagonal.Span[..Pieces], _primalShift, _raised.Span[..Pieces]);
        Vec.Shift(_diagonal.Span[Pieces..], -_dualShift, _raised.Span[Pieces..]);
        _factor.Load(_raised, _entries, 0, 1e-9);
        while (!_factor.Continue(Compute.Managed, WorkPerLook))
        {
            if (budget?.Allows() == false)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Replaces a right-hand side by the solution, refined until its residual is this small or stops falling.</summary>
    [MethodImpl(Hot)]
    public void Solve(Span<double> x, double accuracy)
    {
        x.CopyTo(_side);
        _factor.Solve(x);
        Multiply(_diagonal, x, _residual);
        Vec.AddScaled(_side, -1, _residual, _residual);
        WeighShifts(x, accuracy);

        // The method of generalised conjugate residuals, which needs about one round for each direction that the factor has wrong.
        double last = double.PositiveInfinity;
        for (int round = 0; round < MostRefinements && Vec.MaxAbsolute(_residual) is var size && size > accuracy && (round < 3 || size < 0.7 * last); round++)
        {
            Span<double> correction = _corrections.Row(round, x.Length), effect = _effects.Row(round, x.Length);
            _residual.Span.CopyTo(correction);
            _factor.Solve(correction);
            Multiply(_diagonal, correction, effect);
            for (int earlier = 0; earlier < round; earlier++)
            {
                double share = Vec.Dot(effect, _effects.Row(earlier, x.Length));
                Vec.AddScaled(effect, -share, _effects.Row(earlier, x.Length), effect);
                Vec.AddScaled(correction, -share, _corrections.Row(earlier, x.Length), correction);
            }

            if (Vec.Norm(effect) is not (> 0 and < double.PositiveInfinity and var length))
            {
                return;
            }

            Vec.Divide(effect, length, effect);
            Vec.Divide(correction, length, correction);
            double step = Vec.Dot(effect, _residual);
            Vec.AddScaled(x, step, correction, x);
            Vec.AddScaled(_residual, -step, effect, _residual);
            last = size;
        }
    }

    // The residual is what the shifts put there, plus the factor's rounding. The next shifts move to even the two out.
    private void WeighShifts(ReadOnlySpan<double> x, double accuracy)
    {
        Vec.AddScaled(_residual.Span[..Pieces], -_primalShift, x[..Pieces], _side.Span[..Pieces]);
        Vec.AddScaled(_residual.Span[Pieces..], _dualShift, x[Pieces..], _side.Span[Pieces..]);
        double rounding = Vec.MaxAbsolute(_side);
        _primalTrend = Trend(_primalShift * Vec.MaxAbsolute(x[..Pieces]));
        _dualTrend = x.Length > Pieces ? Trend(_dualShift * Vec.MaxAbsolute(x[Pieces..])) : 1;

        double Trend(double bias) => Math.Max(bias, rounding) > accuracy && bias > 0 ? Math.Clamp(Math.Sqrt(rounding / bias), 0.1, 10) : 1;
    }
}
