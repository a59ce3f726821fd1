using Ucgs.IO.Formats;
using Ucgs.IO.Input;
using Ucgs.IO.Programs;
using Ucgs.Kernels;

namespace Ucgs.IO.Output;

/// <summary>
/// Writes free MPS. A CSECTION lists variables, so each entry s of a cone is a free one with the row Gx - s = -h.
/// </summary>
internal sealed class MpsWriter
{
    private const double Infinite = 1e30;

    private readonly TextWriter text;
    private readonly ProgramData program;
    private readonly string[] rows, columns, cones;
    private readonly (double Low, double High)[] sides;

    public MpsWriter(TextWriter text, ProgramData program)
    {
        (this.text, this.program) = (text, program);
        MpsNames rowNames = new(), columnNames = new();
        cones = [.. new MpsNames().Take([.. program.Cones.Select(cone => cone.Name)], program.Cones.Count, "cone")];
        string[] entries =
            [.. program.Cones.SelectMany((cone, c) => Enumerable.Range(0, cone.Size).Select(k => $"{cones[c]}.{k}"))];
        rows = [.. rowNames.Take(program.RowNames, program.Low.Length, "c"), .. entries.Select(rowNames.Take)];
        columns = [.. columnNames.Take(program.ColumnNames, Variables, "x"), .. entries.Select(columnNames.Take)];
        sides = [.. program.Low.Zip(program.High), .. program.ConeOffsets.Select(offset => (-offset, -offset))];
    }

    private int Variables => program.Linear.Length;

    public void Write()
    {
        int crossed = Array.FindIndex(sides, side => side.Low > side.High);
        if (crossed >= 0)
        {
            throw new ArgumentException(
                $"MPS cannot hold row {rows[crossed]}, whose Low is above its High. Give each side a row.");
        }

        text.WriteLine(program.Maximize ? "NAME program\nOBJSENSE\n    MAX" : "NAME program");
        text.WriteLine($"ROWS\n N {MpsNames.Objective}");
        for (int i = 0; i < rows.Length; i++)
        {
            text.WriteLine($" {Kind(i)} {rows[i]}");
        }

        WriteColumns();
        WriteSides();
        WriteBounds();
        WriteQuadratics();
        WriteCones();
        text.WriteLine("ENDATA");
    }

    // Of two sides, the smaller in size is the one written, so that a reader's sum rounds the larger.
    private char Kind(int row) =>
        sides[row].Low == sides[row].High ? 'E' : Math.Abs(sides[row].Low) <= Math.Abs(sides[row].High) ? 'G' : 'L';

    private void WriteColumns()
    {
        var transposed = new Triplets(0);
        int linearRows = program.Low.Length;
        foreach ((SparseMatrix? matrix, int first) in new[] { (program.Rows, 0), (program.ConeRows, linearRows) })
        {
            foreach ((int row, int column, double value) in matrix?.Entries() ?? [])
            {
                transposed.Add(column, first + row, value);
            }
        }

        text.WriteLine("COLUMNS");
        SparseMatrix byColumn = transposed.ToMatrix(null, Variables, Math.Max(rows.Length, 1));
        for (int j = 0; j < Variables; j++)
        {
            (int start, int end) = (byColumn.RowStarts.Span[j], byColumn.RowStarts.Span[j + 1]);
            if (program.Linear[j] != 0 || start == end)
            {
                Entry(columns[j], MpsNames.Objective, program.Linear[j]);
            }

            for (int k = start; k < end; k++)
            {
                Entry(columns[j], rows[byColumn.ColumnIndices.Span[k]], byColumn.Values.Span[k]);
            }
        }

        for (int k = 0; k < program.ConeOffsets.Length; k++)
        {
            Entry(columns[Variables + k], rows[linearRows + k], -1);
        }
    }

    private void WriteSides()
    {
        text.WriteLine("RHS");
        if (program.Constant != 0)
        {
            Entry(MpsNames.SideSet, MpsNames.Objective, -program.Constant);
        }

        List<string> ranges = [];
        for (int i = 0; i < rows.Length; i++)
        {
            (double low, double high) = sides[i];
            double side = Kind(i) == 'L' ? high : low, width = high - low;
            if (side != 0)
            {
                Entry(MpsNames.SideSet, rows[i], double.IsFinite(side) ? side : -Infinite);
            }

            if (width > 0 && double.IsFinite(width))
            {
                bool isExact = Kind(i) == 'L' ? high - width == low : low + width == high;
                string digits = isExact ? Wording.Value(width) : DecimalSum.Width(low, high);
                ranges.Add($" {MpsNames.RangeSet} {rows[i]} {digits}");
            }
        }

        if (ranges.Count > 0)
        {
            text.WriteLine("RANGES");
            ranges.ForEach(text.WriteLine);
        }
    }

    private void WriteBounds()
    {
        text.WriteLine("BOUNDS");
        for (int j = 0; j < columns.Length; j++)
        {
            (double lower, double upper) = j < Variables
                ? (program.Lower[j], program.Upper[j])
                : (double.NegativeInfinity, double.PositiveInfinity);
            if (double.IsInfinity(lower))
            {
                text.WriteLine($" {(double.IsInfinity(upper) ? "FR" : "MI")} {MpsNames.BoundSet} {columns[j]}");
            }
            else if (lower != 0 || upper <= 0)
            {
                // A negative upper bound alone would lift the lower bound of 0.
                Entry($"{(lower == upper ? "FX" : "LO")} {MpsNames.BoundSet}", columns[j], lower);
            }

            if (double.IsFinite(upper) && lower != upper)
            {
                Entry($"UP {MpsNames.BoundSet}", columns[j], upper);
            }
        }
    }

    private void WriteQuadratics()
    {
        if (program.Quadratic is { } quadratic)
        {
            text.WriteLine("QUADOBJ");
            foreach ((int row, int column, double value) in quadratic.Entries().Where(one => one.Row <= one.Column))
            {
                Entry(columns[row], columns[column], value);
            }
        }

        foreach (QuadraticRow term in program.QuadraticRows)
        {
            text.WriteLine($"QCMATRIX {rows[term.Row]}");
            foreach ((int row, int column, double value) in term.Quadratic.Entries())
            {
                Entry(columns[term.Columns[row]], columns[term.Columns[column]], value);
            }
        }
    }

    private void WriteCones()
    {
        int first = Variables;
        foreach ((ProgramCone cone, string name) in program.Cones.Zip(cones))
        {
            string kind = cone.Kind switch
            {
                ProgramConeKind.SecondOrder => "0 QUAD",
                ProgramConeKind.Rotated => "0 RQUAD",
                ProgramConeKind.Exponential => "0 PEXP",
                _ => $"{Wording.Value(cone.Exponent)} PPOW",
            };
            text.WriteLine($"CSECTION {name} {kind}");
            for (int k = 0; k < cone.Size; k++)
            {
                text.WriteLine($" {columns[first + ConeDomain.PlaceOf(cone.Kind, k)]}");
            }

            first += cone.Size;
        }
    }

    private void Entry(string first, string second, double value) =>
        text.WriteLine($" {first} {second} {Wording.Value(value)}");
}
