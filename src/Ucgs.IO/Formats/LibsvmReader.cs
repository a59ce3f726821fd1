using System.Text;
using System.Text.RegularExpressions;
using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Formats;

/// <summary>Reads LIBSVM and SVMlight files: on each line a label, perhaps a qid, and index:value pairs.</summary>
internal sealed partial class LibsvmReader
{
    private const int LinesToRecognise = 100;

    private readonly ReadRequest request;
    private readonly List<double> labels = [];
    private readonly List<int> starts = [0];
    private readonly int[] indices;
    private readonly double[] values;
    private readonly int? statedBase;
    private int count;
    private bool hasQueries;
    private (int Index, int Line) largest = (-1, 0);
    private int? lineWithZero;

    private LibsvmReader(ReadRequest request, int mostPairs, int? statedBase)
    {
        this.request = request;
        this.statedBase = statedBase;
        indices = GC.AllocateUninitializedArray<int>(mostPairs);
        values = GC.AllocateUninitializedArray<double>(mostPairs);
    }

    /// <summary>Whether most of the first lines hold pairs. A few do in a table too, whose title gives a time of day.</summary>
    public static bool Recognises(ReadRequest request, ReadOnlySpan<byte> text)
    {
        var scanner = new TokenScanner(request, text, '#');
        int balance = 0;
        bool isTitle = false;
        for (int lines = 0; lines < LinesToRecognise && scanner.NextLine();)
        {
            ReadOnlySpan<byte> first = scanner.NextToken();
            ReadOnlySpan<byte> second = scanner.NextToken();
            bool hasLabel = NumberParser.TryParse(first, out _);

            // A label alone is a sample of zeros, or a line of a vector: it says nothing.
            if (!hasLabel || !second.IsEmpty)
            {
                ReadOnlySpan<byte> third = scanner.NextToken();
                bool hasPairs = IsPair(second) && (third.IsEmpty ? hasLabel || !second.ContainsAny(",;|"u8) : IsPair(third));
                isTitle = ++lines == 1 && !hasLabel && third.IsEmpty;
                balance += hasPairs ? 1 : -1;
            }
        }

        return balance > 0 && !isTitle;
    }

    public static Grid Read(ReadRequest request, ReadOnlySpan<byte> text)
    {
        // A pair has a colon and takes at least four bytes with its blank.
        var reader = new LibsvmReader(request, Math.Min(text.Count((byte)':'), text.Length / 4), BaseInComment(text));
        var scanner = new TokenScanner(request, text, '#');
        while (scanner.NextLine())
        {
            reader.ReadSample(ref scanner);
        }

        return reader.ToGrid();
    }

    // scikit-learn says so in the comments at the top.
    private static int? BaseInComment(ReadOnlySpan<byte> text)
    {
        for (text = text.TrimStart(" \t\r\n"u8); text.StartsWith((byte)'#'); text = text.TrimStart(" \t\r\n"u8))
        {
            int end = text.IndexOfAny("\r\n"u8) is >= 0 and int found ? found : text.Length;
            string comment = Encoding.UTF8.GetString(text[..end]);
            if (BaseRemark().Match(comment) is { Success: true } remark)
            {
                return remark.Groups["zero"].Success ? 0 : 1;
            }

            text = text[end..];
        }

        return null;
    }

    [GeneratedRegex(@"(?i)indices\s+are\s+((?<zero>zero|0)|one|1)[- ]based", RegexOptions.CultureInvariant)]
    private static partial Regex BaseRemark();

    private static bool IsPair(ReadOnlySpan<byte> token)
    {
        int colon = token.IndexOf((byte)':');
        return colon > 0 && token.Count((byte)':') == 1 && (token.StartsWith("qid:"u8) || NumberParser.TryParseInteger(token[..colon], out _));
    }

    private static double ReadLabel(ref TokenScanner scanner)
    {
        ReadOnlySpan<byte> label = scanner.NextToken();
        if (label.Contains((byte)','))
        {
            throw scanner.Error($"the label {Wording.Quote(label)} is a list, as in a multilabel file, or has a decimal comma. A sample takes one number as its label.");
        }

        return label.Contains((byte)':')
            ? throw scanner.Error($"the line starts with the pair {Wording.Quote(label)}, but its label must come first.")
            : scanner.Number(label, "the label");
    }

    private void ReadSample(ref TokenScanner scanner)
    {
        labels.Add(ReadLabel(ref scanner));
        ReadOnlySpan<byte> pair = scanner.NextToken();
        if (pair.StartsWith("qid:"u8))
        {
            scanner.Integer(pair[4..], "the qid", 0, long.MaxValue);
            hasQueries = true;
            pair = scanner.NextToken();
        }

        int previous = -1;
        for (; !pair.IsEmpty; pair = scanner.NextToken())
        {
            int colon = pair.IndexOf((byte)':');
            if (colon <= 0)
            {
                throw scanner.Error($"{Wording.Quote(pair)} is not a pair of the form index:value.");
            }

            int index = (int)scanner.Integer(pair[..colon], "a feature's index", 0, Limits.Dimension);
            if (index <= previous)
            {
                throw scanner.Error($"index {index} follows index {previous}, but the indices on a line must increase. "
                    + "Sort them and merge any repeats.");
            }

            if (index == 0 && (request.Options.IndexBase ?? statedBase) == 1)
            {
                throw scanner.Error(
                    "there is an index 0, so the indices do not start at 1. Set the index-base option to 0.");
            }

            double value = scanner.Number(pair[(colon + 1)..], "the value after the colon");
            indices[count] = previous = index;
            values[count++] = value;
        }

        if (count > starts[^1] && indices[starts[^1]] == 0)
        {
            lineWithZero ??= scanner.Line;
        }

        if (previous > largest.Index)
        {
            largest = (previous, scanner.Line);
        }

        starts.Add(count);
    }

    // In a precomputed kernel each sample starts with 0:i, where column i is the sample's own.
    private bool IsKernel() => labels.Count > 1 && labels.Count <= largest.Index
        && starts.Zip(starts.Skip(1)).All(row => row.First < row.Second && indices[row.First] == 0)
        && starts.SkipLast(1).Select(start => values[start])
            .Where(serial => double.IsInteger(serial) && serial >= 1 && serial <= largest.Index)
            .Distinct().Count() == labels.Count;

    private void RemoveSerialNumbers()
    {
        for (int row = 0; row < labels.Count; row++)
        {
            Range kept = (starts[row] + 1)..starts[row + 1];
            starts[row] -= row;
            indices.AsSpan(kept).CopyTo(indices.AsSpan(starts[row]));
            values.AsSpan(kept).CopyTo(values.AsSpan(starts[row]));
        }

        starts[^1] = count -= labels.Count;
        lineWithZero = null;
        request.Note("Took the file for a precomputed kernel, and left out the serial numbers at index 0. "
            + "If they are a feature, set the index-base option to 0.");
    }

    private Grid ToGrid()
    {
        int? knownBase = request.Options.IndexBase ?? statedBase;
        if (knownBase is null && IsKernel())
        {
            RemoveSerialNumbers();
        }

        int indexBase = knownBase ?? (lineWithZero is null ? 1 : 0);
        int needed = Math.Max(largest.Index + 1 - indexBase, 0);
        int features = request.Options.Features ?? needed;
        if (features < needed)
        {
            throw request.Error($"index {largest.Index} needs {needed} features, but the features option says {features}. Raise it or leave it out.", largest.Line);
        }

        if (labels.Count == 0 || features == 0)
        {
            throw request.Error(labels.Count == 0 ? "the file holds no samples." : "no sample has a feature. Set the features option to give their number.");
        }

        if (request.Options.Features is null)
        {
            request.CheckSize(labels.Count, features, (long)count + labels.Count, largest.Line);
        }

        if (request.Options.IndexBase is null && statedBase == 0)
        {
            request.Note("Took the indices to start at 0, as the file's comment says: column 1 is index 0.");
        }

        if (knownBase is null && lineWithZero is int line)
        {
            request.Note($"Took the indices to start at 0, since line {line} has that index: column 1 is index 0.");
        }

        if (hasQueries)
        {
            request.Note("Skipped the qid of each sample.");
        }

        foreach (ref int index in indices.AsSpan(0, count))
        {
            index -= indexBase;
        }

        var matrix = new SparseMatrix(labels.Count, features, starts.ToArray(), indices.AsMemory(0, count), values.AsMemory(0, count));
        return new Grid(matrix, new ColumnSelection(request, features, hasOwnTarget: true), $"LIBSVM, indices from {indexBase}")
        {
            OwnTarget = [.. labels],
            Indexing = new Indexing(indexBase, IsGuess: knownBase is null && lineWithZero is null, features),
        };
    }
}
