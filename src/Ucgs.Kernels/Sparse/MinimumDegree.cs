namespace Ucgs.Kernels;

/// <summary>
/// Orders a symmetric matrix for elimination by least approximate degree, after Amestoy, Davis and Duff. An eliminated
/// node becomes an element, which stands for the clique of its neighbours, so the graph never grows.
/// </summary>
internal sealed class MinimumDegree
{
    private const int None = -1;

    // A node's run of _links holds its elements and its neighbours, mixed.
    private readonly int[] _starts, _lengths, _links, _degrees, _heads, _next, _previous, _marks, _outside;
    private readonly int[]?[] _members;
    private readonly bool[] _gone;
    private readonly List<int> _clique = [];
    private int _least;

    private MinimumDegree(int order, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
    {
        (_starts, _lengths, _links) = (new int[order + 1], new int[order], new int[2 * rows.Length]);
        (_degrees, _heads, _next, _previous) = (new int[order], new int[order + 1], new int[order], new int[order]);
        (_marks, _outside, _members, _gone) = (new int[order], new int[order], new int[order][], new bool[order]);
        for (int at = 0; at < rows.Length; at++)
        {
            _starts[rows[at] + 1]++;
            _starts[columns[at] + 1]++;
        }

        for (int node = 0; node < order; node++)
        {
            _starts[node + 1] += _starts[node];
        }

        for (int at = 0; at < rows.Length; at++)
        {
            _links[_starts[rows[at]] + _lengths[rows[at]]++] = columns[at];
            _links[_starts[columns[at]] + _lengths[columns[at]]++] = rows[at];
        }

        _heads.AsSpan().Fill(None);
    }

    /// <summary>The nodes in the order of their elimination, given each entry off the diagonal once.</summary>
    public static int[] Order(int order, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns) =>
        new MinimumDegree(order, rows, columns).Run();

    [MethodImpl(Hot)]
    private int[] Run()
    {
        // A node joined to very many others would make every update slow, and belongs at the end anyway.
        int order = _gone.Length, left = order, done = 0;
        var sequence = new int[order];
        for (int node = 0; node < order; node++)
        {
            _gone[node] = _lengths[node] > Math.Max(32, 6 * Math.Sqrt(order));
            if (_gone[node])
            {
                sequence[--left] = node;
            }
            else
            {
                Insert(node, Math.Min(order, _lengths[node]));
            }
        }

        while (done < left)
        {
            while (_heads[_least] == None)
            {
                _least++;
            }

            int pivot = sequence[done++] = _heads[_least];
            Gather(pivot, stamp: done);
            if (_clique.Count == left - done)
            {
                _clique.CopyTo(sequence, done);
                break;
            }

            Update(pivot, stamp: done, left - done);
        }

        return sequence;
    }

    // Collects the pivot's neighbours, and absorbs its elements.
    [MethodImpl(Hot)]
    private void Gather(int pivot, int stamp)
    {
        Unlink(pivot);
        _gone[pivot] = true;
        _clique.Clear();
        foreach (int link in _links.AsSpan(_starts[pivot], _lengths[pivot]))
        {
            foreach (int node in _members[link] is { } members ? members : new ReadOnlySpan<int>(in link))
            {
                if (!_gone[node] && _marks[node] != stamp)
                {
                    _marks[node] = stamp;
                    _clique.Add(node);
                }
            }

            _members[link] = null;
        }
    }

    [MethodImpl(Hot)]
    private void Update(int pivot, int stamp, int left)
    {
        int[] clique = [.. _clique];
        foreach (int node in clique)
        {
            foreach (int link in _links.AsSpan(_starts[node], _lengths[node]))
            {
                if (_members[link] is { } members)
                {
                    _outside[link] = (_marks[link] == -stamp ? _outside[link] : members.Length) - 1;
                    _marks[link] = -stamp;
                }
            }
        }

        foreach (int node in clique)
        {
            Span<int> links = _links.AsSpan(_starts[node], _lengths[node]);
            (int kept, int degree) = (0, clique.Length - 1);
            foreach (int link in links)
            {
                int beyond = _members[link] is not null ? _outside[link] : _gone[link] || _marks[link] == stamp ? 0 : 1;
                degree += beyond;
                links[kept] = link;
                kept += beyond > 0 ? 1 : 0;
                _members[link] = beyond > 0 ? _members[link] : null;
            }

            // The pivot, or one of its elements, has just left this run, so there is room.
            links[kept] = pivot;
            _lengths[node] = kept + 1;
            Unlink(node);
            Insert(node, Math.Min(Math.Min(degree, _degrees[node] + clique.Length - 1), left));
        }

        _members[pivot] = clique;
    }

    private void Insert(int node, int degree)
    {
        (_degrees[node], _next[node], _previous[node], _least) = (degree, _heads[degree], None, Math.Min(_least, degree));
        if (_heads[degree] != None)
        {
            _previous[_heads[degree]] = node;
        }

        _heads[degree] = node;
    }

    private void Unlink(int node)
    {
        (_previous[node] == None ? ref _heads[_degrees[node]] : ref _next[_previous[node]]) = _next[node];
        if (_next[node] != None)
        {
            _previous[_next[node]] = _previous[node];
        }
    }
}
