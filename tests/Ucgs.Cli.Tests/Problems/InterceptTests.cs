using System.Globalization;

namespace Ucgs.Cli.Tests.Problems;

public sealed class InterceptTests : ToolTest
{
    private static readonly string[] Objectives =
        ["least-squares", "norm", "norm --p 1", "norm --p inf", "power --p 1.5", "huber", "quantile --tau 0.8",
            "logistic", "hinge"];

    private static readonly string[] Sets =
    [
        "simplex", "l1-ball --radius 2", "l2-ball --center 3", "box --lower -1 --upper 2", "k-sparse --k 2",
        "polytope --a-ub ~eye.csv --b-ub 1 --lower 0", "birkhoff", "spectrahedron", "nuclear-ball",
    ];

    public static TheoryData<string, string, bool> Problems =>
        [.. Objectives.SelectMany((objective, i) => Sets.Select((set, j) => (objective, set, (i + j) % 3 == 0)))];

    [Theory]
    [MemberData(nameof(Problems))]
    public void No_other_intercept_beats_the_bound_at_the_slopes_found(string objective, string set, bool isSparse)
    {
        SaveSamples(objective is "logistic" or "hinge", isSparse);
        string data = isSparse ? "d.svm" : "d.csv";
        Reply reply = Converge(
            $"solve --objective {objective} --data ~{data} --intercept --set {set} --rel-tol 1e-4 --out ~x.csv");
        double[] x = Load("x.csv");
        Assert.Equal(x[^1], reply.Number("intercept"));

        // The same samples with a column of ones, the slopes pinned, and an interval far wider than is needed.
        double ValueWithin(double reach)
        {
            Save("lower.csv", string.Join('\n', [.. x[..^1], x[^1] - reach]));
            Save("upper.csv", string.Join('\n', [.. x[..^1], x[^1] + reach]));
            return Run($"solve --objective {objective} --data ~ones.svm --set box --lower ~lower.csv --upper "
                + "~upper.csv --json").Number("value");
        }

        Assert.Equal(reply.Number("value"), ValueWithin(0), 1e-9 * reply.Number("value"));
        Assert.InRange(ValueWithin(1e4), reply.Number("lowerBound") * (1 - 1e-9), double.MaxValue);
    }

    [Fact]
    public void The_intercept_is_free_of_the_set_and_follows_the_weights()
    {
        // The slope stops at 1, which leaves 1000, 1002 and 1004, whose weighted mean is 1003.
        Save("d.csv", "x,y\n10,1010\n11,1013\n12,1016\n");
        Save("w.csv", "1\n1\n4\n");
        const string Line =
            "solve --objective least-squares --data ~d.csv --weights ~w.csv --intercept --set l1-ball --tol 1e-9";
        Converge($"{Line} --named-out ~named.csv").AssertBrackets(7, 1e-9);
        string[] last = File.ReadLines(PathOf("named.csv")).Last().Split(',');

        Assert.Equal("\"(intercept)\"", last[0]);
        Assert.Equal(1003, double.Parse(last[1], CultureInfo.InvariantCulture), 1e-4);
        Assert.Equal(7, Run($"{Line} --start ~named.csv --max-iterations 0 --json").Number("value"), 1e-8);
    }

    [Fact]
    public void A_Poisson_model_with_a_slope_for_each_group_fits_their_mean_counts()
    {
        Save("d.csv", "x,y\n0,1\n0,3\n1,5\n1,7\n");
        Reply reply =
            Converge("solve --objective poisson --data ~d.csv --intercept --set l1-ball --radius 5 --tol 1e-9");
        reply.AssertBrackets(16 - (4 * Math.Log(2)) - (12 * Math.Log(6)), 1e-9);
        Assert.Equal(Math.Log(2), reply.Number("intercept"), 1e-4);
    }

    [Fact]
    public void One_class_has_no_best_logistic_intercept()
    {
        Save("d.csv", "x,y\n1.5,1\n2,1\n");
        AssertRefused("solve --objective logistic --data ~d.csv --intercept --set l2-ball", "both classes");
    }

    private void SaveSamples(bool hasClasses, bool isSparse)
    {
        var random = new Random(7);
        List<string> table = ["a,b,c,d,y"], pairs = [];
        for (int row = 0; row < 40; row++)
        {
            double[] features =
                [.. Enumerable.Range(0, 4).Select(k => isSparse && k != row % 4 ? 0 : 5 + (3 * random.NextDouble()))];
            double noise = features[0] - features[1] + (6 * random.NextDouble());
            double target = hasClasses ? (noise > 2 ? 1 : -1) : 500 + noise;
            table.Add(string.Join(',', [.. features, target]));
            pairs.Add(
                $"{target} "
                    + $"{string.Join(' ', features.Index().Where(one => one.Item != 0).Select(one => $"{one.Index + 1}:{one.Item}"))}");
        }

        Save("d.csv", string.Join('\n', table));
        Save("d.svm", string.Join('\n', pairs));
        Save("ones.svm", string.Join('\n', pairs.Select(line => line + " 5:1")));
    }
}
