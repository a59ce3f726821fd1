using System.Diagnostics.CodeAnalysis;

namespace Ucgs.Modeling;

/// <summary>
/// A convex problem, written as mathematics: variables, parameters, an objective and constraints. It belongs to one
/// thread while it is written. What is added after <see cref="Compile"/> reaches only later compiles.
/// </summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "A vector and a matrix take the same optional bounds.")]
public sealed class Model
{
    private readonly List<Variable> _variables = [];
    private readonly List<Parameter> _parameters = [];
    private readonly List<Constraint> _constraints = [];
    private Expression _objective = 0;
    private bool _maximizes;

    /// <summary>Adds a vector of unknowns.</summary>
    /// <param name="name">What messages and files call it.</param>
    /// <param name="length">The number of entries.</param>
    /// <param name="lower">The least values: a number, an array or an expression of parameters. None if null.</param>
    /// <param name="upper">The greatest values. None if null.</param>
    public Variable Variable(string name, int length = 1, Expression? lower = null, Expression? upper = null) =>
        NewVariable(name, Shape.Vector(Require.Between(length, 1, int.MaxValue)), lower, upper, null);

    /// <summary>Adds a matrix of unknowns, whose values come back row after row.</summary>
    /// <param name="name">What messages and files call it.</param>
    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns.</param>
    /// <param name="lower">The least values: a number, one for each column, or a matrix. None if null.</param>
    /// <param name="upper">The greatest values. None if null.</param>
    public Variable Variable(string name, int rows, int columns, Expression? lower = null, Expression? upper = null) =>
        columns > 0
            ? NewVariable(name, MatrixShape(rows, columns), lower, upper, null)
            : throw new ArgumentOutOfRangeException(
                nameof(columns), $"{name} would have {columns} columns. If that is a bound, write lower: {columns}.");

    /// <summary>Adds a vector that lies in a set. It can stand in the objective, but in no constraint.</summary>
    /// <param name="name">What messages call it.</param>
    /// <param name="domain">
    /// Any set, even one known only by its oracle. It is not copied: a solve sees its updates.
    /// </param>
    public Variable Variable(string name, IFeasibleSet domain) => NewVariable(
        name, Shape.Vector(Require.Between(Require.NotNull(domain).Dimension, 1, int.MaxValue)), null, null, domain);

    /// <summary>Adds a matrix whose entries, row after row, lie in a set.</summary>
    /// <param name="name">What messages call it.</param>
    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns.</param>
    /// <param name="domain">Any set of rows × columns variables.</param>
    public Variable Variable(string name, int rows, int columns, IFeasibleSet domain) =>
        MatrixShape(rows, columns) is var shape && shape.Length == Require.NotNull(domain).Dimension
            ? NewVariable(name, shape, null, null, domain)
            : throw new ArgumentException(
                $"{name} is {shape}, but its domain has {domain.Dimension} variables.", nameof(domain));

    /// <summary>Adds a number that can change between solves.</summary>
    /// <param name="name">What messages call it.</param>
    /// <param name="value">Its first value.</param>
    public Parameter Parameter(string name, double value) => Parameter(name, [value]);

    /// <summary>Adds a vector that can change between solves.</summary>
    /// <param name="name">What messages call it.</param>
    /// <param name="values">Its first values, which are copied.</param>
    public Parameter Parameter(string name, ReadOnlySpan<double> values) => values.IsEmpty
        ? throw new ArgumentException($"The parameter {name} needs at least one entry.", nameof(values))
        : NewParameter(name, Shape.Vector(values.Length), values.ToArray(), null);

    /// <summary>Adds a matrix that can change between solves.</summary>
    /// <param name="name">What messages call it.</param>
    /// <param name="values">Its first values, which are copied.</param>
    public Parameter Parameter(string name, double[,] values) => NewParameter(
        name, MatrixShape(Require.NotNull(values).GetLength(0), values.GetLength(1)), [.. values.Cast<double>()], null);

    /// <summary>Adds a matrix that can change between solves. Of a sparse one only the stored entries can.</summary>
    /// <param name="name">What messages call it.</param>
    /// <param name="values">Its first values, which are copied.</param>
    public Parameter Parameter(string name, Matrix values)
    {
        Shape shape = Shape.Matrix(Require.NotNull(values).Rows, values.Columns);
        if (values is not SparseMatrix sparse)
        {
            return NewParameter(name, shape, values.ToDense().Values.ToArray(), null);
        }

        double[] stored = sparse.Values.ToArray();
        return NewParameter(name, shape, stored, new SparseMatrix(
            shape.Rows, shape.Columns, sparse.RowStarts.ToArray(), sparse.ColumnIndices.ToArray(), stored));
    }

    /// <summary>
    /// Sets the objective, in place of any earlier one. With none, a solve looks for a feasible point.
    /// </summary>
    /// <param name="objective">A convex scalar.</param>
    public void Minimize(Expression objective) => SetObjective(objective, maximizes: false);

    /// <summary>Sets the objective, in place of any earlier one.</summary>
    /// <param name="objective">A concave scalar.</param>
    public void Maximize(Expression objective) => SetObjective(objective, maximizes: true);

    /// <summary>Adds a constraint, and returns it so that its dual can be asked for.</summary>
    /// <param name="name">What conflicts and files call it.</param>
    /// <param name="constraint">Two expressions compared with ==, &lt;= or &gt;=.</param>
    public Constraint Add(string name, Constraint constraint)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        Add(constraint).Name = name;
        return constraint;
    }

    /// <summary>Adds a constraint that goes by its own text.</summary>
    /// <param name="constraint">Two expressions compared with ==, &lt;= or &gt;=.</param>
    public Constraint Add(Constraint constraint)
    {
        RequireOwn(Require.NotNull(constraint).Excess, constraint.Text);
        if (constraint.IsAdded)
        {
            throw Spelling.Fault(constraint.Text, $"it is in a model already, as {constraint.Name}.");
        }

        constraint.IsAdded = true;
        _constraints.Add(constraint);
        return constraint;
    }

    /// <summary>Builds a solver for the model as it now is, with the parameters at their first values.</summary>
    /// <param name="options">The solver's settings, or null for the defaults.</param>
    /// <exception cref="InvalidOperationException">
    /// No method serves this mixture of terms. The message says why.
    /// </exception>
    public CompiledModel Compile(SolverOptions? options = null) => new(Flatten(), options);

    internal FlatModel Flatten() => _variables is []
        ? throw new InvalidOperationException("The model has no variable.")
        : new FlatModel(this, [.. _variables], [.. _parameters], [.. _constraints], _objective, _maximizes);

    private static Shape MatrixShape(int rows, int columns) =>
        Shape.Matrix(Require.Between(rows, 1, int.MaxValue), Require.Between(columns, 1, int.MaxValue));

    private Variable NewVariable(string name, Shape shape, Expression? lower, Expression? upper, IFeasibleSet? domain)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        _variables.Add(new Variable(this, _variables.Count, name, shape, lower, upper, domain));
        return _variables[^1];
    }

    private Parameter NewParameter(string name, Shape shape, double[] stored, SparseMatrix? pattern)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        int offset = _parameters is [.., var last] ? checked(last.Offset + last.Stored.Length) : 0;
        _parameters.Add(new Parameter(this, _parameters.Count, offset, name, shape, stored, pattern));
        return _parameters[^1];
    }

    private void SetObjective(Expression objective, bool maximizes)
    {
        (string verb, Traits wanted) = maximizes ? ("Maximize", Traits.Concave) : ("Minimize", Traits.Convex);
        FormattableString text = $"{verb}({Require.NotNull(objective)})";
        RequireOwn(objective, text);
        FormattableString? fault =
            objective.Length > 1 ? $"the objective is {objective.Shape}, but must be a scalar. See Sum."
            : objective is Constant { IsFinite: false } ? $"the objective is infinite."
            : !objective.Traits.Has(wanted)
                ? $"the objective is {objective.Traits.Curvature()}, but must be {wanted.Curvature()}."
            : (FormattableString?)null;
        (_objective, _maximizes) = fault is null ? (objective, maximizes) : throw Spelling.Fault(text, fault);
    }

    private void RequireOwn(Expression expression, FormattableString text)
    {
        if (expression.Owner is not null && expression.Owner != this)
        {
            throw Spelling.Fault(text, $"its variables and parameters belong to another model.");
        }
    }
}
