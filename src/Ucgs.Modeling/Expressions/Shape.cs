namespace Ucgs.Modeling;

/// <summary>The size of an expression. A vector has one column, and a matrix is stored row after row.</summary>
internal readonly record struct Shape(int Rows, int Columns, bool IsMatrix)
{
    public static Shape Scalar => Vector(1);

    public int Length => Rows * Columns;

    public static Shape Vector(int length) => new(length, 1, false);

    public static Shape Matrix(int rows, int columns) => (long)rows * columns <= Array.MaxLength
        ? new(rows, columns, true)
        : throw new ArgumentException($"A {rows} x {columns} matrix has too many entries for an expression.");

    /// <summary>The shape that two operands spread to: a scalar over anything, a vector over a matrix's rows.</summary>
    public static Shape? Common(Shape a, Shape b) =>
        a == b ? a : a.SpreadsTo(b) ? b : b.SpreadsTo(a) ? a : null;

    public override string ToString() => IsMatrix ? $"{Rows} x {Columns}" : $"of length {Length}";

    private bool SpreadsTo(Shape other) => Length == 1
        || (!IsMatrix && other.IsMatrix && (Length == other.Columns || (other.Columns == 1 && Length == other.Rows)));
}
