using Ucgs.Cli.Problems;

namespace Ucgs.Cli.Tests.Problems;

public sealed class CatalogueTests : ToolTest
{
    // The least |x - p|² / 2 for p = (3, 1, -2, 0), each worked out by hand.
    private static readonly (string Flags, double Optimum)[] SetCases =
    [
        ("simplex", 4.5),
        ("simplex --radius 10 --at-most", 2),
        ("capped-simplex --upper 0.5", 5.25),
        ("box --lower -1 --upper ~ones.csv", 2.5),
        ("l1-ball --radius 3", 1.5),
        ("l1-ball --center ~point.csv", 0),
        ("l2-ball", Math.Pow(Math.Sqrt(14) - 1, 2) / 2),
        ("l2-ball --center 1 --radius 0", 7),
        ("lp-ball --p inf", 2.5),
        ("lp-ball --ball-p 1 --radius 3", 1.5),
        ("weighted-l1-ball --ball-weights ~twos.csv --radius 6", 1.5),
        ("group-l1-ball --groups ~twos.csv", Math.Pow(Math.Sqrt(14) - 1, 2) / 2),
        ("ordered-weight-ball --ball-weights ~ones.csv --radius 3", 1.5),
        ("k-norm-ball --k 1", 2.5),
        ("k-sparse --k 2", 3),
        ("ellipsoid --ball-matrix ~eye.csv --radius 2", Math.Pow(Math.Sqrt(14) - 2, 2) / 2),
        ("hull --vertices ~eye.csv", 4.5),
        ("polytope --a-ub ~eye.csv --b-ub ~ones.csv --lower -1 --upper inf", 2.5),
        ("polytope --a-eq ~sum.csv --b-eq 1 --lower 0", 4.5),
        ("birkhoff", 5),
        ("spectrahedron", 7.5 - ((3 + Math.Sqrt(10)) / 2)),
        ("spectrahedron --oracle lanczos --inner cg", 7.5 - ((3 + Math.Sqrt(10)) / 2)),
        ("fantope --k 2", 5),
        ("elliptope", 4.75),
        ("nuclear-ball --shape 1x4", Math.Pow(Math.Sqrt(14) - 1, 2) / 2),
    ];

    // The value at x = (1, 1, 1, 1), where the residuals against p are (-2, 0, 3, 1).
    private static readonly (string Flags, double Value)[] ObjectiveCases =
    [
        ("quadratic --matrix ~eye.csv --vector ~point.csv", 4),
        ("least-squares --matrix ~eye.csv", 2),
        ("least-squares --matrix ~eye.csv --vector ~point.csv --weights ~twos.csv", 14),
        ("norm --matrix ~eye.csv --vector ~point.csv", Math.Sqrt(14)),
        ("norm --matrix ~eye.csv --vector ~point.csv --p inf", 3),
        ("power --matrix ~eye.csv --vector ~point.csv --p 1", 6),
        ("huber --matrix ~eye.csv --vector ~point.csv --delta 2", 6.5),
        ("quantile --matrix ~eye.csv --vector ~point.csv --tau 0.25", 3.5),
        ("logistic --matrix ~eye.csv --vector ~ones.csv", Math.Log(1 + Math.Exp(-1))),
        ("hinge --data ~train.svm --features 4", 1.5),
        ("distances --matrix ~eye.csv", 4 * Math.Sqrt(3)),
        ("distances --data ~eye.csv --ignore b", (3 * Math.Sqrt(2)) + Math.Sqrt(3)),
        ("distances --matrix ~eye.csv --norm spectral", 2 * (1 + Math.Sqrt(5))),
        ("linear --vector ~point.csv", 2),
        ("factor-risk --matrix ~eye.csv --factor-covariance ~eye.csv --specific-variances 2 --vector ~point.csv", 8),
        ("poisson --matrix ~eye.csv --vector ~twos.csv", (4 * Math.E) - 8),
        ("multinomial --matrix ~twos.csv --vector ~point.csv", Math.Log(4)),
        ("entropy --prior ~twos.csv", -4 * Math.Log(2)),
        ("cvar --matrix ~sum.csv", -4),
        ("log-sum --matrix ~sum.csv", -Math.Log(4)),
        ("d-optimal --matrix ~twos.csv", -Math.Log(16)),
        ("completion --matrix ~seen.mtx", 2.5),
        ("completion --matrix ~eye.csv", 6),
        ("nearest --matrix ~point.csv --weights ~twos.csv", 14),
    ];

    public CatalogueTests()
    {
        Save("ones.csv", "1\n1\n1\n1\n");
        Save("sum.csv", "1,1,1,1\n");
        Save("twos.csv", "2\n2\n2\n2\n");
        Save("train.svm", "+1 1:2\n-1 2:1 3:1\n");
        Save("seen.mtx", "%%MatrixMarket matrix coordinate real general\n2 3 2\n1 1 3\n2 3 0\n");
    }

    public static TheoryData<string, double> Sets => [.. SetCases];

    public static TheoryData<string, double> Objectives => [.. ObjectiveCases];

    [Theory]
    [MemberData(nameof(Sets))]
    public void A_set_is_built_from_its_flags(string flags, double optimum) => Converge($"{Nearest} --set {flags} --tol 1e-5").AssertBrackets(optimum, 1e-5);

    [Theory]
    [MemberData(nameof(Objectives))]
    public void An_objective_is_built_from_its_flags(string flags, double value) =>
        Assert.Equal(value, Converge($"solve --objective {flags} --set box --lower 1 --upper 1").Number("value"), 1e-9);

    [Fact]
    public void Every_line_of_both_tables_has_a_case_and_is_in_the_help_and_the_manual()
    {
        string[] names = [.. Catalogue.Objectives.Select(entry => entry.Name), .. Catalogue.Sets.Select(entry => entry.Name)];
        string help = Run("solve --help").Output;
        string manual = File.ReadAllText(Path.Combine(Ucgs.Tests.PublicData.RepositoryRoot, "docs", "cli.md"));

        Assert.Empty(names.Except(SetCases.Concat(ObjectiveCases).Select(row => row.Item1.Split(' ')[0])));
        Assert.All(names, name => Assert.Contains($"  {name} ", help, StringComparison.Ordinal));
        Assert.All(names, name => Assert.Contains($"| `{name}` |", manual, StringComparison.Ordinal));
    }

    [Fact]
    public void The_lazy_inner_solver_can_be_chosen()
    {
        Reply reply = Converge($"{Nearest} --set birkhoff --inner lazy --tol 1e-6");
        reply.AssertBrackets(5, 1e-6);
        Assert.Equal("lazy", reply.Text("inner"));
    }

    [Fact]
    public void The_objective_and_the_ball_each_keep_their_own_exponent() =>
        Converge("solve --objective norm --p 1 --matrix ~eye.csv --vector ~point.csv --set lp-ball --ball-p inf --tol 1e-4").AssertBrackets(3, 1e-4);
}
