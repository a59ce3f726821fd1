// Logistic regression with an L1 budget on the coefficients and none on the intercept.
using Ucgs;
using Ucgs.Kernels;
using Ucgs.Objectives;
using Ucgs.Sets;

const int Samples = 3000, Features = 50, Columns = Features + 1;
const double TrueIntercept = -1, InterceptRange = 100;

// Only three features matter. The last column is all ones, so its coefficient is the intercept.
var random = new Random(2);
var (data, labels) = (new double[Samples * Columns], new double[Samples]);
for (int i = 0; i < Samples; i++)
{
    Span<double> row = data.AsSpan(i * Columns, Columns);
    for (int j = 0; j < Features; j++)
    {
        row[j] = (4 * random.NextDouble()) - 2;
    }

    row[Features] = 1;
    double score = (2 * row[3]) - (1.5 * row[17]) + row[40] + TrueIntercept;
    labels[i] = random.NextDouble() < 1 / (1 + Math.Exp(-score)) ? 1 : 0;
}

// Every set must be bounded, so the intercept gets a box that is too wide to matter.
var set = new ProductSet(new L1Ball(Features, radius: 3), new Box(1, -InterceptRange, InterceptRange));
using var solver = new UcgsSolver(new Logistic(new DenseMatrix(Samples, Columns, data), labels), set, new SolverOptions { Tolerance = 1e-8 });
var model = new double[Columns];
SolveResult result = solver.Solve(model);

int[] selected = [.. Enumerable.Range(0, Features).Where(j => Math.Abs(model[j]) > 0.01)];
double intercept = model[Features];
Console.WriteLine($"{result.Status}: mean loss {result.Value:f6}, gap {result.Gap:g2}");
Console.WriteLine($"Intercept {intercept:f3}; {string.Join(", ", selected.Select(j => $"feature {j}: {model[j]:f3}"))}");

// In a convex problem, a constraint that is slack at the optimum can be removed without moving it.
bool boxIsSlack = Math.Abs(intercept) < InterceptRange / 2;
bool recovered = selected is [3, 17, 40] && Math.Abs(intercept - TrueIntercept) < 0.5;
return result.Status == SolveStatus.Converged && boxIsSlack && recovered ? 0 : 1;
