using Ucgs.IO.Formats;
using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Programs;

/// <summary>Turns CBF's domains of x and of Ax + b into bounds, rows and cones.</summary>
internal sealed class CbfProgram(ReadRequest request)
{
    private readonly Triplets coefficients = new(0), kept = new(0);
    private readonly ConeBuilder cones = new(request);
    private readonly List<(int Source, double Low, double High)> rows = [];
    private List<Block> variableBlocks = [], constraintBlocks = [];
    private double[] costs = [], constants = [], lower = [], upper = [];
    private SparseMatrix? matrix;

    public bool Maximize { get; set; }

    public double Constant { get; set; }

    public int Variables => costs.Length;

    public int Constraints => constants.Length;

    public void SetVariables(List<Block> blocks) =>
        (variableBlocks, costs) = (blocks, new double[blocks.Sum(block => block.Size)]);

    public void SetConstraints(List<Block> blocks) =>
        (constraintBlocks, constants) = (blocks, new double[blocks.Sum(block => block.Size)]);

    /// <summary>Adds to A; or sets a cost if the row is -1, or an entry of b if the column is, unless it is set.</summary>
    public bool TryAdd(int row, int column, double value)
    {
        if (row >= 0 && column >= 0)
        {
            coefficients.Add(row, column, value);
            return true;
        }

        ref double place = ref row < 0 ? ref costs[column] : ref constants[row];
        bool isNew = place == 0;
        place = value;
        return isNew;
    }

    public ProgramData Build()
    {
        AddVariableDomains();
        AddConstraintDomains();
        int[] sources = [.. rows.Select(row => row.Source)];
        return new ProgramData
        {
            Linear = costs,
            Constant = Constant,
            Maximize = Maximize,
            Rows = rows.Count == 0 ? null : kept.ToMatrix(null, rows.Count, Variables),
            Low = [.. rows.Select(row => row.Low)],
            High = [.. rows.Select(row => row.High)],
            Lower = lower,
            Upper = upper,
            Cones = cones.Cones,
            ConeRows = cones.ToMatrix(Variables),
            ConeOffsets = cones.Offsets,
            RowNames = new NumberedNames(sources.Length, row => $"c{sources[row]}"),
            ColumnNames = new NumberedNames(Variables, column => $"x{column}"),
            Report = request.Report(ProgramFile.Size(Variables, rows.Count, cones.Cones.Count), "CBF"),
        };
    }

    private void AddVariableDomains()
    {
        (lower, upper) = (new double[Variables], new double[Variables]);
        int first = 0;
        foreach ((double low, double high, ConeDomain? cone, int size) in variableBlocks)
        {
            Array.Fill(lower, low, first, size);
            Array.Fill(upper, high, first, size);
            if (cone is { } domain)
            {
                string name = $"x{first} to x{first + size - 1}";
                cones.Add(domain, size, name, k => (new[] { first + k }, ConeBuilder.One, 0));
            }

            first += size;
        }
    }

    private void AddConstraintDomains()
    {
        matrix = Constraints == 0 ? null : coefficients.ToMatrix(request, Constraints, Variables);
        int first = 0;
        foreach ((double low, double high, ConeDomain? cone, int size) in constraintBlocks)
        {
            if (cone is { } domain)
            {
                cones.Add(domain, size, $"c{first} to c{first + size - 1}", k => Row(first + k));
            }
            else if (low == 0 || high == 0)
            {
                for (int row = first; row < first + size; row++)
                {
                    AddRow(row, low - constants[row], high - constants[row]);
                }
            }

            first += size;
        }
    }

    // CBF can only state a bound as a row, and a row with two sides as two rows. Both are put together again.
    private void AddRow(int source, double low, double high)
    {
        (ReadOnlyMemory<int> columns, ReadOnlyMemory<double> values, _) = Row(source);
        if (values.Span is [1] && columns.Span is [int only] && Completes(lower[only], upper[only], low, high))
        {
            (lower[only], upper[only]) = (Math.Max(lower[only], low), Math.Min(upper[only], high));
        }
        else if (rows is [.., var last] && last.Source == source - 1 && Completes(last.Low, last.High, low, high)
            && Row(last.Source) is var twin
            && twin.Columns.Span.SequenceEqual(columns.Span) && twin.Values.Span.SequenceEqual(values.Span))
        {
            rows[^1] = (last.Source, Math.Max(last.Low, low), Math.Min(last.High, high));
        }
        else
        {
            for (int k = 0; k < columns.Length; k++)
            {
                kept.Add(rows.Count, columns.Span[k], values.Span[k]);
            }

            rows.Add((source, low, high));
        }
    }

    /// <summary>Whether the second interval has only sides that the first lacks, and meets it.</summary>
    private static bool Completes(double low, double high, double otherLow, double otherHigh) =>
        !(double.IsFinite(low) && double.IsFinite(otherLow)) && !(double.IsFinite(high) && double.IsFinite(otherHigh))
        && low <= otherHigh && otherLow <= high;

    private (ReadOnlyMemory<int> Columns, ReadOnlyMemory<double> Values, double Offset) Row(int row)
    {
        Range range = matrix!.RowStarts.Span[row]..matrix.RowStarts.Span[row + 1];
        return (matrix.ColumnIndices[range], matrix.Values[range], constants[row]);
    }

    /// <summary>Consecutive entries that share a domain: an interval, or else a cone.</summary>
    public readonly record struct Block(double Low, double High, ConeDomain? Cone = null, int Size = 0);
}
