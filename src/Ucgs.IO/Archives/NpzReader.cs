using System.IO.Compression;
using Ucgs.IO.Formats;
using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Archives;

/// <summary>Reads an .npz archive: one of NumPy's arrays, or the parts of a SciPy sparse matrix.</summary>
internal sealed class NpzReader(ReadRequest request, ZipArchive archive)
{
    private readonly Triplets entries = new(0);
    private int rows, columns;

    public static bool IsArray(ZipArchiveEntry entry) => entry.FullName.EndsWith(".npy", StringComparison.Ordinal);

    public static Grid Read(ReadRequest request, ZipArchive archive)
    {
        var reader = new NpzReader(request, archive);
        string[] names = [.. archive.Entries.Select(entry => entry.FullName[..^4])];
        if (names.Contains("format") && names.Contains("shape") && names.Contains("data"))
        {
            FormatDetector.NoteUnusedOptions(request, "sparse .npz");
            return reader.ReadSparse();
        }

        FormatDetector.NoteUnusedOptions(request, ".npz", "missing", "sheet");
        string? name = request.Options.Sheet ?? (names.Length == 1 ? names[0] : null);
        return name is not null && names.Contains(name)
            ? NpyReader.Read(request, reader.Bytes(name), $".npz, array {Wording.Quote(name)}")
            : throw request.Error($"it holds the arrays {Wording.Quotes(names)}. Name one with the sheet option.");
    }

    private byte[] Bytes(string name)
    {
        ZipArchiveEntry entry = archive.GetEntry(name + ".npy") ?? throw Damaged($"it has no '{name}'");
        byte[] bytes = GC.AllocateUninitializedArray<byte>((int)entry.Length);
        using Stream content = entry.Open();
        content.ReadExactly(bytes);
        return bytes;
    }

    private NpyArray Part(string name) => NpyArray.Read(request, Bytes(name));

    private int[] Integers(string name) => Array.ConvertAll(Part(name).InRowOrder(), value =>
        double.IsInteger(value) && Math.Abs(value) <= int.MaxValue
            ? (int)value
            : throw Damaged($"'{name}' holds {Wording.Value(value)}"));

    private Grid ReadSparse()
    {
        string format = NpyArray.ReadText(request, Bytes("format"));
        NpyArray data = Part("data");
        int[] shape = Integers("shape");
        if (shape.Length is not (1 or 2) || shape.Min() < 0)
        {
            throw Damaged("its shape is not that of a vector or a matrix");
        }

        // SciPy stores a vector as one row.
        (rows, columns) = (shape.Length == 1 ? 1 : shape[0], shape[^1]);
        request.CheckSize(rows, columns, data.Values.Length);
        switch (format, data.Shape)
        {
            case ("csr" or "csc", [_]):
                AddCompressed(data.Values, 1, 1, byColumns: format == "csc");
                break;
            case ("bsr", [_, > 0 and var height, > 0 and var width]):
                AddCompressed(data.InRowOrder(), height, width, byColumns: false);
                break;
            case ("coo", [_]):
                AddCoordinates(data.Values, shape.Length);
                break;
            case ("dia", [var diagonals, var length]):
                AddDiagonals(data.InRowOrder(), diagonals, length);
                break;
            default:
                throw Damaged($"its format, {Wording.Quote(format)}, is unknown or does not suit its data");
        }

        SparseMatrix matrix = entries.ToMatrix(request, rows, columns);
        return new Grid(matrix, new ColumnSelection(request, columns), $".npz, SciPy's {format}");
    }

    private void AddCompressed(double[] values, long height, long width, bool byColumns)
    {
        (int[] starts, int[] indices) = (Integers("indptr"), Integers("indices"));
        if ((starts.Length - 1) * height != (byColumns ? columns : rows)
            || (Int128)indices.Length * height * width != values.Length
            || starts[0] != 0
            || starts[^1] > indices.Length
            || starts.Zip(starts.Skip(1)).Any(pair => pair.First > pair.Second))
        {
            throw Damaged("'indptr' does not fit its other parts");
        }

        for (int line = 0, stored = 0; line + 1 < starts.Length; line++)
        {
            for (int k = starts[line]; k < starts[line + 1]; k++)
            {
                for (long inBlock = 0; inBlock < height * width; inBlock++)
                {
                    long major = (line * height) + (inBlock / width), minor = (indices[k] * width) + (inBlock % width);
                    Add(byColumns ? minor : major, byColumns ? major : minor, values[stored++]);
                }
            }
        }
    }

    private void AddCoordinates(double[] values, int axes)
    {
        int[] places = archive.GetEntry("coords.npy") is null
            ? [.. Integers("row"), .. Integers("col")]
            : [.. new int[axes == 1 ? values.Length : 0], .. Integers("coords")];
        if (places.Length != 2L * values.Length)
        {
            throw Damaged("there is not one place for each value");
        }

        for (int k = 0; k < values.Length; k++)
        {
            Add(places[k], places[values.Length + k], values[k]);
        }
    }

    // Each diagonal is stored by column, and padded where it leaves the matrix.
    private void AddDiagonals(double[] values, long diagonals, long length)
    {
        int[] offsets = Integers("offsets");
        if (offsets.Length != diagonals)
        {
            throw Damaged("there is not one offset for each diagonal");
        }

        for (int k = 0; k < values.Length; k++)
        {
            long column = k % length, row = column - offsets[k / length];
            if (row >= 0 && row < rows && column < columns)
            {
                Add(row, column, values[k]);
            }
        }
    }

    private void Add(long row, long column, double value)
    {
        if (row < 0 || row >= rows || column < 0 || column >= columns)
        {
            throw Damaged("an entry lies outside its shape");
        }

        entries.Add((int)row, (int)column, double.IsFinite(value)
            ? value
            : throw request.Error($"the value in row {row + 1}, column {column + 1} is not a finite number."));
    }

    private DataFileException Damaged(string sign) =>
        request.Error($"the sparse matrix is damaged: {sign}. Save it again with scipy.sparse.save_npz.");
}
