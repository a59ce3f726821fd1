using Ucgs.IO.Formats;
using Ucgs.Kernels;

namespace Ucgs.IO.Input;

/// <summary>Takes some of the items, rows or columns, each at most once, in a given order.</summary>
internal static class Picking
{
    public static T[] Pick<T>(this IReadOnlyList<T> items, int[] places) =>
        Array.ConvertAll(places, place => items[place]);

    public static Matrix PickRows(this Matrix matrix, int[] rows) =>
        matrix.Pick(rows, [.. Enumerable.Range(0, matrix.Columns)]);

    public static Matrix PickColumns(this Matrix matrix, int[] columns) =>
        matrix.Pick([.. Enumerable.Range(0, matrix.Rows)], columns);

    public static Matrix Pick(this Matrix matrix, int[] rows, int[] columns) =>
        matrix is SparseMatrix sparse ? PickSparse(sparse, rows, columns) : PickDense(matrix, rows, columns);

    /// <summary>The stored entries, row after row.</summary>
    public static IEnumerable<(int Row, int Column, double Value)> Entries(this Matrix matrix)
    {
        var sparse = matrix as SparseMatrix;
        for (int row = 0; row < matrix.Rows; row++)
        {
            int end = sparse?.RowStarts.Span[row + 1] ?? matrix.Columns;
            for (int k = sparse?.RowStarts.Span[row] ?? 0; k < end; k++)
            {
                yield return sparse is null
                    ? (row, k, matrix[row, k])
                    : (row, sparse.ColumnIndices.Span[k], sparse.Values.Span[k]);
            }
        }
    }

    private static DenseMatrix PickDense(Matrix matrix, int[] rows, int[] columns)
    {
        double[] values = new double[rows.Length * columns.Length];
        double[] whole = new double[matrix.Columns];
        int written = 0;
        foreach (int row in rows)
        {
            matrix.CopyRow(row, whole);
            foreach (int column in columns)
            {
                values[written++] = whole[column];
            }
        }

        return new DenseMatrix(rows.Length, columns.Length, values);
    }

    private static SparseMatrix PickSparse(SparseMatrix matrix, int[] rows, int[] columns)
    {
        (int[] newRows, int[] newColumns) = (Inverse(rows, matrix.Rows), Inverse(columns, matrix.Columns));
        var entries = new Triplets(matrix.Values.Length);
        foreach ((int row, int column, double value) in matrix.Entries())
        {
            if (newRows[row] >= 0 && newColumns[column] >= 0)
            {
                entries.Add(newRows[row], newColumns[column], value);
            }
        }

        return entries.ToMatrix(null, rows.Length, columns.Length);
    }

    private static int[] Inverse(int[] places, int count)
    {
        int[] inverse = [.. Enumerable.Repeat(-1, count)];
        for (int k = 0; k < places.Length; k++)
        {
            inverse[places[k]] = k;
        }

        return inverse;
    }
}
