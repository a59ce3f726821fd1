using Ucgs.Objectives;

namespace Ucgs.Modeling;

/// <summary>A scalar form, known to the solver only by its value and a subgradient.</summary>
internal sealed class Subgradients : Objective
{
    private readonly Evaluator _evaluator;
    private readonly Form _form;
    private readonly int _variables;

    public Subgradients(FlatModel model, ParameterMap map, ColumnMap columns, Form form)
        : base(columns.Count)
    {
        (_form, _variables) = (form, model.VariableColumns);
        _evaluator = new Evaluator(model.Atoms, _variables, map.Values, [form]);
        IsCustom = _evaluator.Atoms.Any(atom => atom is FunctionAtom);
        Children = [.. _evaluator.Atoms.OfType<FunctionAtom>().Select(atom => From(atom.Function))];
        map.When(ulong.MaxValue, BeginCommit);
    }

    public override double KnownLowerBound => double.NegativeInfinity;

    internal override bool IsCustom { get; }

    internal override bool IsProven => !IsCustom;

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        _evaluator.MoveTo(x, forgiven: 0);
        return _evaluator.ValueOf(_form[0], out _);
    }

    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        _evaluator.MoveTo(x, forgiven: 0);
        double value = _evaluator.ValueOf(_form[0], out magnitude);
        gradient.Clear();
        _evaluator.Differentiate(_form, gradient[.._variables]);
        if (!double.IsNaN(value) && !(double.IsFinite(value) && Vec.IsFinite(gradient)))
        {
            gradient.Fill(double.PositiveInfinity);
        }

        return value;
    }
}
