namespace Ucgs.Programs;

/// <summary>What a solver of programs found. All but the first have been checked.</summary>
internal enum Verdict
{
    /// <summary>Nothing. The point is as it was.</summary>
    Undecided,

    /// <summary>A feasible point, which may not be the best.</summary>
    Feasible,

    /// <summary>A feasible point and multipliers, as accurate as was asked.</summary>
    Optimal,

    /// <summary>A Farkas vector, in place of the multipliers. The point is as it was.</summary>
    Infeasible,

    /// <summary>A feasible point, and a ray along which the objective falls without end.</summary>
    Unbounded,
}

/// <summary>A model's minimum is good enough at a proven gap of max(Absolute, Relative |Value + the model|).</summary>
internal readonly record struct Accuracy(double Absolute, double Relative = 0, double Value = 0)
{
    /// <summary>A gap of this share of min(1, the size of the model's terms) will do too, if the solver knows that size.</summary>
    public double OfScale { get; init; }

    /// <summary>The gap that is good enough where the objective has this value.</summary>
    public double At(double value) => Math.Max(Absolute, Relative * Math.Abs(value));
}

/// <summary>What a solver of programs is asked for.</summary>
/// <param name="Model">The Hessian H.</param>
/// <param name="Accuracy">When to stop. An exact method may do better.</param>
/// <param name="Budget">Ends the work early, if there is one.</param>
internal readonly record struct ProgramGoal(IQuadratic Model, Accuracy Accuracy = default, Budget? Budget = null)
{
    /// <summary>Proven curvature, which stands in for missing bounds in the gap.</summary>
    public IStrongConvexity? Convexity { get; init; }

    /// <summary>Whether it may go on from what its last solve found, and so need not give the bits of a first one.</summary>
    public bool IsWarm { get; init; }

    /// <summary>Whether a gap within the solver's own reach will do.</summary>
    public bool MayReach { get; init; }

    /// <summary>Whether to stay within the implied bounds, and not only within the true ones.</summary>
    public bool Enclosed { get; init; }
}

/// <summary>
/// Minimises ⟨slope, v - x⟩ + (v - x)'H(v - x) / 2, plus the absolute costs, over the constraints of one
/// <see cref="VariableSplitting"/>. The point replaces x, and the multipliers are left in the splitting.
/// </summary>
internal interface IProgramSolver
{
    /// <summary>The ray of the last <see cref="Verdict.Unbounded"/>.</summary>
    ReadOnlySpan<double> Ray => default;

    /// <summary>A primal method needs x feasible; for the others it is only the model's centre.</summary>
    Verdict Solve(in ProgramGoal goal, ReadOnlySpan<double> slope, Span<double> x);
}
