using System.Globalization;
using System.Text;
using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Modeling;

/// <summary>
/// A model as the solver sees it: one objective and one set, and the way back to the user's constraints.
/// </summary>
internal sealed class CompiledProgram : IDisposable
{
    private readonly FlatModel _model;
    private readonly ProgramConstraints _constraints;
    private readonly CompiledSet? _free;
    private readonly List<string> _terms;
    private readonly double[] _gradient;
    private readonly Prices? _prices;

    public CompiledProgram(FlatModel model, ParameterMap map)
    {
        var lowering = new Lowering(model, map, new Target(IsFile: false));
        var objective = new ObjectiveBuilder(model, map, lowering);
        (_model, _constraints) = (model, new ProgramConstraints(model, map, lowering));
        (Objective, _terms, HasLifted) = (objective.Objective, objective.Descriptions, lowering.Lifter.HasLifted);
        Steep = objective.Steep;
        _free = _constraints.Dimension > 0 ? CompiledSet.For(map, _constraints, isSmooth: !objective.HasKinks) : null;
        IFeasibleSet[] parts = [.. model.Variables.Select(x => x.Domain).Append(_free?.Set).OfType<IFeasibleSet>()];
        Set = parts is [var only] ? only : new ProductSet(parts);
        _prices = _free is GeneralSet && parts.Length > 1 ? new Prices(_free.Set) : null;
        _gradient = new double[_free is GeneralSet && _prices is null ? 0 : Set.Dimension];
    }

    public Objective Objective { get; }

    public IFeasibleSet Set { get; }

    /// <inheritdoc cref="ObjectiveBuilder.Steep"/>
    public SeparableSum? Steep { get; }

    /// <summary>Whether the solver sees some atom only through its epigraph.</summary>
    public bool HasLifted { get; }

    /// <summary>Whether the constraints conflict so plainly that no solve is needed, or possible.</summary>
    public bool IsEmpty => _constraints.Crossed is not null || _free is { IsEmpty: true };

    /// <summary>Writes the duals of the last solve, or the proof of a conflict.</summary>
    public void Credit(UcgsSolver solver, ReadOnlySpan<double> point, Ledger ledger)
    {
        if (_constraints.Crossed is { } crossed)
        {
            crossed.CreditConflict(ledger);
        }
        else if (_free is not null)
        {
            if (_gradient is not [] && !double.IsNaN(point[0]))
            {
                Objective.ValueAndGradient(point, _gradient);
            }

            ReadOnlySpan<double> gradient = _gradient is [] ? [] : _gradient.AsSpan(_model.DomainColumns);
            double step = _prices?.Project(point[_model.DomainColumns..], gradient) ?? 1;
            _free.WriteMultipliers(_prices?.Solver ?? solver, gradient);
            _constraints.Credit(ledger);
            Vec.Divide(ledger.Duals, step, ledger.Duals);
        }
    }

    public void Dispose() => _prices?.Dispose();

    public void Describe(StringBuilder text)
    {
        IFormatProvider plain = CultureInfo.InvariantCulture;
        int lifted = Set.Dimension - _model.VariableColumns;
        text.AppendLine(plain, $"Variables: {_model.VariableColumns}, and {lifted} lifted");
        text.AppendLine(plain, $"Objective: {string.Join(" + ", _terms)}");
        foreach (Variable variable in _model.Variables.Where(variable => variable.Domain is not null))
        {
            text.AppendLine(plain, $"Domain of {variable.Name}: {variable.Domain!.GetType().Name}");
        }

        if (_free is null)
        {
            return;
        }

        text.Append(plain, $"Set: {_free.Set.GetType().Name}");
        if (_free is GeneralSet)
        {
            text.Append(plain, $", with {_constraints.Sides.Low.Length} rows and {_constraints.Cones.Count} cones");
            foreach (Limit limit in _constraints.Limits)
            {
                text.Append(plain, $", {_model.Constraints[limit.Origin].Name} as {limit.Ball.GetType().Name}");
            }
        }

        text.AppendLine();
    }
}
