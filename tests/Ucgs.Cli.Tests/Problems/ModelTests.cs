using System.Globalization;

namespace Ucgs.Cli.Tests.Problems;

/// <summary>multinomial, cvar, entropy and --l2-penalty, on cases that are worked out by hand.</summary>
public sealed class ModelTests : ToolTest
{
    private const string Flowers = "solve --objective multinomial --data ~flowers.csv";

    // The classes' shares are (1, 1, 2) / 4 where wet is 0, and (2, 1, 1) / 4 where it is 1. One slope each fits both.
    private static readonly double Saturated = 1.5 * Math.Log(2);

    public ModelTests()
    {
        Save("flowers.csv", "wet,kind\n0,rose\n0,Iris\n0,tulip\n0,tulip\n1,iris\n1,iris\n1,rose\n1,tulip\n");
        Save("returns.csv", "A,B\n0.1,-0.1\n-0.2,0.1\n0.05,0.05\n0,0\n");
    }

    [Theory]
    [InlineData("l2-ball --radius 10")]
    [InlineData("l1-ball --radius 10")]
    [InlineData("box --lower -100 --upper 100")]
    public void Multinomial_fits_text_labels_with_free_intercepts(string set)
    {
        Converge($"{Flowers} --intercept --set {set} --tol 1e-10 --rel-tol 0 --named-out ~x.csv").AssertBrackets(
            Saturated, 1e-10);
        Dictionary<string, double> x =
            File.ReadLines(PathOf("x.csv")).Where(line => line.Contains('[', StringComparison.Ordinal))
            .ToDictionary(
                line => line[..line.LastIndexOf(',')].Trim('"'),
                line => double.Parse(line[(line.LastIndexOf(',') + 1)..], CultureInfo.InvariantCulture));
        Assert.Equal(2 * Math.Log(2) / 3, x["X[tulip,(intercept)]"], 1e-4);
        Assert.Equal(2 * Math.Log(2), x["X[Iris,wet]"] - x["X[tulip,wet]"], 1e-4);
    }

    [Fact]
    public void Intercepts_alone_fit_the_shares_and_a_solution_is_a_start()
    {
        double shares = -((0.75 * Math.Log(0.375)) + (0.25 * Math.Log(0.25)));
        Converge($"{Flowers} --intercept --set l2-ball --radius 0 --out ~x.csv").AssertBrackets(shares, 2e-6);
        Reply again = Run($"{Flowers} --intercept --set l2-ball --radius 0 --start ~x.csv --max-iterations 0 --json");
        Assert.Equal(shares, again.Number("value"), 2e-6);
    }

    [Fact]
    public void Labels_may_be_numbers_in_any_spelling_or_a_file_of_their_own()
    {
        Save("numbered.csv", "wet,one,kind\n0,1,7\n0,1,3\n0,1,10\n0,1,10.0\n1,1,3\n1,1,3\n1,1,7\n1,1,10\n");
        Save("features.csv", "0,1\n0,1\n0,1\n0,1\n1,1\n1,1\n1,1\n1,1\n");
        Save("kinds.csv", "rose\niris\ntulip\ntulip\niris\niris\nrose\ntulip\n");
        const string Set = "--set l2-ball --radius 10";
        Converge($"solve --objective multinomial --data ~numbered.csv {Set}").AssertBrackets(Saturated, 2e-6);
        Converge($"solve --objective multinomial --matrix ~features.csv --vector ~kinds.csv {Set}").AssertBrackets(
            Saturated, 2e-6);
    }

    // The worst loss is the greater of 0.1 - 0.2 a and 0.3 a - 0.1, which meet at a = 0.4.
    [Theory]
    [InlineData("--returns")]
    [InlineData("--matrix")]
    public void Cvar_reads_returns_or_scenarios(string flag) =>
        Converge($"solve --objective cvar {flag} ~returns.csv --level 0.75 --set simplex").AssertBrackets(0.02, 1e-7);

    [Fact]
    public void Cvar_takes_the_simple_returns_of_prices_and_needs_every_asset()
    {
        Save("prices.csv", "Date,A,B\n2020-01-01,100,100\n2020-01-02,110,90\n2020-01-03,,95\n2020-01-06,88,99\n");
        const string Line = "solve --objective cvar --prices ~prices.csv --level 0.5 --set simplex";
        AssertRefused(Line, "--drop-missing");
        Converge(Line + " --drop-missing").AssertBrackets(0.02, 1e-7);
    }

    [Fact]
    public void Entropy_balances_a_prior()
    {
        Save("prior.csv", "0.1\n0.3\n0.2\n0.4\n");
        Save("first.csv", "1,1,0,0\n");
        const string Half = "--set simplex --a-eq ~first.csv --b-eq 0.5";
        double divergence = (0.5 * Math.Log(0.5 / 0.4)) + (0.5 * Math.Log(0.5 / 0.6));
        Converge($"solve --objective entropy --prior ~prior.csv {Half}").AssertBrackets(divergence, 1e-7);
        Converge($"solve --objective entropy {Half}").AssertBrackets(-Math.Log(4), 2e-6);
    }

    // |x - p|² / 2 + 3 |x|² / 2 is least at p / 4.
    [Fact]
    public void The_ridge_penalty_is_half_its_weight_times_the_square() =>
        Converge($"{Nearest} --l2-penalty 3 --set box").AssertBrackets(14 * 3 / 8.0, 1e-5);

    [Theory]
    [InlineData("cvar --returns ~returns.csv --level 95", "--level")]
    [InlineData("cvar --returns ~returns.csv --matrix ~returns.csv", "does not go with")]
    [InlineData("cvar", "needs --prices")]
    [InlineData("entropy", "needs --prior")]
    [InlineData("entropy --prior ~point.csv", "be positive")]
    [InlineData("linear --vector ~point.csv --l2-penalty -1", "--l2-penalty")]
    [InlineData("multinomial --data ~same.csv", "at least two")]
    public void Bad_input_is_refused_by_its_cause(string objective, string message)
    {
        Save("same.csv", "wet,kind\n0,rose\n1,rose\n");
        AssertRefused($"solve --objective {objective} --set simplex", message);
    }
}
