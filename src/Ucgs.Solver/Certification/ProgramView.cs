using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Certification;

/// <summary>
/// A solver's view of a polyhedral set as constraints, with the objective's absolute costs laid over them. A set's program with
/// no costs lends its own splitting; any other is read when it is first needed, and again after an update.
/// </summary>
internal sealed class ProgramView
{
    private readonly Problem _problem;
    private readonly Term[] _costs;

    private (long? Set, long? Objective) _readAt = (-1, -1);

    public ProgramView(Workspace workspace, Problem problem, IPolyhedral set, Term[] costs)
    {
        SetProgram? program = problem.Set.Program;
        (_problem, _costs, IsLent) = (problem, costs, program is not null && costs is []);
        Splitting = IsLent ? program!.Splitting : new VariableSplitting(workspace, set, problem.Dimension, costs.Length, program?.Splitting.Curved);
        Gap = new DualGap(workspace, Splitting);
    }

    public VariableSplitting Splitting { get; }

    public DualGap Gap { get; }

    /// <summary>Whether the splitting is the set's own.</summary>
    public bool IsLent { get; }

    public bool HasCosts => _costs.Length > 0;

    /// <summary>Brings the splitting up to date.</summary>
    public void Refresh()
    {
        if (IsLent)
        {
            return;
        }

        (long?, long?) now = (_problem.Set.Revision, HasCosts ? _problem.Objective.Revision : 0);

        if (_readAt != now || now is not (not null, not null))
        {
            Read();
            _readAt = now;
        }

        _problem.Set.Program?.ShareEnclosure(Splitting);
    }

    /// <summary>A splitting of the same pattern that has been read, and has buffers even while a solver is only measured.</summary>
    public VariableSplitting Twin()
    {
        var twin = new VariableSplitting(new Workspace(new BufferPool(0)), _problem.Set.Polyhedral!, _problem.Dimension, _costs.Length);
        twin.Read();
        return twin;
    }

    /// <summary>Writes a subgradient at x without the part that the costs gave it.</summary>
    public void RemoveCosts(ReadOnlySpan<double> gradient, ReadOnlySpan<double> x, Span<double> smooth)
    {
        gradient.CopyTo(smooth);
        foreach (Term term in _costs)
        {
            ((TransactionCost)term.Objective).AddSlope(-term.Weight, x, smooth);
        }
    }

    private void Read()
    {
        Splitting.ReadBounds();
        for (int i = 0; i < _costs.Length; i++)
        {
            Splitting.WriteCuts(Splitting.Pieces - 2 - i, 0, ((TransactionCost)_costs[i].Objective).Holdings);
        }

        Splitting.ReadRows();
        foreach (Term term in _costs)
        {
            var cost = (TransactionCost)term.Objective;
            Splitting.AddCost(term.Weight, cost.Rates, cost.Holdings);
        }

        Splitting.Propagation.Enclose();
    }
}
