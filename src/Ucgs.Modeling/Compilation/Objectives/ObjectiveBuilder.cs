using Ucgs.Basics;
using Ucgs.Objectives;

namespace Ucgs.Modeling;

/// <summary>
/// Builds the solver's objective from the sorted terms, as one would by hand, and ties it to the parameters.
/// </summary>
internal sealed class ObjectiveBuilder
{
    private readonly ParameterMap _map;
    private readonly ColumnMap _columns;
    private readonly List<(Objective Term, Func<double> Weight, ulong Mask)> _terms = [];
    private readonly ParametricVector _linear, _constant;

    public ObjectiveBuilder(FlatModel model, ParameterMap map, Lowering lowering)
    {
        (_map, _columns, CostTerms costs) = (map, lowering.Lifter.Columns, lowering.Costs);
        (_linear, _constant) = (LinearOf(map, _columns, lowering.Linear), map.Offsets([lowering.Linear]));
        bool hasLinear = AddQuadratics(costs.Forms, lowering.Expanded, lowering.Residuals);
        costs.Absolutes.ForEach(AddAbsolutes);
        foreach (Loss loss in costs.Losses.Where(loss => loss.Pieces is not []))
        {
            AddLoss(loss);
        }

        costs.Functions.ForEach(term => AddFunction(term.Use, term.Weight));
        if (!costs.Rest[0].IsZero)
        {
            Add(new Subgradients(model, map, _columns, costs.Rest), "atoms known by their subgradients");
        }

        if (!hasLinear && (!lowering.Linear.IsZero || _terms is []))
        {
            AddLinear();
        }

        HasKinks = costs.Absolutes is not [] || !costs.Rest[0].IsZero;
        Objective = Sum();
    }

    public Objective Objective { get; }

    public bool HasKinks { get; }

    /// <summary>The term, if any, whose slope is infinite at a point that the constraints may force.</summary>
    public SeparableSum? Steep { get; private set; }

    /// <summary>Each term in words.</summary>
    public List<string> Descriptions { get; } = [];

    /// <summary>The coefficient of each column.</summary>
    [MethodImpl(Hot)]
    public static ParametricVector LinearOf(ParameterMap map, ColumnMap columns, Affine row)
    {
        var vector = new ParametricVector(map, columns.Count);
        foreach (Term term in row.Linear.Terms)
        {
            vector.Add(columns[term.Column], term.Parameter, term.Value);
        }

        return vector.Finish();
    }

    private static string Describe(Matrix matrix) => $"{matrix.Rows} x {matrix.Columns}, "
        + (matrix is SparseMatrix ? $"{matrix.Values.Length} entries" : "dense");

    private void Add(Objective term, string description, Func<double>? weight = null, ulong mask = 0)
    {
        _terms.Add((term, weight ?? (() => 1), mask));
        Descriptions.Add(description);
    }

    private Objective Sum()
    {
        if (_terms is [{ Mask: 0 } only] && only.Weight() == 1)
        {
            return only.Term;
        }

        var weights = new double[_terms.Count];
        var sum = new WeightedSum([.. _terms.Select(term => (term.Weight(), (IObjective)term.Term))]);
        _map.When(_terms.Aggregate(0UL, (mask, term) => mask | term.Mask), () =>
        {
            for (int i = 0; i < weights.Length; i++)
            {
                weights[i] = _terms[i].Weight();
            }

            sum.UpdateWeights(weights);
        });
        return sum;
    }

    private void AddLinear()
    {
        var linear = new Linear(_linear.Values);
        _map.When(_linear.Mask, () => linear.UpdateLinear(_linear.Values));
        _map.NowAndWhen(_constant.Mask, () => linear.UpdateConstant(_constant.Values[0]));
        Add(linear, "Linear");
    }

    // Returns whether a term has taken in the linear part and the constant.
    private bool AddQuadratics(List<QuadraticForm> forms, List<Piece> expanded, List<Piece> residuals)
    {
        if (forms is [] && TryAddFactorRisk(expanded, residuals))
        {
            return _constant.Mask == 0 && _constant.Values[0] == 0;
        }

        if (residuals is not [])
        {
            AddSamples(residuals, matrix => new LeastSquares(matrix, new double[matrix.Rows]), scale: 2);
        }

        expanded = forms is [] ? AddDistance(expanded) : expanded;
        if (forms is [] && expanded is [])
        {
            return false;
        }

        // A lone form's weight stays outside its matrix, so that a frontier keeps the matrix's factors.
        if (forms is [{ Weight.HasParameters: true } form] && expanded is [])
        {
            ParametricVector weight = _map.Offsets([form.Weight]);
            Quadratic own = Multiply([form with { Weight = 1 }], [], new ParametricVector(_map, _columns.Count), null);
            Add(own, $"Quadratic, of order {_columns.Count}, with a weight", () => weight.Values[0], weight.Mask);
            return false;
        }

        Add(Multiply(forms, expanded, _linear, _constant), $"Quadratic, of order {_columns.Count}");
        return true;
    }

    // Multiplied out, a square with a large target loses its digits near that target. So one square of each variable
    // is kept whole. Returns the others.
    private List<Piece> AddDistance(List<Piece> squares)
    {
        if (!squares.Exists(piece => piece.Argument is { HasOneColumn: true, Offset.IsZero: false }))
        {
            return squares;
        }

        (List<Piece> others, var isTaken) = ([], new bool[_columns.Count]);
        (var weights, var targets) =
            (new ParametricVector(_map, _columns.Count), new ParametricVector(_map, _columns.Count));
        foreach (Piece piece in squares)
        {
            if (piece.Argument.Linear.Terms is not [{ Parameter: Term.None } term] || isTaken[_columns[term.Column]])
            {
                others.Add(piece);
                continue;
            }

            isTaken[_columns[term.Column]] = true;
            weights.Add(_columns[term.Column], piece.Weight, 0.5 / (term.Value * term.Value));
            targets.Add(_columns[term.Column], piece.Argument.Offset, -term.Value);
        }

        var distance = new SquaredDistance(targets.Finish().Values, weights.Finish().Values);
        _map.When(targets.Mask, () => distance.UpdateTarget(targets.Values));
        _map.When(weights.Mask, () => distance.UpdateWeights(weights.Values));
        Add(distance, $"SquaredDistance, on {squares.Count - others.Count} variables");
        return others;
    }

    private Quadratic Multiply(
        List<QuadraticForm> forms, List<Piece> squares, ParametricVector linear, ParametricVector? constant)
    {
        var sum = new QuadraticSum(_map, _columns, forms, squares);
        var quadratic = new Quadratic(sum.Matrix, checkConvexity: false) { IsKnownConvex = true };
        var total = new double[_columns.Count];
        _map.When(sum.MatrixMask, () => quadratic.UpdateMatrix(sum.Matrix));
        _map.NowAndWhen(sum.LinearMask | linear.Mask, () =>
        {
            Vec.AddScaled(sum.Linear, 1, linear.Values, total);
            quadratic.UpdateLinear(total);
        });
        _map.NowAndWhen(
            sum.LinearMask | (constant?.Mask ?? 0),
            () => quadratic.UpdateConstant(sum.Constant + (constant?.Values[0] ?? 0)));
        return quadratic;
    }

    // Σ wₖ (bₖ'x)² + Σ dⱼ xⱼ², with far fewer rows bₖ than variables.
    private bool TryAddFactorRisk(List<Piece> specific, List<Piece> factors)
    {
        int n = _columns.Count, k = factors.Count;
        if (k == 0 || 2 * k > n || specific is [] || !specific.TrueForAll(piece => piece.Argument.HasOneColumn)
            || specific.Concat(factors).Any(piece => !piece.Argument.Offset.IsZero)
            || !Matrix.IsBestDense(k, n, factors.Sum(piece => (double)piece.Argument.Columns)))
        {
            return false;
        }

        var rows = new ParametricMatrix(_map, factors.ConvertAll(piece => piece.Argument), _columns, isDense: true);
        (var covariance, var variances) = (new ParametricVector(_map, k * k), new ParametricVector(_map, n));
        for (int i = 0; i < k; i++)
        {
            covariance.Add(i * (k + 1), factors[i].Weight, 0.5);
        }

        foreach ((Affine argument, Affine weight, _) in specific)
        {
            variances.Add(_columns[argument.Terms[0].Column], weight, 0.5 / Math.Pow(argument.Terms[0].Value, 2));
        }

        var entries = new double[n * k];
        (var loadings, var inner) = (new DenseMatrix(n, k, entries), new DenseMatrix(k, k, covariance.Finish().Values));
        _map.NowAndWhen(rows.Mask, () => Transpose(rows.Matrix.Values.Span, k, entries));
        bool isLinearTaken = _constant.Mask == 0 && _constant.Values[0] == 0;
        var risk = new FactorRisk(loadings, inner, variances.Finish().Values, isLinearTaken ? _linear.Values : []);
        _map.When(rows.Mask, () => risk.UpdateLoadings(loadings));
        _map.When(covariance.Mask, () => risk.UpdateFactorCovariance(inner));
        _map.When(variances.Mask, () => risk.UpdateSpecificVariances(variances.Values));
        _map.When(isLinearTaken ? _linear.Mask : 0, () => risk.UpdateLinear(_linear.Values));
        Add(risk, $"FactorRisk, with {k} factors");
        return true;
    }

    [MethodImpl(Hot)]
    private static void Transpose(ReadOnlySpan<double> rows, int count, Span<double> columns)
    {
        for (int j = 0, length = rows.Length / count; j < length; j++)
        {
            for (int i = 0; i < count; i++)
            {
                columns[(j * count) + i] = rows[(i * length) + j];
            }
        }
    }

    // w |a x + b| = w |a| |x - h| for h = -b / a.
    private void AddAbsolutes(List<Piece> layer)
    {
        (var rates, var holdings) =
            (new ParametricVector(_map, _columns.Count), new ParametricVector(_map, _columns.Count));
        foreach ((Affine argument, Affine weight, _) in layer)
        {
            Term term = argument.Terms[^1];
            rates.Add(_columns[term.Column], weight, 1 / Math.Abs(term.Value));
            holdings.Add(_columns[term.Column], argument.Offset, -term.Value);
        }

        var cost = new TransactionCost(rates.Finish().Values, holdings.Finish().Values);
        _map.When(rates.Mask, () => cost.UpdateRates(rates.Values));
        _map.When(holdings.Mask, () => cost.UpdateHoldings(holdings.Values));
        Add(cost, $"TransactionCost, on {layer.Count} variables");
    }

    private void AddLoss(Loss loss)
    {
        (ScalarFunction function, List<Piece> pieces) = (loss.Function, loss.Pieces);
        if (loss.IsSeparable)
        {
            var sum = new SeparableSum(_map, _columns, loss);
            Steep = sum.HasSteepEdge ? sum : Steep;
            Add(sum, $"{function}, as {pieces.Count} functions of one variable");
        }
        else if (function is LogisticAtom && pieces.TrueForAll(piece => piece.Argument.Offset.IsZero))
        {
            // The sign of each row's first entry becomes its label, which leaves a matrix of ones as it was.
            double[] labels = [.. pieces.Select(piece => piece.Argument.Terms is [{ Value: < 0 }, ..] ? 1.0 : -1)];
            AddSamples(pieces, matrix => new Logistic(matrix, labels), divisors: Array.ConvertAll(labels, y => -y));
        }
        else if (function is HuberAtom)
        {
            AddSamples(pieces, matrix => new Huber(matrix, new double[matrix.Rows], function.Setting), scale: 2);
        }
        else
        {
            AddSamples(
                pieces,
                matrix => function is NegativeLogAtom ? new NegativeLogSum(matrix) : new SampleLoss(function, matrix));
        }
    }

    // A loss refuses weights that are all 0, and the logistic one takes their mean. The outer weight mends both.
    private void AddSamples(
        List<Piece> pieces, Func<Matrix, LinearModel> create, double scale = 1, double[]? divisors = null)
    {
        List<Affine> rows = pieces.ConvertAll(piece => piece.Argument);
        var matrix = new ParametricMatrix(_map, rows, _columns, divisors);
        (var targets, var weights) = (new ParametricVector(_map, rows.Count), new ParametricVector(_map, rows.Count));
        for (int i = 0; i < rows.Count; i++)
        {
            targets.Add(i, rows[i].Offset, -1);
            weights.Add(i, pieces[i].Weight, 1 / scale);
        }

        (LinearModel loss, double factor) = (create(matrix.Matrix), 0);
        _map.When(matrix.Mask, () => loss.UpdateMatrix(matrix.Matrix));
        if (divisors is null)
        {
            _map.NowAndWhen(targets.Finish().Mask, () => loss.UpdateTarget(targets.Values));
        }

        _map.NowAndWhen(weights.Finish().Mask, () =>
        {
            var total = new CompensatedSum(0);
            foreach (double weight in weights.Values)
            {
                total.Add(weight);
            }

            factor = total.Value == 0 ? 0 : loss is Logistic && Math.Abs(total.Value - 1) > 2 * Ulp ? total.Value : 1;
            (factor > 0 ? loss : null)?.UpdateWeights(weights.Values);
        });
        Add(loss, $"{loss.GetType().Name}, {Describe(matrix.Matrix)}", () => factor, weights.Mask);
    }

    private void AddFunction(AtomUse use, Affine weight)
    {
        (Objective function, Affine[] rows) =
            (Objective.From(((FunctionAtom)use.Atom).Function), use.Arguments[0].ToRows());
        bool isWhole = rows.Length == _columns.Count && Affine.RunOf(rows) == 0
            && use.Arguments[0].Terms.Length == rows.Length;
        ParametricVector factor = _map.Offsets([weight]);
        Objective term = isWhole ? function : new Composed(_map, _columns, function, rows);
        Add(term, $"{use.Atom}", () => factor.Values[0], factor.Mask);
    }
}
