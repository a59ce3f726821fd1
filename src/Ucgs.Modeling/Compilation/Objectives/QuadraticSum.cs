namespace Ucgs.Modeling;

/// <summary>
/// Multiplies out a sum of terms w r'Qr, with r = Ax + b, as x'Px / 2 + c'x + constant. Any of w, Q, A and b may have
/// parameters, so the sums are redone in numbers when those change: P only if it must be.
/// </summary>
internal sealed class QuadraticSum
{
    // Up to this order P is stored whole, whatever its zeros.
    private const int SmallOrder = 24;

    private readonly SparseMatrix _rows;
    private readonly ParametricVector _offsets, _weights;
    private readonly Block?[] _blockOfRow;
    private readonly (int Row, int At)[] _byColumn;
    private readonly int[] _columnStarts;
    private readonly double[] _values, _sums, _slopes;
    private readonly bool _hasLongRows;

    public QuadraticSum(ParameterMap map, ColumnMap columns, List<QuadraticForm> forms, List<Piece> squares)
    {
        int n = columns.Count;
        Affine[] rows = [.. forms.SelectMany(form => form.Rows), .. squares.Select(piece => piece.Argument)];
        var coefficients = new ParametricMatrix(map, rows, columns, isDense: false);
        (_rows, _offsets) = ((SparseMatrix)coefficients.Matrix, map.Offsets(rows));
        IEnumerable<Affine> formWeights = forms.SelectMany(form => form.Rows.Select(_ => form.Weight));
        _weights = map.Offsets([.. formWeights, .. squares.Select(piece => piece.Weight)]);
        (_blockOfRow, MatrixMask) = (new Block?[rows.Length], coefficients.Mask | _weights.Mask);
        (long largest, long entries) = (0, _rows.Values.Length);
        for (int i = 0, first = 0; i < forms.Count; first += forms[i++].Rows.Length)
        {
            var block = new Block(map, forms[i], first, columns);
            Array.Fill(_blockOfRow, block, first, block.Matrix.Rows);
            (MatrixMask, largest) = (MatrixMask | block.Mask, Math.Max(largest, block.Matrix.Values.Length));
            entries += block.Matrix.Values.Length;
        }

        (_columnStarts, _byColumn) = IndexByColumn(_rows);
        (_sums, _slopes, Linear) = (new double[n], new double[rows.Length], new double[n]);
        _hasLongRows = Array.Exists(rows, row => row.Columns > 1);
        (int[] starts, int[] indices) = n <= SmallOrder || 2 * largest > (long)n * n ? ([], []) : FindPattern(entries);
        bool isDense = starts is [] || 2L * indices.Length > (long)n * n;
        _values = new double[isDense ? checked(n * n) : indices.Length];
        Matrix = isDense ? new DenseMatrix(n, n, _values) : new SparseMatrix(n, n, starts, indices, _values);
        map.NowAndWhen(MatrixMask, FormMatrix);
        HasOffsets = _offsets.Mask != 0 || !Vec.IsZero(_offsets.Values);
        LinearMask = HasOffsets ? MatrixMask | _offsets.Mask : 0;
        map.NowAndWhen(LinearMask, FormLinear);
    }

    /// <summary>P, which is rewritten in place.</summary>
    public Matrix Matrix { get; }

    public double[] Linear { get; }

    public double Constant { get; private set; }

    public bool HasOffsets { get; }

    public ulong MatrixMask { get; }

    public ulong LinearMask { get; }

    private static (int[] Starts, (int Row, int At)[] Entries) IndexByColumn(SparseMatrix matrix)
    {
        ReadOnlySpan<int> indices = matrix.ColumnIndices.Span, starts = matrix.RowStarts.Span;
        (var next, var entries) = (new int[matrix.Columns + 2], new (int, int)[indices.Length]);
        foreach (int column in indices)
        {
            next[column + 2]++;
        }

        for (int column = 2; column < next.Length; column++)
        {
            next[column] += next[column - 1];
        }

        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int at = starts[row]; at < starts[row + 1]; at++)
            {
                entries[next[indices[at] + 1]++] = (row, at);
            }
        }

        return (next, entries);
    }

    private ReadOnlySpan<(int Row, int At)> EntriesOf(int column) =>
        _byColumn.AsSpan(_columnStarts[column].._columnStarts[column + 1]);

    [MethodImpl(Hot)]
    private (int[] Starts, int[] Indices) FindPattern(long expected)
    {
        int n = _rows.Columns;
        (int[] starts, int[] seenIn, int[] found) = (new int[n + 1], new int[n], new int[n]);
        List<int> indices = new((int)Math.Min(expected, Array.MaxLength));
        ReadOnlySpan<int> rowStarts = _rows.RowStarts.Span, columns = _rows.ColumnIndices.Span;
        for (int j = 0; j < n; starts[++j] = indices.Count)
        {
            (int count, bool isSorted) = (0, true);
            foreach ((int row, _) in EntriesOf(j))
            {
                Block? block = _blockOfRow[row];
                int first = block?.First ?? row;
                foreach (int partner in block is null ? [0] : block.IndicesOf(row))
                {
                    for (int at = rowStarts[first + partner]; at < rowStarts[first + partner + 1]; at++)
                    {
                        int column = columns[at];
                        if (seenIn[column] != j + 1)
                        {
                            isSorted &= count == 0 || found[count - 1] < column;
                            (seenIn[column], found[count++]) = (j + 1, column);
                        }
                    }
                }
            }

            found.AsSpan(0, isSorted ? 0 : count).Sort();
            indices.AddRange(found.AsSpan(0, count));
        }

        return (starts, [.. indices]);
    }

    // Row j of P is the sum of 2 w aᵢⱼ Qᵢₖ aₖ over the entries aᵢⱼ of column j and the rows aₖ.
    [MethodImpl(Hot)]
    private void FormMatrix()
    {
        (int n, var sparse) = (_rows.Columns, Matrix as SparseMatrix);
        ReadOnlySpan<double> coefficients = _rows.Values.Span;
        _values.AsSpan(0, sparse is null ? _values.Length : 0).Clear();
        for (int j = 0, stored = 0; j < n; j++)
        {
            Span<double> sums = sparse is null ? _values.AsSpan(j * n, n) : _sums;
            foreach ((int row, int at) in EntriesOf(j))
            {
                AddPartners(row, 2 * _weights.Values[row] * coefficients[at], sums);
            }

            foreach (int column in sparse is null ? [] : sparse.IndicesOf(j))
            {
                (_values[stored++], sums[column]) = (sums[column], 0);
            }
        }

        if (_hasLongRows)
        {
            Mirror(sparse);
        }
    }

    [MethodImpl(Hot)]
    private void AddPartners(int row, double factor, Span<double> sums)
    {
        Block? block = _blockOfRow[row];
        ReadOnlySpan<double> entries = block is null ? [1] : block.ValuesOf(row), coefficients = _rows.Values.Span;
        if (block?.FirstColumn is int first)
        {
            Vec.AddScaled(sums.Slice(first, entries.Length), factor, entries, sums.Slice(first, entries.Length));
            return;
        }

        ReadOnlySpan<int> partners = block is null ? [0] : block.IndicesOf(row);
        ReadOnlySpan<int> starts = _rows.RowStarts.Span, columns = _rows.ColumnIndices.Span;
        for (int k = 0; k < partners.Length; k++)
        {
            int other = (block?.First ?? row) + partners[k];
            for (int at = starts[other]; at < starts[other + 1]; at++)
            {
                sums[columns[at]] += factor * entries[k] * coefficients[at];
            }
        }
    }

    // The two triangles were summed in different orders.
    [MethodImpl(Hot)]
    private void Mirror(SparseMatrix? sparse)
    {
        for (int i = 0, n = Matrix.Rows; i < n; i++)
        {
            for (int j = 0; j < i && sparse is null; j++)
            {
                _values[(j * n) + i] = _values[(i * n) + j];
            }

            ReadOnlySpan<int> indices = sparse is null ? [] : sparse.IndicesOf(i);
            for (int k = indices.Length - 1; k >= 0 && indices[k] > i; k--)
            {
                _values[sparse!.RowStarts.Span[i] + k] = sparse[indices[k], i];
            }
        }
    }

    // c = 2 A'WQb, and the constant is b'WQb.
    private void FormLinear()
    {
        double[] offsets = _offsets.Values;
        offsets.CopyTo(_slopes, 0);
        for (int row = 0; row < offsets.Length && _blockOfRow[row] is { Matrix: var matrix }; row += matrix.Rows)
        {
            matrix.Multiply(offsets.AsSpan(row, matrix.Rows), _slopes.AsSpan(row, matrix.Rows));
        }

        Vec.Multiply(_slopes, _weights.Values, _slopes);
        Constant = Vec.Dot(_slopes, offsets);
        _rows.MultiplyTransposed(_slopes, Linear);
        Vec.Scale(Linear, 2, Linear);
    }

    /// <summary>The Q of one form, and where its rows lie among all.</summary>
    private sealed class Block
    {
        private readonly int[] _everyIndex;

        public Block(ParameterMap map, QuadraticForm form, int first, ColumnMap columns)
        {
            int order = form.Rows.Length;
            ParametricVector? entries = form.Entries is null ? null : map.Offsets(form.Entries.ToRows());
            (First, Mask) = (first, entries?.Mask ?? 0);
            Matrix = form.Matrix ?? new DenseMatrix(order, order, entries!.Values);
            _everyIndex = Matrix is DenseMatrix ? [.. Enumerable.Range(0, order)] : [];
            FirstColumn = Matrix is DenseMatrix && Affine.RunOf(form.Rows) is int run ? columns[run] : null;
        }

        public Matrix Matrix { get; }

        public int First { get; }

        public ulong Mask { get; }

        /// <summary>For a dense Q whose rows are consecutive variables, the first of them.</summary>
        public int? FirstColumn { get; }

        public ReadOnlySpan<int> IndicesOf(int row) =>
            Matrix is SparseMatrix sparse ? sparse.IndicesOf(row - First) : _everyIndex;

        public ReadOnlySpan<double> ValuesOf(int row) => Matrix is SparseMatrix sparse
            ? sparse.ValuesOf(row - First)
            : Matrix.Values.Span.Slice((row - First) * Matrix.Rows, Matrix.Rows);
    }
}
