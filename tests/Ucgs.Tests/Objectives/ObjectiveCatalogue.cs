using MathNet.Numerics.LinearAlgebra;

namespace Ucgs.Tests.Objectives;

/// <summary>An objective with its formula in plain arithmetic.</summary>
/// <param name="Objective">The objective.</param>
/// <param name="Formula">Its value, which is infinite outside its domain.</param>
/// <param name="Interior">A point well inside the domain, if that is not everything.</param>
internal sealed record KnownObjective(Objective Objective, Func<double[], double> Formula, double[] Interior = null)
{
    /// <summary>A point, drawn towards the interior until it is well clear of the domain's edge.</summary>
    public double[] Inside(double[] x)
    {
        double[] At(double share) => Generate.Vector(x.Length, i => Interior[i] + (share * (x[i] - Interior[i])));
        return Interior is null
            ? x
            : At(Enumerable.Range(0, 60).Select(k => Math.ScaleB(1, -k)).First(t => double.IsFinite(Formula(At(t)))) / 2);
    }
}

/// <summary>Where to build an objective. Unless it is unanchored, its gradient at the anchor depends on the seed alone.</summary>
/// <param name="Seed">Fixes the data.</param>
/// <param name="Anchor">The point that the residuals are measured from.</param>
/// <param name="Size">The scale of the residuals.</param>
/// <param name="Kinks">Whether some residuals are zero at the anchor.</param>
internal sealed record Site(int Seed, double[] Anchor, double Size = 1, bool Kinks = false)
{
    public Random Random { get; } = new(Seed);

    public int N => Anchor.Length;

    public double[] Residuals(int count) => Generate.Vector(count, i => Kinks && i % 2 == 0 ? 0 : Size * Random.Normal());
}

/// <summary>Every objective, in a storage and with weights that vary by seed. A new objective adds one line.</summary>
internal static class ObjectiveCatalogue
{
    public static readonly Dictionary<string, Func<Site, KnownObjective>> All = new()
    {
        ["quadratic"] = QuadraticAt,
        ["least squares"] = site => Regression(site, (a, b, w) => new LeastSquares(a, b, w), Sum(r => r * r / 2)),
        ["1-norm"] = site => Regression(site, (a, b, w) => new ResidualNorm(a, b, 1, w), Sum(Math.Abs)),
        ["2-norm"] = site => Regression(site, (a, b, w) => new ResidualNorm(a, b, 2, w), (r, w) => Math.Sqrt(Sum(t => t * t)(r, w))),
        ["3-norm"] = site => Regression(site, (a, b, w) => new ResidualNorm(a, b, 3, w), (r, w) => Math.Cbrt(Sum(t => Math.Abs(t * t * t))(r, w))),
        ["max norm"] = site => Regression(site, (a, b, w) => new ResidualNorm(a, b, double.PositiveInfinity, w), (r, w) => r.Where((_, i) => w[i] > 0).Max(Math.Abs)),
        ["power 1"] = site => Regression(site, (a, b, w) => new ResidualPower(a, b, 1, w), Sum(Math.Abs)),
        ["power 4/3"] = site => Regression(site, (a, b, w) => new ResidualPower(a, b, 4.0 / 3, w), Sum(r => Math.Pow(Math.Abs(r), 4.0 / 3))),
        ["power 1.5"] = site => Regression(site, (a, b, w) => new ResidualPower(a, b, 1.5, w), Sum(r => Math.Pow(Math.Abs(r), 1.5))),
        ["power 2"] = site => Regression(site, (a, b, w) => new ResidualPower(a, b, 2, w), Sum(r => r * r)),
        ["Huber"] = site => Regression(site, (a, b, w) => new Huber(a, b, site.Size, w), Sum(r => Math.Abs(r) <= site.Size ? r * r / 2 : site.Size * (Math.Abs(r) - (site.Size / 2)))),
        ["quantile"] = site => Regression(site, (a, b, w) => new Quantile(a, b, 0.8, w), Sum(r => r < 0 ? -0.8 * r : (1 - 0.8) * r)),
        ["logistic"] = site => Classifier(site, (a, b, w) => new Logistic(a, b, w), margin => Math.Max(-margin, 0) + MathNet.Numerics.SpecialFunctions.Log1p(Math.Exp(-Math.Abs(margin)))),
        ["hinge"] = site => Classifier(site, (a, b, w) => new Hinge(a, b, w), margin => Math.Max(0, 1 - margin)),
        ["distances"] = site => Distances(site, anchors => new SumOfDistances(anchors), Plain.Norm),
        ["spectral distances"] = site => Distances(site, anchors => SumOfDistances.Spectral(anchors, Rows(site.N), site.N / Rows(site.N)),
            d => Matrix<double>.Build.DenseOfRowMajor(Rows(site.N), site.N / Rows(site.N), d).Svd(false).S[0]),
        ["transaction cost"] = Costs,
        ["squared distance"] = Nearest,
        ["completion"] = Completion,
        ["weighted sum"] = site => Add(All["Huber"](site), All["2-norm"](site)),
        ["custom"] = Custom,
        ["linear"] = site => LinearOf(site.Residuals(site.N)),
        ["factor risk"] = FactorRiskAt,
        ["Poisson"] = PoissonAt,
        ["log barrier"] = Barrier,
        ["mixture"] = Mixture,
        ["design"] = Design,
        ["entropy"] = EntropyAt,
        ["multinomial"] = Softmax,
        ["CVaR"] = Shortfall,
    };

    /// <summary>Those whose data does not move with the anchor.</summary>
    public static readonly string[] Unanchored = ["logistic", "hinge", "Poisson", "mixture", "design", "entropy", "multinomial", "CVaR"];

    public static TheoryData<string> Names => [.. All.Keys];

    private static int Rows(int n) => new[] { 4, 3, 2, 1 }.First(rows => n % rows == 0);

    private static Func<double[], double[], double> Sum(Func<double, double> loss) => (r, w) => r.Select((value, i) => w[i] * loss(value)).Sum();

    private static Matrix Stored(Site site, DenseMatrix matrix) => matrix.InEveryStorage()[site.Seed % 3];

    private static (Matrix A, double[] Given, double[] Weights) Samples(Site site, double unit)
    {
        int m = 2 + (site.Seed % 7 * site.N / 2);
        double[] weights = Generate.Vector(m, i => site.Seed % 2 == 0 ? 1 : (i + 1) % 4 * 0.75);
        DenseMatrix a = site.Random.Dense(m, site.N, 0.8);
        return (Stored(site, Generate.Dense(m, site.N, (i, j) => a[i, j] / unit)), site.Seed % 2 == 0 ? [] : weights, weights);
    }

    private static KnownObjective Regression(Site site, Func<Matrix, double[], double[], Objective> build, Func<double[], double[], double> formula)
    {
        var (a, given, weights) = Samples(site, 1);
        double[] b = Plain.Minus(Plain.Times(a, site.Anchor), site.Residuals(a.Rows));
        return new(build(a, b, given), x => formula(Plain.Minus(Plain.Times(a, x), b), weights));
    }

    private static KnownObjective Classifier(Site site, Func<Matrix, double[], double[], Objective> build, Func<double, double> loss)
    {
        var (a, given, weights) = Samples(site, site.Size);
        double[] signs = Generate.Vector(a.Rows, _ => (2 * site.Random.Next(2)) - 1), labels = site.Seed % 5 < 2 ? signs : [.. signs.Select(sign => (sign + 1) / 2)];
        return new(build(a, labels, given), x => Sum(loss)([.. Plain.Times(a, x).Zip(signs, (t, sign) => t * sign)], weights) / weights.Sum());
    }

    private static KnownObjective QuadraticAt(Site site)
    {
        Matrix q = Stored(site, site.Random.Covariance(site.N, 1 + (site.Seed % 4 * site.N / 2)));
        double[] c = Plain.Minus(site.Residuals(site.N), Plain.Times(q, site.Anchor));
        return new(new Quadratic(q, c), x => (Plain.Dot(x, Plain.Times(q, x)) / 2) + Plain.Dot(c, x));
    }

    private static KnownObjective Nearest(Site site)
    {
        double[] target = Plain.Minus(site.Anchor, site.Residuals(site.N));
        double[] weights = Generate.Vector(site.N, i => site.Seed % 2 == 0 ? 1 : (i + 1) % 4 * 0.75);
        var objective = new SquaredDistance(target, site.Seed % 2 == 0 ? [] : weights);
        return new(objective, x => Sum(r => r * r / 2)(Plain.Minus(x, target), weights));
    }

    private static KnownObjective LinearOf(double[] c) => new(new Linear(c), x => Plain.Dot(c, x));

    private static KnownObjective FactorRiskAt(Site site)
    {
        int factors = 1 + (site.Seed % 4);
        Matrix b = Stored(site, site.Random.Dense(site.N, factors, 0.8));
        Matrix f = Stored(site, site.Random.Covariance(factors, 1 + (site.Seed % 5)));
        double[] d = Generate.Vector(site.N, i => (site.Seed + i) % 5 * 0.25);
        double[] Times(double[] x) =>
            [.. Plain.Times(b, Plain.Times(f, Plain.TransposeTimes(b, x))).Select((entry, i) => entry + (d[i] * x[i]))];
        double[] c = Plain.Minus(site.Residuals(site.N), Times(site.Anchor));
        return new(new FactorRisk(b, f, d, c), x => (Plain.Dot(x, Times(x)) / 2) + Plain.Dot(c, x));
    }

    private static KnownObjective PoissonAt(Site site)
    {
        var (a, given, weights) = Samples(site, (2 * site.Size) + Plain.Norm(site.Anchor));
        double[] counts = Generate.Vector(a.Rows, _ => site.Random.Next(5));
        return new(
            new Poisson(a, counts, given),
            x => Plain.Times(a, x).Select((t, i) => weights[i] * (Math.Exp(t) - (counts[i] * t))).Sum());
    }

    private static double NegativeLogs(double[] residuals, double[] weights) =>
        residuals.Select((r, i) => weights[i] == 0 ? 0 : r > 0 ? -weights[i] * Math.Log(r) : double.PositiveInfinity).Sum();

    private static KnownObjective Barrier(Site site)
    {
        var (a, given, weights) = Samples(site, site.Size);
        double[] b = Plain.Minus(Plain.Times(a, site.Anchor), site.Random.Uniforms(a.Rows, 1, 6));
        var barrier = new NegativeLogSum(a, given);
        barrier.UpdateTarget(b);
        return new(barrier, x => NegativeLogs(Plain.Minus(Plain.Times(a, x), b), weights), site.Anchor);
    }

    // Some likelihoods are zero, and the rows differ by orders of magnitude.
    private static KnownObjective Mixture(Site site)
    {
        var (signed, given, weights) = Samples(site, site.Size);
        Matrix a = Stored(site, Generate.Dense(signed.Rows, site.N, (i, j) =>
            Math.Pow(10, 4 - (i % 3 * 4)) * (Math.Abs(signed[i, j]) + (j == i % site.N ? 1 / site.Size : 0))));
        return new(new NegativeLogSum(a, given), x => NegativeLogs(Plain.Times(a, x), weights), Generate.Filled(site.N, site.Size));
    }

    private static KnownObjective Design(Site site)
    {
        int order = Math.Min(1 + (site.Seed % 4), site.N);
        Matrix a = Stored(site, site.Random.Dense(site.N, order));
        double Formula(double[] x)
        {
            var information = Matrix<double>.Build.Dense(order, order, (j, k) => x.Select((w, i) => w * (a[i, j] * a[i, k])).Sum());
            double[] values = [.. information.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real)];
            return values.Min() > 1e-13 * values.Max() ? -values.Sum(Math.Log) : double.PositiveInfinity;
        }

        return new(new DOptimalDesign(a), Formula, Generate.Filled(site.N, site.Size));
    }

    private static KnownObjective EntropyAt(Site site)
    {
        double[] prior = site.Seed % 2 == 0 ? [] : site.Random.Uniforms(site.N, 0.1 * site.Size, 2 * site.Size);
        double Term(double x, int i) =>
            x < 0 ? double.PositiveInfinity : x == 0 ? 0 : x * Math.Log(x / (prior is [] ? 1 : prior[i]));
        return new(new Entropy(site.N, prior), x => x.Select(Term).Sum(), Generate.Filled(site.N, site.Size));
    }

    // A prime number of variables leaves each class one feature. A single variable is too few for two classes.
    private static KnownObjective Softmax(Site site)
    {
        if (site.N == 1)
        {
            return All["logistic"](site);
        }

        int classes = Rows(site.N) > 1 ? Rows(site.N) : site.N;
        bool hasIntercepts = site.N > classes && site.Seed % 3 == 0 && site.Size == 1;
        int features = (site.N / classes) - (hasIntercepts ? 1 : 0);
        var (a, given, weights) = Samples(new Site(site.Seed, new double[features]), site.Size);
        double[] labels = Generate.Vector(a.Rows, _ => site.Random.Next(classes));
        double Formula(double[] x)
        {
            double[][] scores = [.. x.Chunk(features).Take(classes).Select((own, k) =>
                Plain.Times(a, own).Select(score => score + (hasIntercepts ? x[(classes * features) + k] : 0)).ToArray())];
            double Loss(double weight, int i)
            {
                double[] own = [.. scores.Select(score => score[i]).OrderDescending()];
                double others = own.Skip(1).Sum(score => Math.Exp(score - own[0]));
                return weight * (own[0] - scores[(int)labels[i]][i] + MathNet.Numerics.SpecialFunctions.Log1p(others));
            }

            return weights.Select(Loss).Sum() / weights.Sum();
        }

        return new(new Multinomial(a, labels, classes, given, hasIntercepts), Formula);
    }

    // By Rockafellar and Uryasev's formula, whose minimum is at one of the losses.
    private static KnownObjective Shortfall(Site site)
    {
        var (a, given, weights) = Samples(site, 1);
        double level = new[] { 0.8, 0.5, 0, 0.99, 0.3 }[site.Seed % 5];
        return new(new ConditionalValueAtRisk(a, level, given), x =>
        {
            double[] losses = [.. Plain.Times(a, x).Select(gain => -gain)];
            return losses.Min(t => t + (Sum(loss => Math.Max(loss - t, 0))(losses, weights) / weights.Sum() / (1 - level)));
        });
    }

    private static KnownObjective Distances(Site site, Func<Matrix, Objective> build, Func<double[], double> norm)
    {
        double[][] anchors = [.. Enumerable.Range(0, 4).Select(i => site.Kinks && i == 0 ? site.Anchor : Plain.Minus(site.Anchor, site.Random.Normals(site.N, site.Size)))];
        return new(build(Stored(site, Generate.Dense(4, site.N, (i, j) => anchors[i][j]))), x => anchors.Sum(anchor => norm(Plain.Minus(x, anchor))));
    }

    private static KnownObjective Costs(Site site)
    {
        (double[] rates, double[] holdings) = (site.Random.Uniforms(site.N, 0, 2), Plain.Minus(site.Anchor, site.Residuals(site.N)));
        return new(new TransactionCost(rates, holdings), x => Plain.Minus(x, holdings).Select((trade, i) => rates[i] * Math.Abs(trade)).Sum());
    }

    private static KnownObjective Completion(Site site)
    {
        int columns = site.N / Rows(site.N);
        int[] seen = [.. Enumerable.Range(0, site.N).Where(at => at % 3 != 1)], starts = [.. Enumerable.Range(0, Rows(site.N) + 1).Select(row => seen.Count(at => at / columns < row))];
        double[] values = Plain.Minus([.. seen.Select(at => site.Anchor[at])], site.Residuals(seen.Length));
        return new(new MatrixCompletion(new SparseMatrix(Rows(site.N), columns, starts, seen.Select(at => at % columns).ToArray(), values)),
            x => seen.Select((at, i) => Math.Pow(x[at] - values[i], 2) / 2).Sum());
    }

    private static KnownObjective Add(KnownObjective first, KnownObjective second) =>
        new(new WeightedSum((0.5, first.Objective), (3, second.Objective)), x => (0.5 * first.Formula(x)) + (3 * second.Formula(x)));

    private static KnownObjective Custom(Site site)
    {
        double[] middle = Plain.Minus(site.Anchor, site.Residuals(site.N));
        return new(Objective.Create(site.N, (x, gradient) =>
        {
            double sum = 0;
            for (int i = 0; i < x.Length; i++)
            {
                double t = (x[i] - middle[i]) / site.Size;
                (sum, gradient[i]) = (sum + Math.Sqrt(1 + (t * t)), t / Math.Sqrt(1 + (t * t)) / site.Size);
            }

            return sum;
        }), x => Plain.Minus(x, middle).Sum(d => double.Hypot(1, d / site.Size)));
    }
}
