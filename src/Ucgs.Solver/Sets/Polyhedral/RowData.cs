namespace Ucgs.Sets;

/// <summary>A set's own copy of a matrix of rows, whose values can be replaced. The first matrix fixes the pattern.</summary>
internal sealed class RowData
{
    private readonly int _dimension;
    private readonly Block _values, _row;
    private readonly int[] _starts, _columns;

    public RowData(int dimension, Matrix? matrix, string name = "matrix")
    {
        var sparse = matrix as SparseMatrix;
        (_dimension, Rows, _row) = (dimension, matrix?.Rows ?? 0, Block.Allocate(sparse is null ? 0 : dimension));
        _starts = sparse?.RowStarts.ToArray() ?? [.. Enumerable.Range(0, Rows + 1).Select(row => row * dimension)];
        (_columns, _values) = (sparse?.ColumnIndices.ToArray() ?? [], Block.Allocate(matrix?.Values.Length ?? 0));
        if (matrix is not null)
        {
            RequireFits(matrix, name);
            SetValues(matrix);
        }
    }

    public int Rows { get; }

    public int Entries => _values.Length;

    /// <summary>A counter that rises whenever the values change.</summary>
    public long Version { get; private set; }

    /// <summary>The columns of a row's values; empty if it has them all.</summary>
    public ReadOnlySpan<int> ColumnsOf(int row) => _columns.Length == 0 ? default : _columns.AsSpan(_starts[row].._starts[row + 1]);

    public Span<double> ValuesOf(int row) => _values.Span[_starts[row].._starts[row + 1]];

    public double Dot(int row, ReadOnlySpan<double> x) =>
        x.IsEmpty ? 0 : ValuesOf(row).Length == x.Length ? Vec.Dot(ValuesOf(row), x) : SparseLine.Dot(ValuesOf(row), ColumnsOf(row), x);

    /// <summary>Writes one row as the splitting's next: with its entries, or only its sides.</summary>
    [MethodImpl(Inline)]
    public void Write(VariableSplitting splitting, int first, int row, double low, double high, bool withEntries)
    {
        if (withEntries)
        {
            splitting.WriteRow(first, ValuesOf(row).Length, ColumnsOf(row), ValuesOf(row), low, high);
        }
        else
        {
            splitting.WriteSides(low, high);
        }
    }

    public void RequireFits(Matrix matrix, string name = "matrix")
    {
        if ((Require.NotNull(matrix, name).Rows, matrix.Columns) != (Rows, _dimension))
        {
            throw new ArgumentException($"The matrix is {matrix.Rows} x {matrix.Columns}, but must be {Rows} x {_dimension}.", name);
        }

        matrix.RequireFinite(name);
        for (int row = 0, rows = Entries < (long)Rows * _dimension && !HasSamePattern(matrix) ? Rows : 0; row < rows; row++)
        {
            matrix.CopyRow(row, _row);
            foreach (int column in ColumnsOf(row))
            {
                _row[column] = 0;
            }

            if (!Vec.IsZero(_row))
            {
                throw new ArgumentException(
                    $"Row {row}, column {Vec.IndexOfMaxAbsolute(_row)} is not 0, but the first matrix stored no entry there.", name);
            }
        }
    }

    public void SetValues(Matrix matrix)
    {
        Version++;
        if (HasSamePattern(matrix))
        {
            matrix.Values.Span.CopyTo(_values);
            return;
        }

        for (int row = 0; row < Rows; row++)
        {
            if (Entries == (long)Rows * _dimension)
            {
                matrix.CopyRow(row, ValuesOf(row));
            }
            else
            {
                matrix.CopyEntries(row, ColumnsOf(row), ValuesOf(row));
            }
        }
    }

    public Action Snapshot()
    {
        Block saved = Block.CopyOf(_values);
        return () =>
        {
            Version += _values.Span.SequenceEqual(saved) ? 0 : 1;
            saved.Span.CopyTo(_values);
        };
    }

    private bool HasSamePattern(Matrix matrix) =>
        matrix is SparseMatrix sparse && sparse.RowStarts.Span.SequenceEqual(_starts) && sparse.ColumnIndices.Span.SequenceEqual(_columns);
}
