using Ucgs.Sets;

namespace Ucgs.Sliding;

/// <summary>
/// Writes a block's next hull: the atoms that carry weight, and the oracle's new shape. The mixture does not move.
/// </summary>
internal sealed class HullBuilder(Workspace workspace, int dimension, int mostAtoms)
{
    private readonly int[] _shapeVariables = workspace.Integers(dimension), _variables = workspace.Integers(dimension);
    private readonly Block _shapeValues = workspace.Doubles(dimension), _weights = workspace.Doubles(mostAtoms + 1L);

    // The draft, with an atom a row. _columnOf holds a variable's column plus 1, and is all 0 between drafts.
    private readonly Block _draft = workspace.Doubles((mostAtoms + 1L) * dimension);
    private readonly int[] _columnOf = workspace.Integers(dimension), _order = workspace.Integers(dimension);
    private int _length, _rows, _columns;

    /// <summary>Takes a block's share of the point that the set wrote last.</summary>
    public void Read(IBlocks blocks, int block, ReadOnlySpan<double> point) =>
        _length = blocks.ReadShape(block, point, _shapeVariables, _shapeValues);

    /// <summary>Makes the shape the block's only atom. False if the table is full.</summary>
    [MethodImpl(Hot)]
    public bool TryBegin(HullTable table, int block)
    {
        if (!table.TryPlace(block, atoms: 1, _length, varied: 0))
        {
            return false;
        }

        Hull hull = table[block];
        _shapeVariables.AsSpan(0, _length).CopyTo(hull.Variables);
        _shapeValues.Slice(0, _length).CopyTo(hull.Atom(0));
        hull.Weights[0] = 1;
        return true;
    }

    /// <summary>
    /// Adds the shape to a hull, and merges the lightest atoms beyond a limit. False if the table is full.
    /// </summary>
    [MethodImpl(Hot)]
    public bool TryExtend(in Hull old, int limit, HullTable table, int block)
    {
        if (old.Count == 1 && old.Variables.SequenceEqual(_shapeVariables.AsSpan(0, _length))
            && old.Atom(0).SequenceEqual(_shapeValues.Slice(0, _length)))
        {
            return TryBegin(table, block);
        }

        Draft(old);
        while (_rows > limit)
        {
            MergeLightest();
        }

        return _rows == 1 ? TryBegin(table, block) : TryWrite(table, block);
    }

    private Span<double> Row(int row) => _draft.Row(row, _columns);

    // Row 0 is the shape. It takes over the weight of an atom that equals it.
    [MethodImpl(Hot)]
    private void Draft(in Hull old)
    {
        ChooseColumns(old.Variables);
        Span<double> shape = Row(0);
        shape.Clear();
        for (int i = 0; i < _length; i++)
        {
            shape[_columnOf[_shapeVariables[i]] - 1] = _shapeValues[i];
        }

        foreach (int variable in _variables.AsSpan(0, _columns))
        {
            _columnOf[variable] = 0;
        }

        (_rows, _weights[0]) = (1, 0);
        for (int atom = 0; atom < old.Count; atom++)
        {
            Span<double> row = Row(_rows);
            old.Atom(atom).CopyTo(row);
            row[old.Variables.Length..].Clear();
            if (row.SequenceEqual(shape))
            {
                _weights[0] += old.Weights[atom];
            }
            else if (old.Weights[atom] > 0)
            {
                _weights[_rows++] = old.Weights[atom];
            }
        }
    }

    [MethodImpl(Hot)]
    private void ChooseColumns(ReadOnlySpan<int> old)
    {
        old.CopyTo(_variables);
        _columns = 0;
        foreach (int variable in old)
        {
            _columnOf[variable] = ++_columns;
        }

        foreach (int variable in _shapeVariables.AsSpan(0, _length))
        {
            if (_columnOf[variable] == 0)
            {
                _variables[_columns] = variable;
                _columnOf[variable] = ++_columns;
            }
        }
    }

    // The lightest of the older atoms goes last, and then into the next lightest.
    private void MergeLightest()
    {
        int lightest = 1 + Vec.IndexOfMin(_weights.Slice(1, _rows - 1)), last = --_rows;
        double weight = _weights[lightest];
        _weights[lightest] = double.PositiveInfinity;
        int next = 1 + Vec.IndexOfMin(_weights.Slice(1, last));
        _weights[next] += weight;
        Vec.Blend(Row(next), Row(lightest), weight / _weights[next], Row(next));
        Row(last).CopyTo(Row(lightest));
        _weights[lightest] = _weights[last];
    }

    [MethodImpl(Hot)]
    private bool TryWrite(HullTable table, int block)
    {
        (int varied, int used) = OrderColumns();
        if (!table.TryPlace(block, _rows, used, varied))
        {
            return false;
        }

        Hull hull = table[block];
        ReadOnlySpan<int> order = _order.AsSpan(0, used);
        Vec.Divide(_weights.Slice(0, _rows), Vec.Sum(_weights.Slice(0, _rows)), hull.Weights);
        for (int i = 0; i < used; i++)
        {
            hull.Variables[i] = _variables[order[i]];
        }

        for (int row = 0; row < _rows; row++)
        {
            Span<double> from = Row(row), to = hull.Atom(row);
            for (int i = 0; i < used; i++)
            {
                to[i] = from[order[i]];
            }
        }

        return true;
    }

    // Lists the columns in which the atoms differ, and then the others that are not 0.
    [MethodImpl(Hot)]
    private (int Varied, int Used) OrderColumns()
    {
        ReadOnlySpan<double> draft = _draft.Slice(0, _rows * _columns);
        int varied = 0, common = _columns;
        for (int column = 0; column < _columns; column++)
        {
            int at = column + _columns;
            while (at < draft.Length && draft[at] == draft[column])
            {
                at += _columns;
            }

            if (at < draft.Length)
            {
                _order[varied++] = column;
            }
            else if (draft[column] != 0)
            {
                _order[--common] = column;
            }
        }

        _order.AsSpan(common.._columns).CopyTo(_order.AsSpan(varied));
        return (varied, varied + _columns - common);
    }
}
