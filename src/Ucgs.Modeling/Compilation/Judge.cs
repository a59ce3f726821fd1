namespace Ucgs.Modeling;

/// <summary>
/// Takes the value and the feasibility of a point from the model as it was written, and not as it was lifted.
/// </summary>
internal sealed class Judge
{
    // The share of its terms by which a constraint may be broken. The solver keeps each of the many rows that one
    // lifted constraint can have to a hundredth of this.
    private const double Feasibility = 1e-7;

    private readonly FlatModel _model;
    private readonly Evaluator _evaluator;
    private readonly Form[] _curved;

    public Judge(FlatModel model, double[] parameters)
    {
        _model = model;
        _curved = [.. model.Excesses.Where((_, number) => !model.Constraints[number].Excess.IsAffine)];
        _evaluator = new Evaluator(model.Atoms, model.VariableColumns, parameters, [model.Cost, .. _curved]);
    }

    /// <summary>Returns the cost at a point, and whether every constraint that has atoms holds there.</summary>
    [MethodImpl(Hot)]
    public (double Cost, bool IsFeasible) Examine(ReadOnlySpan<double> point)
    {
        _evaluator.MoveTo(point, Feasibility);
        bool isFeasible = true;
        foreach (Form form in _curved)
        {
            for (int i = 0; i < form.Count; i++)
            {
                double excess = _evaluator.ValueOf(form[i], out double size);
                isFeasible &= excess < double.PositiveInfinity && excess <= Feasibility * size;
            }
        }

        return (_evaluator.ValueOf(_model.Cost[0], out _), isFeasible);
    }
}
