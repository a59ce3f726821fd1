using Ucgs.IO.Formats;
using Ucgs.IO.Input;

namespace Ucgs.IO.Programs;

/// <summary>
/// Reads SDPA's sparse format: the number of constraints, the number of blocks, their orders, the right-hand sides,
/// and then lines of a matrix, a block, a row, a column and a value. Matrix 0 is the objective's.
/// </summary>
internal static class SdpaReader
{
    public static SemidefiniteData Read(ReadRequest request, Span<byte> text)
    {
        // Punctuation only decorates the lists, and a remark starts with either of two marks.
        foreach (ref byte character in text)
        {
            character = (char)character switch
            {
                ',' or '(' or ')' or '{' or '}' or '=' => (byte)' ',
                '"' => (byte)'*',
                _ => character,
            };
        }

        var scanner = new TokenScanner(request, text, '*');
        long count = HeaderNumber(request, ref scanner, "the number of constraints", 0);
        if (count > scanner.RemainingBytes / 2)
        {
            throw scanner.Error($"the rest of the file cannot hold {Wording.Number(count)} constraints. "
                + "It may be cut short.");
        }

        List<Block> blocks = ReadBlocks(request, ref scanner);
        int order = blocks[^1].Start + blocks[^1].Order;
        double[] sides = ReadSides(request, ref scanner, (int)count);
        List<Entry> entries = ReadEntries(ref scanner, sides.Length, blocks);
        (int, int, double)[][] matrices = Split(request, entries, sides.Length + 1);
        string size = $"a matrix variable of order {Wording.Number(order)} and {Wording.Count(count, "constraint")}";
        return new SemidefiniteData
        {
            Order = order,
            Objective = matrices[0],
            Rows = matrices[1..],
            Sides = sides,
            Report = request.Report(size, "SDPA, sparse"),
        };
    }

    // Words may follow the number, as in "3 = mDIM".
    private static long HeaderNumber(ReadRequest request, ref TokenScanner scanner, string what, long least) =>
        scanner.NextLine()
            ? scanner.NextInteger(what, least, long.MaxValue)
            : throw request.Error($"the file ends before {what}.");

    // A semidefinite matrix has semidefinite diagonal blocks, and no term touches the rest. So the blocks can lie along
    // the diagonal of one matrix with no change to the optimum.
    private static List<Block> ReadBlocks(ReadRequest request, ref TokenScanner scanner)
    {
        long count = HeaderNumber(request, ref scanner, "the number of blocks", 1), end = 0;
        List<Block> blocks = [];
        while (blocks.Count < count)
        {
            // A negative order marks a diagonal block.
            long order = blocks.Count == 0
                ? HeaderNumber(request, ref scanner, "a block's order", -Limits.Dimension)
                : scanner.NextInteger("a block's order", -Limits.Dimension, Limits.Dimension);
            long size = order != 0 ? Math.Min(Math.Abs(order), int.MaxValue) : throw scanner.Error("a block is empty.");

            // An entry takes at least ten bytes.
            request.CheckSize(end + size, end + size, scanner.RemainingBytes / 10, scanner.Line);
            blocks.Add(new Block((int)end, (int)size, order < 0));
            end += size;
        }

        if (count > 1)
        {
            request.Note($"Laid the {Wording.Number(count)} blocks along the diagonal of one matrix.");
        }

        return blocks;
    }

    private static double[] ReadSides(ReadRequest request, ref TokenScanner scanner, int count)
    {
        double[] sides = new double[count];
        for (int k = 0; k < count; k++)
        {
            ReadOnlySpan<byte> token = k == 0 ? [] : scanner.NextToken();
            if (token.IsEmpty)
            {
                token = scanner.NextLine()
                    ? scanner.NextToken()
                    : throw request.Error($"the file ends after {k} of {count} right-hand sides. It may be cut short.");
            }

            sides[k] = scanner.Number(token, "the right-hand side");
        }

        if (count > 0)
        {
            scanner.ExpectLineEnd(Wording.Count(count, "right-hand side"));
        }

        return sides;
    }

    private static List<Entry> ReadEntries(ref TokenScanner scanner, int constraints, List<Block> blocks)
    {
        List<Entry> entries = [];
        while (scanner.NextLine())
        {
            int matrix = (int)scanner.NextInteger("the matrix's number", 0, constraints);
            (int start, int order, bool isDiagonal) =
                blocks[(int)scanner.NextInteger("the block's number", 1, blocks.Count) - 1];
            int row = (int)scanner.NextInteger("the row", 1, order) - 1 + start;
            int column = (int)scanner.NextInteger("the column", 1, order) - 1 + start;
            if (isDiagonal && row != column)
            {
                throw scanner.Error("the block is diagonal, as its negative order says, but this entry is not.");
            }

            double value = scanner.Number(scanner.NextToken(), "the value");
            scanner.ExpectLineEnd("the value");
            entries.Add(new Entry(matrix, Math.Min(row, column), Math.Max(row, column), value, scanner.Line));
        }

        return entries;
    }

    private static (int, int, double)[][] Split(ReadRequest request, List<Entry> entries, int count)
    {
        entries.Sort((a, b) => (a.Matrix, a.Row, a.Column, a.Line).CompareTo((b.Matrix, b.Row, b.Column, b.Line)));
        var matrices = new (int, int, double)[count][];
        List<(int Row, int Column, double Value)> current = [];
        for (int matrix = 0, next = 0; matrix < count; matrix++, current.Clear())
        {
            for (; next < entries.Count && entries[next].Matrix == matrix; next++)
            {
                (_, int row, int column, double value, int line) = entries[next];
                if (current is [.., var last] && (last.Row, last.Column) == (row, column))
                {
                    throw request.Error($"line {entries[next - 1].Line} already gives this entry or its mirror image. "
                        + "List one triangle, and each entry once.", line);
                }

                current.Add((row, column, value));
            }

            // The format has no end mark, so a constraint with no entry is the only sign of a lost tail.
            matrices[matrix] = matrix == 0 || current.Count > 0
                ? [.. current]
                : throw request.Error($"constraint {matrix} has no entry. The file may be cut short.");
        }

        return matrices;
    }

    private readonly record struct Block(int Start, int Order, bool IsDiagonal);

    private readonly record struct Entry(int Matrix, int Row, int Column, double Value, int Line);
}
