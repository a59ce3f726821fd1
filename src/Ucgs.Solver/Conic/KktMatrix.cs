namespace Ucgs.Conic;

/// <summary>The values of a <see cref="KktPattern"/>, each times the scales of its two unknowns.</summary>
internal sealed class KktMatrix(Workspace workspace, VariableSplitting splitting, KktPattern pattern, Coupling[] couplings)
{
    private readonly Block _entries = workspace.Doubles(pattern.Columns.Length), _scales = workspace.Doubles(pattern.Order);
    private readonly Block _curvature = workspace.Doubles(pattern.Order), _diagonal = workspace.Doubles(pattern.Order);
    private readonly int[] _columns = workspace.Integers(couplings is [] ? 0 : splitting.Dimension);

    public ReadOnlySpan<double> Entries => _entries;

    /// <summary>An unknown is its scale times the scaled one.</summary>
    public ReadOnlySpan<double> Scales => _scales;

    /// <summary>The scaled diagonal.</summary>
    public ReadOnlySpan<double> Diagonal => _diagonal;

    /// <summary>Where the cones write their blocks, in order, before <see cref="Complete"/>.</summary>
    public Span<double> ConeEntries => Section(1);

    /// <summary>Reads A and H. Unless <paramref name="coupled"/>, H is diagonal.</summary>
    public void Load(IQuadratic model, bool coupled, Equilibration units)
    {
        (int n, int pieces, int first) = (splitting.Dimension, splitting.Constraints.Variables, pattern.Variables);
        Span<double> scales = _scales, curvature = _curvature, ties = Section(2);
        scales.Fill(1);
        units.WriteScales(scales);
        curvature.Clear();
        pattern.Constants.CopyTo(curvature[^pattern.Constants.Length..]);
        splitting.Constraints.Matrix.Values.CopyTo(_entries);
        model.Diagonal.CopyTo(curvature[first..]);
        if (first == 0)
        {
            splitting.Spread(model.Diagonal, curvature[..pieces]);
        }

        for (int j = 0, each = ties.Length / n; j < n && each > 0; j++)
        {
            ties.Slice(j * each, each).Fill(first == 0 ? curvature[j] : 1);
            if (first > 0)
            {
                (ties[(j * each) + each - 1], scales[first + j], scales[first + n + j]) = (-1, scales[j], 1 / scales[j]);
            }
        }

        for (int i = 0; i < couplings.Length; i++)
        {
            Section(3 + i).Clear();
            if (coupled && couplings[i].Factor() is var factor and > 0)
            {
                LoadCoupling(model, couplings[i], factor, pattern.Sections[2 + i], pattern.Sections[3 + i]);
            }
        }

        Scale(0, pattern.Sections[0]);
        Scale(pattern.Sections[1], pattern.Owners.Length);
    }

    /// <summary>Takes in the cones' blocks, and what the barrier adds to the diagonal over the pieces and the rows.</summary>
    public void Complete(ReadOnlySpan<double> barrier)
    {
        Scale(pattern.Sections[0], pattern.Sections[1]);
        _curvature.Span.CopyTo(_diagonal);
        Vec.AddScaled(_diagonal.Slice(0, barrier.Length), 1, barrier, _diagonal.Slice(0, barrier.Length));
        Vec.Multiply(_diagonal, _scales, _diagonal);
        Vec.Multiply(_diagonal, _scales, _diagonal);
    }

    public void Multiply(ReadOnlySpan<double> x, Span<double> product)
    {
        Vec.Multiply(_diagonal, x, product);
        SparseLine.AddSymmetric(pattern.Owners, pattern.Starts, pattern.Columns, _entries, x, product);
    }

    private Span<double> Section(int index) =>
        _entries.Span[pattern.Starts[pattern.Sections[index - 1]]..pattern.Starts[pattern.Sections[index]]];

    // After an update to another pattern, entries outside this one are left out. That costs only speed.
    [MethodImpl(Hot)]
    private void LoadCoupling(IQuadratic model, Coupling coupling, double factor, int from, int to)
    {
        Matrix? matrix = coupling.Matrix?.Invoke();
        Span<double> curvature = _curvature;
        for (int line = from; line < to; line++)
        {
            int row = pattern.Sources[line - pattern.Sections[2]];
            Span<double> values = _entries.Span[pattern.Starts[line]..pattern.Starts[line + 1]];
            ReadOnlySpan<int> unknowns = pattern.Columns.Slice(pattern.Starts[line], values.Length);
            for (int i = 0; i < values.Length; i++)
            {
                _columns[i] = unknowns[i] - pattern.Variables;
            }

            if (matrix is null)
            {
                model.Row(row)[..values.Length].CopyTo(values);
            }
            else
            {
                matrix.CopyEntries(row, _columns.AsSpan(0, values.Length), values);
            }

            Vec.Scale(values, coupling.IsGram ? Math.Sqrt(factor * Math.Max(0, coupling.Weights[row])) : factor, values);
            for (int i = 0; i < values.Length && coupling.IsGram; i++)
            {
                curvature[unknowns[i]] = Math.Max(0, curvature[unknowns[i]] - (values[i] * values[i]));
            }
        }
    }

    [MethodImpl(Hot)]
    private void Scale(int from, int to)
    {
        Span<double> entries = _entries, scales = _scales;
        ReadOnlySpan<int> owners = pattern.Owners, starts = pattern.Starts, columns = pattern.Columns;
        for (int line = from; line < to; line++)
        {
            double own = scales[owners[line]];
            for (int at = starts[line], end = starts[line + 1]; at < end; at++)
            {
                entries[at] *= own * scales[columns[at]];
            }
        }
    }
}
