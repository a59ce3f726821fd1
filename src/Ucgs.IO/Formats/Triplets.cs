using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Formats;

/// <summary>Entries in any order, on their way to compressed rows.</summary>
internal sealed class Triplets(int capacity)
{
    private (int Row, int Column, double Value)[] entries = GC.AllocateUninitializedArray<(int, int, double)>(capacity);
    private int count;

    public void Add(int row, int column, double value)
    {
        if (count == entries.Length)
        {
            Array.Resize(ref entries, (2 * count) + 1);
        }

        entries[count++] = (row, column, value);
    }

    /// <summary>Builds the matrix, adding up entries that share a place.</summary>
    /// <param name="request">Hears of such entries. Null if the entries are our own, and not a file's.</param>
    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns.</param>
    public SparseMatrix ToMatrix(ReadRequest? request, int rows, int columns)
    {
        int[] starts = new int[rows + 1];
        int[] indices = GC.AllocateUninitializedArray<int>(count);
        double[] values = GC.AllocateUninitializedArray<double>(count);
        GroupByRow(starts, indices, values);

        int kept = 0;
        for (int i = 0; i < rows; i++)
        {
            (int start, int end) = (starts[i], starts[i + 1]);
            starts[i] = kept;
            if (!IsAscending(indices.AsSpan(start..end)))
            {
                indices.AsSpan(start..end).Sort(values.AsSpan(start..end));
            }

            for (int k = start; k < end; k++)
            {
                if (k == start || indices[k] != indices[kept - 1])
                {
                    indices[kept] = indices[k];
                    values[kept++] = values[k];
                }
                else if (!double.IsFinite(values[kept - 1] += values[k]) && request is not null)
                {
                    throw request.Error($"the entries repeated at row {i + 1}, column {indices[k] + 1} add up to a number that is not finite.");
                }
            }
        }

        starts[rows] = kept;
        if (kept < count)
        {
            request?.Note($"Added {Wording.Count(count - kept, "repeated entry", "repeated entries")} to earlier ones "
                + "in the same place.");
        }

        return new SparseMatrix(rows, columns, starts, indices.AsMemory(0, kept), values.AsMemory(0, kept));
    }

    private static bool IsAscending(ReadOnlySpan<int> indices)
    {
        for (int k = 1; k < indices.Length; k++)
        {
            if (indices[k] < indices[k - 1])
            {
                return false;
            }
        }

        return true;
    }

    // A stable counting sort: a file in row or in column order comes out with every row already sorted.
    private void GroupByRow(int[] starts, int[] indices, double[] values)
    {
        for (int k = 0; k < count; k++)
        {
            starts[entries[k].Row]++;
        }

        for (int i = 1; i < starts.Length; i++)
        {
            starts[i] += starts[i - 1];
        }

        for (int k = count - 1; k >= 0; k--)
        {
            int place = --starts[entries[k].Row];
            (_, indices[place], values[place]) = entries[k];
        }
    }
}
