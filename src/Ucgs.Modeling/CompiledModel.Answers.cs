using System.Text;

namespace Ucgs.Modeling;

// What the last solve found. Each span is the model's own memory, which the next solve overwrites.
public sealed partial class CompiledModel
{
    // A multiplier or an entry of a ray below this share of the largest is rounding, and names nothing.
    private const double Negligible = 1e-9;

    private const int MostNamed = 12;

    private readonly double[] _point, _ray;
    private readonly Ledger _ledger;
    private readonly Constraint[] _conflict;
    private readonly Variable[] _diverging;
    private readonly ConditionalWeakTable<Expression, Reading> _readings = [];
    private ModelResult _result;
    private bool _isLedgerRead;

    /// <summary>
    /// Under <see cref="SolveStatus.Infeasible"/>, the constraints that the proof uses; otherwise none. A variable's
    /// bounds appear as its <see cref="Variable.Lower"/> and <see cref="Variable.Upper"/>.
    /// </summary>
    public ReadOnlySpan<Constraint> Conflict
    {
        get
        {
            RequireAlive();
            int count = 0;
            ReadOnlySpan<double> shares = _result.Status == SolveStatus.Infeasible ? ReadLedger().Shares : [];
            double least = shares.IsEmpty ? 0 : Negligible * Vec.Max(shares);
            for (int i = 0; i < shares.Length; i++)
            {
                (_conflict[count], count) = (_model.Constraints[i], shares[i] > least ? count + 1 : count);
            }

            return _conflict.AsSpan(0, count);
        }
    }

    /// <summary>
    /// Under <see cref="SolveStatus.Unbounded"/>, the variables that move along the ray; otherwise none.
    /// </summary>
    public ReadOnlySpan<Variable> Diverging
    {
        get
        {
            RequireAlive();
            if (_result.Status != SolveStatus.Unbounded)
            {
                return [];
            }

            _solver.ReadRay(_ray);
            (int count, double least) = (0, Negligible * Vec.MaxAbsolute(_ray.AsSpan(0, _model.VariableColumns)));
            foreach (Variable variable in _model.Variables)
            {
                bool moves = Vec.MaxAbsolute(_ray.AsSpan(_model.FirstColumn(variable), variable.Length)) > least;
                (_diverging[count], count) = (variable, moves ? count + 1 : count);
            }

            return _diverging.AsSpan(0, count);
        }
    }

    /// <summary>A variable's entries, row after row, until the next solve. They are NaN if there is no point.</summary>
    /// <param name="variable">One of the model's.</param>
    /// <exception cref="InvalidOperationException">There has been no solve.</exception>
    public ReadOnlySpan<double> Value(Variable variable)
    {
        int first = _model.FirstColumn(variable);
        RequireSolved();
        return _point.AsSpan(first, variable.Length);
    }

    /// <summary>
    /// Any expression's entries at the last solve's point and parameters. The first call for an expression prepares it
    /// and allocates, so keep the expression and ask once before taking requests.
    /// </summary>
    /// <param name="expression">
    /// One in the model's variables and parameters. It need not be a part of the model.
    /// </param>
    public ReadOnlySpan<double> Value(Expression expression)
    {
        if (Require.NotNull(expression) is Variable variable)
        {
            return Value(variable);
        }

        RequireSolved();
        if (!_readings.TryGetValue(expression, out Reading? reading))
        {
            _readings.Add(expression, reading = new Reading(_model, _parameters.Map.Values, expression));
        }

        return reading.At(_result.HasPoint ? _point : []);
    }

    /// <summary>
    /// For each entry of a constraint, the rate at which the optimum improves as it is relaxed. So that of an
    /// inequality is never negative. An equality is relaxed by raising its right side. Under
    /// <see cref="SolveStatus.Infeasible"/> they are the weights of the proof. Otherwise, with no finite bound, NaN.
    /// </summary>
    /// <param name="constraint">One that was added, or a variable's bound.</param>
    /// <exception cref="InvalidOperationException">There has been no solve.</exception>
    public ReadOnlySpan<double> Dual(Constraint constraint)
    {
        int first = _model.FirstDual(_model.NumberOf(constraint));
        RequireSolved();
        return ReadLedger().Duals.AsSpan(first, constraint.Length);
    }

    /// <summary>A variable's part of a direction in which the objective improves without end.</summary>
    /// <param name="variable">One of the model's.</param>
    /// <exception cref="InvalidOperationException">
    /// The last status was not <see cref="SolveStatus.Unbounded"/>.
    /// </exception>
    public ReadOnlySpan<double> Ray(Variable variable)
    {
        int first = _model.FirstColumn(variable);
        RequireSolved();
        if (_result.Status != SolveStatus.Unbounded)
        {
            throw new InvalidOperationException($"There is no ray, since the last status was {_result.Status}.");
        }

        _solver.ReadRay(_ray);
        return _ray.AsSpan(first, variable.Length);
    }

    /// <summary>
    /// The form that the model was compiled to, the solver's plan and the last verdict, in words that may change.
    /// </summary>
    public string Explain()
    {
        RequireAlive();
        var text = new StringBuilder();
        _program.Describe(text);
        text.AppendLine(_solver.Explain().TrimEnd());
        return text.Append(_result.Status switch
        {
            SolveStatus.Infeasible => $"Infeasible: no point meets {List(Conflict, constraint => constraint.Name)}.",
            SolveStatus.Unbounded =>
                $"Unbounded: the objective improves without end along {List(Diverging, x => x.Name)}.",
            _ => "",
        }).ToString().TrimEnd();
    }

    private static string List<T>(ReadOnlySpan<T> items, Func<T, string> name) =>
        items.ToArray().Select(name).ToArray() switch
        {
            [] => "the domains of the objective's terms",
            [string only] => only,
            { Length: > MostNamed } all => $"{string.Join(", ", all[..MostNamed])} and {all.Length - MostNamed} more",
            [.. var most, string last] => $"{string.Join(", ", most)} and {last}",
        };

    private void RequireSolved()
    {
        RequireAlive();
        if (_result.Status == SolveStatus.NotSolved)
        {
            throw new InvalidOperationException("There is no answer yet: call Solve first.");
        }
    }

    private Ledger ReadLedger()
    {
        if (!_isLedgerRead)
        {
            _ledger.Clear();
            if (_result.Status == SolveStatus.Infeasible || double.IsFinite(_result.Gap))
            {
                _program.Credit(_solver, _point, _ledger);
            }
            else
            {
                _ledger.Duals.AsSpan().Fill(double.NaN);
            }

            _isLedgerRead = true;
        }

        return _ledger;
    }

    /// <summary>An expression that is ready to be evaluated.</summary>
    private sealed class Reading
    {
        // An argument may lie this share of its terms outside its atom's domain, as a feasible point's can.
        private const double Forgiven = 1e-7;

        private readonly Evaluator _evaluator;
        private readonly Form _form;
        private readonly double[] _values;

        public Reading(FlatModel model, double[] parameters, Expression expression)
        {
            if (expression.Owner is not null && expression.Owner != model.Owner)
            {
                throw Spelling.Fault(expression.Text, $"its variables and parameters belong to another model.");
            }

            Flattener flat = model.Flatten([expression]);
            (_form, _values) = (flat[expression], new double[expression.Length]);
            _evaluator = new Evaluator(flat.Atoms, model.VariableColumns, parameters, [_form]);
        }

        public ReadOnlySpan<double> At(ReadOnlySpan<double> point)
        {
            _values.AsSpan().Fill(double.NaN);
            if (!point.IsEmpty)
            {
                _evaluator.MoveTo(point, Forgiven);
                _evaluator.Write(_form, _values);
            }

            return _values;
        }
    }
}
