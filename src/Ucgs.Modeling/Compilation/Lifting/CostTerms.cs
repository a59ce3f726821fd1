namespace Ucgs.Modeling;

/// <summary>A weight times a function of one affine scalar.</summary>
/// <param name="Argument">The scalar, with no atoms.</param>
/// <param name="Weight">Numbers and parameters, never negative.</param>
/// <param name="Column">The atom's entry, whose epigraph can take its place; or none.</param>
internal readonly record struct Piece(Affine Argument, Affine Weight, int Column = Term.None);

/// <summary>A weight times r'Qr, or with no matrix times r'r.</summary>
/// <param name="Rows">r, with no atoms.</param>
/// <param name="Weight">Numbers and parameters, never negative.</param>
/// <param name="Matrix">A constant Q.</param>
/// <param name="Entries">A Q with parameters, row after row.</param>
internal sealed record QuadraticForm(Affine[] Rows, Affine Weight, Matrix? Matrix, Form? Entries);

/// <summary>One smooth function over many pieces.</summary>
/// <param name="Function">Any one of the atoms.</param>
/// <param name="IsSeparable">Whether each piece has one variable, so that the Hessian is diagonal.</param>
/// <param name="Pieces">The pieces.</param>
internal sealed record Loss(ScalarFunction Function, bool IsSeparable, List<Piece> Pieces);

/// <summary>
/// Sorts the terms of the objective into the kinds that the solver has a fast path for. What has none is lifted, or,
/// if it cannot be, left to its subgradient.
/// </summary>
internal sealed class CostTerms
{
    // Each layer of absolute costs cuts every variable once more, so those beyond this many are lifted.
    private const int MostLayers = 3;

    // A QuadForm whose rows average more pairs of columns than this is written as squares of its root's rows.
    private const int MostPairs = 16;

    private readonly FlatModel _model;
    private readonly Lifter _lifter;
    private readonly bool _keepsQuadratics;
    private readonly FormBuilder _linear = new(), _rest = new();
    private readonly Dictionary<(Type, double, bool, bool), Loss> _losses = [];
    private readonly int[] _layersOfColumn;

    /// <summary>Sorts the terms.</summary>
    /// <param name="model">The model.</param>
    /// <param name="lifter">Receives the epigraphs.</param>
    /// <param name="keepsQuadratics">False to lift quadratic terms too, for a format that has only cones.</param>
    public CostTerms(FlatModel model, Lifter lifter, bool keepsQuadratics)
    {
        (_model, _lifter, _keepsQuadratics) = (model, lifter, keepsQuadratics);
        _layersOfColumn = new int[model.VariableColumns];
        Affine cost = model.Cost[0];
        int plain = 0;
        while (plain < cost.Terms.Length && !model.IsAtom(cost.Terms[plain].Column))
        {
            plain++;
        }

        _linear.Add(cost.Terms[..plain], 1);
        foreach ((int column, Affine weight) in cost.Slice(plain, cost.Terms.Length - plain).ByColumn())
        {
            AtomUse use = model.AtomAt(column);
            if (!TryKeep(use, column, weight))
            {
                AddTo(model.IsOpaque(column) ? _rest : _linear, weight, Bound(column));
            }
        }

        lifter.Finish();
        _rest.EndRow();
        Rest = _rest.Finish();
    }

    /// <summary>Weights times squares, grouped as they were written.</summary>
    public List<List<Piece>> Squares { get; } = [];

    public List<QuadraticForm> Forms { get; } = [];

    /// <summary>Layers of weights times |a xⱼ + b|, each of which has a variable at most once.</summary>
    public List<List<Piece>> Absolutes { get; } = [];

    public IEnumerable<Loss> Losses => _losses.Values;

    /// <summary>The user's own functions, with their weights.</summary>
    public List<(AtomUse Use, Affine Weight)> Functions { get; } = [];

    /// <summary>The atoms that can be neither kept nor lifted.</summary>
    public Form Rest { get; }

    /// <summary>The linear part and the constant. Call it once, when all lifting is done.</summary>
    public Affine FinishLinear()
    {
        _linear.EndRow();
        return _linear.Finish()[0];
    }

    public bool IsOpaque(Piece piece) =>
        piece.Argument.Linear.Terms is [var first, ..] && _model.IsOpaque(first.Column);

    /// <summary>Lifts the absolute costs that can be.</summary>
    public void LiftAbsolutes()
    {
        foreach (List<Piece> layer in Absolutes)
        {
            foreach (Piece piece in layer.Where(piece => !IsOpaque(piece)))
            {
                AddTo(_linear, piece.Weight, _lifter.MagnitudeOf(piece.Argument));
            }

            layer.RemoveAll(piece => !IsOpaque(piece));
        }

        Absolutes.RemoveAll(layer => layer is []);
    }

    /// <summary>Lifts the pieces of a loss that can be.</summary>
    public void Lift(Loss loss)
    {
        List<Piece> inner = [];
        foreach (Piece piece in loss.Pieces.Where(piece => !IsOpaque(piece)))
        {
            if (loss.Function is HuberAtom huber && _keepsQuadratics)
            {
                (Affine near, Affine far) = huber.Split(_lifter, piece.Argument);
                inner.Add(new Piece(near, piece.Weight));
                AddTo(_linear, piece.Weight, far);
            }
            else
            {
                AddTo(_linear, piece.Weight, _lifter.EpigraphOf(piece.Column));
            }
        }

        Squares.AddRange(inner is [] ? [] : [inner]);
        loss.Pieces.RemoveAll(piece => !IsOpaque(piece));
        _lifter.Finish();
    }

    /// <summary>Gives each of some squares a variable of its own, so that their Gram matrix is never formed.</summary>
    public void LiftResiduals(List<Piece> squares)
    {
        for (int i = 0; i < squares.Count; i++)
        {
            squares[i] = IsOpaque(squares[i]) ? squares[i] : squares[i] with { Argument = Named(squares[i].Argument) };
        }
    }

    private static void AddTo(FormBuilder builder, Affine weight, Affine term)
    {
        foreach (Term factor in weight.Terms)
        {
            builder.Add(term.Terms, factor.Value, factor.Parameter);
        }
    }

    private Affine Bound(int column) => _model.IsOpaque(column) ? Affine.OfColumn(column) : _lifter.EpigraphOf(column);

    private Affine Named(Affine row)
    {
        Affine variable = _lifter.NewVariable();
        _lifter.AddEqual(row, variable);
        return variable;
    }

    private bool TryKeep(AtomUse use, int column, Affine weight)
    {
        int entry = column - use.First;
        return use.Atom switch
        {
            FunctionAtom => KeepFunction(use, weight),
            PowerAtom { IsSquare: true } => TryKeepSquares([use.Arguments[0][entry]], weight, column, joins: true),
            SumSquaresAtom => TryKeepSquares(use.Arguments[0].ToRows(), weight, column, joins: false),
            QuadFormAtom or ParametricQuadFormAtom => TryKeepForm(use, weight),
            AbsAtom => TryKeepAbsolute(use.Arguments[0][entry], weight),
            MaximumAtom when use.Arguments is [var a, var b] => TryKeepMaximum(a[entry], b[entry], weight),
            ScalarFunction function => TryKeepLoss(function, new Piece(use.Arguments[0][entry], weight, column)),
            _ => false,
        };
    }

    private bool KeepFunction(AtomUse use, Affine weight)
    {
        Functions.Add((use, weight));
        return true;
    }

    private bool TryKeepSquares(Affine[] rows, Affine weight, int column, bool joins)
    {
        if (!_keepsQuadratics || (_model.IsOpaque(column) && Array.Exists(rows, _model.HasAtoms)))
        {
            return false;
        }

        // Single squares, as a loop writes them, count as one sum.
        if (!(joins || rows.Length == 1) || Squares is [] || Squares[^1][^1].Column == Term.None)
        {
            Squares.Add([]);
        }

        int mark = joins || rows.Length == 1 ? column : Term.None;
        Squares[^1].AddRange(rows.Select(row => new Piece(_lifter.Substitute(row), weight, mark)));
        return true;
    }

    private bool TryKeepForm(AtomUse use, Affine weight)
    {
        Affine[] rows = use.Arguments[0].ToRows();
        bool isWide = Math.Pow(rows.Average(row => row.Columns), 2) > MostPairs;
        if (!_keepsQuadratics)
        {
            return false;
        }

        if (use.Atom is not QuadFormAtom form)
        {
            rows = isWide && !_model.IsOpaque(use.First) ? Array.ConvertAll(rows, Named) : rows;
            Forms.Add(new QuadraticForm(rows, weight, null, use.Arguments[1]));
        }
        else if (isWide)
        {
            Squares.Add([.. form.RootTimes(use.Arguments[0]).Select(row => new Piece(row, weight))]);
        }
        else
        {
            Forms.Add(new QuadraticForm(rows, weight, form.Matrix, null));
        }

        return true;
    }

    private bool TryKeepAbsolute(Affine argument, Affine weight)
    {
        if (argument.Linear.Terms is not [{ Parameter: Term.None } only] || _model.IsAtom(only.Column)
            || _layersOfColumn[only.Column] == MostLayers)
        {
            return false;
        }

        int layer = _layersOfColumn[only.Column]++;
        Absolutes.AddRange(layer == Absolutes.Count ? [[]] : []);
        Absolutes[layer].Add(new Piece(argument, weight));
        return true;
    }

    // max(a, b) = (a + b) / 2 + |a - b| / 2.
    private bool TryKeepMaximum(Affine a, Affine b, Affine weight)
    {
        if (_model.HasAtoms(a) || _model.HasAtoms(b) || (weight.HasParameters && (a.HasParameters || b.HasParameters))
            || !TryKeepAbsolute(a - b, 0.5 * weight))
        {
            return false;
        }

        AddTo(_linear, 0.5 * weight, a + b);
        return true;
    }

    // Of the functions with an edge, only the logarithm can find its way inside when that edge is no bound.
    private bool TryKeepLoss(ScalarFunction function, Piece piece)
    {
        bool isSeparable = piece.Argument.HasOneColumn, hasEdge = function.NeedsNonnegative(0);
        bool suits = function.IsSmooth && (isSeparable || !hasEdge || function is NegativeLogAtom);
        if (_model.HasAtoms(piece.Argument) || !(suits || IsOpaque(piece)))
        {
            return false;
        }

        (Type, double, bool, bool) kind = (function.GetType(), function.Setting, hasEdge, isSeparable);
        if (!_losses.TryGetValue(kind, out Loss? loss))
        {
            _losses[kind] = loss = new Loss(function, isSeparable, []);
        }

        loss.Pieces.Add(piece);
        return true;
    }
}
