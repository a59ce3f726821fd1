// One least-squares fit over the simplex, from arrays, from spans and from Math.NET, with no copy of the matrix.
using MathNet.Numerics.LinearAlgebra;
using Ucgs;
using Ucgs.Kernels;
using Ucgs.Objectives;
using Ucgs.Sets;

const int Rows = 12, Columns = 3;
var options = new SolverOptions { Tolerance = 1e-14 };
Matrix<double> a = CreateMatrix.Random<double>(Rows, Columns, seed: 4);
Vector<double> mix = CreateVector.Dense<double>([0.2, 0.3, 0.5]), b = a * mix;

// Arrays: a matrix may be any slice of a larger buffer.
double[] buffer = [-1, -1, .. a.ToRowMajorArray()];
var byRows = new DenseMatrix(Rows, Columns, buffer.AsMemory(2));
using var arraySolver = new UcgsSolver(new LeastSquares(byRows, b.AsArray()), new Simplex(Columns), options);
var array = new double[Columns];
bool right = Check("Array", arraySolver.Solve(array), array);

// Spans: the start and the solution can live on the stack, and be the same memory.
Span<double> onStack = stackalloc double[] { 0, 1, 0 };
right &= Check("Span", arraySolver.SolveFrom(onStack, onStack), onStack);

// Math.NET: its As... methods return the storage itself, where its To... methods copy.
DenseMatrix byColumns = DenseMatrix.FromColumnMajor(Rows, Columns, a.AsColumnMajorArray());
var fit = new LeastSquares(byColumns, b.AsArray());
using var solver = new UcgsSolver(fit, new Simplex(Columns), options);
Vector<double> x = CreateVector.Dense<double>(Columns);
right &= Check("Math.NET", solver.Solve(x.AsArray()), x.AsArray());

// The memory is shared, so a change made through Math.NET only has to be announced. Vectors were copied, and are passed again.
a.Multiply(2, a);
fit.UpdateMatrix(byColumns);
fit.UpdateTarget((a * mix).AsArray());
right &= Check("Changed in place", solver.Resolve(x.AsArray()), x.AsArray());
return right ? 0 : 1;

bool Check(string title, SolveResult result, ReadOnlySpan<double> solution)
{
    double error = (CreateVector.Dense(solution.ToArray()) - mix).InfinityNorm();
    Console.WriteLine($"{title}: {result.Status}, error {error:g2}");
    return result.Status == SolveStatus.Converged && error < 1e-6;
}
