using System.Diagnostics;
using Ucgs.IO;
using Ucgs.Sets;

namespace Ucgs.Cli.Problems;

/// <summary>
/// Gives the lines of the <see cref="Catalogue"/> their arguments. The objective is built first, and its
/// matrix settles the variables that everything else must fit.
/// </summary>
internal sealed class ProblemReader(Call call, Entry<IObjective> objective, Entry<IFeasibleSet> set)
{
    private readonly InputFiles _files = new(call);
    private (Matrix A, double[] B)? _samples;
    private IReadOnlyList<string>? _rowLabels;
    private Variables _variables = new(0);

    public Call Call => call;

    public Entry<IObjective> Objective => objective;

    public int Count => _variables.Count;

    public double Radius => call.Number(Flags.Radius) ?? 1;

    public int K => call.Whole(Flags.K)!.Value;

    public SumConstraint Sum => call.Has(Flags.AtMost) ? SumConstraint.AtMost : SumConstraint.Equal;

    public SpectralOracle Oracle => call.Choose(Flags.Oracle, SpectralOracle.Auto);

    public Matrix A => (_samples ??= ReadSamples()).A;

    public double[] B => (_samples ??= ReadSamples()).B;

    public double[] Labels => call.Has(Flags.Data) || call.Has(Flags.Vector) ? B : throw new InputException($"{objective.Name} needs labels: give --vector beside --matrix, or use --data.");

    public Problem Read()
    {
        long began = Stopwatch.GetTimestamp();
        IObjective function = LibraryMessage.Blame(call, $"--objective {objective.Name}", Catalogue.ObjectiveFlagsOf, () => objective.Build(this));
        IFeasibleSet region = LibraryMessage.Blame(call, $"--set {set.Name}", Catalogue.SetFlagsOf, () => set.Build(this));
        _files.RequireFlagsUsed();
        return new Problem($"{objective.Name} over {set.Name}", function, region, _variables, Stopwatch.GetElapsedTime(began) - _files.Elapsed);
    }

    public double[]? SampleWeights() => call.Has(Flags.Weights) ? OneForEachRow(Flags.Weights, DataOrMatrix(), A.Rows, _rowLabels) : null;

    public Matrix SquareMatrix()
    {
        Matrix matrix = Leading(Flags.Matrix);
        LabelOrder.Require(call.Quote(Flags.Matrix), _rowLabels, "its header", _variables.Names);
        return matrix.Rows == matrix.Columns ? matrix.WithBestStorage()
            : throw new InputException($"{call.Quote(Flags.Matrix)}: it is {matrix.Rows} x {matrix.Columns}, but {objective.Name} needs a square matrix.");
    }

    /// <summary>Every column that is not ignored is a coordinate: anchors have no target.</summary>
    public Matrix Anchors()
    {
        Option source = DataOrMatrix();
        if (!call.Has(Flags.Ignore))
        {
            return Leading(source);
        }

        // Only the reader of samples leaves columns out. The column that it takes for a target is put back, unless it is a LIBSVM label.
        SampleData samples = _files.Samples();
        (int rows, int columns) = (samples.Features.Rows, samples.Features.Columns);
        if (samples is { Features: SparseMatrix, TargetName: "label" })
        {
            _variables = new Variables(columns, samples.ColumnNames);
            return samples.Features;
        }

        call.Terminal.Note($"  Anchors have no target: '{samples.TargetName}' is their last coordinate.");
        _variables = new Variables(columns + 1, [.. samples.ColumnNames, samples.TargetName]);
        var values = new double[(long)rows * Count];
        for (int row = 0; row < rows; row++)
        {
            samples.Features.CopyRow(row, values.AsSpan(row * Count, columns));
            values[(row * Count) + columns] = samples.Target[row];
        }

        return new DenseMatrix(rows, Count, values);
    }

    /// <summary>The stored entries, zeros included: all of them if the file is dense.</summary>
    public SparseMatrix Observations()
    {
        Matrix matrix = _files.Matrix(Flags.Matrix).Matrix;
        (int rows, int columns) = (matrix.Rows, matrix.Columns);

        // The objective refuses a shape with more entries than an int can count.
        _variables = new Variables((int)Math.Min((long)rows * columns, int.MaxValue), Shape: (rows, columns));
        if (matrix is SparseMatrix sparse)
        {
            return sparse;
        }

        call.Terminal.Note("  The file is dense, so every entry counts as observed.");
        int[] starts = [.. Enumerable.Range(0, rows + 1).Select(row => row * columns)];
        int[] indices = [.. Enumerable.Range(0, Count).Select(entry => entry % columns)];
        return new SparseMatrix(rows, columns, starts, indices, matrix.ToDense().Values);
    }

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
    public (Matrix Rows, IReadOnlyList<string>? Labels) RowsOverVariables(Option flag)
    {
        MatrixData data = _files.Matrix(flag);
        _variables.RequireSameOrder(data.ColumnNames, call.Quote(flag));
        return data.Matrix.Columns == Count ? (data.Matrix.WithBestStorage(), data.RowLabels)
            : throw new InputException($"{call.Quote(flag)}: its rows have {data.Matrix.Columns} entries, but there are {Count} variables.");
    }

    /// <summary>Linear constraints and their right-hand side; both null if neither flag is given.</summary>
    public (Matrix? Rows, double[]? Sides) Constraints(Option rowsFlag, Option sidesFlag)
    {
        if (call.Has(rowsFlag) != call.Has(sidesFlag))
        {
            throw new InputException($"{rowsFlag.Name} and {sidesFlag.Name} go together. Give both or neither.");
        }

        if (!call.Has(rowsFlag))
        {
            return default;
        }

        (Matrix rows, IReadOnlyList<string>? labels) = RowsOverVariables(rowsFlag);
        return (rows, Repeated(sidesFlag, rows.Rows) ?? OneForEachRow(sidesFlag, rowsFlag, rows.Rows, labels));
    }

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

    private double[]? Repeated(Option flag, int count) => call.Text(flag) switch
    {
        null => null,
        string text when Call.AsNumber(text) is { } value => [.. Enumerable.Repeat(value, count)],
        string text when !Path.Exists(text) => throw new InputException($"{flag.Name} takes one number such as 0.5, or a file with one for each, but '{text}' is neither."),
        _ => null,
    };

    private Option DataOrMatrix()
    {
        if (call.Has(Flags.Data))
        {
            call.Refuse("does not go with --data. Give either --data, or --matrix and --vector.", Flags.Matrix, Flags.Vector);
            return Flags.Data;
        }

        if (!call.Has(Flags.Matrix))
        {
            throw new InputException($"{objective.Name} needs a file: give --data or --matrix.");
        }

        call.Refuse("applies only to --data.", Flags.Target, Flags.Ignore);
        return Flags.Matrix;
    }

    private (Matrix, double[]) ReadSamples()
    {
        if (DataOrMatrix() == Flags.Data)
        {
            SampleData samples = _files.Samples();
            _variables = new Variables(samples.Features.Columns, samples.ColumnNames);
            _rowLabels = samples.RowLabels;
            return (samples.Features.WithBestStorage(), samples.Target);
        }

        Matrix matrix = Leading(Flags.Matrix).WithBestStorage();
        if (call.Has(Flags.Vector))
        {
            return (matrix, OneForEachRow(Flags.Vector, Flags.Matrix, matrix.Rows, _rowLabels));
        }

        call.Terminal.Note("  There is no --vector, so b is 0. If the file holds the target too, give it as --data.");
        return (matrix, new double[matrix.Rows]);
    }

    private Matrix Leading(Option flag)
    {
        MatrixData data = _files.Matrix(flag);
        _variables = new Variables(data.Matrix.Columns, data.ColumnNames);
        _rowLabels = data.RowLabels;
        return data.Matrix;
    }

    private double[] OneForEachRow(Option flag, Option owner, int rows, IReadOnlyList<string>? rowLabels)
    {
        VectorData vector = _files.Vector(flag);
        LabelOrder.Require(call.Quote(flag), vector.Labels, owner.Name, rowLabels);
        return vector.Values.Length == rows ? vector.Values
            : throw new InputException($"{call.Quote(flag)}: it has {vector.Values.Length} entries, but {owner.Name} has {rows} rows.");
    }
}
