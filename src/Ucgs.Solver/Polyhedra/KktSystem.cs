namespace Ucgs.Polyhedra;

/// <summary>The scaled system [H + Θ, A'; A, -E] of an interior-point iteration, over the pieces and then the rows.</summary>
internal sealed class KktSystem(Workspace workspace, Layout layout, KktPattern pattern)
{
    // Keeps the matrix quasi-definite. Refinement against the true matrix takes its effect out again.
    private const double Regularisation = 1e-11;

    private const int ScalingRounds = 4, MostRefinements = 4, WorkPerLook = 1 << 17;

    private readonly SparseLdl _factor = new(workspace, pattern.Factor, layout.Facets.Variables);
    private readonly Block _entries = workspace.Doubles(pattern.Rows.Length), _curvature = workspace.Doubles(pattern.Factor.Order);
    private readonly Block _units = workspace.Doubles(pattern.Factor.Order), _diagonal = workspace.Doubles(pattern.Factor.Order);
    private readonly Block _side = workspace.Doubles(pattern.Factor.Order), _residual = workspace.Doubles(pattern.Factor.Order);
    private readonly Block _raised = workspace.Doubles(pattern.Factor.Order), _correction = workspace.Doubles(pattern.Factor.Order);

    /// <summary>A piece is its unit times the scaled one, and a scaled row is its unit times the row.</summary>
    public ReadOnlySpan<double> Units => _units;

    /// <summary>H's diagonal, and 0 for the rows.</summary>
    public ReadOnlySpan<double> Curvature => _curvature;

    /// <summary>The whole diagonal, for the caller to write before each factorisation.</summary>
    public Span<double> Diagonal => _diagonal;

    private int Pieces => layout.Facets.Variables;

    private int RowEntries => layout.Facets.Matrix.Values.Length;

    /// <summary>Reads A and H + proximal I, and scales A's rows and columns to largest entries near 1, after Ruiz.</summary>
    [MethodImpl(Hot)]
    public void Load(IQuadratic? model, double proximal)
    {
        Span<double> entries = _entries, units = _units, largest = _residual;
        (int[] rows, int[] columns, int n) = (pattern.Rows, pattern.Columns, layout.Dimension);
        layout.Facets.Matrix.Values.CopyTo(entries);
        units.Fill(1);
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
        Vec.Shift(_diagonal.Span[..Pieces], Regularisation, _raised.Span[..Pieces]);
        Vec.Shift(_diagonal.Span[Pieces..], -Regularisation, _raised.Span[Pieces..]);
        for (int row = 0; row < _diagonal.Length; row = _factor.Factor(_raised, _entries, Regularisation, row, WorkPerLook))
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
        for (double round = 0, last = double.PositiveInfinity; round < MostRefinements; round++)
        {
            Multiply(_diagonal, x, _residual);
            Vec.AddScaled(_side, -1, _residual, _residual);
            double size = Vec.MaxAbsolute(_residual);
            if (size > last)
            {
                Vec.AddScaled(x, -1, _correction, x);
            }

            if (size <= accuracy || !(size < last / 2))
            {
                return;
            }

            _residual.Span.CopyTo(_correction);
            _factor.Solve(_correction);
            Vec.AddScaled(x, 1, _correction, x);
            last = size;
        }
    }
}
