namespace Ucgs.Modeling;

/// <summary>
/// Computes forms from the user's variables alone, through the atoms' own definitions. Beside each value it carries the
/// size of the terms that made it, by which rounding is told from a violation. It allocates nothing.
/// </summary>
internal sealed class Evaluator
{
    // A variable that should be 0 is known only beside the others, so it has this share of the largest one's size.
    private const double LeastSize = 1e-3;

    private readonly Step[] _steps;
    private readonly double[] _parameters, _columns, _sizes, _adjoints;
    private readonly int _variables;

    /// <summary>Prepares the atoms that the forms need.</summary>
    public Evaluator(List<AtomUse> atoms, int variables, double[] parameters, IEnumerable<Form> forms)
    {
        int columns = atoms is [.., var last] ? last.First + last.Atom.Length : variables;
        (_variables, _parameters) = (variables, parameters);
        (_columns, _sizes, _adjoints) = (new double[columns], new double[columns], new double[columns]);
        (var isUsed, List<Step> steps) = (new bool[columns + 1], []);
        Mark(forms, isUsed);
        for (int i = atoms.Count - 1; i >= 0; i--)
        {
            if (isUsed.AsSpan(atoms[i].First + 1, atoms[i].Atom.Length).Contains(true))
            {
                steps.Add(new Step(atoms[i]));
                Mark(atoms[i].Arguments, isUsed);
            }
        }

        steps.Reverse();
        _steps = [.. steps];
    }

    public IEnumerable<Atom> Atoms => _steps.Select(step => step.Use.Atom);

    /// <summary>Moves to a point.</summary>
    /// <param name="x">The variables, and perhaps more after them.</param>
    /// <param name="forgiven">The share of its terms by which an argument may lie below its atom's domain.</param>
    public void MoveTo(ReadOnlySpan<double> x, double forgiven)
    {
        x[.._variables].CopyTo(_columns);
        Span<double> sizes = _sizes.AsSpan(0, _variables);
        Vec.Absolute(x[.._variables], sizes);
        Vec.Shift(sizes, LeastSize * Vec.Max(sizes), sizes);
        foreach (Step step in _steps)
        {
            Evaluate(step, forgiven);
        }
    }

    public double ValueOf(Affine row, out double size) => row.Evaluate(_columns, _sizes, _parameters, out size);

    public void Write(Form form, Span<double> values) => form.Evaluate(_columns, _parameters, values);

    /// <summary>Writes a subgradient of a scalar form in the variables.</summary>
    public void Differentiate(Form form, Span<double> gradient)
    {
        Array.Clear(_adjoints);
        double one = 1;
        form.AddTransposed(new ReadOnlySpan<double>(in one), _parameters, _adjoints);
        for (int i = _steps.Length - 1; i >= 0; i--)
        {
            (AtomUse use, double[][] slopes) = (_steps[i].Use, _steps[i].Slopes);
            use.Atom.Differentiate(_steps[i].Arguments, _adjoints.AsSpan(use.First, use.Atom.Length), slopes);
            for (int k = 0; k < slopes.Length; k++)
            {
                use.Arguments[k].AddTransposed(slopes[k], _parameters, _adjoints);
            }
        }

        _adjoints.AsSpan(0, _variables).CopyTo(gradient);
    }

    [MethodImpl(Hot)]
    private static void Mark(IEnumerable<Form> forms, bool[] isUsed)
    {
        foreach (Form form in forms)
        {
            foreach (Term term in form.Terms)
            {
                isUsed[term.Column + 1] = true;
            }
        }
    }

    [MethodImpl(Hot)]
    private void Evaluate(Step step, double forgiven)
    {
        (Atom atom, Form[] forms) = (step.Use.Atom, step.Use.Arguments);
        for (int k = 0; k < forms.Length; k++)
        {
            (double[] values, double[] sizes) = (step.Arguments[k], step.Sizes[k]);
            double share = atom.NeedsNonnegative(k) ? forgiven : 0;
            for (int i = 0; i < values.Length; i++)
            {
                double value = ValueOf(forms[k][i], out sizes[i]);
                values[i] = value < 0 && value >= -share * sizes[i] ? 0 : value;
            }
        }

        Span<double> own = _columns.AsSpan(step.Use.First, atom.Length);
        Span<double> size = _sizes.AsSpan(step.Use.First, atom.Length);
        atom.Evaluate(step.Arguments, own);
        Vec.Absolute(own, size);
        if (forgiven > 0 && atom is not FunctionAtom)
        {
            AddInheritedSizes(step, size);
        }
    }

    // An error in an argument reaches the atom through its slope.
    [MethodImpl(Hot)]
    private void AddInheritedSizes(Step step, Span<double> sizes)
    {
        Span<double> ones = _adjoints.AsSpan(step.Use.First, sizes.Length);
        ones.Fill(1);
        step.Use.Atom.Differentiate(step.Arguments, ones, step.Slopes);
        for (int k = 0; k < step.Slopes.Length; k++)
        {
            for (int i = 0; i < step.Slopes[k].Length; i++)
            {
                double inherited = Math.Abs(step.Slopes[k][i]) * step.Sizes[k][i];
                sizes[sizes.Length == 1 ? 0 : i] += double.IsFinite(inherited) ? inherited : step.Sizes[k][i];
            }
        }
    }

    private sealed class Step(AtomUse use)
    {
        public AtomUse Use => use;

        public double[][] Arguments { get; } = Buffers(use);

        public double[][] Sizes { get; } = Buffers(use);

        public double[][] Slopes { get; } = Buffers(use);

        private static double[][] Buffers(AtomUse use) =>
            Array.ConvertAll(use.Arguments, form => new double[form.Count]);
    }
}
