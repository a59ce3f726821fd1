namespace Ucgs.Kernels;

/// <summary>A matrix with every entry stored, by rows or by columns. It wraps the memory without copying it.</summary>
public sealed class DenseMatrix : Matrix
{
    /// <summary>Wraps values stored row after row.</summary>
    /// <param name="rows">At least 1.</param>
    /// <param name="columns">At least 1.</param>
    /// <param name="rowMajor">rows × columns finite numbers.</param>
    public DenseMatrix(int rows, int columns, ReadOnlyMemory<double> rowMajor)
        : this(rows, columns, rowMajor, isColumnMajor: false, nameof(rowMajor))
    {
    }

    private DenseMatrix(int rows, int columns, ReadOnlyMemory<double> values, bool isColumnMajor, string name)
        : base(rows, columns)
    {
        if (values.Length != (long)rows * columns)
        {
            throw new ArgumentException($"A {rows} x {columns} matrix has {(long)rows * columns} entries, but {values.Length} were given.", name);
        }

        (Values, IsColumnMajor) = (values, isColumnMajor);
        RequireFinite(name);
    }

    /// <inheritdoc/>
    public override ReadOnlyMemory<double> Values { get; }

    /// <summary>Whether <see cref="Values"/> runs column after column.</summary>
    public bool IsColumnMajor { get; }

    internal override bool StoresColumns => IsColumnMajor;

    /// <summary>Wraps values stored column after column, as Math.NET and Fortran store them.</summary>
    /// <param name="rows">At least 1.</param>
    /// <param name="columns">At least 1.</param>
    /// <param name="columnMajor">rows × columns finite numbers.</param>
    public static DenseMatrix FromColumnMajor(int rows, int columns, ReadOnlyMemory<double> columnMajor) =>
        new(rows, columns, columnMajor, isColumnMajor: true, nameof(columnMajor));

    /// <inheritdoc/>
    public override Matrix WithBestStorage()
    {
        int nonzeros = 0;
        foreach (double value in Values.Span)
        {
            nonzeros += value != 0 ? 1 : 0;
        }

        return IsBestDense(Rows, Columns, nonzeros) ? this : SparseMatrix.Compress(this, nonzeros);
    }

    internal override void DotLines(int from, int to, bool ones, ReadOnlySpan<double> x, Span<double> destination) =>
        DenseRows.Dot(LinesBetween(from, to), x, destination[from..to]);

    internal override void AddLines(int from, int to, bool ones, ReadOnlySpan<double> weights, Span<double> sum) =>
        DenseRows.Add(LinesBetween(from, to), weights[from..to], sum);

    internal override void AddResidualLines(int from, int to, ReadOnlySpan<double> x, ReadOnlySpan<double> target, ReadOnlySpan<double> weights, Span<double> residual, Span<double> sum) =>
        DenseRows.AddResiduals(LinesBetween(from, to), x, target[from..to], weights.IsEmpty ? weights : weights[from..to], residual[from..to], sum);

    internal override void CopyEntries(int row, ReadOnlySpan<int> columns, Span<double> destination)
    {
        ReadOnlySpan<double> values = Values.Span;
        (int first, int step) = IsColumnMajor ? (row, Rows) : (row * Columns, 1);
        for (int i = 0; i < columns.Length; i++)
        {
            destination[i] = values[first + (columns[i] * step)];
        }
    }

    private protected override double Entry(int row, int column) => Values.Span[IsColumnMajor ? (column * Rows) + row : (row * Columns) + column];

    private protected override void CopyRowCore(int row, Span<double> destination)
    {
        if (!IsColumnMajor)
        {
            LinesBetween(row, row + 1).CopyTo(destination);
            return;
        }

        for (int column = 0; column < Columns; column++)
        {
            destination[column] = Entry(row, column);
        }
    }

    private protected override (int Row, int Column) Position(int storedIndex)
    {
        (int line, int along) = Math.DivRem(storedIndex, LineLength);
        return IsColumnMajor ? (along, line) : (line, along);
    }

    private ReadOnlySpan<double> LinesBetween(int from, int to) => Values.Span[(from * LineLength)..(to * LineLength)];
}
