namespace Ucgs.Bench.Programs;

/// <summary>A sparse matrix, written row after row.</summary>
internal sealed class SparseRows(int columns)
{
    private readonly List<int> _starts = [0], _indices = [];
    private readonly List<double> _values = [];

    public static SparseMatrix Of(Matrix matrix) =>
        matrix as SparseMatrix ?? new SparseRows(matrix.Columns).Add(matrix).ToMatrix();

    public SparseRows Add(params IEnumerable<(int Column, double Value)> row)
    {
        foreach ((int column, double value) in row.Where(entry => entry.Value != 0).Order())
        {
            _indices.Add(column);
            _values.Add(value);
        }

        _starts.Add(_indices.Count);
        return this;
    }

    /// <summary>Adds every row of a matrix, which may have fewer columns.</summary>
    public SparseRows Add(Matrix matrix)
    {
        var row = new double[matrix.Columns];
        for (int i = 0; i < matrix.Rows; i++)
        {
            matrix.CopyRow(i, row);
            Add(row.Index());
        }

        return this;
    }

    public SparseMatrix ToMatrix() =>
        new(_starts.Count - 1, columns, _starts.ToArray(), _indices.ToArray(), _values.ToArray());
}
