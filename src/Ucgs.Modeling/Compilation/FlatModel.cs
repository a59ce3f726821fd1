namespace Ucgs.Modeling;

/// <summary>
/// A model as forms over columns, which never changes and so can serve many solvers. The columns are the variables
/// with a domain, then the other variables, then the atoms.
/// </summary>
internal sealed class FlatModel
{
    private readonly Dictionary<Constraint, int> _numbers = [];
    private readonly int[] _firstColumns, _firstDuals, _atomOfColumn;
    private readonly bool[] _isOpaque;

    public FlatModel(
        object owner, Variable[] variables, Parameter[] parameters, Constraint[] added, Expression goal, bool maximizes)
    {
        (Owner, Variables, Parameters, Maximizes) = (owner, variables, parameters, maximizes);
        _firstColumns = new int[variables.Length];
        foreach (Variable variable in variables.OrderBy(variable => variable.Domain is null))
        {
            _firstColumns[variable.Number] = VariableColumns;
            VariableColumns = checked(VariableColumns + variable.Length);
            DomainColumns = variable.Domain is null ? DomainColumns : VariableColumns;
        }

        Constraints = [.. added, .. variables.SelectMany(x => new[] { x.Lower, x.Upper }).OfType<Constraint>()];
        (AddedConstraints, _firstDuals) = (added.Length, new int[Constraints.Length + 1]);
        for (int i = 0; i < Constraints.Length; i++)
        {
            (_numbers[Constraints[i]], _firstDuals[i + 1]) = (i, checked(_firstDuals[i] + Constraints[i].Length));
        }

        Expression cost = maximizes ? -goal : goal;
        Flattener flat = Flatten([cost, .. Constraints.Select(constraint => constraint.Excess)]);
        (Cost, Excesses) = (flat[cost], Array.ConvertAll(Constraints, constraint => flat[constraint.Excess]));
        (Atoms, Columns) = (flat.Atoms, flat.Columns);
        Weights = [.. flat.SignedProducts.Select(product => (product, flat[product.Operands[0]]))];
        (_atomOfColumn, _isOpaque) = (new int[Columns - VariableColumns], new bool[Atoms.Count]);
        for (int i = 0; i < Atoms.Count; i++)
        {
            _atomOfColumn.AsSpan(Atoms[i].First - VariableColumns, Atoms[i].Atom.Length).Fill(i);
            _isOpaque[i] = Atoms[i].Atom is FunctionAtom || Array.Exists(Atoms[i].Arguments, IsOpaque);
        }
    }

    public object Owner { get; }

    public Variable[] Variables { get; }

    public Parameter[] Parameters { get; }

    /// <summary>Those that were added, and then the variables' bounds.</summary>
    public Constraint[] Constraints { get; }

    public int AddedConstraints { get; }

    public bool Maximizes { get; }

    /// <summary>What is minimised: the objective, or its negative.</summary>
    public Form Cost { get; }

    /// <summary>For each constraint, what must be at most 0, or 0.</summary>
    public Form[] Excesses { get; }

    public List<AtomUse> Atoms { get; }

    /// <summary>The weights with parameters that must keep their sign.</summary>
    public (Product Product, Form Factor)[] Weights { get; }

    public int DomainColumns { get; }

    public int VariableColumns { get; }

    public int Columns { get; }

    public int ParameterEntries => Parameters is [.., var last] ? last.Offset + last.Stored.Length : 0;

    public int Duals => _firstDuals[^1];

    public Flattener Flatten(IEnumerable<Expression> roots) =>
        new(_firstColumns, VariableColumns, Parameters.Length, roots);

    public int FirstDual(int constraint) => _firstDuals[constraint];

    public int FirstColumn(Variable variable) =>
        Require.NotNull(variable).Owner == Owner && variable.Number < _firstColumns.Length
            ? _firstColumns[variable.Number]
            : throw new ArgumentException($"The variable {variable.Name} is not in the compiled model.");

    public int NumberOf(Constraint constraint) => _numbers.TryGetValue(Require.NotNull(constraint), out int number)
        ? number
        : throw new ArgumentException($"The constraint {constraint.Name} is not in the compiled model.");

    public Variable VariableAt(int column) =>
        Array.Find(Variables, x => (uint)(column - _firstColumns[x.Number]) < (uint)x.Length)!;

    public bool IsAtom(int column) => column >= VariableColumns && column < Columns;

    public AtomUse AtomAt(int column) => Atoms[_atomOfColumn[column - VariableColumns]];

    /// <summary>
    /// Whether a column rests on a domain or on a user's function, and so cannot enter a row or a cone.
    /// </summary>
    public bool IsOpaque(int column) =>
        IsAtom(column) ? _isOpaque[_atomOfColumn[column - VariableColumns]] : (uint)column < (uint)DomainColumns;

    [MethodImpl(Hot)]
    public bool HasAtoms(Affine row)
    {
        // The terms are in order, and most rows end with a variable.
        ReadOnlySpan<Term> terms = row.Terms;
        for (int i = terms.Length - 1; i >= 0 && terms[i].Column >= VariableColumns; i--)
        {
            if (terms[i].Column < Columns)
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(Hot)]
    private bool IsOpaque(Form form)
    {
        foreach (Term term in form.Terms)
        {
            if (IsOpaque(term.Column))
            {
                return true;
            }
        }

        return false;
    }
}
