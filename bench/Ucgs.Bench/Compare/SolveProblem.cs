namespace Ucgs.Bench.Compare;

/// <summary>The problems that one word selects. They are built only when they are wanted.</summary>
internal sealed record ProblemGroup(string Word, Func<IEnumerable<SolveProblem>> Problems, string? Needs = null)
{
    public bool IsAbsent => Needs is not null && !File.Exists(Needs);
}

/// <summary>One row of a table of solves. <paramref name="Task"/> is the Python function that judges it.</summary>
internal sealed record SolveProblem(string Title, double Tolerance, string Task, Func<(IObjective, IFeasibleSet)> Build)
{
    /// <summary>The data for the Python side, by name.</summary>
    public required (string Name, Matrix Values)[] Matrices { get; init; }

    public (string Name, double[] Values)[] Vectors { get; init; } = [];

    /// <summary>The set's radius or cap.</summary>
    public double Radius { get; init; } = 1;

    /// <summary>The checks that our time leaves out; by default, that every matrix is finite.</summary>
    public Action? Checks { get; init; }

    public bool ReusesSolver { get; init; }

    /// <summary>Whether the judge wants a more accurate point, at which to take a tangent.</summary>
    public bool NeedsTightPoint { get; init; }

    public bool BesidePaper { get; init; }

    public SolverOptions Options => new() { Tolerance = Tolerance, Backend = Backend.Managed };

    /// <summary>
    /// Wrapping CSR arrays also narrows their indices, which is precomputation, so it counts as our time.
    /// </summary>
    public static Matrix Rewrap(Matrix matrix) => matrix is SparseMatrix sparse
        ? new SparseMatrix(sparse.Rows, sparse.Columns, sparse.RowStarts, sparse.ColumnIndices, sparse.Values)
        : matrix;

    public SolveResult BuildAndSolve(SolverOptions options, double[] x)
    {
        (IObjective objective, IFeasibleSet set) = Build();
        using var solver = new UcgsSolver(objective, set, options);
        return solver.Solve(x);
    }
}
