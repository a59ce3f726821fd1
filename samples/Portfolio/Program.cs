// A long-only mean-variance portfolio, with limits on positions, sectors and turnover, and a cost of trading.
using Ucgs;
using Ucgs.Kernels;
using Ucgs.Objectives;
using Ucgs.Sets;

const int Assets = 40, Sectors = 5;
const double PositionLimit = 0.08, SectorLimit = 0.25, TurnoverLimit = 0.3, TradingCost = 0.004;

// Asset i is in sector i mod 5. Assets move with the market and with their sector, and sector 0 pays best.
var random = new Random(1);
double[] beta = Generate(Assets, _ => 0.5 + random.NextDouble());
double[] returns = Generate(Assets, i => (i % Sectors == 0 ? 0.08 : 0.03) + (0.03 * random.NextDouble()));
var covariance = new DenseMatrix(Assets, Assets, Generate(Assets * Assets, at =>
{
    (int i, int j) = Math.DivRem(at, Assets);
    return (0.02 * (beta[i] * beta[j])) + (i % Sectors == j % Sectors ? 0.01 : 0) + (i == j ? 0.04 : 0);
}));

// A row for each sector, and a last one that invests everything.
var rows = new DenseMatrix(Sectors + 1, Assets, Generate((Sectors + 1) * Assets, at =>
    at / Assets == Sectors || at / Assets == at % Sectors ? 1 : 0));
double[] low = [.. new double[Sectors], 1], high = [.. Generate(Sectors, _ => SectorLimit), 1];
double[] lower = new double[Assets], upper = Generate(Assets, _ => PositionLimit);
double[] holdings = Generate(Assets, _ => 1.0 / Assets);

// Minimise variance / 2 - 0.3 · expected return.
var objective = new Quadratic(covariance, Generate(Assets, i => -0.3 * returns[i]));
var options = new SolverOptions { Tolerance = 1e-9 };
var weights = new double[Assets];
var sums = new double[Sectors + 1];

using var free = new UcgsSolver(objective, new Polyhedron(Assets, rows, low, high, lower, upper), options);
SolveResult target = free.Solve(weights);
bool right = Report("Position and sector limits", target) && sums[0] > SectorLimit - 1e-9;

// A multiplier is the rate at which the optimum falls as its limit rises.
var prices = new double[Sectors + 1];
free.ReadMultipliers(prices);
Console.WriteLine($"  one more point of sector 0 is worth {0.01 * prices[0]:g3}");
right &= prices[0] > 0;

// Turnover is an L1 ball about the holdings, and the cost of trading is one more term.
var turnover = new L1Ball(Assets, TurnoverLimit, holdings);
var limited = new Polyhedron(Assets, rows, low, high, lower, upper, limits: [turnover]);
var cost = new TransactionCost(Generate(Assets, _ => TradingCost), holdings);
using var solver = new UcgsSolver(new WeightedSum((1, objective), (0.3, cost)), limited, options);
SolveResult step = solver.Solve(weights);
right &= Report("And turnover and costs", step) && Traded() < TurnoverLimit + 1e-12 && step.LowerBound > target.Value;

// The next day starts from these weights, and so comes nearer to the target.
weights.CopyTo(holdings, 0);
turnover.UpdateCenter(holdings);
cost.UpdateHoldings(holdings);
SolveResult next = solver.Resolve(weights);
right &= Report("The next day", next) && Traded() < TurnoverLimit + 1e-12 && next.Value < step.LowerBound;
return right ? 0 : 1;

double Traded() => weights.Zip(holdings, (weight, held) => Math.Abs(weight - held)).Sum();

// Also says whether the solve converged at weights that keep the rows and the bounds.
bool Report(string title, SolveResult result)
{
    rows.Multiply(weights, sums);
    string shares = string.Join(", ", sums[..Sectors].Select(share => $"{share:p1}"));
    Console.WriteLine($"{title}: {result.Status}, value {result.Value:g8}, gap {result.Gap:g2}");
    Console.WriteLine($"  {weights.Count(w => w > 1e-6)} positions; sectors {shares}; turnover {Traded():p1}");
    return result.Status == SolveStatus.Converged
        && Math.Abs(sums[Sectors] - 1) < 1e-12
        && sums[..Sectors].Max() < SectorLimit + 1e-12
        && weights.All(weight => weight is >= 0 and <= PositionLimit);
}

static double[] Generate(int count, Func<int, double> entry) => [.. Enumerable.Range(0, count).Select(entry)];
