using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Formats;

/// <summary>Reads a NumPy array of up to two dimensions as a matrix, in which NaN is a gap.</summary>
internal static class NpyReader
{
    public static Grid Read(ReadRequest request, Span<byte> bytes, string format = ".npy")
    {
        NpyArray array = NpyArray.Read(request, bytes, isMatrix: true);
        (int rows, int width) = ((int)array.Shape[0], (int)array.Shape[1]);
        var columns = new ColumnSelection(request, width);
        double[] values = array.Values;
        bool[]? gaps = null;
        for (int k = 0; k < values.Length; k++)
        {
            if (request.Options.AcceptsInfinity)
            {
                values[k] = Math.Clamp(values[k], double.MinValue, double.MaxValue);
            }

            if (double.IsFinite(values[k]) && !request.Missing.Has(values[k]))
            {
                continue;
            }

            (int row, int column) = array.ByColumns ? (k % rows, k / rows) : (k / width, k % width);
            if (columns.MustBeNumbers(column))
            {
                RequireGap(request, values[k], row, column);
                (gaps ??= new bool[values.Length])[(row * width) + column] = true;
            }

            values[k] = 0;
        }

        MissingMarks.WarnOfUsual(request, values);
        DenseMatrix matrix = array.ByColumns
            ? DenseMatrix.FromColumnMajor(rows, width, values)
            : new(rows, width, values);
        return new Grid(matrix, columns, $"{format}, dtype {array.Type}") { Gaps = gaps };
    }

    private static void RequireGap(ReadRequest request, double value, int row, int column)
    {
        bool isInfinite = double.IsInfinity(value);
        if (isInfinite || !request.AcceptsGaps)
        {
            string what = isInfinite ? "infinite" : double.IsNaN(value) ? "NaN" : "marked as missing";
            throw request.Error($"the value in row {row + 1}, column {column + 1} is {what}, and every value must be "
                + $"a finite number.{(isInfinite ? "" : request.DropAdvice)}");
        }
    }
}
