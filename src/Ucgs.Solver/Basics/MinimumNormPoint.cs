namespace Ucgs.Basics;

/// <summary>
/// A convex combination of affinely independent feasible points, kept as the nearest one to a target. The target is
/// given by the gradient β H (point - target). The atoms are measured from an origin.
/// </summary>
internal sealed class MinimumNormPoint
{
    private const int MeanSlot = 0, MostStalls = 4;

    private readonly int _capacity;
    private readonly MetricNorm _norm;
    private readonly Envelope _envelope;
    private readonly AtomStore _atoms;
    private readonly Corral _corral;
    private readonly Block _point, _origin, _offset, _step;

    // The atoms' slots in the factor's order, followed by the unused slots.
    private readonly int[] _slots;
    private int _stalls;
    private double _constant;

    public MinimumNormPoint(Workspace workspace, int dimension, int? nonzeros, int capacity, Metric? metric = null)
    {
        (_capacity, _norm, _envelope) = (capacity, new MetricNorm(workspace, dimension, metric), new Envelope(workspace, dimension));
        _atoms = new AtomStore(workspace, dimension, nonzeros, (int)Math.Min(capacity + 1L, int.MaxValue));
        (_corral, _step) = (new Corral(workspace, capacity, keepsSum: false), workspace.Doubles(capacity));
        (_point, _origin, _offset) = (workspace.Doubles(dimension), workspace.Doubles(dimension), workspace.Doubles(dimension));
        _slots = workspace.Integers(capacity + 1L);
    }

    public ReadOnlySpan<double> Point => _point;

    private int Count => _corral.Count;

    /// <summary>Keeps one feasible point as the only atom.</summary>
    public void Reset(ReadOnlySpan<double> point)
    {
        point.CopyTo(_point);
        point.CopyTo(_origin);
        _envelope.Reset(point);
        _atoms.Store(MeanSlot, point);
        for (int i = 0; i < _slots.Length; i++)
        {
            _slots[i] = i;
        }

        _corral.Reset();
    }

    /// <summary>Moves to the best combination of the present atoms for a new target.</summary>
    public void Retarget(ReadOnlySpan<double> gradient, double proximity)
    {
        _stalls = 0;
        Reweigh(gradient, proximity);
    }

    /// <summary>Adds a point that lies downhill, and moves to the best combination. False once rounding allows no more progress.</summary>
    public bool Add(ReadOnlySpan<double> vertex, ReadOnlySpan<double> gradient, double proximity)
    {
        if (Count == _capacity)
        {
            MergeLightAtoms();
        }

        // A vertex that adds nothing means that the weights are off. Solving again refines them; failing that, start over.
        bool added = TryAppend(vertex, FreeSlot(), weight: 0);
        if (!added && ++_stalls % 2 == 0)
        {
            Reset(_point);
            added = TryAppend(vertex, FreeSlot(), weight: 0);
        }

        int slot = _slots[Count - 1];
        _envelope.Include(vertex);
        Reweigh(gradient, proximity);
        _stalls += added && _slots[Count - 1] != slot ? 1 : 0;
        return _stalls <= MostStalls;
    }

    private int FreeSlot() => _slots[Count] != MeanSlot ? _slots[Count] : _slots[Count + 1];

    [MethodImpl(Hot)]
    private bool TryAppend(ReadOnlySpan<double> point, int slot, double weight)
    {
        _atoms.Store(slot, point);
        Vec.AddScaled(point, -1, _origin, _offset);
        ReadOnlySpan<double> pull = _norm.Apply(_offset);
        double square = Vec.Dot(_offset, pull), atOrigin = Vec.Dot(_origin, pull);
        if (_corral.Factor.Order < Count)
        {
            // The first atom is the origin, and the second sets the scale.
            _constant = square;
            if (!_corral.Factor.TryAppend([_constant], 0))
            {
                return false;
            }
        }

        Span<double> products = _step.Slice(0, Count + 1);
        for (int i = 0; i < Count; i++)
        {
            products[i] = _atoms.Dot(_slots[i], pull) - atOrigin + _constant;
        }

        products[Count] = square + _constant;
        if (!_corral.Factor.TryAppend(products, leastPivot: 64 * Ulp * (products[Count] + Vec.AbsoluteDot(_origin, pull))))
        {
            return false;
        }

        int place = Array.IndexOf(_slots, slot, Count);
        (_slots[place], _slots[Count]) = (_slots[Count], slot);
        _corral.Add(weight);
        return true;
    }

    // Wolfe's minor cycle: head for the minimum on the atoms' affine hull, and drop each atom whose weight reaches 0.
    [MethodImpl(Hot)]
    private void Reweigh(ReadOnlySpan<double> gradient, double proximity)
    {
        double atPoint = Vec.Dot(_point, gradient);
        Span<double> slopes = _corral.Slopes;
        for (int i = 0; i < Count; i++)
        {
            slopes[i] = (_atoms.Dot(_slots[i], gradient) - atPoint) / proximity;
        }

        while (Count > 1 && _corral.TryAdvance(_step.Slice(0, Count), out _, out int blocked) && blocked >= 0)
        {
            Remove(blocked);
        }

        Combine();
    }

    private void Combine()
    {
        Span<double> weights = _corral.Weights;
        double total = Vec.Sum(weights);
        if (total is not (> 0 and < double.PositiveInfinity))
        {
            Reset(_point);
            return;
        }

        Vec.Divide(weights, total, weights);
        _point.Span.Clear();
        for (int i = 0; i < Count; i++)
        {
            _atoms.AddTo(_slots[i], weights[i], _point);
        }

        _envelope.Clamp(_point);
    }

    private void Remove(int index)
    {
        int slot = _slots[index], later = Count - 1 - index;
        _corral.Remove(index);
        _slots.AsSpan(index + 1, later).CopyTo(_slots.AsSpan(index));
        _slots[Count] = slot;
    }

    // Replaces the lightest atoms, and the mean of those merged before, by their weighted mean. The point does not move.
    private void MergeLightAtoms()
    {
        Span<double> mean = _offset;
        mean.Clear();
        double total = 0;
        for (int merged = 0; merged < Math.Max(2, _capacity / 8); merged++)
        {
            int index = Array.IndexOf(_slots, MeanSlot, 0, Count) is var earlier and >= 0 ? earlier : Vec.IndexOfMin(_corral.Weights);
            _atoms.AddTo(_slots[index], _corral.Weights[index], mean);
            total += _corral.Weights[index];
            Remove(index);
        }

        Vec.Divide(mean, total, mean);
        if (Count == 0 || (total > 0 && !TryAppend(mean, MeanSlot, total)))
        {
            Reset(_point);
        }
    }
}
