using System.Runtime.InteropServices;

namespace Ucgs.Modeling;

/// <summary>One atom in a flattened model: its entries are the columns from <paramref name="First"/> on.</summary>
internal sealed record AtomUse(Atom Atom, int First, Form[] Arguments);

/// <summary>
/// Turns expressions into forms over columns: first the variables' entries, then the atoms'. It visits each node once,
/// and keeps its own stack, so that neither sharing nor depth costs anything.
/// </summary>
internal sealed class Flattener
{
    private readonly Dictionary<Expression, Visit> _visits = [];
    private readonly int[] _firstColumns;

    /// <summary>Flattens the roots and all that is in them.</summary>
    /// <param name="firstColumns">The first column of each variable, by its number.</param>
    /// <param name="variableColumns">The number of the variables' columns.</param>
    /// <param name="parameters">The number of the parameters.</param>
    /// <param name="roots">The expressions whose forms are wanted.</param>
    public Flattener(int[] firstColumns, int variableColumns, int parameters, IEnumerable<Expression> roots)
    {
        (_firstColumns, Columns) = (firstColumns, variableColumns);
        foreach ((Expression node, Visit visit) in OperandsFirst(roots))
        {
            if (node is Parameter parameter && parameter.Number >= parameters)
            {
                throw new ArgumentException($"The parameter {parameter.Name} was made after the model was compiled.");
            }

            visit.Form = node is Combination && !visit.IsNeeded ? null : node.Flatten(this);
            if (node is Product { RequiredSign: not Traits.None } product)
            {
                SignedProducts.Add(product);
            }
        }
    }

    public FormBuilder Builder { get; } = new();

    /// <summary>The atoms, each after those in its arguments.</summary>
    public List<AtomUse> Atoms { get; } = [];

    /// <summary>The products whose curvature rests on the sign of a parameter.</summary>
    public List<Product> SignedProducts { get; } = [];

    public int Columns { get; private set; }

    public Form this[Expression node] => _visits[node].Form!;

    public int FirstColumn(Variable variable) => variable.Number < _firstColumns.Length
        ? _firstColumns[variable.Number]
        : throw new ArgumentException($"The variable {variable.Name} was made after the model was compiled.");

    /// <summary>Whether a sum's only use is in another sum, which then takes in its terms.</summary>
    public bool IsAbsorbed(Combination sum) => !_visits[sum].IsNeeded;

    /// <summary>Gives an atom its columns.</summary>
    public Form Register(Atom atom)
    {
        Atoms.Add(new AtomUse(atom, Columns, Array.ConvertAll(atom.Operands, operand => this[operand])));
        Columns = checked(Columns + atom.Length);
        return Form.OfColumns(Atoms[^1].First, atom.Length);
    }

    private List<(Expression Node, Visit Visit)> OperandsFirst(IEnumerable<Expression> roots)
    {
        List<(Expression, Visit)> order = [];
        Stack<(Expression Node, Visit Visit, int Next)> path = [];
        foreach (Expression root in roots)
        {
            Enter(root, isInSum: false);
            while (path.TryPop(out (Expression Node, Visit Visit, int Next) top))
            {
                if (top.Next == top.Node.Operands.Length)
                {
                    order.Add((top.Node, top.Visit));
                    continue;
                }

                path.Push(top with { Next = top.Next + 1 });
                Enter(top.Node.Operands[top.Next], top.Node is Combination);
            }
        }

        return order;

        void Enter(Expression node, bool isInSum)
        {
            ref Visit? visit = ref CollectionsMarshal.GetValueRefOrAddDefault(_visits, node, out bool seen);
            visit ??= new Visit();
            visit.IsNeeded = seen || !isInSum;
            if (!seen)
            {
                path.Push((node, visit, 0));
            }
        }
    }

    private sealed class Visit
    {
        /// <summary>Whether the node needs a form of its own: it has several uses, or one outside a sum.</summary>
        public bool IsNeeded { get; set; }

        public Form? Form { get; set; }
    }
}
