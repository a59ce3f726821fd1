namespace Ucgs.Kernels;

/// <summary>
/// Orders a symmetric matrix for elimination by least approximate degree, after Amestoy, Davis and Duff. An eliminated
/// node becomes an element, which stands for the clique of its neighbours. Nodes with the same neighbours merge into a
/// supervariable, and are eliminated together.
/// </summary>
internal sealed class MinimumDegree
{
    private const int None = -1;

    // A node's run of _links holds its elements and then its neighbours. An element's run holds its members.
    private readonly int[] _starts, _lengths, _elements;

    // The nodes that a supervariable stands for: 0 once it is gone, and negated while it is in the pivot's clique.
    private readonly int[] _weights;

    // Lists by degree, lists by hash, and the chain of the nodes that each supervariable has taken in.
    private readonly int[] _degrees, _heads, _next, _previous, _buckets, _chain, _tails;

    // For an element, _stamp plus the weight of its members outside the pivot's clique; 0 once it is absorbed.
    private readonly long[] _marks;
    private readonly bool[]? _isEarly;
    private readonly int _order;
    private int[] _links;
    private int _used, _least, _left;
    private long _stamp = 2;

    [MethodImpl(Hot)]
    private MinimumDegree(int order, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, bool[]? isEarly)
    {
        (_isEarly, _order, _used) = (isEarly, order, checked(2 * rows.Length));
        (_starts, _lengths, _elements, _weights) = (new int[order + 1], new int[order], new int[order], new int[order]);
        (_degrees, _heads, _next, _previous) = (new int[order], new int[order + 1], new int[order], new int[order]);
        (_buckets, _chain, _tails, _marks) = (new int[order], new int[order], new int[order], new long[order]);
        _links = GC.AllocateUninitializedArray<int>(checked(_used + (_used / 2) + (2 * order)));
        for (int at = 0; at < rows.Length; at++)
        {
            _starts[rows[at] + 1]++;
            _starts[columns[at] + 1]++;
        }

        for (int node = 0; node < order; node++)
        {
            _starts[node + 1] += _starts[node];
            (_heads[node], _buckets[node], _chain[node], _tails[node], _marks[node]) = (None, None, None, node, 1);
        }

        _heads[order] = None;
        for (int at = 0; at < rows.Length; at++)
        {
            _links[_starts[rows[at]] + _lengths[rows[at]]++] = columns[at];
            _links[_starts[columns[at]] + _lengths[columns[at]]++] = rows[at];
        }
    }

    /// <summary>The nodes in the order of their elimination, given each entry off the diagonal. Those marked early go first.</summary>
    public static int[] Order(int order, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, bool[]? isEarly = null) =>
        new MinimumDegree(order, rows, columns, isEarly).Eliminate();

    [MethodImpl(Hot)]
    private int[] Eliminate()
    {
        var sequence = new int[_order];
        SetDenseAside(sequence);
        for (int done = 0; _left > 0;)
        {
            while (_heads[_least] == None)
            {
                _least++;
            }

            int pivot = _heads[_least];
            Span<int> clique = Gather(pivot);
            MeasureElements(clique);
            Prune(pivot, clique);
            MergeAlike(clique);
            Finish(pivot, clique);
            for (int node = pivot; node != None; node = _chain[node])
            {
                sequence[done++] = node;
            }
        }

        return sequence;
    }

    // A node joined to very many others would make every update slow, and belongs at the end anyway.
    [MethodImpl(Hot)]
    private void SetDenseAside(Span<int> sequence)
    {
        double most = Math.Max(16, 10 * Math.Sqrt(_order));
        _left = _order;
        for (int node = _order - 1; node >= 0; node--)
        {
            _weights[node] = _lengths[node] > most ? 0 : 1;
            if (_weights[node] == 0)
            {
                sequence[--_left] = node;
            }
        }

        if (_left < _order)
        {
            int[] lengths = _lengths;
            sequence[_left..].Sort((a, b) => lengths[a] != lengths[b] ? lengths[a] - lengths[b] : a - b);
        }

        for (int node = 0; node < _order; node++)
        {
            int degree = 0;
            foreach (int other in Run(node))
            {
                degree += _weights[other];
            }

            if (_weights[node] > 0)
            {
                Insert(node, Math.Min(degree, _order));
            }
        }
    }

    [MethodImpl(Inline)]
    private Span<int> Run(int node) => _links.AsSpan(_starts[node], _lengths[node]);

    // Collects the pivot's neighbours, and absorbs its elements.
    [MethodImpl(Hot)]
    private Span<int> Gather(int pivot)
    {
        if (_links.Length - _used < _order)
        {
            Array.Resize(ref _links, (int)Math.Min(2L * _links.Length, Array.MaxLength));
        }

        Unlink(pivot);
        (_left, _weights[pivot]) = (_left - _weights[pivot], 0);
        (int first, int[] weights, int[] links) = (_used, _weights, _links);
        Span<int> own = Run(pivot);
        for (int at = 0, elements = _elements[pivot]; at <= elements; at++)
        {
            foreach (int node in at < elements ? Run(own[at]) : own[elements..])
            {
                if (weights[node] > 0)
                {
                    (weights[node], links[_used++]) = (-weights[node], node);
                    Unlink(node);
                }
            }

            _marks[at < elements ? own[at] : pivot] = 0;
        }

        return links.AsSpan(first.._used);
    }

    [MethodImpl(Hot)]
    private void MeasureElements(ReadOnlySpan<int> clique)
    {
        (long[] marks, long stamp) = (_marks, _stamp);
        foreach (int node in clique)
        {
            foreach (int element in _links.AsSpan(_starts[node], _elements[node]))
            {
                long mark = marks[element];
                marks[element] = mark == 0 ? 0 : (mark >= stamp ? mark : stamp + _degrees[element]) + _weights[node];
            }
        }
    }

    // Drops from each member's run what the new element covers, and bounds its degree outside the clique.
    [MethodImpl(Hot)]
    private void Prune(int pivot, ReadOnlySpan<int> clique)
    {
        (long[] marks, int[] weights) = (_marks, _weights);
        foreach (int node in clique)
        {
            Span<int> run = Run(node);
            (int kept, long degree, uint hash) = (0, 0, 0);
            foreach (int element in run[.._elements[node]])
            {
                long outside = marks[element] - _stamp;
                marks[element] = outside > 0 ? marks[element] : 0;
                if (outside > 0)
                {
                    (run[kept++], degree, hash) = (element, degree + outside, hash + (uint)element);
                }
            }

            int elements = kept;
            foreach (int other in run[_elements[node]..])
            {
                if (weights[other] > 0)
                {
                    (run[kept++], degree, hash) = (other, degree + weights[other], hash + (uint)other);
                }
            }

            if (kept == 0)
            {
                _left += weights[node];
                Absorb(pivot, node);
                continue;
            }

            // The pivot, or one of its elements, has just left this run, so there is room.
            run[kept] = run[elements];
            run[elements] = run[0];
            run[0] = pivot;
            (_lengths[node], _elements[node]) = (kept + 1, elements + 1);
            _degrees[node] = (int)Math.Min(_degrees[node], degree);
            int bucket = (int)(hash % (uint)_order);
            (_previous[node], _next[node], _buckets[bucket]) = (bucket, _buckets[bucket], node);
        }

        _stamp += _order + 1;
    }

    [MethodImpl(Hot)]
    private void MergeAlike(ReadOnlySpan<int> clique)
    {
        foreach (int member in clique)
        {
            if (_weights[member] == 0)
            {
                continue;
            }

            int node = _buckets[_previous[member]];
            _buckets[_previous[member]] = None;
            for (; node != None && _next[node] != None; node = _next[node], _stamp++)
            {
                foreach (int link in Run(node)[1..])
                {
                    _marks[link] = _stamp;
                }

                for (int before = node, other = _next[node]; other != None; other = _next[other])
                {
                    if (IsMarkedLike(node, other))
                    {
                        (_weights[node], _next[before]) = (_weights[node] + _weights[other], _next[other]);
                        Absorb(node, other);
                    }
                    else
                    {
                        before = other;
                    }
                }
            }
        }
    }

    [MethodImpl(Inline)]
    private bool IsMarkedLike(int node, int other)
    {
        Span<int> run = Run(other);
        bool alike = run.Length == _lengths[node] && _elements[other] == _elements[node];
        for (int at = 1; at < run.Length && alike; at++)
        {
            alike = _marks[run[at]] == _stamp;
        }

        return alike;
    }

    // Makes the pivot an element, and lists its members by their new degrees.
    [MethodImpl(Hot)]
    private void Finish(int pivot, Span<int> clique)
    {
        (int kept, int weight) = (0, 0);
        foreach (int node in clique)
        {
            (clique[kept], _weights[node]) = (node, -_weights[node]);
            (kept, weight) = (kept + (_weights[node] > 0 ? 1 : 0), weight + _weights[node]);
        }

        foreach (int node in clique[..kept])
        {
            Insert(node, Math.Min(_degrees[node] + weight, _left) - _weights[node]);
        }

        _used -= clique.Length;
        (_starts[pivot], _lengths[pivot], _degrees[pivot], _marks[pivot]) = (_used, kept, weight, 1);
        _used += kept;
    }

    [MethodImpl(Inline)]
    private void Absorb(int owner, int node)
    {
        _chain[_tails[owner]] = node;
        (_tails[owner], _weights[node]) = (_tails[node], 0);
    }

    [MethodImpl(Inline)]
    private void Insert(int node, int degree)
    {
        degree = _isEarly is null ? degree : _isEarly[node] ? 0 : Math.Max(degree, 1);
        (_degrees[node], _next[node], _previous[node]) = (degree, _heads[degree], None);
        if (_heads[degree] != None)
        {
            _previous[_heads[degree]] = node;
        }

        (_heads[degree], _least) = (node, Math.Min(_least, degree));
    }

    [MethodImpl(Inline)]
    private void Unlink(int node)
    {
        (_previous[node] == None ? ref _heads[_degrees[node]] : ref _next[_previous[node]]) = _next[node];
        if (_next[node] != None)
        {
            _previous[_next[node]] = _previous[node];
        }
    }
}
