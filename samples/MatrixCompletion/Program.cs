// Recovers a matrix of rank 2 from half of its entries, and reads the answer as two pairs of vectors.
using Ucgs;
using Ucgs.Kernels;
using Ucgs.Objectives;
using Ucgs.Sets;

const int Rows = 40, Columns = 30;

// The waves are orthonormal, so the singular values are 6 and 4 and the nuclear norm is 10.
static double Wave(int frequency, int at, int length) => Math.Sqrt(2.0 / length) * Math.Cos(Math.PI * frequency * (at + 0.5) / length);
static double Truth(int i, int j) => (6 * Wave(1, i, Rows) * Wave(2, j, Columns)) + (4 * Wave(3, i, Rows) * Wave(5, j, Columns));

var random = new Random(3);
List<int> rowStarts = [0], columns = [];
List<double> values = [];
for (int i = 0; i < Rows; i++)
{
    foreach (int j in Enumerable.Range(0, Columns).Where(_ => random.NextDouble() < 0.5))
    {
        columns.Add(j);
        values.Add(Truth(i, j));
    }

    rowStarts.Add(values.Count);
}

var observed = new SparseMatrix(Rows, Columns, rowStarts.ToArray(), columns.ToArray(), values.ToArray());
var ball = new NuclearBall(Rows, Columns, radius: 10);
using var solver = new UcgsSolver(new MatrixCompletion(observed), ball, new SolverOptions { Tolerance = 1e-10 });
var completed = new double[Rows * Columns];
SolveResult result = solver.Solve(completed);

IReadOnlyList<SpectralFactor> factors = ball.Factor(completed, threshold: 1e-3);
double Predict(int i, int j) => factors.Sum(factor => factor.Value * factor.Left.Span[i] * factor.Right.Span[j]);
double worst = Enumerable.Range(0, Rows).Max(i => Enumerable.Range(0, Columns).Max(j => Math.Abs(Predict(i, j) - Truth(i, j))));

Console.WriteLine($"{result.Status} from {values.Count} of {completed.Length} entries, gap {result.Gap:g2}");
Console.WriteLine($"Singular values {string.Join(", ", factors.Select(factor => $"{factor.Value:f4}"))}; worst error in any entry {worst:g2}");
return result.Status == SolveStatus.Converged && factors.Count == 2 && worst < 1e-3 ? 0 : 1;
