using Ucgs.Methods;

namespace Ucgs.Objectives;

/// <summary>A selection of variables, with the scratch to form A' diag(w) A over their columns.</summary>
internal sealed class Curvature(Workspace workspace, int dimension, int capacity, Budget budget)
{
    private const int BlockRows = 64, RowsPerLook = 1024;

    private readonly int[] _variables = workspace.Integers(capacity), _places = workspace.Integers(dimension), _hits = workspace.Integers(capacity + 1);
    private readonly Block _rows = workspace.Doubles(BlockRows * (capacity + 1L)), _columns = workspace.Doubles((long)BlockRows * capacity);
    private int _count;

    /// <summary>The selected variables, ascending.</summary>
    public ReadOnlySpan<int> Variables => _variables.AsSpan(0, _count);

    /// <summary>Roughly the multiply-adds of <see cref="AddGram"/>. Scalar work counts four times.</summary>
    public static double GramCost(Matrix matrix, int variables)
    {
        double stored = matrix.Values.Length, perRow = stored / matrix.Rows * variables / matrix.Columns;
        return matrix is DenseMatrix ? matrix.Rows * perRow * ((perRow / 4) + 8) : (4 * stored) + (2 * matrix.Rows * perRow * perRow);
    }

    public void Select(ReadOnlySpan<int> variables)
    {
        variables.CopyTo(_variables);
        _count = variables.Length;
    }

    /// <summary>Adds factor Σ weightsᵢ aᵢ aᵢ' to a lower triangle, or stops part way if the solve's time runs out.</summary>
    public void AddGram(Matrix matrix, ReadOnlySpan<double> weights, double factor, Span<double> hessian)
    {
        if (matrix is SparseMatrix sparse)
        {
            AddSparseGram(sparse, weights, factor, hessian);
            return;
        }

        for (int first = 0; first < matrix.Rows && budget.Allows(); first += BlockRows)
        {
            int depth = Math.Min(BlockRows, matrix.Rows - first);
            for (int i = 0; i < depth; i++)
            {
                Span<double> row = _rows.Row(i, _count);
                matrix.CopyEntries(first + i, Variables, row);
                Vec.Scale(row, Math.Sqrt(factor * weights[first + i]), row);
            }

            MatrixProducts.Transpose(depth, _count, _rows, _columns);
            MatrixProducts.AddGram(_count, depth, _columns, hessian);
        }
    }

    [MethodImpl(Hot)]
    private void AddSparseGram(SparseMatrix matrix, ReadOnlySpan<double> weights, double factor, Span<double> hessian)
    {
        Span<int> places = _places, hits = _hits;
        places.Fill(-1);
        for (int i = 0; i < _count; i++)
        {
            places[_variables[i]] = i;
        }

        ReadOnlySpan<int> starts = matrix.RowStarts.Span, indices = matrix.ColumnIndices.Span;
        ReadOnlySpan<double> values = matrix.Values.Span;
        Span<double> entries = _rows;
        for (int row = 0; row < matrix.Rows && (row % RowsPerLook != 0 || budget.Allows()); row++)
        {
            int found = 0;
            for (int at = starts[row], end = starts[row + 1]; at < end; at++)
            {
                int place = hits[found] = places[indices[at]];
                entries[found] = values[at];
                found += ~place >>> 31;
            }

            double weight = factor * weights[row];
            for (int i = 0; i < found; i++)
            {
                Span<double> line = hessian.Slice(hits[i] * _count, _count);
                double scaled = weight * entries[i];
                for (int j = 0; j <= i; j++)
                {
                    line[hits[j]] += scaled * entries[j];
                }
            }
        }
    }
}
