using System.Diagnostics;
using Ucgs.IO;
using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Cli.Problems;

/// <summary>
/// Gives the lines of the <see cref="Catalogue"/> their arguments. The objective is built first, and its
/// matrix settles the variables that everything else must fit.
/// </summary>
internal sealed class ProblemReader(Call call, Entry<IObjective> objective, Entry<IFeasibleSet> set)
{
    private readonly InputFiles _files = new(call);
    private Intercept? _intercept;
    private ClassIntercepts? _classIntercepts;
    private Variables _variables = new(0);

    public Variables Variables => _variables;

    public ConstraintReader Cut => field ??= new ConstraintReader(this, _files);

    public double[] Holdings => field ??= ReadHoldings();

    public SparseMatrix Observations => field ??= ReadObservations();

    public Call Call => call;

    public Entry<IObjective> Objective => objective;

    public int Count => _variables.Count;

    /// <summary>The sum of the weights of the samples that were read.</summary>
    public double TotalWeight { get; private set; }

    /// <summary>The objective's covariance, if it has one.</summary>
    public RiskModel? Risk { get; set; }

    public double Radius => call.Number(Flags.Radius) ?? 1;

    public int K => call.Whole(Flags.K)!.Value;

    public SumConstraint Sum => call.Has(Flags.AtMost) ? SumConstraint.AtMost : SumConstraint.Equal;

    public SpectralOracle Oracle => call.Choose(Flags.Oracle, SpectralOracle.Auto);

    private string Title => $"{objective.Name} over {set.Name}";

    /// <summary>The problem in the form that suits it best.</summary>
    public PosedProblem Pose()
    {
        if (objective != Catalogue.Completion || set != Catalogue.Nuclear
            || !CompletionForm.IsFactored(call, Observations))
        {
            return Read();
        }

        if (GivenShape() is { } shape && shape != _variables.Shape)
        {
            throw new InputException(
                $"{call.Quote(Flags.Shape)}: the objective's matrix is {Observations.Rows} x {Observations.Columns}.");
        }

        _files.RequireFlagsUsed();
        return new FactoredProblem(Title, Observations, Radius, _variables);
    }

    /// <summary>The problem as an objective and a set.</summary>
    public Problem Read()
    {
        (long began, TimeSpan readBefore) = (Stopwatch.GetTimestamp(), _files.Elapsed);
        IObjective function = LibraryMessage.Blame(call, $"--objective {objective.Name}", Catalogue.ObjectiveFlagsOf, () => objective.Build(this));
        IFeasibleSet region = LibraryMessage.Blame(call, $"--set {set.Name}", Catalogue.SetFlagsOf, () => set.Build(this));
        IObjective[] costs = Costs.Read(this, function.Dimension);
        _files.RequireFlagsUsed();
        Func<IFeasibleSet>? literal = Cut.Literal;
        if (_intercept is { IsVariable: true } || _classIntercepts is not null)
        {
            call.Refuse("goes with --intercept only for a sum of squares.", Flags.Multipliers);

            // The intercept's interval comes from the set's size, so far bounds are better than none.
            IFeasibleSet own = region;
            region = LibraryMessage.Blame(call, Title, _ => [], () => WithIntercepts(literal?.Invoke() ?? own, function));
            literal = null;
        }

        Variables variables = _variables with
        {
            HasIntercept = _intercept is not null,
            ClassIntercepts = _classIntercepts?.Names ?? [],
            IsTable = _intercept is null && _classIntercepts is null && (_variables.IsTable || set == Catalogue.Correlations),
        };
        TimeSpan setup = Stopwatch.GetElapsedTime(began) - (_files.Elapsed - readBefore);
        return new Problem(Title, function, region, variables, setup)
        {
            Change = (IChangeOfVariables?)_intercept ?? _classIntercepts,
            Costs = costs,
            Constraints = Cut.Named,
            LiteralSet = literal,
        };
    }

    /// <summary>Builds an objective from the samples, as --intercept leaves them.</summary>
    public IObjective FromSamples(
        Func<Matrix, double[], double[]?, IObjective> build, bool hasClasses = false, bool isSquares = false)
    {
        Samples samples = new SampleReader(call, _files, objective.Name).Read(hasClasses);
        samples = samples with { A = samples.A.WithBestStorage() };
        _variables = samples.Variables;
        _intercept = call.Has(Flags.Intercept) ? new Intercept(samples, isSquares, call.Ranks) : null;
        TotalWeight = samples.Weights?.Sum() ?? samples.A.Rows;
        return build(_intercept?.Matrix ?? samples.A, _intercept?.Target ?? samples.B, samples.Weights);
    }

    /// <summary>Builds an objective by a reader of its own, which settles the variables.</summary>
    public IObjective With(Func<Call, InputFiles, (IObjective, Variables)> read)
    {
        (IObjective function, _variables) = read(call, _files);
        return function;
    }

    public IObjective Multinomial()
    {
        (IObjective function, _variables, _classIntercepts) = MultinomialReader.Read(call, _files);
        return function;
    }

    public IObjective Quadratic()
    {
        var reader = new QuadraticReader(call, _files);
        _variables = reader.Variables;
        Quadratic quadratic = reader.Build(Point(Flags.Vector));
        Risk = RiskLimits.Of(((ICurvature)quadratic).Stored!);
        return quadratic;
    }

    public Samples Anchors()
    {
        Samples anchors = new SampleReader(call, _files, objective.Name).ReadAnchors();
        _variables = anchors.Variables;
        return anchors;
    }

    /// <summary>c, for an objective with no matrix.</summary>
    public double[] Coefficients()
    {
        if (Catalogue.MatrixSets.Contains(set))
        {
            (double[] costs, _variables) = _files.MatrixCosts(Flags.Vector, GivenShape());
            return costs;
        }

        VectorData vector = _files.Vector(Flags.Vector);
        _variables = new Variables(vector.Values.Length, vector.Labels) { Header = vector.Labels };
        return vector.Values;
    }

    /// <summary>The distance to a table. A correlation matrix is read as a covariance is: a triangle may be blank.</summary>
    public IObjective Nearest()
    {
        double[] target;
        if (set == Catalogue.Correlations)
        {
            CovarianceData data = _files.Covariance(Flags.Matrix);
            (target, int order) = (data.Matrix.ToDense().Values.ToArray(), data.Matrix.Rows);
            _variables = new Variables(target.Length, Shape: (order, order)) { Sides = (data.Names, data.Names) };
        }
        else
        {
            (target, _variables) = _files.MatrixCosts(Flags.Matrix, null);
        }

        _variables = _variables with { IsTable = _variables.Shape is not null };
        return new SquaredDistance(target, Point(Flags.Weights));
    }

    /// <summary>A matrix whose rows, and not its columns, stand for the variables.</summary>
    public MatrixData RowForEachVariable()
    {
        MatrixData table = _files.Table(new SampleReader(call, _files, objective.Name).Source());
        _variables = new Variables(table.Matrix.Rows, table.RowLabels) { Header = table.RowLabels };
        return table;
    }

    /// <summary>A symmetric matrix with a row and a column for each column of a table.</summary>
    public Matrix SymmetricOverColumns(Option flag, MatrixData table) =>
        _files.SymmetricOver(flag, new Variables(table.Matrix.Columns) { Header = table.Header }, "factors");

    /// <summary>A number for each rank, which belongs to no variable and so is never matched by name.</summary>
    public double[] ByRank(Option flag) => _files.Point(flag, new Variables(Count, Shape: _variables.Shape));

    /// <summary>A file with a number for each variable, or null if the flag is not given.</summary>
    public double[]? Point(Option flag) => call.Has(flag) ? _files.Point(flag, _variables) : null;

    /// <summary>Like <see cref="Point"/>, but one number may stand for all.</summary>
    public double[]? Spread(Option flag) => Repeated(flag, Count) ?? Point(flag);

    public int[] WholeNumbers(Option flag) =>
    [
        .. Point(flag)!.Select((value, index) => double.IsInteger(value) && Math.Abs(value) <= int.MaxValue
            ? (int)value
            : throw new InputException($"{call.Quote(flag)}: entry {index + 1} is {value}, but must be a whole number.")),
    ];

    /// <summary>A matrix with a column for each variable.</summary>
    public Matrix RowsOverVariables(Option flag) => _files.RowsOver(flag, _variables).Rows;

    /// <summary>A symmetric matrix with a row and a column for each variable.</summary>
    public Matrix SymmetricOverVariables(Option flag) => _files.SymmetricOver(flag, _variables);

    /// <summary>Makes the variable a matrix: of the objective's shape if it has one, else of --shape, else square.</summary>
    public (int Rows, int Columns) Shape()
    {
        int side = (int)Math.Sqrt(Count);
        (int rows, int columns) = GivenShape() ?? _variables.Shape ?? (side, side);
        if ((long)rows * columns != Count)
        {
            throw new InputException(call.Has(Flags.Shape)
                ? $"{call.Quote(Flags.Shape)}: that makes {(long)rows * columns} entries, but there are {Count} variables."
                : $"The variable is a matrix, but {Count} entries make no square one. Give --shape.");
        }

        if (_variables.Shape is { } settled && settled != (rows, columns))
        {
            throw new InputException($"{call.Quote(Flags.Shape)}: the objective's matrix is {settled.Rows} x {settled.Columns}.");
        }

        _variables = _variables with { Shape = (rows, columns) };
        return (rows, columns);
    }

    /// <summary>Makes the variable a square matrix, and returns its number of rows.</summary>
    public int Order()
    {
        int side = (int)Math.Sqrt(Count);
        if (side * side != Count || Shape() != (side, side))
        {
            string found = _variables.Shape is (int rows, int columns) ? $"the variable is {rows} x {columns}" : $"{Count} variables make none";
            throw new InputException($"{set.Name} is a set of square matrices, but {found}.");
        }

        return side;
    }

    /// <summary>A flag's one number so many times; null if it names a file or is not given.</summary>
    public double[]? Repeated(Option flag, int count) => call.Text(flag) switch
    {
        null => null,
        string text when Call.AsNumber(text) is { } value => [.. Enumerable.Repeat(value, count)],
        string text when !Path.Exists(InputFiles.Locate(text).Path) => throw new InputException(
            $"{flag.Name} takes one number such as 0.5, or a file with one for each, but '{text}' is neither."),
        _ => null,
    };

    private IFeasibleSet WithIntercepts(IFeasibleSet slopes, IObjective function)
    {
        try
        {
            return _intercept?.Beside(slopes, function) ?? _classIntercepts!.Beside(slopes);
        }
        catch (EmptySetException)
        {
            // Beside an empty set any interval serves, and the solve gives the verdict.
            return new ProductSet(slopes, new Box(function.Dimension - slopes.Dimension, 0, 0));
        }
    }

    private SparseMatrix ReadObservations()
    {
        MatrixData data = _files.Observations();
        (int rows, int columns) = (data.Matrix.Rows, data.Matrix.Columns);
        bool countsFromZero = data.Report.Notes.Any(note => note.Contains("indices from 0", StringComparison.Ordinal));

        // The objective refuses a shape with more entries than an int can count.
        _variables = new Variables((int)Math.Min((long)rows * columns, int.MaxValue), Shape: (rows, columns))
        {
            Sides = (data.RowLabels, data.Header),
            FirstIndex = countsFromZero ? 0 : 1,
        };
        return (SparseMatrix)data.Matrix;
    }

    private double[] ReadHoldings()
    {
        double[] holdings = Spread(Flags.Holdings)
            ?? throw new InputException("--max-turnover and --trading-cost count from --holdings, which is missing.");
        return holdings.All(double.IsFinite)
            ? holdings
            : throw new InputException($"{call.Quote(Flags.Holdings)}: they must be finite.");
    }

    private (int Rows, int Columns)? GivenShape()
    {
        if (call.Text(Flags.Shape) is not { } text)
        {
            return null;
        }

        return text.Split('x', 'X', ',') is [string first, string second] && int.TryParse(first, out int rows) && int.TryParse(second, out int columns) && rows > 0 && columns > 0
            ? (rows, columns)
            : throw new InputException($"--shape takes rows and columns such as 20x30, not '{text}'.");
    }
}
