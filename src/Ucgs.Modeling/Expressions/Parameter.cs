namespace Ucgs.Modeling;

/// <summary>
/// Numbers that can change between solves, with no new compile. A model makes it, with its first values.
/// </summary>
public sealed class Parameter : Expression
{
    private double[]? _dense;

    internal Parameter(
        object owner, int number, int offset, string name, Shape shape, double[] stored, SparseMatrix? pattern = null)
        : base(shape, $"{name}")
    {
        (Owner, Number, Offset, Name, Stored, Pattern) = (owner, number, offset, name, stored, pattern);
        (HasParameters, Traits) = (true, Traits.Affine);
        RequireValues(stored);
    }

    /// <summary>The name that messages use.</summary>
    public string Name { get; }

    /// <summary>Its place among its model's parameters.</summary>
    internal int Number { get; }

    /// <summary>Where its stored entries begin among those of all the model's parameters.</summary>
    internal int Offset { get; }

    /// <summary>
    /// The first values of the entries that can change: all of them, or those that a sparse matrix stores.
    /// </summary>
    internal double[] Stored { get; }

    /// <summary>The first values of a sparse matrix, whose other entries stay 0.</summary>
    internal SparseMatrix? Pattern { get; }

    internal override double[] FirstValues => Pattern is null ? Stored : _dense ??= Pattern.ToDense().Values.ToArray();

    internal void RequireShape(int rows, int columns)
    {
        if ((rows, columns) != (Rows, Columns))
        {
            throw new ArgumentException(
                $"The parameter {Name} is {Rows} x {Columns}, but the matrix is {rows} x {columns}.");
        }
    }

    internal void RequireValues(ReadOnlySpan<double> values)
    {
        if (values.Length != Stored.Length)
        {
            throw new ArgumentException(
                $"The parameter {Name} has {Stored.Length} entries, but {values.Length} were given.", nameof(values));
        }

        if (Vec.IndexOfNonFinite(values) is var at and >= 0)
        {
            throw new ArgumentException(
                $"Entry {at} of the parameter {Name} is {values[at]}, but must be finite.", nameof(values));
        }
    }

    /// <summary>
    /// Picks the stored entries from a matrix of its shape, through the scratch unless they are in order.
    /// </summary>
    internal ReadOnlySpan<double> Gather(Matrix matrix, Span<double> scratch)
    {
        if (Pattern is null && matrix is DenseMatrix { IsColumnMajor: false })
        {
            return matrix.Values.Span;
        }

        Span<double> stored = scratch[..Stored.Length], entries = scratch.Slice(Stored.Length, Columns);
        for (int row = 0, at = 0; row < Rows; row++)
        {
            matrix.CopyRow(row, Pattern is null ? stored.Slice(row * Columns, Columns) : entries);
            foreach (int column in Pattern is null ? [] : Pattern.IndicesOf(row))
            {
                (stored[at++], entries[column]) = (entries[column], 0);
            }

            if (Pattern is not null && !Vec.IsZero(entries))
            {
                throw new ArgumentException(
                    $"Row {row}, column {Vec.IndexOfMaxAbsolute(entries)} is not 0, but the first matrix of the "
                    + $"parameter {Name} stored no entry there.", nameof(matrix));
            }
        }

        return stored;
    }

    internal override Form Flatten(Flattener flattener)
    {
        for (int at = 0, stored = 0; at < Length; at++)
        {
            if (Pattern is null || (stored < Pattern.RowStarts.Span[(at / Columns) + 1]
                && Pattern.ColumnIndices.Span[stored] == at % Columns))
            {
                flattener.Builder.Add(new Term(Term.None, Offset + stored++, 1));
            }

            flattener.Builder.EndRow();
        }

        return flattener.Builder.Finish();
    }
}
