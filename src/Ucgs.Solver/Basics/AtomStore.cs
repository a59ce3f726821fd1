namespace Ucgs.Basics;

/// <summary>Numbered slots for feasible points. Slot 0 is always dense; the rest are sparse if the set's vertices are.</summary>
internal sealed class AtomStore
{
    private readonly int _dimension, _width;
    private readonly bool _sparse;
    private readonly Block _first, _values;
    private readonly int[] _indices, _counts;

    public AtomStore(Workspace workspace, int dimension, int? nonzeros, int slots)
    {
        (_dimension, _sparse) = (dimension, nonzeros <= dimension / 4);
        _width = _sparse ? Math.Max(0, nonzeros.GetValueOrDefault()) : dimension;
        (_first, _values) = (workspace.Doubles(dimension), workspace.Doubles((slots - 1L) * _width));
        (_indices, _counts) = (workspace.Integers(_sparse ? (slots - 1L) * _width : 0), workspace.Integers(_sparse ? slots : 0));
    }

    [MethodImpl(Hot)]
    public void Store(int slot, ReadOnlySpan<double> point)
    {
        if (IsDense(slot))
        {
            point.CopyTo(Dense(slot));
            return;
        }

        int start = (slot - 1) * _width, count = 0;
        for (int i = 0; i < point.Length; i++)
        {
            if (point[i] != 0)
            {
                if (count == _width)
                {
                    throw new InvalidOperationException($"The oracle returned a point with more nonzeros than the set's VertexNonzeros, {_width}.");
                }

                (_indices[start + count], _values[start + count]) = (i, point[i]);
                count++;
            }
        }

        _counts[slot] = count;
    }

    [MethodImpl(Hot)]
    public double Dot(int slot, ReadOnlySpan<double> x)
    {
        if (IsDense(slot))
        {
            return Vec.Dot(Dense(slot), x);
        }

        double sum = 0;
        for (int i = (slot - 1) * _width, end = i + _counts[slot]; i < end; i++)
        {
            sum += _values[i] * x[_indices[i]];
        }

        return sum;
    }

    [MethodImpl(Hot)]
    public void AddTo(int slot, double weight, Span<double> sum)
    {
        if (IsDense(slot))
        {
            Vec.AddScaled(sum, weight, Dense(slot), sum);
            return;
        }

        for (int i = (slot - 1) * _width, end = i + _counts[slot]; i < end; i++)
        {
            sum[_indices[i]] += weight * _values[i];
        }
    }

    private bool IsDense(int slot) => slot == 0 || !_sparse;

    private Span<double> Dense(int slot) => slot == 0 ? _first : _values.Row(slot - 1, _dimension);
}
