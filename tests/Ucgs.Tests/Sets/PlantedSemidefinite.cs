using MathNet.Numerics.LinearAlgebra;

namespace Ucgs.Tests.Sets;

/// <summary>
/// Random rows, and a cost C = S - A*(y) built from the optimality conditions at a known X: S is semidefinite with
/// S X = 0, and each yₖ has the sign of the side on which its row is tight.
/// </summary>
internal sealed class PlantedSemidefinite
{
    private readonly Random _random;
    private readonly List<((int Row, int Column, double Coefficient)[] Terms, double Lower, double Upper)> _rows = [];

    public PlantedSemidefinite(int seed, int order, double size = 1)
    {
        (_random, Order, Constraints) = (new Random(seed), order, new SemidefiniteConstraints(order));
        int rank = 1 + _random.Next(Math.Max(1, order / 3));
        Matrix<double> factor = AsMatrix(_random.Normals(order * order)).SubMatrix(0, order, 0, rank);
        Matrix<double> rest = factor.QR(MathNet.Numerics.LinearAlgebra.Factorization.QRMethod.Full).Q;
        Matrix<double> weights =
            Matrix<double>.Build.Diagonal(order, order, i => i < rank ? 0 : 0.1 + _random.NextDouble());
        Point = (size * factor * factor.Transpose()).ToRowMajorArray();
        Cost = (rest * weights * rest.Transpose()).ToRowMajorArray();

        // Three ways to bound the trace: itself, each diagonal entry, or a dense definite matrix.
        IEnumerable<int> all = Enumerable.Range(0, order);
        DenseMatrix definite = _random.Covariance(order, 3 * order);
        (int, int, double)[][] bounding = (seed % 3) switch
        {
            0 => [[.. all.Select(i => (i, i, 1.0))]],
            1 => [.. all.Select(i => new[] { (i, i, 0.5 + i) })],
            _ => [[.. from i in all from j in all select (i, j, definite[i, j])]],
        };
        foreach ((int, int, double)[] terms in bounding)
        {
            AddRow(terms, kind: seed / 3 % 2);
        }

        for (int k = seed % 4 * order / 4; k > 0; k--)
        {
            double unit = Math.Pow(10, _random.Next(-3, 4));
            (int, int, double) Term() => (_random.Next(order), _random.Next(order), unit * _random.Normal());
            AddRow([Term(), Term(), Term()], _random.Next(4));
        }
    }

    public int Order { get; }

    public SemidefiniteConstraints Constraints { get; }

    public double[] Point { get; }

    /// <summary>C, which is not symmetric.</summary>
    public double[] Cost { get; }

    public double Optimum => Plain.Dot(Cost, Point);

    public SparseMatrix SparseCost => new DenseMatrix(Order, Order, Cost).AsSparse();

    public static double LeastEigenvalue(double[] x) =>
        ((AsMatrix(x) + AsMatrix(x).Transpose()) / 2).Evd(Symmetricity.Symmetric).EigenValues.Min(value => value.Real);

    public void AssertFeasible(double[] x)
    {
        Assert.InRange(LeastEigenvalue(x), -1e-13 * Plain.Norm(x), double.MaxValue);
        foreach (var (terms, lower, upper) in _rows)
        {
            double slack = 1e-10 * Plain.Norm(x) * terms.Sum(term => Math.Abs(term.Coefficient));
            Assert.InRange(Activity(terms, x), lower - slack, upper + slack);
        }
    }

    /// <summary>The least eigenvalue of C + A*(y), and the most that y'A(X) can be within the sides.</summary>
    public (double Eigenvalue, double Support) Dual(double[] multipliers)
    {
        (double[] slack, double support) = ([.. Cost], 0);
        foreach (var ((terms, lower, upper), y) in _rows.Zip(multipliers))
        {
            Array.ForEach(terms, term => slack[(term.Row * Order) + term.Column] += y * term.Coefficient);
            support += y == 0 ? 0 : y * (y > 0 ? upper : lower);
        }

        return (LeastEigenvalue(slack), support);
    }

    private static Matrix<double> AsMatrix(double[] x) =>
        Matrix<double>.Build.DenseOfRowMajor((int)Math.Sqrt(x.Length), (int)Math.Sqrt(x.Length), x);

    private double Activity((int Row, int Column, double Coefficient)[] terms, double[] x) =>
        terms.Sum(term => term.Coefficient * x[(term.Row * Order) + term.Column]);

    // An equality, a tight upper side, a tight lower side, or a slack range.
    private void AddRow((int Row, int Column, double Coefficient)[] terms, int kind)
    {
        double value = Activity(terms, Point), norm = Math.Sqrt(terms.Sum(term => Math.Pow(term.Coefficient, 2)));
        double room = norm * Plain.Norm(Point) / Order, y = (0.1 + _random.NextDouble()) / norm;
        (double lower, double upper, y) = kind switch
        {
            0 => (value, value, _random.Normal() / norm),
            1 => (double.NegativeInfinity, value, y),
            2 => (value, double.PositiveInfinity, -y),
            _ => (value - room, value + room, 0),
        };
        Constraints.Add(terms, lower, upper);
        _rows.Add((terms, lower, upper));
        Array.ForEach(terms, term => Cost[(term.Row * Order) + term.Column] -= y * term.Coefficient);
    }
}
