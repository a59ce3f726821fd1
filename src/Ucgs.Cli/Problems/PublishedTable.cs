using Ucgs.Cli.Running;

namespace Ucgs.Cli.Problems;

/// <summary>A table of the paper's section 4: its instances, and the counts published for them.</summary>
/// <param name="Name">The experiment's command.</param>
/// <param name="Caption">The heading.</param>
/// <param name="Parameter">What the second column holds.</param>
/// <param name="OracleOnly">The inner solver that suits the set when it may use nothing but the oracle.</param>
/// <param name="Generate">Makes the instance of an n, a parameter and a seed.</param>
/// <param name="Rows">The published rows.</param>
internal sealed record PublishedTable(string Name, string Caption, string Parameter, InnerSolver OracleOnly, Func<int, double, int, Problem> Generate, PublishedRow[] Rows)
{
    public static readonly PublishedTable Hull = new("hull", "Table 1: the residual norm over a convex hull", "density", InnerSolver.Corrective, PaperProblems.Hull,
    [
        new(2500, 0.2, 66, 2690, 572, 9.7086e1),
        new(2500, 0.4, 60, 3679, 524, 1.404e2),
        new(2500, 0.6, 62, 245, 146, 5.598e2),
        new(2500, 0.8, 57, 3176, 399, 2.400e2),
        new(5000, 0.2, 71, 286, 178, 6.037e2),
        new(5000, 0.4, 42, 52, 84, 1.689e3),
        new(5000, 0.6, 68, 4564, 483, 3.527e2),
        new(5000, 0.8, 67, 419, 161, 1.165e3),
        new(10000, 0.2, 85, 12269, 915, 2.449e2),
        new(10000, 0.4, 69, 12614, 636, 4.734e2),
        new(10000, 0.6, 70, 16063, 653, 5.423e2),
        new(10000, 0.8, 69, 12707, 473, 8.162e2),
    ]);

    public static readonly PublishedTable Spectrahedron = new("spectrahedron", "Table 2: a sum of distances over the spectrahedron", "m", InnerSolver.ConditionalGradient,
        (n, m, seed) => PaperProblems.Spectrahedron(n, (int)m, seed),
    [
        new(50, 50, 1354, 8493, 6908, 6.073e-3),
        new(50, 100, 1767, 11138, 7038, 1.172e-2),
        new(50, 200, 2425, 15173, 8273, 2.271e-2),
        new(100, 50, 1836, 13056, 11648, 3.225e-3),
        new(100, 100, 2347, 16816, 13372, 5.634e-3),
        new(100, 200, 3296, 23836, 16053, 9.892e-3),
        new(200, 50, 1722, 33673, 15966, 3.308e-3),
        new(200, 100, 2314, 46323, 17033, 6.870e-3),
        new(200, 200, 3154, 64511, 19762, 1.015e-2),
    ]);
}

/// <summary>A published row. The paper's GE counts outer iterations, and its LO oracle calls.</summary>
internal sealed record PublishedRow(int N, double Parameter, int Iterations, int OracleCalls, int CgIterations, double CgError);

/// <summary>A row as measured here. <see cref="OracleOnly"/> is null where the default already is that form.</summary>
internal sealed record MeasuredRow(PublishedTable Table, PublishedRow Published, Outcome Default, Outcome? OracleOnly, Outcome Paper, Outcome Cg);
