using System.Runtime.InteropServices;
namespace Ucgs.Modeling;

/// <summary>One cone, with the constraint that it serves.</summary>
internal readonly record struct ConeUse(ConeKind Kind, int Size, int Origin, double Exponent = 0);

/// <summary>
/// Writes constraints as bounds, rows and cones. An atom that stands alone in a row takes the rest of that row as the
/// bound of its epigraph, so |x| ≤ 1 becomes two bounds. Any other gets a variable. The atoms wait in a queue, so that
/// their depth costs no stack.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="map">Its parameters.</param>
/// <param name="target">What it is for. In a file each added constraint stays a row of its own.</param>
internal sealed class Lifter(FlatModel model, ParameterMap map, Target target) : IConicProgram
{
    // A bound with more columns than this is not repeated in many rows.
    private const int MostRepeated = 2;

    private readonly Queue<(int Column, Affine Bound, int Origin)> _waiting = [];
    private readonly Dictionary<Affine, int> _rowOf = new(new UpToSign());
    private readonly Dictionary<Affine, Affine> _magnitudes = new(new UpToSign());
    private readonly Affine[] _epigraphs = new Affine[model.Columns - model.VariableColumns];
    private readonly bool[] _isLifted = new bool[model.Columns - model.VariableColumns];
    private readonly FormBuilder _builder = new();

    /// <summary>The constraint that what is written now serves, or -1 for the objective.</summary>
    public int Origin { get; set; } = -1;

    public int AddedVariables { get; private set; }

    /// <summary>Whether any atom has been replaced by its epigraph.</summary>
    public bool HasLifted { get; private set; }

    /// <summary>All the solver's columns.</summary>
    public ColumnMap Columns =>
        new(0, model.VariableColumns, _epigraphs.Length, model.VariableColumns + AddedVariables);

    /// <summary>Those that no domain holds, to which the rows and the bounds refer.</summary>
    public ColumnMap FreeColumns =>
        Columns with { First = model.DomainColumns, Count = Columns.Count - model.DomainColumns };

    public List<Affine> Rows { get; } = [];

    /// <summary>For each row, the sign that makes its first coefficient positive.</summary>
    public List<double> RowSigns { get; } = [];

    public List<Side> RowSides { get; } = [];

    public List<Side> Bounds { get; } = new(model.Duals - model.FirstDual(model.AddedConstraints));

    /// <summary>Rows with no variable, as pairs of sides: one fixes a number at 0, and the other limits it.</summary>
    public List<Side> Facts { get; } = [];

    public List<ConeUse> Cones { get; } = [];

    public List<Affine> ConeRows { get; } = [];

    public Affine NewVariable() => Affine.OfColumn(checked(model.Columns + AddedVariables++));

    public void AddAtMost(Affine left, Affine right) => Add(left - right, isEquality: false);

    public void AddEqual(Affine left, Affine right) => Add(left - right, isEquality: true);

    public void AddCone(ConeKind kind, params ReadOnlySpan<Affine> rows)
    {
        foreach (Affine row in rows)
        {
            ConeRows.Add(RequireFree(Substitute(row)));
        }

        Cones.Add(new ConeUse(kind, rows.Length, Origin));
    }

    public void AddPowerCone(double a, Affine u, Affine v, Affine w)
    {
        AddCone(ConeKind.Power, u, v, w);
        Cones[^1] = Cones[^1] with { Exponent = a };
    }

    public double FirstValue(Affine offset)
    {
        double sum = 0;
        foreach (Term term in offset.Offset.Terms)
        {
            bool isSlack = term.Parameter >= map.Values.Length;
            sum += isSlack ? 0 : term.Value * (term.Parameter == Term.None ? 1 : map.Values[term.Parameter]);
        }

        return sum;
    }

    /// <summary>Writes all of a constraint.</summary>
    [MethodImpl(Hot)]
    public void AddConstraint(int number)
    {
        (Origin, Form excess) = (number, model.Excesses[number]);
        bool isEquality = model.Constraints[number].Relation == Relation.Equal;
        for (int i = 0, first = model.FirstDual(number); i < excess.Count; i++)
        {
            if (!double.IsNegativeInfinity(excess[i].Number))
            {
                Add(excess[i], isEquality, first + i);
            }
        }

        Finish();
    }

    /// <summary>Demands that the excess be at most 0, or be 0.</summary>
    [MethodImpl(Hot)]
    public void Add(Affine excess, bool isEquality, int dual = -1)
    {
        if (model.HasAtoms(excess))
        {
            if (!isEquality && TryLiftInPlace(excess, dual))
            {
                return;
            }

            excess = Substitute(excess);
        }

        Affine linear = RequireFree(excess).Linear, offset = excess.Offset;
        bool staysRow = target.IsFile
            && (linear.IsZero || target.BoundsAreRows || (dual >= 0 && Origin < model.AddedConstraints));

        // An empty row of a matrix stays with the others, beside which the solver judges the rounding of its side.
        staysRow |= linear.IsZero && dual >= 0 && model.Excesses[Origin].Count > 1
            && model.Constraints[Origin].Excess.HasVariables && Columns.Count > model.DomainColumns;
        if (linear.IsZero && !staysRow)
        {
            Facts.Add(new Side(Facts.Count / 2, 1, default, IsEquality: true, -1, -1));
            Facts.Add(new Side(Facts.Count / 2, 1, offset, isEquality, dual, Origin));
        }
        else if (linear.Terms is [{ Parameter: Term.None } only] && !staysRow)
        {
            Bounds.Add(new Side(FreeColumns[only.Column], only.Value, offset, isEquality, dual, Origin));
        }
        else
        {
            double sign = UpToSign.SignOf(linear);
            RowSides.Add(new Side(PlaceOf(linear, sign, isEquality), sign, offset, isEquality, dual, Origin));
        }
    }

    /// <summary>Replaces each atom by what bounds it from above.</summary>
    public Affine Substitute(Affine row)
    {
        if (!model.HasAtoms(row))
        {
            return row;
        }

        // An epigraph is written through Add, which comes here only for rows with atoms. Those of Abs have none.
        ReadOnlySpan<Term> terms = row.Terms;
        for (int i = 0; i < terms.Length; i++)
        {
            bool isAtom = model.IsAtom(terms[i].Column);
            _builder.Add(
                isAtom ? EpigraphOf(terms[i].Column).Terms : terms.Slice(i, 1),
                isAtom ? terms[i].Value : 1,
                terms[i].Parameter);
        }

        _builder.EndRow();
        return _builder.Finish()[0];
    }

    /// <summary>A sum of lifted variables that can be as small as one entry of an atom, and no smaller.</summary>
    public Affine EpigraphOf(int column)
    {
        ref Affine epigraph = ref _epigraphs[column - model.VariableColumns];
        if (epigraph.IsZero && model.AtomAt(column) is { Atom: AbsAtom } use)
        {
            epigraph = MagnitudeOf(use.Arguments[0][column - use.First]);
        }
        else if (epigraph.IsZero)
        {
            _waiting.Enqueue((column, epigraph = NewVariable(), Origin));
        }

        return epigraph;
    }

    /// <summary>The epigraph of |x|. A trade that is both limited and charged for is split only once.</summary>
    public Affine MagnitudeOf(Affine x)
    {
        HasLifted = true;
        if (!_magnitudes.TryGetValue(x, out Affine magnitude))
        {
            _magnitudes[x] = magnitude = AbsAtom.Split(this, x);
        }

        return magnitude;
    }

    /// <summary>Writes the epigraphs that are waiting.</summary>
    public void Finish()
    {
        while (_waiting.TryDequeue(out (int Column, Affine Bound, int Origin) next))
        {
            (AtomUse use, Origin, HasLifted) = (model.AtomAt(next.Column), next.Origin, true);
            use.Atom.Lift(this, use.Arguments, next.Column - use.First, next.Bound);
        }

        Origin = -1;
    }

    // An atom is lifted in place only once, so that one which many rows share is written at most twice.
    private bool TryLiftInPlace(Affine excess, int dual)
    {
        (int atoms, Term atom) = (0, default);
        foreach (Term term in excess.Terms)
        {
            (atoms, atom) = model.IsAtom(term.Column) ? (atoms + 1, term) : (atoms, atom);
        }

        int place = atom.Column - model.VariableColumns;
        if (atoms > 1 || atom is not { Parameter: Term.None, Value: > 0 }
            || _isLifted[place] || !_epigraphs[place].IsZero
            || (model.AtomAt(atom.Column).Atom.RepeatsBound && excess.Columns > MostRepeated + 1))
        {
            return false;
        }

        Affine rest = excess - (dual < 0 ? new Affine(atom) : new Affine(map.Slack(dual, 1), atom));
        _waiting.Enqueue((atom.Column, -1 / atom.Value * rest, Origin));
        return _isLifted[place] = true;
    }

    // The two sides of a range are written as two constraints, but should be one row.
    private int PlaceOf(Affine linear, double sign, bool isEquality)
    {
        if (!isEquality && !target.IsFile)
        {
            ref int place = ref CollectionsMarshal.GetValueRefOrAddDefault(_rowOf, linear, out bool exists);
            if (exists)
            {
                return place;
            }

            place = Rows.Count;
        }

        Rows.Add(linear);
        RowSigns.Add(sign);
        return Rows.Count - 1;
    }

    private Affine RequireFree(Affine row)
    {
        if (model.DomainColumns > 0 && row.Linear.Terms is [var first, ..] && first.Column < model.DomainColumns)
        {
            throw new InvalidOperationException(
                $"The constraint {model.Constraints[Origin].Name} limits {model.VariableAt(first.Column).Name}, whose "
                + "domain is known only by its oracle, and no method intersects the two. Put the constraint into the "
                + "domain, write the domain as constraints, or move the constraint into the objective as a penalty.");
        }

        return row;
    }

    /// <summary>Takes a row and its negative for the same.</summary>
    private sealed class UpToSign : IEqualityComparer<Affine>
    {
        public static double SignOf(Affine row) => row.Terms is [{ Value: < 0 }, ..] ? -1 : 1;

        [MethodImpl(Hot)]
        public bool Equals(Affine x, Affine y)
        {
            ReadOnlySpan<Term> left = x.Terms, right = y.Terms;
            (double sign, bool same) = (SignOf(x) * SignOf(y), left.Length == right.Length);
            for (int i = 0; i < left.Length && same; i++)
            {
                same = left[i].Key == right[i].Key && left[i].Value == sign * right[i].Value;
            }

            return same;
        }

        [MethodImpl(Hot)]
        public int GetHashCode(Affine row)
        {
            ulong hash = 0;
            foreach (Term term in row.Terms)
            {
                hash += (ulong)term.Key + BitConverter.DoubleToUInt64Bits(Math.Abs(term.Value));
                hash *= 0x9E3779B97F4A7C15;
                hash ^= hash >> 32;
            }

            return (int)hash;
        }
    }
}
