// A long-only mean-variance portfolio, with a limit on each position and on each sector.
using Ucgs;
using Ucgs.Kernels;
using Ucgs.Objectives;
using Ucgs.Polytopes;
using Ucgs.Sets;

const int Assets = 40, Sectors = 5;
const double PositionLimit = 0.08, SectorLimit = 0.25;

// Asset i is in sector i mod 5. Assets move with the market and with their sector, and sector 0 pays best.
var random = new Random(1);
double[] beta = Generate(Assets, _ => 0.5 + random.NextDouble());
double[] returns = Generate(Assets, i => (i % Sectors == 0 ? 0.08 : 0.03) + (0.03 * random.NextDouble()));
var covariance = new DenseMatrix(Assets, Assets, Generate(Assets * Assets, at =>
{
    (int i, int j) = Math.DivRem(at, Assets);
    return (0.02 * (beta[i] * beta[j])) + (i % Sectors == j % Sectors ? 0.01 : 0) + (i == j ? 0.04 : 0);
}));
var membership = new DenseMatrix(Sectors, Assets, Generate(Sectors * Assets, at => at % Assets % Sectors == at / Assets ? 1 : 0));

// Minimise variance / 2 - 0.3 · expected return.
var objective = new Quadratic(covariance, Generate(Assets, i => -0.3 * returns[i]));
var options = new SolverOptions { Tolerance = 1e-9 };
var weights = new double[Assets];

// Position limits alone are a built-in set, which needs no LP solver.
using var relaxedSolver = new UcgsSolver(objective, new CappedSimplex(Assets, 0, PositionLimit), options);
SolveResult relaxed = relaxedSolver.Solve(weights);
Report("Position limits", relaxed);

using var limits = new Polytope(
    Assets,
    inequalities: membership,
    limits: Generate(Sectors, _ => SectorLimit),
    equalities: new DenseMatrix(1, Assets, Generate(Assets, _ => 1)),
    targets: [1],
    lower: new double[Assets],
    upper: Generate(Assets, _ => PositionLimit));
using var solver = new UcgsSolver(objective, limits, options);
SolveResult result = solver.Solve(weights);
double[] exposures = Report("And sector limits", result);

bool feasible = Math.Abs(weights.Sum() - 1) < 1e-12 && weights.All(w => w is > -1e-12 and < PositionLimit + 1e-12) && exposures.Max() < SectorLimit + 1e-12;
bool bestSectorIsFull = exposures[0] > SectorLimit - 1e-6 && result.LowerBound > relaxed.Value;
return result.Status == SolveStatus.Converged && feasible && bestSectorIsFull ? 0 : 1;

double[] Report(string title, SolveResult outcome)
{
    var sectors = new double[Sectors];
    membership.Multiply(weights, sectors);
    Console.WriteLine($"{title}: {outcome.Status}, value {outcome.Value:g8}, gap {outcome.Gap:g2}");
    Console.WriteLine($"  {weights.Count(w => w > 1e-6)} positions; sectors {string.Join(", ", sectors.Select(share => $"{share:p1}"))}");
    return sectors;
}

static double[] Generate(int count, Func<int, double> entry) => [.. Enumerable.Range(0, count).Select(entry)];
