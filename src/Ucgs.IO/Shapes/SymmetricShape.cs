using Ucgs.IO.Formats;
using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Shapes;

/// <summary>Reads a symmetric matrix as people save one: with a blank triangle, or with halves rounded apart.</summary>
internal static class SymmetricShape
{
    // Against the diagonal: what arithmetic leaves behind, and what no rounding excuses however few the digits.
    private const double Noise = 1.5e-14, MostAsymmetry = 0.05;

    public static CovarianceData Read(ReadRequest request)
    {
        Grid grid = InOrderOfHeader(request, PlainShapes.ReadFeatures(request));
        int order = grid.Columns.Count;
        if (grid.Values.Rows != order)
        {
            throw request.Error($"it is {grid.Values.Rows} x {order}, but must be a square matrix.");
        }

        Matrix given = grid.Gaps is null ? grid.Columns.KeepIn(grid.Values) : Mirrored(request, grid);
        var precision = new Lazy<Precision>(() => new Precision(given));
        Matrix matrix = Symmetrised(request, given, precision);
        ReadReport report = request.Report(PlainShapes.Size(order, order), grid.Format);
        IReadOnlyList<string>? names = grid.Columns.Header ?? grid.RowLabels;
        return new CovarianceData(matrix, names, new(() => precision.Value.OfEigenvalues(given)), report);
    }

    private static Grid InOrderOfHeader(ReadRequest request, Grid grid)
    {
        // Rows may spell out what the header abbreviates. The test of symmetry then vouches for their order.
        if (grid.RowLabels is not { } labels || grid.Columns.Header is not { } names
            || !Labels.Intersect(labels, names))
        {
            return grid;
        }

        int[]? order = Labels.Match(request.Path, labels, names, "its header", request.Note, grid.Columns.Ignored);
        return order is null ? grid : grid.WithRows(order);
    }

    private static DenseMatrix Mirrored(ReadRequest request, Grid grid)
    {
        int[] columns = grid.Columns.Kept;
        int order = columns.Length;
        double[] values = new double[order * order];
        int filled = 0;
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j < order; j++)
            {
                bool isGap = grid.IsGap(i, columns[j]);
                if (isGap && grid.IsGap(j, columns[i]))
                {
                    throw grid.ErrorAt(request, i, columns[j],
                        "the value is missing, and there is none across the diagonal to take. Put a number there.");
                }

                values[(i * order) + j] = isGap ? grid.Values[j, columns[i]] : grid.Values[i, columns[j]];
                filled += isGap ? 1 : 0;
            }
        }

        request.Note($"Filled {Wording.Count(filled, "blank entry", "blank entries")} from across the diagonal.");
        return new DenseMatrix(order, order, values);
    }

    private static Matrix Symmetrised(ReadRequest request, Matrix matrix, Lazy<Precision> precision)
    {
        double largest = 0;
        foreach ((int i, int j, double entry) in matrix.Entries())
        {
            double mirror = matrix[j, i], difference = Math.Abs(entry - mirror);
            double scale = difference == 0 ? 0 : Math.Sqrt(Math.Abs(matrix[i, i])) * Math.Sqrt(Math.Abs(matrix[j, j]));
            if (difference <= Noise * scale)
            {
                continue;
            }

            double unit = precision.Value.UnitAt(Math.Max(Math.Abs(entry), Math.Abs(mirror)));
            if (difference > Math.Min(unit + (Noise * scale), MostAsymmetry * scale))
            {
                throw request.Error($"the matrix must be symmetric, but row {i + 1}, column {j + 1} holds "
                    + $"{Wording.Value(entry)} and its mirror holds {Wording.Value(mirror)}, "
                    + "which is more than rounding. "
                    + "Give both triangles, or in a table leave one of them blank.");
            }

            largest = Math.Max(largest, difference);
        }

        if (largest == 0)
        {
            return matrix;
        }

        request.Note(
            $"Averaged the two triangles, which differ in the last digit, by at most {Wording.Rough(largest)}.");
        var halves = new Triplets(2 * matrix.Values.Length);
        foreach ((int i, int j, double entry) in matrix.Entries())
        {
            halves.Add(i, j, entry / 2);
            halves.Add(j, i, entry / 2);
        }

        SparseMatrix mean = halves.ToMatrix(null, matrix.Rows, matrix.Rows);
        return matrix is SparseMatrix ? mean : mean.ToDense();
    }
}
