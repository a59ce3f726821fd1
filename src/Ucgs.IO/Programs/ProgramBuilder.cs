using Ucgs.IO.Formats;
using Ucgs.IO.Input;

namespace Ucgs.IO.Programs;

/// <summary>Gathers named rows, columns and bounds, and gives them the meaning that they have in MPS.</summary>
internal sealed class ProgramBuilder
{
    private const double NoBound = 1e20;

    private readonly Dictionary<string, Row> rows = [];
    private readonly Dictionary<string, Column> columns = [];
    private readonly List<Row> constraints = [];
    private readonly List<Column> variables = [];
    private readonly Triplets coefficients = new(0);
    private QuadraticTerms? quadratic;
    private Row? objective;
    private string? objectiveName;

    public bool Maximize { get; set; }

    public void NameObjective(MpsLine line, string name) =>
        objectiveName = rows.Count == 0 ? name : throw line.Error("OBJNAME must come before ROWS.");

    public void AddRow(MpsLine line, string kind, string name)
    {
        if (kind is not ("N" or "L" or "G" or "E") || name == "")
        {
            throw line.Error("a row is a kind (N, L, G or E) and then a name.");
        }

        var row = new Row(name, kind[0], constraints.Count);
        if (!rows.TryAdd(name, row))
        {
            throw line.Error($"there is already a row {Wording.Quote(name)}.");
        }

        if (kind != "N")
        {
            constraints.Add(row);
        }
        else if (objectiveName is null || objectiveName == name)
        {
            objective ??= row;
        }
    }

    public int AddColumn(MpsLine line, string name)
    {
        if (!columns.TryGetValue(name, out Column? column))
        {
            column = name != "" ? new Column(name, variables.Count) : throw line.Error("the column has no name.");
            columns.Add(name, column);
            variables.Add(column);
        }

        return column.Index;
    }

    public void AddCoefficient(MpsLine line, string rowName, int column, double value)
    {
        Row row = Find(line, rows, rowName, "ROWS");
        if (row.Kind != 'N')
        {
            coefficients.Add(row.Index, column, value);
        }
        else if (row == objective && !double.IsFinite(variables[column].Cost += value))
        {
            throw line.Error("the column's costs add up to a number that is not finite.");
        }
    }

    public void SetSide(MpsLine line, string rowName, double value, bool isRange)
    {
        Row row = Find(line, rows, rowName, "ROWS");
        ref double? side = ref isRange ? ref row.Range : ref row.Side;
        if (side is not null && side != value)
        {
            throw line.Error($"the row {Wording.Quote(rowName)} already has another value in this section.");
        }

        side = value;
    }

    public void SetBound(MpsLine line, string kind, string columnName, double value)
    {
        Column column = Find(line, columns, columnName, "COLUMNS");
        (column.Lower, column.Upper) = kind switch
        {
            "LO" => (value, column.Upper),
            "UP" => (column.Lower, value),
            "FX" => (value, value),
            "MI" => (double.NegativeInfinity, column.Upper),
            "PL" => (column.Lower, double.PositiveInfinity),
            _ => (double.NegativeInfinity, double.PositiveInfinity),
        };
    }

    public void OpenQuadratic(MpsLine line, string section, string? rowName)
    {
        if (rowName is not null && Find(line, rows, rowName, "ROWS") != objective)
        {
            throw line.Error("this is a quadratic constraint. Only linear constraints and bounds can be read.");
        }

        quadratic = quadratic is null
            ? new QuadraticTerms(section, line.Number)
            : throw line.Error("the objective already has a section of quadratic terms.");
    }

    public void AddQuadratic(MpsLine line, string first, string second, double value) =>
        quadratic!.Add(
            Find(line, columns, first, "COLUMNS").Index, Find(line, columns, second, "COLUMNS").Index, value);

    public ProgramData Build(ReadRequest request, string format)
    {
        CheckObjective(request);
        NoteDecisions(request);
        (double Low, double High)[] sides = [.. constraints.Select(row => Interval(request, row.Name, row.Sides()))];
        (double Low, double High)[] bounds = [.. variables.Select(one => Interval(request, one.Name, one.Bounds()))];
        string size = $"{Wording.Count(variables.Count, "variable")} and {Wording.Count(sides.Length, "constraint")}";
        return new ProgramData
        {
            Quadratic = quadratic?.ToMatrix(request, variables.Count),
            Linear = [.. variables.Select(column => column.Cost)],

            // The objective's right-hand side is on the other side of the equation.
            Constant = 0 - (objective?.Side ?? 0),
            Maximize = Maximize,
            Rows = sides.Length == 0 ? null : coefficients.ToMatrix(request, sides.Length, variables.Count),
            Low = [.. sides.Select(side => side.Low)],
            High = [.. sides.Select(side => side.High)],
            Lower = [.. bounds.Select(bound => bound.Low)],
            Upper = [.. bounds.Select(bound => bound.High)],
            RowNames = [.. constraints.Select(row => Wording.Printable(row.Name))],
            ColumnNames = [.. variables.Select(column => Wording.Printable(column.Name))],
            Report = request.Report(size, format),
        };
    }

    private static T Find<T>(MpsLine line, Dictionary<string, T> known, string name, string section) =>
        known.TryGetValue(name, out T? found)
            ? found
            : throw line.Error(
                name == "" ? "a name is missing." : $"{Wording.Quote(name)} is not among the {section}.");

    private static (double, double) Interval(ReadRequest request, string name, (double Low, double High) given) =>
        given.Low < NoBound && given.High > -NoBound
            ? (given.Low <= -NoBound ? double.NegativeInfinity : given.Low,
                given.High >= NoBound ? double.PositiveInfinity : given.High)
            : throw request.Error($"the bounds of {Wording.Quote(name)} allow no finite value: 1e20 is infinite.");

    private void CheckObjective(ReadRequest request)
    {
        if (variables.Count == 0)
        {
            throw request.Error("the file has no COLUMNS, so there is no variable.");
        }

        if (objectiveName is not null && objective is null)
        {
            throw request.Error($"OBJNAME gives {Wording.Quote(objectiveName)}, which is not a row of kind N.");
        }

        if (!double.IsFinite(objective?.Side ?? 0))
        {
            throw request.Error("the objective's constant is not finite.");
        }
    }

    private void NoteDecisions(ReadRequest request)
    {
        NoteNames("Skipped the rows of kind N other than the objective",
            rows.Values.Where(row => row.Kind == 'N' && row != objective).Select(row => row.Name));
        NoteNames("Took a negative upper bound, given alone, to lift the lower bound of 0",
            variables.Where(column => column is { Lower: null, Upper: < 0 }).Select(column => column.Name));

        void NoteNames(string what, IEnumerable<string> names)
        {
            if (Wording.Quotes(names) is not "" and var list)
            {
                request.Note($"{what}: {list}.");
            }
        }
    }

    private sealed class Row(string name, char kind, int index)
    {
        public double? Side, Range;

        public string Name => name;

        public char Kind => kind;

        public int Index => index;

        public (double, double) Sides()
        {
            double side = Side ?? 0;
            double width = Math.Abs(Range ?? (kind == 'E' ? 0 : double.PositiveInfinity));
            bool isOpen = width >= NoBound && (Range is null || Math.Abs(side) < NoBound);
            return kind == 'L' || (kind == 'E' && Range < 0)
                ? (isOpen ? double.NegativeInfinity : side - width, side)
                : (side, isOpen ? double.PositiveInfinity : side + width);
        }
    }

    private sealed class Column(string name, int index)
    {
        public string Name => name;

        public int Index => index;

        public double Cost { get; set; }

        public double? Lower { get; set; }

        public double Upper { get; set; } = double.PositiveInfinity;

        public (double, double) Bounds() => (Lower ?? (Upper < 0 ? double.NegativeInfinity : 0), Upper);
    }
}
