namespace Ucgs.Kernels;

/// <summary>
/// A read-only view of a real matrix in the caller's memory. It may be shared between threads. Every entry is
/// checked to be finite when it is built.
/// </summary>
public abstract class Matrix
{
    // From this share of nonzeros, streaming all entries measures faster than following indices.
    private const double DenseFromDensity = 0.45;

    private protected Matrix(int rows, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(rows, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(columns, 1);
        (Rows, Columns) = (rows, columns);
    }

    /// <summary>The number of rows.</summary>
    public int Rows { get; }

    /// <summary>The number of columns.</summary>
    public int Columns { get; }

    /// <summary>The stored entries, in storage order.</summary>
    public abstract ReadOnlyMemory<double> Values { get; }

    /// <summary>Whether the stored lines are the columns, and not the rows.</summary>
    internal virtual bool StoresColumns => false;

    /// <summary>Whether <see cref="AddResidualLines"/> applies, and beats two passes.</summary>
    internal virtual bool FusesResidual => !StoresColumns;

    internal int Lines => StoresColumns ? Columns : Rows;

    internal int LineLength => StoresColumns ? Rows : Columns;

    /// <summary>One entry, by zero-based position.</summary>
    public double this[int row, int column]
    {
        get
        {
            RequireRow(row);
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)Columns, nameof(column));
            return Entry(row, column);
        }
    }

    /// <summary>Whether <see cref="WithBestStorage"/> would store a matrix of this size and count of nonzeros densely.</summary>
    internal static bool IsBestDense(long rows, long columns, double nonzeros) =>
        nonzeros >= DenseFromDensity * rows * columns && rows * columns < Array.MaxLength - 8;

    /// <summary>Copies one row, zeros included.</summary>
    /// <param name="row">The zero-based row.</param>
    /// <param name="destination">Receives <see cref="Columns"/> numbers.</param>
    public void CopyRow(int row, Span<double> destination)
    {
        RequireRow(row);
        ArgumentOutOfRangeException.ThrowIfNotEqual(destination.Length, Columns, nameof(destination));
        CopyRowCore(row, destination);
    }

    /// <summary>Computes A x with the managed kernels.</summary>
    /// <param name="x"><see cref="Columns"/> numbers.</param>
    /// <param name="destination">Receives <see cref="Rows"/> numbers. It may not overlap <paramref name="x"/>.</param>
    public void Multiply(ReadOnlySpan<double> x, Span<double> destination) => Product(transposed: false, x, destination);

    /// <summary>Computes A' x with the managed kernels.</summary>
    /// <param name="x"><see cref="Rows"/> numbers.</param>
    /// <param name="destination">Receives <see cref="Columns"/> numbers. It may not overlap <paramref name="x"/>.</param>
    public void MultiplyTransposed(ReadOnlySpan<double> x, Span<double> destination) => Product(transposed: true, x, destination);

    /// <summary>This matrix if it is dense and row-major, or else such a copy of it.</summary>
    /// <exception cref="ArgumentException">The dense form would not fit in memory.</exception>
    public DenseMatrix ToDense()
    {
        if (this is DenseMatrix { IsColumnMajor: false } dense)
        {
            return dense;
        }

        Block.RequireRoom((long)Rows * Columns);
        var values = new double[Rows * Columns];
        for (int row = 0; row < Rows; row++)
        {
            CopyRowCore(row, values.AsSpan(row * Columns, Columns));
        }

        return new DenseMatrix(Rows, Columns, values);
    }

    /// <summary>This matrix, or a copy of it in the other storage if that multiplies faster at its density.</summary>
    public abstract Matrix WithBestStorage();

    /// <summary>A row where it is stored, or else copied into the scratch.</summary>
    internal ReadOnlySpan<double> ReadRow(int row, Span<double> scratch)
    {
        if (this is DenseMatrix { IsColumnMajor: false })
        {
            return Values.Span.Slice(row * Columns, Columns);
        }

        CopyRow(row, scratch);
        return scratch;
    }

    /// <summary>Throws, naming the entry, unless every value is finite.</summary>
    internal void RequireFinite(string name)
    {
        if (Vec.IndexOfNonFinite(Values.Span) is var index and >= 0)
        {
            (int row, int column) = Position(index);
            throw new ArgumentException($"The entry at row {row}, column {column} is {Values.Span[index]}, but must be finite.", name);
        }
    }

    /// <summary>destination[i] = ⟨line i, x⟩ for i in [from, to). With <paramref name="ones"/>, every stored value is 1.</summary>
    internal abstract void DotLines(int from, int to, bool ones, ReadOnlySpan<double> x, Span<double> destination);

    /// <summary>Adds weights[i] times line i to the sum, for i in [from, to). Lines of zero weight are not read.</summary>
    internal abstract void AddLines(int from, int to, bool ones, ReadOnlySpan<double> weights, Span<double> sum);

    /// <summary>Writes residual[i] = ⟨line i, x⟩ - target[i], and adds weights[i] residual[i] times line i to the sum. Empty weights are 1.</summary>
    internal abstract void AddResidualLines(int from, int to, ReadOnlySpan<double> x, ReadOnlySpan<double> target, ReadOnlySpan<double> weights, Span<double> residual, Span<double> sum);

    /// <summary>Writes the entries of a row at the ascending <paramref name="columns"/>.</summary>
    internal abstract void CopyEntries(int row, ReadOnlySpan<int> columns, Span<double> destination);

    private protected abstract double Entry(int row, int column);

    private protected abstract void CopyRowCore(int row, Span<double> destination);

    private protected abstract (int Row, int Column) Position(int storedIndex);

    private void RequireRow(int row) => ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Rows, nameof(row));

    private void Product(bool transposed, ReadOnlySpan<double> x, Span<double> destination)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(x.Length, transposed ? Rows : Columns, nameof(x));
        ArgumentOutOfRangeException.ThrowIfNotEqual(destination.Length, transposed ? Columns : Rows, nameof(destination));
        if (x.Overlaps(destination))
        {
            throw new ArgumentException("The destination overlaps x.", nameof(destination));
        }

        if (transposed == StoresColumns)
        {
            DotLines(0, Lines, ones: false, x, destination);
        }
        else
        {
            destination.Clear();
            AddLines(0, Lines, ones: false, x, destination);
        }
    }
}
