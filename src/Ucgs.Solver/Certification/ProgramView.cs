using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Certification;

/// <summary>
/// A solver's view of a polyhedral set as constraints, with the objective's absolute costs laid over them. A polyhedron with
/// no costs lends its own splitting; any other is read when it is first needed, and again after an update.
/// </summary>
internal sealed class ProgramView
{
    private readonly Problem _problem;
    private readonly Term[] _costs;
    private readonly bool _isLent;
    private (long? Set, long? Objective) _readAt = (-1, -1);

    public ProgramView(Workspace workspace, Problem problem, IPolyhedral set, Term[] costs)
    {
        var polyhedron = problem.Set as Polyhedron;
        (_problem, _costs, _isLent) = (problem, costs, polyhedron is not null && costs is []);
        Splitting = _isLent ? polyhedron!.Routes.Splitting : new VariableSplitting(workspace, set, problem.Dimension, costs.Length, polyhedron?.Routes.Splitting.Curved);
        Gap = new DualGap(workspace, Splitting);
    }

    public VariableSplitting Splitting { get; }

    public DualGap Gap { get; }

    public bool HasCosts => _costs.Length > 0;

    /// <summary>Brings the splitting up to date.</summary>
    public void Refresh()
    {
        (long?, long?) now = (_problem.Set.Revision, HasCosts ? _problem.Objective.Revision : 0);
        if (_isLent)
        {
            return;
        }

        if (_readAt != now || now is not (not null, not null))
        {
            Read();
            _readAt = now;
        }

        (_problem.Set as Polyhedron)?.Routes.ShareEnclosure(Splitting);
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

        Propagation.Enclose(Splitting.Constraints);
    }
}
