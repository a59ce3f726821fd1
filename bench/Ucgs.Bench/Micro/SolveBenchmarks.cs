using BenchmarkDotNet.Attributes;
using Ucgs.Experiments;

namespace Ucgs.Bench.Micro;

[MemoryDiagnoser]
public class SolveBenchmarks
{
    private UcgsSolver _solver = null!;
    private double[] _solution = [];

    [Params("portfolio", "logistic", "max norm", "hull", "spectrahedron")]
    public string Problem { get; set; } = "";

    [GlobalSetup]
    public void SetUp()
    {
        var random = new SeededRandom(1);
        (HullInstance hull, SpectrahedronInstance spectral) = (HullInstance.Generate(500, 0.2, 1), SpectrahedronInstance.Generate(50, 50, 1));
        (IObjective objective, IFeasibleSet set, double tolerance) = Problem switch
        {
            "portfolio" => ((IObjective)new Quadratic(random.Covariance(225)), (IFeasibleSet)new Simplex(225), 1e-11),
            "logistic" => (new Logistic(random.Sparse(5000, 100, 12), [.. random.Normals(5000).Select(value => value > 0 ? 1.0 : 0)]), new L1Ball(100), 1e-6),
            "max norm" => (new ResidualNorm(random.Dense(300, 100), random.Normals(300), double.PositiveInfinity), new Simplex(100), 1e-2),
            "hull" => (hull.NewObjective(), hull.NewSet(), 1e-3),
            _ => (spectral.NewObjective(), spectral.NewSet(), 1e-3),
        };
        (_solver, _solution) = (new UcgsSolver(objective, set, new SolverOptions { Tolerance = tolerance }), new double[set.Dimension]);
    }

    [GlobalCleanup]
    public void CleanUp() => _solver.Dispose();

    [Benchmark]
    public SolveResult ColdSolve() => _solver.Solve(_solution) is { Status: SolveStatus.Converged } result ? result : throw new InvalidOperationException("The solve did not converge.");
}
