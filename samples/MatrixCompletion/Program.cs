// Recovers a matrix of rank 2 from a fifth of its entries, without ever holding the whole matrix.
using Ucgs;
using Ucgs.Kernels;
using Ucgs.LowRank;
using Ucgs.Sets;

const int Rows = 400, Columns = 300;

// The waves are orthonormal, so the singular values are 60 and 40 and the nuclear norm is 100.
static double Wave(int frequency, int at, int length) =>
    Math.Sqrt(2.0 / length) * Math.Cos(Math.PI * frequency * (at + 0.5) / length);
static double Truth(int i, int j) =>
    (60 * Wave(1, i, Rows) * Wave(2, j, Columns)) + (40 * Wave(3, i, Rows) * Wave(5, j, Columns));

var random = new Random(3);
List<int> rowStarts = [0], columns = [];
List<double> values = [];
for (int i = 0; i < Rows; i++)
{
    foreach (int j in Enumerable.Range(0, Columns).Where(_ => random.NextDouble() < 0.2))
    {
        columns.Add(j);
        values.Add(Truth(i, j));
    }

    rowStarts.Add(values.Count);
}

var observed = new SparseMatrix(Rows, Columns, rowStarts.ToArray(), columns.ToArray(), values.ToArray());
var options = new SolverOptions { RelativeTolerance = 1e-6, Tolerance = 1e-9 };
using var solver = new CompletionSolver(observed, radius: 0, options);

// A radius is usually chosen by the error on entries that the solver has not seen. Each solve starts from the last.
int[] testRows = [.. Enumerable.Range(0, 1000).Select(_ => random.Next(Rows))];
int[] testColumns = [.. Enumerable.Range(0, 1000).Select(_ => random.Next(Columns))];
var predictions = new double[1000];
(bool converged, double worst) = (true, double.NaN);
foreach (double radius in (double[])[15, 50, 90, 100])
{
    solver.UpdateRadius(radius);
    SolveResult result = solver.Resolve();
    solver.Predict(testRows, testColumns, predictions);
    worst = predictions.Select((prediction, at) => Math.Abs(prediction - Truth(testRows[at], testColumns[at]))).Max();
    converged &= result.Status == SolveStatus.Converged;
    Console.WriteLine($"Radius {radius,3}: {result.Status}, gap {result.Gap:g2}, worst prediction off by {worst:g2}");
}

SpectralFactor[] factors = [.. solver.Factor().Where(factor => factor.Value > 1e-2)];
Console.WriteLine($"Singular values {string.Join(", ", factors.Select(factor => $"{factor.Value:f3}"))}");
return converged && factors.Length == 2 && worst < 1e-3 ? 0 : 1;
