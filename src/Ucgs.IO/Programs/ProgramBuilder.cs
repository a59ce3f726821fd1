using Ucgs.IO.Formats;
using Ucgs.IO.Input;

namespace Ucgs.IO.Programs;

/// <summary>Gathers named rows, columns and bounds, and gives them the meaning that they have in MPS.</summary>
internal sealed class ProgramBuilder(ReadRequest request)
{
    private const double NoBound = 1e20;

    private readonly Dictionary<string, Row> rows = [];
    private readonly Dictionary<string, Column> columns = [];
    private readonly List<Row> constraints = [];
    private readonly List<Column> variables = [];
    private readonly Triplets coefficients = new(0);
    private readonly List<string> lateColumns = [];
    private readonly List<(ConeDomain Domain, string Name, List<int> Members)> cones = [];
    private QuadraticTerms? quadratic, openTerms;
    private Row? objective;
    private string? objectiveName;

    /// <summary>Null until the file gives a sense.</summary>
    public bool? Maximize { get; set; }

    public bool HasConstant => (objective?.Side ?? 0) != 0;

    /// <summary>Whether the objective's right-hand side is its constant, and not minus that.</summary>
    public bool SideIsConstant { get; set; }

    /// <summary>The line being read, which errors name.</summary>
    public int Line { get; set; }

    /// <summary>Sides or bounds, with 1e20 and beyond as infinite.</summary>
    public static (double, double) Interval(ReadRequest request, string name, (double Low, double High) given) =>
        given.Low < NoBound && given.High > -NoBound
            ? (given.Low <= -NoBound ? double.NegativeInfinity : given.Low,
                given.High >= NoBound ? double.PositiveInfinity : given.High)
            : throw request.Error($"the bounds of {Wording.Quote(name)} allow no finite value: 1e20 is infinite.");

    public bool HasRow(string name) => rows.ContainsKey(name);

    public bool HasColumn(string name) => columns.ContainsKey(name);

    public void NameObjective(string name) =>
        objectiveName = rows.Count == 0 ? name : throw Error("OBJNAME must come before ROWS.");

    public void AddRow(string kind, string name)
    {
        if (kind is not ("N" or "L" or "G" or "E") || name == "")
        {
            throw Error("a row is a kind (N, L, G or E) and then a name.");
        }

        var row = new Row(name, kind[0], constraints.Count);
        if (!rows.TryAdd(name, row))
        {
            throw Error($"there is already a row {Wording.Quote(name)}.");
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

    public int AddColumn(string name)
    {
        if (!columns.TryGetValue(name, out Column? column))
        {
            column = name != "" ? new Column(name, variables.Count) : throw Error("the column has no name.");
            columns.Add(name, column);
            variables.Add(column);
        }

        return column.Index;
    }

    public void AddCoefficient(string rowName, int column, double value)
    {
        Row row = Find(rows, rowName, "ROWS");
        if (row.Kind != 'N')
        {
            coefficients.Add(row.Index, column, value);
        }
        else if (row == objective && !double.IsFinite(variables[column].Cost += value))
        {
            throw Error("the column's costs add up to a number that is not finite.");
        }
    }

    public void SetRange(string rowName, double value, string text)
    {
        SetSide(rowName, value, isRange: true);
        rows[rowName].LongRange = DecimalSum.IsLong(text, value) ? text.TrimStart('+', '-') : null;
    }

    public void SetSide(string rowName, double value, bool isRange = false)
    {
        Row row = Find(rows, rowName, "ROWS");
        ref double? side = ref isRange ? ref row.Range : ref row.Side;
        if (side is not null && side != value)
        {
            throw Error($"the row {Wording.Quote(rowName)} already has another value in this section.");
        }

        side = value;
    }

    public void SetBound(string kind, string columnName, double value)
    {
        if (!HasColumn(columnName))
        {
            lateColumns.Add(columnName);
        }

        Column column = variables[AddColumn(columnName)];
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

    public void OpenQuadratic(string section, string? rowName)
    {
        Row? row = rowName is null ? objective : Find(rows, rowName, "ROWS");
        if (row is { Kind: 'N' } && (row != objective || section == "QCMATRIX"))
        {
            throw Error($"{section} cannot give quadratic terms to {Wording.Quote(rowName)}, a row of kind N.");
        }

        ref QuadraticTerms? terms = ref row == objective ? ref quadratic : ref row!.Terms;
        openTerms = terms = terms is null
            ? new QuadraticTerms(section, Line)
            : throw Error($"the {(row == objective ? "objective" : "row")} already has a section of quadratic terms.");
    }

    public void AddQuadratic(string first, string second, double value) =>
        openTerms!.Add(Find(columns, first, "COLUMNS").Index, Find(columns, second, "COLUMNS").Index, value);

    public void OpenCone(ConeDomain domain, string name) => cones.Add((domain, name, []));

    public void AddToCone(string column) => cones[^1].Members.Add(Find(columns, column, "COLUMNS").Index);

    public ProgramData Build(string format)
    {
        CheckObjective();
        NoteDecisions();
        (double Low, double High)[] sides = [.. constraints.Select(row => Interval(request, row.Name, row.Sides()))];
        (double Low, double High)[] bounds = [.. variables.Select(one => Interval(request, one.Name, one.Bounds()))];
        var conic = new ConeBuilder(request);
        foreach ((ConeDomain domain, string name, List<int> members) in cones)
        {
            conic.Add(domain, members.Count, Wording.Printable(name), k => (new[] { members[k] }, ConeBuilder.One, 0));
        }

        return new ProgramData
        {
            Quadratic = quadratic?.ToMatrix(request, variables.Count),
            Linear = [.. variables.Select(column => column.Cost)],

            // The objective's right-hand side is on the other side of the equation.
            Constant = SideIsConstant ? objective!.Side!.Value : 0 - (objective?.Side ?? 0),
            Maximize = Maximize ?? false,
            Rows = sides.Length == 0 ? null : coefficients.ToMatrix(request, sides.Length, variables.Count),
            Low = [.. sides.Select(side => side.Low)],
            High = [.. sides.Select(side => side.High)],
            Lower = [.. bounds.Select(bound => bound.Low)],
            Upper = [.. bounds.Select(bound => bound.High)],
            QuadraticRows = [.. constraints.Select(row => row.Terms?.ToRow(request, row.Index)).OfType<QuadraticRow>()],
            Cones = conic.Cones,
            ConeRows = conic.ToMatrix(variables.Count),
            ConeOffsets = conic.Offsets,
            RowNames = [.. constraints.Select(row => Wording.Printable(row.Name))],
            ColumnNames = [.. variables.Select(column => Wording.Printable(column.Name))],
            Report = request.Report(ProgramFile.Size(variables.Count, sides.Length, cones.Count), format),
        };
    }

    private DataFileException Error(string reason) => request.Error(reason, Line);

    private T Find<T>(Dictionary<string, T> known, string name, string section) =>
        known.TryGetValue(name, out T? found)
            ? found
            : throw Error(
                name == "" ? "a name is missing." : $"{Wording.Quote(name)} is not among the {section}.");

    private void CheckObjective()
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

    private void NoteDecisions()
    {
        request.NoteNames("Skipped the rows of kind N other than the objective",
            rows.Values.Where(row => row.Kind == 'N' && row != objective).Select(row => row.Name));
        request.NoteNames(
            "Added the variables that only BOUNDS names, which are in no row and cost nothing", lateColumns);
        request.NoteNames("Took a negative upper bound, given alone, to lift the lower bound of 0",
            variables.Where(column => column is { Lower: null, Upper: < 0 }).Select(column => column.Name));
    }

    private sealed class Row(string name, char kind, int index)
    {
        public double? Side, Range;
        public QuadraticTerms? Terms;

        /// <summary>The range's digits, where they are more than a double holds.</summary>
        public string? LongRange { get; set; }

        public string Name => name;

        public char Kind => kind;

        public int Index => index;

        public (double, double) Sides()
        {
            double side = Side ?? 0;
            double width = Math.Abs(Range ?? (kind == 'E' ? 0 : double.PositiveInfinity));
            bool isOpen = width >= NoBound && (Range is null || Math.Abs(side) < NoBound);
            return kind == 'L' || (kind == 'E' && Range < 0)
                ? (isOpen ? double.NegativeInfinity : Moved(-1), side)
                : (side, isOpen ? double.PositiveInfinity : Moved(1));

            double Moved(int sign) => LongRange is null || !double.IsFinite(side)
                ? side + (sign * width)
                : DecimalSum.Add(side, sign, LongRange);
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
