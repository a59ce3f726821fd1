namespace Ucgs.Modeling;

/// <summary>A model at given parameters, as the plain arrays of a program that a file can hold.</summary>
internal sealed class FileProgram
{
    private readonly FlatModel _model;

    /// <summary>Lowers the model afresh, with everything lifted that a file has no words for.</summary>
    /// <param name="model">The model.</param>
    /// <param name="parameters">The values of its parameters.</param>
    /// <param name="keepsQuadratic">Whether the file can hold a quadratic objective.</param>
    public FileProgram(FlatModel model, double[] parameters, bool keepsQuadratic)
    {
        RequireWritable(_model = model, keepsQuadratic);
        var map = new ParameterMap(model, [.. parameters]);
        var target = new Target(IsFile: true, LiftsQuadratics: !keepsQuadratic);
        var lowering = new Lowering(model, map, target);
        Constraints = new ProgramConstraints(model, map, lowering, isDense: false);
        if (Constraints.Crossed is not null)
        {
            lowering = new Lowering(model, map, target with { BoundsAreRows = true });
            Constraints = new ProgramConstraints(model, map, lowering, isDense: false);
        }

        (ColumnMap columns, double sign) = (lowering.Lifter.Columns, model.Maximizes ? -1 : 1);
        (Linear, Constant) =
            (ObjectiveBuilder.LinearOf(map, columns, lowering.Linear).Values, map.Offsets([lowering.Linear]).Values[0]);
        if (lowering.Costs.Forms is not [] || lowering.Expanded is not [])
        {
            var sum = new QuadraticSum(map, columns, lowering.Costs.Forms, lowering.Expanded);
            (Quadratic, Constant) = (Symmetric(sum.Matrix, sign), Constant + sum.Constant);
            Vec.AddScaled(Linear, 1, sum.Linear, Linear);
        }

        Vec.Scale(Linear, sign, Linear);
        Constant *= sign;
    }

    public bool Maximizes => _model.Maximizes;

    public SparseMatrix? Quadratic { get; }

    public double[] Linear { get; }

    public double Constant { get; }

    public ProgramConstraints Constraints { get; }

    public string[] ColumnNames =>
    [
        .. _model.Variables.SelectMany(x => Enumerable.Range(0, x.Length).Select(i => Entry(x.Name, i, x.Length))),
        .. Enumerable.Range(0, Linear.Length - _model.VariableColumns).Select(i => $"lifted[{i}]"),
    ];

    public string[] RowNames =>
    [
        .. Constraints.Sides.Sides.Select((side, row) => side.Dual < 0
            ? $"{NameOf(side.Origin)}.lifted[{row}]"
            : Entry(
                NameOf(side.Origin), side.Dual - _model.FirstDual(side.Origin), _model.Excesses[side.Origin].Count)),
    ];

    public string NameOf(int origin) => origin < 0 ? "objective" : _model.Constraints[origin].Name;

    private static string Entry(string name, int index, int length) => length == 1 ? name : $"{name}[{index}]";

    private static void RequireWritable(FlatModel model, bool keepsQuadratic)
    {
        if (Array.Find(model.Variables, variable => variable.Domain is not null) is { } hidden)
        {
            throw new InvalidOperationException($"No file can hold the domain of {hidden.Name}, which is code.");
        }

        if (model.Atoms.Find(use => use.Atom is FunctionAtom) is { } function)
        {
            throw new InvalidOperationException($"No file can hold {function.Atom}, which is code.");
        }

        if (!keepsQuadratic && model.Atoms.Find(use => use.Atom is ParametricQuadFormAtom) is { } form)
        {
            throw new InvalidOperationException(
                $"CBF cannot hold {form.Atom}, whose matrix has parameters. Write MPS.");
        }
    }

    // The lower triangle and its mirror, since a user's matrix is symmetric only up to rounding.
    private static SparseMatrix Symmetric(Matrix matrix, double factor)
    {
        SparseMatrix sparse = matrix as SparseMatrix
            ?? SparseMatrix.Compress(matrix, matrix.Values.ToArray().Count(value => value != 0));
        var entries = new Triplets(matrix.Rows);
        for (int i = 0; i < matrix.Rows; i++)
        {
            ReadOnlySpan<int> indices = sparse.IndicesOf(i);
            for (int k = 0; k < indices.Length && indices[k] <= i; k++)
            {
                double value = factor * sparse.ValuesOf(i)[k];
                entries.Add(i, new Term(indices[k], Term.None, value));
                entries.Add(indices[k], new Term(i, Term.None, indices[k] < i ? value : 0));
            }
        }

        return entries.ToForm().ToSparse(matrix.Rows);
    }
}
