namespace Ucgs.Modeling;

/// <summary>Turns the column of a term into that of the solver, which has no columns for the atoms.</summary>
/// <param name="First">The first column that is kept.</param>
/// <param name="Variables">Where the atoms' columns begin.</param>
/// <param name="Atoms">How many of those there are. Lifted variables follow them.</param>
/// <param name="Count">The number of columns that are kept.</param>
internal readonly record struct ColumnMap(int First, int Variables, int Atoms, int Count)
{
    public int this[int column] => (column < Variables ? column : column - Atoms) - First;
}

/// <summary>The coefficients of some rows, as a matrix of a fixed pattern whose values follow the parameters.</summary>
internal sealed class ParametricMatrix
{
    /// <summary>Builds the matrix.</summary>
    /// <param name="map">The parameters.</param>
    /// <param name="rows">At least one row, with no atoms. Offsets are left out.</param>
    /// <param name="columns">Where each column goes.</param>
    /// <param name="divisors">What each row is divided by; 1 if empty.</param>
    /// <param name="isDense">Whether to store every entry. Unless given, that follows from the density.</param>
    [MethodImpl(Hot)]
    public ParametricMatrix(
        ParameterMap map, IReadOnlyList<Affine> rows, ColumnMap columns, ReadOnlySpan<double> divisors = default,
        bool? isDense = null)
    {
        var starts = new int[rows.Count + 1];
        for (int i = 0; i < rows.Count; i++)
        {
            starts[i + 1] = checked(starts[i] + rows[i].Columns);
        }

        bool dense = isDense ?? Matrix.IsBestDense(rows.Count, columns.Count, starts[^1]);
        int[] indices = dense ? [] : GC.AllocateUninitializedArray<int>(starts[^1]);
        var entries = new ParametricVector(map, dense ? checked(rows.Count * columns.Count) : starts[^1]);
        for (int i = 0, at = -1; i < rows.Count; i++)
        {
            (int previous, double divisor) = (Term.None, divisors.IsEmpty ? 1 : divisors[i]);
            foreach (Term term in rows[i].Linear.Terms)
            {
                at = dense ? (i * columns.Count) + columns[term.Column] : at + (term.Column == previous ? 0 : 1);
                entries.Add(at, term.Parameter, divisor == 1 ? term.Value : term.Value / divisor);
                previous = term.Column;
                if (!dense)
                {
                    indices[at] = columns[term.Column];
                }
            }
        }

        Mask = entries.Finish().Mask;
        Matrix = dense
            ? new DenseMatrix(rows.Count, columns.Count, entries.Values)
            : new SparseMatrix(rows.Count, columns.Count, starts, indices, entries.Values);
    }

    /// <summary>The matrix, which is rewritten in place.</summary>
    public Matrix Matrix { get; }

    public ulong Mask { get; }
}
