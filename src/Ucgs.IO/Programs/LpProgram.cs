using Ucgs.IO.Formats;
using Ucgs.IO.Input;

namespace Ucgs.IO.Programs;

/// <summary>The terms of an objective or of a constraint in an LP file.</summary>
internal sealed class LpSum(int line)
{
    public int Line => line;

    public List<(int Column, double Value)> Terms { get; } = [];

    public List<(int First, int Second, double Value)> Products { get; } = [];

    public double Constant { get; set; }

    public bool HasConstant { get; private set; }

    public bool HasVariables => Terms.Count + Products.Count > 0;

    public void AddConstant(double value) => (Constant, HasConstant) = (Constant + value, true);
}

/// <summary>Gathers the variables and rows of an LP file, in the order met.</summary>
internal sealed class LpProgram(ReadRequest request)
{
    private readonly OrderedDictionary<string, int> columns = [];
    private readonly List<string> lateColumns = [], rowNames = [];
    private readonly List<(double Low, double High)> sides = [];
    private readonly List<QuadraticRow> quadraticRows = [];
    private readonly Triplets coefficients = new(0);

    public List<(double Low, double High)> Bounds { get; } = [];

    public int Column(string name)
    {
        if (columns.TryAdd(name, columns.Count))
        {
            Bounds.Add((0, double.PositiveInfinity));
        }

        return columns[name];
    }

    public int BoundedColumn(string name)
    {
        if (!columns.ContainsKey(name))
        {
            lateColumns.Add(name);
        }

        return Column(name);
    }

    public void AddRow(string? name, LpSum sum, double low, double high)
    {
        int row = sides.Count;
        RequireFinite(sum, [sum.Constant]);
        rowNames.Add(Wording.Printable(name ?? $"c{row + 1}"));
        sides.Add(ProgramBuilder.Interval(request, rowNames[row], (low - sum.Constant, high - sum.Constant)));
        sum.Terms.ForEach(term => coefficients.Add(row, term.Column, term.Value));
        if (Quadratic(sum, "a constraint")?.ToRow(request, row) is { } terms)
        {
            quadraticRows.Add(terms);
        }
    }

    public ProgramData Build(LpSum objective, bool maximize)
    {
        string[] names = columns.Count > 0
            ? [.. columns.Keys.Select(name => Wording.Printable(name))]
            : throw request.Error("the program has no variable.");
        double[] costs = new double[names.Length];
        objective.Terms.ForEach(term => costs[term.Column] += term.Value);
        RequireFinite(objective, [objective.Constant, .. costs]);
        (double Low, double High)[] bounds =
            [.. Bounds.Select((bound, column) => ProgramBuilder.Interval(request, names[column], bound))];
        request.NoteNames(
            "Added the variables that only Bounds names, which are in no row and cost nothing", lateColumns);
        request.NoteNames(
            "Warning: in this format a negative upper bound leaves the lower bound of 0, so no value suits",
            names.Where((_, column) => bounds[column] is (0, < 0)));
        return new ProgramData
        {
            Quadratic = Quadratic(objective, "the objective")?.ToMatrix(request, names.Length),
            Linear = costs,
            Constant = objective.Constant,
            Maximize = maximize,
            Rows = sides.Count == 0 ? null : coefficients.ToMatrix(request, sides.Count, names.Length),
            Low = [.. sides.Select(side => side.Low)],
            High = [.. sides.Select(side => side.High)],
            Lower = [.. bounds.Select(bound => bound.Low)],
            Upper = [.. bounds.Select(bound => bound.High)],
            QuadraticRows = quadraticRows,
            RowNames = rowNames,
            ColumnNames = names,
            Report = request.Report(ProgramFile.Size(names.Length, sides.Count, 0), "LP format"),
        };
    }

    private static QuadraticTerms? Quadratic(LpSum sum, string owner)
    {
        QuadraticTerms? terms = sum.Products.Count == 0 ? null : new(owner, sum.Line);
        sum.Products.ForEach(product => terms!.AddProduct(product.First, product.Second, product.Value));
        return terms;
    }

    private void RequireFinite(LpSum sum, double[] numbers)
    {
        if (!numbers.All(double.IsFinite))
        {
            throw request.Error("the terms that start here hold a number that is not finite.", sum.Line);
        }
    }
}
