using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Formats;

/// <summary>Reads the entries of a Matrix Market file.</summary>
internal static class MatrixMarketReader
{
    public static Grid Read(ReadRequest request, ReadOnlySpan<byte> text)
    {
        var scanner = new TokenScanner(request, text, '\0');
        MatrixMarketHeader header = MatrixMarketHeader.Read(request, ref scanner);
        Matrix matrix = header.IsCoordinate ? ReadCoordinates(request, header, ref scanner) : ReadArray(request, header, ref scanner);
        if (scanner.NextLine())
        {
            throw scanner.Error($"there are more entries than the {Wording.Number(header.Entries)} that line {header.SizeLine} promises.");
        }

        return new Grid(matrix, new ColumnSelection(request, matrix.Columns), header.Description);
    }

    private static DenseMatrix ReadArray(ReadRequest request, MatrixMarketHeader header, ref TokenScanner scanner)
    {
        double[] values = new double[header.Rows * header.Columns];
        int entry = 0;
        for (int j = 0; j < header.Columns; j++)
        {
            // With a symmetry the file holds the lower triangle, and when skew not even its diagonal.
            int first = header.Mirror switch { 0 => 0, 1 => j, _ => j + 1 };
            for (int i = first; i < header.Rows; i++)
            {
                StartEntry(request, header, ref scanner, entry++);
                double value = ReadValue(header, ref scanner);
                scanner.ExpectLineEnd("one value");
                values[(j * header.Rows) + i] = value;
                if (header.Mirror != 0)
                {
                    values[(i * header.Rows) + j] = header.Mirror * value;
                }
            }
        }

        // A symmetric matrix is the same in both orders, and products are quickest by rows.
        return header.Mirror == 1 || header.Columns == 1
            ? new DenseMatrix(header.Rows, header.Columns, values)
            : DenseMatrix.FromColumnMajor(header.Rows, header.Columns, values);
    }

    private static SparseMatrix ReadCoordinates(ReadRequest request, MatrixMarketHeader header, ref TokenScanner scanner)
    {
        var entries = new Triplets(header.Mirror == 0 ? header.Entries : 2 * header.Entries);
        int side = 0;
        for (int entry = 0; entry < header.Entries; entry++)
        {
            StartEntry(request, header, ref scanner, entry);
            int row = (int)scanner.NextInteger("the row index", 1, header.Rows) - 1;
            int column = header.IsVector ? 0 : (int)scanner.NextInteger("the column index", 1, header.Columns) - 1;
            double value = header.IsPattern ? 1 : ReadValue(header, ref scanner);
            scanner.ExpectLineEnd("the entry");
            entries.Add(row, column, value);
            if (header.Mirror == -1 && row == column && value != 0)
            {
                throw request.Error("a skew-symmetric matrix has zeros on its diagonal, but this entry is on it.", scanner.Line);
            }

            if (header.Mirror != 0 && row != column)
            {
                // Mirroring a matrix that was written in full would double it.
                if (side == -Math.Sign(row - column))
                {
                    throw request.Error(
                        "a file with a symmetry lists one triangle, but this one has entries on both sides of the diagonal. "
                        + "If it lists the whole matrix, end its banner with general.",
                        scanner.Line);
                }

                side = Math.Sign(row - column);
                entries.Add(column, row, header.Mirror * value);
            }
        }

        return entries.ToMatrix(request, header.Rows, header.Columns);
    }

    private static void StartEntry(ReadRequest request, MatrixMarketHeader header, ref TokenScanner scanner, int entry)
    {
        if (!scanner.NextLine())
        {
            throw CutShort(request, header, entry, scanner.Line);
        }
    }

    private static DataFileException CutShort(ReadRequest request, MatrixMarketHeader header, int entries, int line) => request.Error(
        $"the file ends after {Wording.Count(entries, "entry", "entries")}, but line {header.SizeLine} promises {Wording.Number(header.Entries)}. It may be cut short.",
        line);

    private static double ReadValue(MatrixMarketHeader header, ref TokenScanner scanner)
    {
        double value = scanner.Number(scanner.NextToken(), "the value");
        return !header.IsInteger || double.IsInteger(value)
            ? value
            : throw scanner.Error("the banner says integer, but this value has a fraction. Change the banner's field to real.");
    }
}
