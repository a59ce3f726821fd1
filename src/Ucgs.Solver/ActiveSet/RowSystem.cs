namespace Ucgs.ActiveSet;

/// <summary>The factor of A D A' for some rows and a diagonal D that is 0 on fixed variables: the system of their multipliers.</summary>
internal sealed class RowSystem(Workspace workspace, Constraints constraints, int capacity)
{
    private readonly UpdatableCholesky _factor = new(workspace, capacity);
    private readonly Block _units = workspace.Doubles(capacity), _weighted = workspace.Doubles(constraints.Matrix.IsDense ? constraints.Variables : 0);
    private readonly Block _scaled = workspace.Doubles(constraints.Matrix.IsDense ? (long)capacity * constraints.Variables : 0);
    private readonly int[] _rows = workspace.Integers(capacity), _places = workspace.Integers(constraints.Rows);

    public int Capacity => capacity;

    public int Count { get; private set; }

    public ReadOnlySpan<int> Rows => _rows.AsSpan(0, Count);

    public void Clear() => Count = 0;

    /// <summary>Adds a row, unless it is full.</summary>
    public void Add(int row)
    {
        if (Count < capacity)
        {
            _rows[Count++] = row;
        }
    }

    /// <summary>Factors it. A row that depends on others gets <paramref name="leastPivot"/> of its own size as its pivot.</summary>
    [MethodImpl(Hot)]
    public void Factor(ReadOnlySpan<double> compliance, double typicalCompliance, double leastPivot)
    {
        Span<double> gram = _factor.Reset(Count), units = _units.Slice(0, Count);
        gram.Clear();
        if (constraints.Matrix.IsDense)
        {
            FormDense(compliance, gram);
        }
        else
        {
            FormSparse(compliance, gram);
        }

        for (int i = 0; i < Count; i++)
        {
            double own = gram[i * (Count + 1)], size = constraints.RowSizes[_rows[i]];
            units[i] = own > 0 ? 1 / Math.Sqrt(own) : size > 0 ? 1 / (size * Math.Sqrt(typicalCompliance)) : 0;
            for (int j = 0; j <= i; j++)
            {
                gram[(i * Count) + j] *= units[i] * units[j];
            }
        }

        for (int first = 0; first < Count; first += Cholesky.Panel)
        {
            Cholesky.FactorPanel(Count, first, leastPivot, gram);
        }
    }

    /// <summary>Replaces a right-hand side, one number for each of its rows, by the solution.</summary>
    public void Solve(Span<double> side)
    {
        Vec.Multiply(side, _units.Slice(0, Count), side);
        _factor.SolveStep(side, default);
        Vec.Multiply(side, _units.Slice(0, Count), side);
        Vec.Scale(side, -1, side);
    }

    /// <summary>Takes a row out of the factored system.</summary>
    public void Remove(int place)
    {
        _factor.Remove(place);
        _rows.AsSpan((place + 1)..Count).CopyTo(_rows.AsSpan(place));
        _units.Span[(place + 1)..Count].CopyTo(_units.Span[place..]);
        Count--;
    }

    [MethodImpl(Hot)]
    private void FormDense(ReadOnlySpan<double> compliance, Span<double> gram)
    {
        for (int i = 0; i < Count; i++)
        {
            Vec.Multiply(constraints.Matrix.ValuesOf(_rows[i]), compliance, _weighted);
            constraints.Matrix.ValuesOf(_rows[i]).CopyTo(_scaled.Row(i, constraints.Variables));
            DenseRows.Dot(_scaled.Slice(0, (i + 1) * constraints.Variables), _weighted, gram.Slice(i * Count, i + 1));
        }
    }

    [MethodImpl(Hot)]
    private void FormSparse(ReadOnlySpan<double> compliance, Span<double> gram)
    {
        Span<int> places = _places;
        ReadOnlySpan<double> values = constraints.Matrix.Values;
        places.Fill(-1);
        for (int i = 0; i < Count; i++)
        {
            places[_rows[i]] = i;
        }

        for (int column = 0; column < compliance.Length; column++)
        {
            if (compliance[column] == 0)
            {
                continue;
            }

            ReadOnlySpan<int> rows = constraints.Matrix.RowsOf(column), sources = constraints.Matrix.SourcesOf(column);
            for (int a = 0; a < rows.Length; a++)
            {
                int first = places[rows[a]];
                for (int b = 0; b <= a && first >= 0; b++)
                {
                    if (places[rows[b]] is var second and >= 0)
                    {
                        gram[(Math.Max(first, second) * Count) + Math.Min(first, second)] += compliance[column] * values[sources[a]] * values[sources[b]];
                    }
                }
            }
        }
    }
}
