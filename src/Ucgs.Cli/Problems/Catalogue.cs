using Ucgs.IO;
using Ucgs.Objectives;
using Ucgs.Sets;
using static Ucgs.Cli.Arguments.Flags;

namespace Ucgs.Cli.Problems;

/// <summary>The objectives and the sets of the command line. The help and the checks of flags follow from these tables.</summary>
internal static class Catalogue
{
    public static readonly Option[] SampleFlags =
        [Data, Target, Flags.Matrix, Vector, Weights, Flags.Intercept, DropMissing];

    public static readonly Option[] CovarianceFlags = [Flags.Matrix, Prices, Returns, Field, Periods, DropMissing];

    /// <summary>What any objective takes.</summary>
    public static readonly Option[] CostFlags = [L1Penalty, L2Penalty, TradingCost, Holdings];

    public static readonly Option[] RowFlags =
    [
        InequalityMatrix, InequalityVector, EqualityMatrix, EqualityVector, MaxTurnover, MaxLeverage, MaxRisk,
        MaxTrackingError, Benchmark, RiskMatrix, Multipliers,
    ];

    private static readonly Option[] TableFlags = [Data, Flags.Matrix, DropMissing];
    private static readonly Option[] CutFlags = [Lower, Upper, .. RowFlags];

    public static readonly Entry<IObjective> Completion = new(
        "completion", "sum (X_ij - M_ij)^2 / 2, M_ij observed", [Flags.Matrix], [Triplets, Predict, Predictions],
        r => new MatrixCompletion(r.Observations));

    public static readonly Entry<IFeasibleSet> Nuclear = new(
        "nuclear-ball", "sum of singular values <= r", [], [Radius, Shape, Oracle, Factors],
        r => new NuclearBall(r.Shape().Rows, r.Shape().Columns, r.Radius, r.Oracle));

    public static readonly Entry<IFeasibleSet> Correlations = new(
        "elliptope", "X semidefinite, diag X = 1", [], [MinEigenvalue],
        r => new Elliptope(r.Order(), r.Call.Number(MinEigenvalue) ?? 0));

    public static readonly Entry<IFeasibleSet>[] MatrixSets =
    [
        new("birkhoff", "doubly stochastic X", [], [], r => new BirkhoffPolytope(r.Order())),
        new("spectrahedron", "X semidefinite, trace X = r", [], [Radius, AtMost, Oracle],
            r => new Spectrahedron(r.Order(), r.Radius, r.Sum, r.Oracle)),
        new("fantope", "eigenvalues in [0, 1], trace X = k", [K], [], r => new Fantope(r.Order(), r.K)),
        Correlations,
        Nuclear,
    ];

    public static readonly Entry<IObjective>[] Objectives =
    [
        new("linear", "c'x", [Vector], [], r => new Linear(r.Coefficients())),
        new("quadratic", "x'Qx / 2 + c'x", [], [.. CovarianceFlags, Vector, Repair, NoConvexityCheck],
            r => r.Quadratic()),
        new("factor-risk", "x'(BFB' + diag d)x / 2 + c'x",
            [Flags.Matrix, FactorCovariance, SpecificVariances], [Vector], FactorModel),
        new("least-squares", "|Ax - b|^2 / 2", [], SampleFlags,
            r => r.FromSamples((a, b, w) => new LeastSquares(a, b, w), isSquares: true)),
        new("norm", "|Ax - b|_p", [], [.. SampleFlags, P],
            r => r.FromSamples(
                (a, b, w) => new ResidualNorm(a, b, r.Call.Number(P) ?? 2, w), isSquares: r.Call.Number(P) is null or 2)),
        new("power", "sum |a_i.x - b_i|^p", [P], SampleFlags,
            r => r.FromSamples(
                (a, b, w) => new ResidualPower(a, b, r.Call.Number(P)!.Value, w), isSquares: r.Call.Number(P) == 2)),
        new("huber", "sum huber(a_i.x - b_i)", [], [.. SampleFlags, Delta],
            r => r.FromSamples((a, b, w) => new Huber(a, b, r.Call.Number(Delta) ?? 1, w))),
        new("quantile", "sum pinball(b_i - a_i.x)", [], [.. SampleFlags, Tau],
            r => r.FromSamples((a, b, w) => new Quantile(a, b, r.Call.Number(Tau) ?? 0.5, w))),
        new("logistic", "mean log(1 + exp(-b_i a_i.x))", [], SampleFlags,
            r => r.FromSamples((a, b, w) => new Logistic(a, b, w), hasClasses: true)),
        new("hinge", "mean max(0, 1 - b_i a_i.x)", [], SampleFlags,
            r => r.FromSamples((a, b, w) => new Hinge(a, b, w), hasClasses: true)),
        new("multinomial", "mean -log softmax(X a_i)[b_i]", [], SampleFlags, r => r.Multinomial()),
        new("poisson", "sum exp(a_i.x) - b_i a_i.x", [], SampleFlags,
            r => r.FromSamples((a, b, w) => new Poisson(a, b, w))),
        new("log-sum", "-sum w_i log(a_i.x)", [], [.. TableFlags, Weights], LogSum),
        new("entropy", "sum x_i log(x_i / q_i)", [], [Prior], r => r.With(EntropyReader.Read)),
        new("cvar", "mean of the worst losses -r_i.x", [], [Prices, Returns, Field, .. TableFlags, Weights, Level],
            r => r.With(ScenarioReader.Read)),
        new("d-optimal", "-log det sum x_i a_i a_i'", [], [Data, Flags.Matrix],
            r => new DOptimalDesign(r.RowForEachVariable().Matrix.WithBestStorage())),
        new("distances", "sum w_i |x - a_i|", [], [Data, Flags.Matrix, Weights, DropMissing, SpectralNorm, Shape],
            Distances),
        new("nearest", "sum w_ij (X_ij - C_ij)^2 / 2", [Flags.Matrix], [Weights], r => r.Nearest()),
        Completion,
    ];

    public static readonly Entry<IFeasibleSet>[] Sets =
    [
        new("simplex", "x >= 0, sum x = r", [], [Radius, AtMost, .. RowFlags], r => r.Cut.Simplex()),
        new("capped-simplex", "lower <= x <= upper, sum x = r", [Upper], [Radius, AtMost, .. CutFlags.Except([Upper])],
            r => r.Cut.CappedSimplex()),
        new("box", "lower <= x <= upper", [], [Flags.Reach, .. CutFlags], r => r.Cut.Box()),
        new("polytope", "Ax <= b, Ex = d, lower <= x <= upper", [], [Flags.Reach, .. CutFlags], r => r.Cut.Polytope()),
        Ball("l1-ball", "|x|_1 <= r", [], [Center], r => new L1Ball(r.Count, r.Radius, r.Spread(Center))),
        Ball("l2-ball", "|x|_2 <= r", [], [Center], r => new L2Ball(r.Count, r.Radius, r.Spread(Center))),
        Ball("lp-ball", "|x|_p <= r", [], [Center, BallP, P],
            r => new LpBall(r.Count, BallExponent(r), r.Radius, r.Spread(Center))),
        Ball("weighted-l1-ball", "sum w_i |x_i| <= r", [BallWeights], [Center],
            r => new WeightedL1Ball(r.Point(BallWeights), r.Radius, r.Spread(Center))),
        Ball("group-l1-ball", "sum over groups of |x_g|_2 <= r", [Groups], [Center],
            r => new GroupL1Ball(r.WholeNumbers(Groups), r.Radius, r.Spread(Center))),
        Ball("ordered-weight-ball", "sum w_i (i-th largest |x_j|) <= r", [BallWeights], [Center],
            r => new OrderedWeightBall(r.ByRank(BallWeights), r.Radius, r.Spread(Center))),
        Ball("k-norm-ball", "sum of the k largest |x_i| <= r", [K], [Center],
            r => OrderedWeightBall.KNorm(r.Count, r.K, r.Radius, r.Spread(Center))),
        Ball("k-sparse", "|x|_inf <= r, |x|_1 <= k r", [K], [], r => new KSparsePolytope(r.Count, r.K, r.Radius)),
        Ball("ellipsoid", "x'Px <= r^2", [BallMatrix], [Center],
            r => new Ellipsoid(r.SymmetricOverVariables(BallMatrix), r.Radius, r.Spread(Center))),
        new("hull", "the convex hull of given points", [Vertices], [],
            r => new ConvexHull(r.RowsOverVariables(Vertices))),
        .. MatrixSets,
    ];

    /// <summary>The flags that may have supplied a parameter of an objective's constructor.</summary>
    public static Option[] ObjectiveFlagsOf(string? parameter) => parameter switch
    {
        "matrix" or "anchors" or "observed" => [Flags.Matrix, Data, Prices, Returns],
        "loadings" => [Flags.Matrix],
        "factorCovariance" => [FactorCovariance],
        "specificVariances" => [SpecificVariances],
        "periods" => [Periods],
        "target" or "linear" or "counts" => [Vector, Target, Data],
        "weights" or "probabilities" => [Weights],
        "prior" => [Prior],
        "p" => [P],
        "threshold" => [Delta],
        "level" => [Tau, Level],
        _ => [],
    };

    /// <summary>The flags that may have supplied a parameter of a set's constructor.</summary>
    public static Option[] SetFlagsOf(string? parameter) => parameter switch
    {
        "radius" or "trace" => [Radius],
        "center" => [Center],
        "lower" => [Lower, Upper],
        "upper" => [Upper],
        "k" or "rank" => [K],
        "p" => [BallP, P],
        "weights" => [BallWeights],
        "matrix" or "vertices" => [BallMatrix, Vertices],
        "minEigenvalue" => [MinEigenvalue],
        "reach" => [Flags.Reach],
        _ => [],
    };

    private static SumOfDistances Distances(ProblemReader reader)
    {
        Samples anchors = reader.Anchors();
        bool spectral = reader.Call.Choose(SpectralNorm, false);
        (int rows, int columns) = spectral || reader.Call.Has(Shape) ? reader.Shape() : default;
        return spectral
            ? SumOfDistances.Spectral(anchors.A, rows, columns, anchors.Weights)
            : new(anchors.A, anchors.Weights);
    }

    private static NegativeLogSum LogSum(ProblemReader reader)
    {
        Samples rows = reader.Anchors();
        return new NegativeLogSum(rows.A.WithBestStorage(), rows.Weights);
    }

    private static FactorRisk FactorModel(ProblemReader reader)
    {
        MatrixData loadings = reader.RowForEachVariable();
        Matrix covariance = reader.SymmetricOverColumns(FactorCovariance, loadings);
        double[]? variances = reader.Spread(SpecificVariances);
        reader.Risk = (radius, center) => Ellipsoid.FromFactors(loadings.Matrix, covariance, variances, radius, center);
        return new FactorRisk(loadings.Matrix, covariance, variances, reader.Point(Vector));
    }

    private static Entry<IFeasibleSet> Ball(
        string name, string formula, Option[] needs, Option[] takes, Func<ProblemReader, NormBall> build) =>
        new(name, formula, needs, [Radius, .. takes, .. CutFlags], r => r.Cut.Ball(build(r)));

    private static double BallExponent(ProblemReader reader)
    {
        Call call = reader.Call;
        if (reader.Objective.AllFlags.Contains(P))
        {
            return call.Number(BallP) ?? throw new InputException($"lp-ball needs --ball-p, since --p belongs to the objective {reader.Objective.Name}.");
        }

        if (call.Has(BallP))
        {
            call.Refuse("and --ball-p would both set the ball's exponent. Give one of them.", P);
        }

        return call.Number(BallP) ?? call.Number(P) ?? throw new InputException("lp-ball needs its exponent: give --p or --ball-p.");
    }
}
