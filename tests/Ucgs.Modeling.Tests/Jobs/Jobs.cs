#pragma warning disable IDE0005 // The benchmark compiles this file too, and does not import the atoms everywhere.
using static Ucgs.Modeling.Atoms;
#pragma warning restore IDE0005
using static Ucgs.Modeling.Tests.JobData;

namespace Ucgs.Modeling.Tests;

/// <summary>
/// A model that users bring, with the optimum that Clarabel finds at 1e-10, which is good to about 1e-6.
/// </summary>
internal sealed record Job(string Name, double Optimum, Action<Model, JobData> Write)
{
    public Model Build(JobData data)
    {
        var model = new Model();
        Write(model, data);
        return model;
    }
}

/// <summary>The jobs, which are both tests and rows of the comparison.</summary>
internal static class Jobs
{
    public static Job[] All { get; } =
    [
        new("rebalance", 0.00035028643, Rebalance),
        new("two_risk_limits", -0.00033013468, TwoRiskLimits),
        new("singular_risk_limit", -0.0022516719, SingularRiskLimit),
        new("market_impact", 0.00026124723, MarketImpact),
        new("cvar_limit", -0.001965146, CVaRLimit),
        new("factor_risk_limit", -0.047570516, FactorRiskLimit),
        new("risk_parity", 2.3979026, RiskParity),
        new("ten_periods", 0.0013736601, TenPeriods),
        new("soft_control", 896.06882, SoftControl),
        new("friction_cones", 34794.839, FrictionCones),
        new("battery_year", -1740036.6, (model, _) => Battery(model, 8760)),
        new("isotonic", 21349.762, Isotonic),
        new("trend_filter", 13111.059, TrendFilter),
        new("entropy_balancing", -6.6714249, EntropyBalancing),
    ];

    public static void Battery(Model model, int hours)
    {
        Variable charge = model.Variable("charge", hours, lower: 0, upper: 25);
        Variable discharge = model.Variable("discharge", hours, lower: 0, upper: 25);
        Variable level = model.Variable("level", hours + 1, lower: 0, upper: 100);
        double[] price = Generate(hours, t => 50 + (20 * Math.Sin(2 * Math.PI * t / 24)) + (30 * Noise(7, t)));
        model.Minimize(Dot(price, charge - discharge));
        model.Add("balance", Diff(level) == (0.95 * charge) - (discharge / 0.95));
        model.Add("ends", Stack(level[0], level[^1]) == 50);
    }

    private static Variable Desk(Model model)
    {
        Variable w = model.Variable("w", N, lower: 0, upper: 0.04);
        model.Add("budget", Sum(w) == 1);
        model.Add("sector floors", Sectors * w >= 0.05);
        model.Add("sector caps", Sectors * w <= 0.15);
        return w;
    }

    private static void Rebalance(Model model, JobData data)
    {
        Variable w = Desk(model);
        model.Minimize((QuadForm(w, data.Covariance) / 2) - (0.05 * Dot(data.Mean, w)) + (1e-5 * Norm1(w - Held)));
        model.Add("turnover", Norm1(w - Held) <= 0.4);
    }

    private static void TwoRiskLimits(Model model, JobData data)
    {
        Variable w = Desk(model);
        model.Minimize(-Dot(data.Mean, w));
        model.Add("turnover", Norm1(w - Held) <= 1);
        model.Add("tracking", Norm2(data.Root * (w - (1.0 / N))) <= 0.006);
        model.Add("risk", Norm2(data.Root * w) <= 0.0265);
    }

    private static void SingularRiskLimit(Model model, JobData data)
    {
        Variable w = Desk(model);
        model.Minimize(-Dot(data.Mean, w));
        model.Add("risk", Norm2(data.Shocks(104) * w) <= 0.022 * Math.Sqrt(104));
    }

    private static void MarketImpact(Model model, JobData data)
    {
        Variable w = Desk(model);
        model.Minimize((0.01 * Sum(Power(Abs(w - Held), 1.5))) - Dot(data.Mean, w));
        model.Add("turnover", Norm1(w - Held) <= 1);
        model.Add("tracking", Norm2(data.Root * (w - (1.0 / N))) <= 0.006);
    }

    private static void CVaRLimit(Model model, JobData data)
    {
        Variable w = Desk(model);
        model.Minimize(-Dot(data.Mean, w));
        model.Add("tail", CVaR(-(data.Scenarios * w), 0.95) <= 0.042);
    }

    private static void FactorRiskLimit(Model model, JobData data)
    {
        Variable w = model.Variable("w", 3000, lower: 0, upper: 0.01);
        model.Minimize(-0.1 * Dot(Generate(3000, i => Noise(5, i)), w));
        model.Add("budget", Sum(w) == 1);
        model.Add(
            "risk", Norm2(Stack(Loadings * w, Multiply(Generate(3000, i => 0.3 + (0.2 * Noise(4, i))), w))) <= 0.12);
    }

    private static void RiskParity(Model model, JobData data)
    {
        Variable y = model.Variable("y", N);
        model.Minimize((QuadForm(y, data.Covariance) / 2) - (Sum(Log(y)) / N));
    }

    private static void TenPeriods(Model model, JobData data)
    {
        (Expression before, Expression cost) = (Held, 0);
        for (int t = 1; t <= 10; t++)
        {
            Variable w = model.Variable($"w{t}", N, lower: 0, upper: 0.04);
            double[] mean = Generate(N, i => data.Mean[i] + (0.01 * Noise(t, i)));
            cost += (QuadForm(w, data.Covariance) / 2) - (0.05 * Dot(mean, w)) + (1e-4 * Norm1(w - before));
            model.Add(Sum(w) == 1);
            before = w;
        }

        model.Minimize(cost);
    }

    // Six masses on springs, three of them driven. The state is their positions and then their speeds.
    private static void SoftControl(Model model, JobData data)
    {
        static double Spring(int i, int j) => j >= 6 ? 0 : i == j ? -2 : Math.Abs(i - j) == 1 ? 1 : 0;
        DenseMatrix a = Dense(
            12, 12, (j, i) => (i == j ? 1 : j == i + 6 ? 0.2 : 0) + ((i < 6 ? 0.04 : 0.2) * Spring(i % 6, j)));
        DenseMatrix b = Dense(3, 12, (j, i) => i % 6 != 2 * j ? 0 : i < 6 ? 0.04 : 0.2);
        Variable x = model.Variable("x", 31, 12), u = model.Variable("u", 30, 3);
        model.Minimize(SumSquares(x[1..]) + SumSquares(u) + (100 * Sum(Pos(Abs(x[1..]) - 1))));
        model.Add("start", x[0] == Generate(12, i => 3 * Noise(6, i)));
        model.Add("dynamics", x[1..] == (x[..^1] * a) + (u * b));
        model.Add("thrust", Abs(u) <= 0.5);
    }

    private static void FrictionCones(Model model, JobData data)
    {
        Variable force = model.Variable("force", 4, 3);
        Expression torque = 0;
        for (int i = 0; i < 4; i++)
        {
            (double x, double y, double z) = (i < 2 ? 0.35 : -0.25, i % 2 == 0 ? 0.15 : -0.15, -0.3);
            torque += new double[,] { { 0, -z, y }, { z, 0, -x }, { -y, x, 0 } } * force[i];
            model.Add($"friction {i}", Norm2(force[i, ..2]) <= 0.5 * force[i, 2]);
        }

        model.Minimize(SumSquares(force));
        model.Add("force", Sum(force, 0) == Stack(110, 40, 300));
        model.Add("torque", torque == Stack(0, 0, 5));
        model.Add("strength", force[.., 2] <= 200);
    }

    private static void Isotonic(Model model, JobData data)
    {
        Variable x = model.Variable("x", Signal.Length);
        model.Minimize(SumSquares(x - Signal));
        model.Add("rising", Diff(x) >= 0);
    }

    private static void TrendFilter(Model model, JobData data)
    {
        Variable x = model.Variable("x", Signal.Length);
        model.Minimize(SumSquares(x - Signal) + (200 * Norm1(Diff(x, 2))));
    }

    private static void EntropyBalancing(Model model, JobData data)
    {
        DenseMatrix table = data.Wines;
        int[] good = [.. Enumerable.Range(0, table.Rows).Where(i => table[i, 11] >= 7)];
        Variable w = model.Variable("w", table.Rows);
        model.Minimize(-Sum(Entropy(w)));
        model.Add("total", Sum(w) == 1);
        model.Add("moments", (w * table)[..11] == Generate(11, j => good.Average(i => table[i, j])));
    }
}
