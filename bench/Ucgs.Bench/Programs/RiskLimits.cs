using Ucgs.Bench.Compare;
using Ucgs.IO;
using static Ucgs.Bench.Compare.Arrays;

namespace Ucgs.Bench.Programs;

/// <summary>
/// Portfolios of the greatest mean under limits |F(w - c)| ≤ r, with the same F on both sides. We take the limits as
/// balls, and the peer takes them as cones, with a variable for each absolute value.
/// </summary>
internal static class RiskLimits
{
    private const int Assets = 225, Weeks = 104, ManyAssets = 3000, Factors = 40;

    public static IEnumerable<ProgramProblem> Problems()
    {
        if (File.Exists(SolveProblems.Port5) && File.Exists(StepProblem.Port5Means))
        {
            double[][] lower = Cholesky(RowsOf(DataFile.ReadMatrix(SolveProblems.Port5).Matrix));
            DenseMatrix root = Stack([.. Enumerable.Range(0, Assets).Select(k => Generate(Assets, j => lower[j][k]))]);
            double[] draw = [.. Noise(1, Assets).Select(value => value + 0.5)];
            var desk = new Rules(
                [.. DataFile.ReadVector(StepProblem.Port5Means).Values.Select(mean => -mean)],
                SparseRows.Of(Stack([Fill(Assets, 1), .. Sectors(Assets)])), [1, .. Fill(10, 0.05)],
                [1, .. Fill(10, 0.15)], 0.04);
            yield return Portfolio(
                "two_risk_limits", -0.00033013468, desk, [.. draw.Select(value => value / draw.Sum())],
                new Limit(root, 0.006, Fill(Assets, 1.0 / Assets)), new Limit(root, 0.0265, []));

            DenseMatrix returns = Stack([.. Noise(2, Weeks * Assets, Math.Sqrt(12)).Chunk(Assets)
                .Select(week => Generate(Assets, j => Vec.Dot(week, lower[j])))]);
            yield return Portfolio(
                "singular_risk_limit", -0.0022516719, desk, [], new Limit(returns, 0.022 * Math.Sqrt(Weeks), []));
        }

        double[] loadings =
            [.. Noise(3, Factors * ManyAssets, 0.2).Select((value, k) => value + (k < ManyAssets ? 0.15 : 0))];
        SparseMatrix model = new SparseRows(ManyAssets).Add(new DenseMatrix(Factors, ManyAssets, loadings))
            .Add(Diagonal([.. Noise(4, ManyAssets, 0.2).Select(value => 0.3 + value)])).ToMatrix();
        var budget = new Rules(Noise(5, ManyAssets, -0.1), SparseRows.Of(Stack(Fill(ManyAssets, 1))), [1], [1], 0.01);
        yield return Portfolio("factor_risk_limit", -0.047570516, budget, [], new Limit(model, 0.12, []));
    }

    // Holdings, if there are any, bring the limit |w - held|₁ ≤ 1.
    private static ProgramProblem Portfolio(
        string name, double optimum, Rules rules, double[] held, params Limit[] limits)
    {
        int n = rules.Costs.Length;
        (double[] lower, double[] upper) = (new double[n], Fill(n, rules.MostWeight));
        (IObjective, IFeasibleSet) Build()
        {
            List<NormBall> balls = held is [] ? [] : [new L1Ball(n, 1, held)];
            balls.AddRange(limits.Select(limit => Ellipsoid.FromRoot(limit.Root, limit.Radius, limit.Center)));
            return (new Linear(rules.Costs),
                new ConicSet(n, rules.Rows, rules.Low, rules.High, lower, upper, [.. balls]));
        }

        return new ProgramProblem(name, Lifted(rules, held, limits), optimum)
        {
            Own = Build,
            Lift = w => [.. w, .. held.Select((was, j) => Math.Abs(w[j] - was))],
            Floor = 0,
        };
    }

    private static ProgramData Lifted(Rules rules, double[] held, Limit[] limits)
    {
        (int n, int extra) = (rules.Costs.Length, held.Length);
        (SparseRows rows, var cones) = (new SparseRows(n + extra).Add(rules.Rows), new SparseRows(n + extra));
        (List<double> high, List<double> offsets) = ([.. rules.High], []);
        for (int j = 0; j < extra; j++)
        {
            rows.Add((j, 1), (n + j, -1)).Add((j, -1), (n + j, -1));
            high.AddRange(held[j], -held[j]);
        }

        if (extra > 0)
        {
            rows.Add(held.Select((_, j) => (n + j, 1.0)));
            high.Add(1);
        }

        foreach (Limit limit in limits)
        {
            var image = new double[limit.Root.Rows];
            limit.Root.Multiply(limit.Center is [] ? new double[n] : limit.Center, image);
            cones.Add().Add(limit.Root);
            offsets.AddRange([limit.Radius, .. image.Select(value => -value)]);
        }

        return new ProgramData
        {
            Linear = [.. rules.Costs, .. new double[extra]],
            Rows = rows.ToMatrix(),
            Low = [.. rules.Low, .. Fill(high.Count - rules.Low.Length, double.NegativeInfinity)],
            High = [.. high],
            Lower = [.. new double[n], .. Fill(extra, double.NegativeInfinity)],
            Upper = [.. Fill(n, rules.MostWeight), .. Fill(extra, double.PositiveInfinity)],
            ConeRows = cones.ToMatrix(),
            ConeOffsets = [.. offsets],
            Cones = [.. limits.Select(limit => new ProgramCone(ProgramConeKind.SecondOrder, 1 + limit.Root.Rows))],
        };
    }

    // With no pivoting, since the made-up returns are defined by this very factor.
    private static double[][] Cholesky(double[][] matrix)
    {
        double[][] lower = [.. matrix.Select(row => new double[row.Length])];
        for (int i = 0; i < matrix.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double rest = matrix[i][j] - Vec.Dot(lower[i], lower[j]);
                lower[i][j] = i == j ? Math.Sqrt(rest) : rest / lower[j][j];
            }
        }

        return lower;
    }

    private sealed record Rules(double[] Costs, SparseMatrix Rows, double[] Low, double[] High, double MostWeight);

    private sealed record Limit(Matrix Root, double Radius, double[] Center);
}
