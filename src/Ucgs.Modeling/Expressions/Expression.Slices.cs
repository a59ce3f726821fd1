namespace Ucgs.Modeling;

public abstract partial class Expression
{
    /// <summary>One entry of a vector, or one row of a matrix.</summary>
    public Expression this[int index] => RowAt(index, $"{this:()}[{index}]");

    /// <summary>One entry of a vector, or one row of a matrix.</summary>
    public Expression this[Index index] => RowAt(index.GetOffset(Rows), $"{this:()}[{index}]");

    /// <summary>A run of a vector's entries, or of a matrix's rows.</summary>
    public Expression this[Range range] => Block(range, .., Shape.IsMatrix, $"{this:()}[{range}]");

    /// <summary>The listed entries of a vector, or rows of a matrix, in the list's order.</summary>
    public Expression this[ReadOnlySpan<int> indices] => Gather(indices.ToArray());

    /// <summary>One entry of a matrix.</summary>
    public Expression this[Index row, Index column] =>
        MatrixBlock(One(row), One(column), isMatrix: false, $"{this:()}[{row}, {column}]");

    /// <summary>Part of a matrix's row, as a vector.</summary>
    public Expression this[Index row, Range columns] =>
        MatrixBlock(One(row), columns, isMatrix: false, $"{this:()}[{row}, {columns}]");

    /// <summary>Part of a matrix's column, as a vector.</summary>
    public Expression this[Range rows, Index column] =>
        MatrixBlock(rows, One(column), isMatrix: false, $"{this:()}[{rows}, {column}]");

    /// <summary>A block of a matrix.</summary>
    public Expression this[Range rows, Range columns] =>
        MatrixBlock(rows, columns, isMatrix: true, $"{this:()}[{rows}, {columns}]");

    /// <summary>One row of a matrix, as a vector.</summary>
    /// <param name="row">Its place.</param>
    public Expression Row(Index row) => this[row, ..];

    /// <summary>One column of a matrix, as a vector.</summary>
    /// <param name="column">Its place.</param>
    public Expression Column(Index column) => this[.., column];

    /// <summary>The transpose of a matrix. A vector stays as it is.</summary>
    public Expression Transpose() => !Shape.IsMatrix ? this : Selection.Of(
        this, Shape.Matrix(Columns, Rows), at => (at % Rows * Columns) + (at / Rows), $"{this:()}.Transpose()");

    /// <summary>The same entries, row after row, as a matrix of another shape.</summary>
    /// <param name="rows">Its rows.</param>
    /// <param name="columns">Its columns.</param>
    public Expression Reshape(int rows, int columns)
    {
        FormattableString text = $"{this:()}.Reshape({rows}, {columns})";
        return rows > 0 && (long)rows * columns == Length
            ? Selection.Of(this, Shape.Matrix(rows, columns), at => at, text)
            : throw Spelling.Fault(text, $"{this} has {Length} entries.");
    }

    private static Range One(Index index) =>
        index..(index.IsFromEnd ? ^Math.Max(index.Value - 1, 0) : index.Value + 1);

    private Expression RowAt(int row, FormattableString text) => (uint)row < (uint)Rows
        ? Block(row..(row + 1), .., isMatrix: false, text)
        : throw OutOfRange(text);

    private Expression MatrixBlock(Range rows, Range columns, bool isMatrix, FormattableString text) => Shape.IsMatrix
        ? Block(rows, columns, isMatrix, text)
        : throw Spelling.Fault(text, $"{this} is a vector, and takes one index.");

    private Expression Block(Range rows, Range columns, bool isMatrix, FormattableString text)
    {
        (int top, int bottom) = (rows.Start.GetOffset(Rows), rows.End.GetOffset(Rows));
        (int left, int right) = (columns.Start.GetOffset(Columns), columns.End.GetOffset(Columns));
        if (top < 0 || top >= bottom || bottom > Rows || left < 0 || left >= right || right > Columns)
        {
            throw OutOfRange(text);
        }

        (int height, int width) = (bottom - top, right - left);
        Shape shape = isMatrix ? Shape.Matrix(height, width) : Shape.Vector(height * width);
        return Selection.Of(this, shape, at => ((top + (at / width)) * Columns) + left + (at % width), text);
    }

    private Expression Gather(int[] rows)
    {
        FormattableString text = $"{this:()}[[{rows}]]";
        if (rows.Length == 0 || rows.AsSpan().ContainsAnyExceptInRange(0, Rows - 1))
        {
            throw OutOfRange(text);
        }

        Shape shape = Shape.IsMatrix ? Shape.Matrix(rows.Length, Columns) : Shape.Vector(rows.Length);
        return Selection.Of(this, shape, at => (rows[at / Columns] * Columns) + (at % Columns), text);
    }

    private ArgumentOutOfRangeException OutOfRange(FormattableString text) =>
        new(null, $"In {Spelling.Print(text)}: the slice is empty or lies outside {this}, which is {Shape}.");
}
