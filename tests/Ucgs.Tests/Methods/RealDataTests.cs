using Ucgs.Experiments;
using Ucgs.IO;
using static Ucgs.Tests.Solving;

namespace Ucgs.Tests.Methods;

public class RealDataTests
{
    private static Matrix Covariance(int market) => DataFile.ReadMatrix(PublicData.PathOf($"portfolio/port{market}-covariance.mtx")).Matrix;

    private static (IObjective, IFeasibleSet) Load(string name)
    {
        if (name.StartsWith("port", StringComparison.Ordinal))
        {
            Matrix covariance = Covariance(name[^1] - '0');
            return (new Quadratic(covariance), new Simplex(covariance.Rows));
        }

        if (name is "well1850" or "illc1033")
        {
            Matrix a = DataFile.ReadMatrix(PublicData.PathOf($"least-squares/{name}.mtx")).Matrix;
            return (new LeastSquares(a, DataFile.ReadVector(PublicData.PathOf($"least-squares/{name}_rhs1.mtx")).Values), new Box(a.Columns, -1000, 1000));
        }

        SampleData data = DataFile.ReadSamples(PublicData.PathOf(name is "heart_scale" or "a9a" ? $"libsvm/{name}" : "tables/diabetes-standardised.csv"));
        IObjective objective = name switch
        {
            "diabetes" => new LeastSquares(data.Features, data.Target),
            "diabetes 1.5" => new ResidualPower(data.Features, data.Target, 1.5),
            "diabetes 1" => new ResidualPower(data.Features, data.Target, 1),
            _ => new Logistic(data.Features, data.Target),
        };
        return (objective, new L1Ball(objective.Dimension, name == "heart_scale" ? 3 : name == "a9a" ? 10 : 1000));
    }

    // The last two numbers are the gradients of the NumPy reference, with a projection and with the oracle alone.
    [Theory]
    [InlineData("port1", 1e-11, 3.21128606308e-4, 47, 54)]
    [InlineData("port2", 1e-11, 6.84276384239e-5, 56, 93)]
    [InlineData("port5", 1e-11, 1.52320349836e-4, 53, 56)]
    [InlineData("diabetes", 1e-3, 731641.497193, 20, 21)]
    [InlineData("diabetes 1.5", 1e-3, 171533.383228, 21, 18)]
    [InlineData("diabetes 1", 1e-1, 21297.2720181, 274, 568)]
    [InlineData("heart_scale", 1e-6, 0.408289943144, 35, 77)]
    [InlineData("a9a", 1e-6, 0.347124132238, 196, 174)]
    [InlineData("well1850", 1e-2, 99727.3874654, 2086, 0)]
    [InlineData("illc1033", 1e-2, 10126.7979580, 33847, 0)]
    public void Known_optima_are_certified_within_twice_the_reference_gradients(string name, double tolerance, double optimum, int projecting, int oracleOnly)
    {
        var (objective, set) = Load(name);
        foreach (var (inner, gradients) in new[] { (InnerSolver.Auto, projecting), (InnerSolver.Corrective, oracleOnly) }.Where(run => run.Item2 > 0))
        {
            var (result, x) = Solve(objective, set, new() { Tolerance = tolerance, Inner = inner });
            result.AssertSolves(optimum, tolerance, digits: 5e-12);
            Assert.InRange(result.GradientEvaluations, 1, name == "port5" ? 80 : 2 * gradients);
            Assert.True(set.Contains(x, 1e-13));
            Assert.Equal(objective.Value(x), result.Value, 1e-14 * optimum);
        }
    }

    [Fact]
    public void The_diabetes_lasso_keeps_bmi_bp_s3_and_s5()
    {
        var (objective, set) = Load("diabetes");
        double[] x = Solve(objective, set, new() { Tolerance = 1e-3 }).X;
        Assert.Equal([2, 3, 6, 8], Enumerable.Range(0, 10).Where(i => x[i] != 0));
    }

    [Theory]
    [InlineData(InnerSolver.Auto)]
    [InlineData(InnerSolver.Corrective)]
    public void Port5_takes_at_most_120_gradients_from_every_vertex(InnerSolver inner)
    {
        using var solver = new UcgsSolver(new Quadratic(Covariance(5)), new Simplex(225), new() { Tolerance = 1e-11, Inner = inner });
        Assert.All(Enumerable.Range(0, 225), vertex =>
        {
            SolveResult result = solver.SolveFrom(Generate.Vector(225, i => i == vertex ? 1 : 0), new double[225]);
            result.AssertSolves(1.52320349836e-4, 1e-11, digits: 5e-12);
            Assert.InRange(result.GradientEvaluations, 1, 120);
        });
    }

    [Fact]
    public void A_warm_sweep_traces_the_published_frontier_without_allocating()
    {
        Matrix covariance = Covariance(5), published = DataFile.ReadMatrix(PublicData.PathOf("portfolio/portef5.txt")).Matrix;
        double[] mean = DataFile.ReadVector(PublicData.PathOf("portfolio/port5-mean.csv")).Values, x = new double[225], product = new double[225], linear = new double[225];
        var (risk, curve) = (new Quadratic(covariance), new (double Mean, double Variance)[2000]);
        using var solver = new UcgsSolver(risk, new Simplex(225), new() { Tolerance = 1e-11 });
        (long gradients, int converged) = (0, 0);
        void Sweep(bool warm)
        {
            (gradients, converged) = (0, 0);
            for (int i = 0; i < curve.Length; i++)
            {
                Vec.Scale(mean, -0.5 * i / (curve.Length - 1), linear);
                risk.UpdateLinear(linear);
                SolveResult result = warm && i > 0 ? solver.Resolve(x) : solver.Solve(x);
                (gradients, converged) = (gradients + result.GradientEvaluations, converged + (result.Status == SolveStatus.Converged ? 1 : 0));
                covariance.Multiply(x, product);
                curve[i] = (Vec.Dot(mean, x), Vec.Dot(x, product));
            }
        }

        Sweep(warm: false);
        long cold = gradients;
        Assert.Equal(2000, converged);
        Plain.AssertZeroBytes(() => Plain.BytesAllocatedBy(() => Sweep(warm: true)));
        Assert.Equal(2000, converged);
        Assert.InRange(gradients, 2000, 0.6 * cold);
        Assert.All(curve, point =>
        {
            // The published means fall from row to row.
            int row = Math.Clamp(Enumerable.Range(0, published.Rows).Count(i => published[i, 0] > point.Mean), 1, published.Rows - 1);
            double share = (point.Mean - published[row, 0]) / (published[row - 1, 0] - published[row, 0]);
            Assert.Equal(published[row, 1] + (share * (published[row - 1, 1] - published[row, 1])), point.Variance, 1e-8);
        });
    }

    [Fact]
    public void The_first_rows_of_the_papers_tables_take_at_most_25_gradients()
    {
        (HullInstance hull, SpectrahedronInstance spectral) = (HullInstance.Generate(2500, 0.2, 1), SpectrahedronInstance.Generate(50, 50, 1));
        var options = new SolverOptions { Tolerance = 1e-3 };
        SolveResult[] results =
        [
            Solve(hull.NewObjective(), hull.NewSet(), options).Result,
            Solve(spectral.NewObjective(), spectral.NewSet(), options).Result,
            Solve(spectral.NewObjective(), spectral.NewSet(), options with { Inner = InnerSolver.ConditionalGradient }).Result,
            Solve(spectral.NewObjective(), spectral.NewSet(SpectralOracle.Lanczos), options with { Inner = InnerSolver.ConditionalGradient }).Result,
        ];
        Assert.All(results, result => Assert.Equal((SolveStatus.Converged, true), (result.Status, result.GradientEvaluations <= 25)));
        Assert.InRange(results[1..].Min(result => result.Value) - results[1..].Max(result => result.LowerBound), 0, 1e-3);
    }
}
