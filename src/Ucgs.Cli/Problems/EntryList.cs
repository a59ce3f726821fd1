using System.Globalization;
using Ucgs.IO;
using Ucgs.IO.Input;
using Ucgs.IO.Shapes;

namespace Ucgs.Cli.Problems;

/// <summary>The entries that --predict asks for: a row and a column on each line, by name or by number.</summary>
internal sealed record EntryList(string[] Names, int[] Rows, int[] Columns, ReadReport Report)
{
    public static EntryList Read(string path, ReadOptions options, Variables variables)
    {
        var request = new ReadRequest(path, options, Shape.Triplets);
        Grid grid = ReadGrid(request, variables);
        if (grid.Values is SparseMatrix || TripletColumns.InOrder(grid.Columns) is not [int first, int second, ..])
        {
            throw request.Error("the entries to predict must be a table with a row and a column on each line.");
        }

        (string[] rows, string[] columns) = (Keys(grid, first), Keys(grid, second));
        (int height, int width) = variables.Shape!.Value;
        return new EntryList(
            [.. rows.Zip(columns, (row, column) => $"X[{row},{column}]")],
            Places(rows, first, "row", variables.Sides.Rows, height),
            Places(columns, second, "column", variables.Sides.Columns, width),
            request.Report($"{rows.Length} to predict", grid.Format));

        int[] Places(string[] keys, int inFile, string side, IReadOnlyList<string>? names, int count)
        {
            int least = variables.FirstIndex;
            IEnumerable<string> known = names ?? Enumerable.Range(least, count).Select(index => $"{index}");
            ILookup<string, int> places = known.Index().ToLookup(one => one.Item, one => one.Index);
            string hint = names is null ? $"they go from {least} to {least + count - 1}" : $"the first is '{names[0]}'";
            return
            [
                .. keys.Select((key, line) => places[key].ToArray() is [int place] ? place
                    : throw grid.ErrorAt(request, line, inFile, $"'{key}' is not one {side} of the matrix: {hint}.")),
            ];
        }
    }

    private static Grid ReadGrid(ReadRequest request, Variables variables)
    {
        try
        {
            return PlainShapes.ReadFeatures(request);
        }
        catch (DataFileException) when (variables.Sides is ({ } rows, { } columns))
        {
            if (NamePairs.TryRead(request, rows, columns) is { } pairs)
            {
                return pairs;
            }

            throw;
        }
    }

    private static string[] Keys(Grid grid, int column)
    {
        List<string>? words = grid.Words?.GetValueOrDefault(column);
        return Array.ConvertAll(
            grid.Column(column),
            key => double.IsNaN(key) ? "" : words?[(int)key] ?? key.ToString(CultureInfo.InvariantCulture));
    }
}
