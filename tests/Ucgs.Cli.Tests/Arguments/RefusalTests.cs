namespace Ucgs.Cli.Tests.Arguments;

public sealed class RefusalTests : ToolTest
{
    [Theory]
    [InlineData("slove", "Did you mean solve?")]
    [InlineData("paper", "Name a command: hull, spectrahedron or tables")]
    [InlineData("solve --objective least-square --set simplex", "Did you mean least-squares?")]
    [InlineData(Nearest + " --set simplx", "Did you mean simplex?")]
    [InlineData(Nearest + " --set L1Ball", "Did you mean l1-ball?")]
    [InlineData(Nearest + " --set simplex --tolerance 1", "Did you mean --tol?")]
    [InlineData(Nearest + " --set simplex --inner corective", "Did you mean corrective?")]
    [InlineData(Nearest + " --set simplex extra", "'extra' follows no flag")]
    public void A_mistyped_name_gets_a_suggestion(string line, string message) => AssertRefused(line, message);

    [Theory]
    [InlineData(Nearest, "--set is missing")]
    [InlineData(Nearest + " --set simplex --lower 0", "--lower does not apply to least-squares or to simplex")]
    [InlineData(Nearest + " --set simplex --header no --features 3", "--features does not apply to the format of any input file")]
    [InlineData(Nearest + " --set simplex --p 2", "It goes with norm, power or lp-ball")]
    [InlineData(Nearest + " --set simplex --target a", "--target applies only to --data")]
    [InlineData(Nearest + " --set simplex --data ~eye.csv", "--matrix does not go with --data")]
    [InlineData(Nearest + " --set capped-simplex --lower 0", "capped-simplex needs --upper")]
    [InlineData(Nearest + " --set lp-ball", "lp-ball needs its exponent")]
    [InlineData(Nearest + " --set lp-ball --p 2 --ball-p 3", "would both set")]
    [InlineData(Nearest + " --set simplex --method cg --inner corrective", "--inner corrective: the conditional gradient method has no inner solver")]
    [InlineData(Nearest + " --set lp-ball --p 3 --inner projection", "--inner projection: this set has no projection")]
    [InlineData("solve --objective norm --p 1 --matrix ~eye.csv --set lp-ball", "lp-ball needs --ball-p")]
    [InlineData("solve --objective logistic --matrix ~eye.csv --set simplex", "logistic needs labels")]
    [InlineData("solve --objective norm --set simplex", "give --data or --matrix")]
    [InlineData("paper hull --m 5", "--m is not a flag of 'ucgs paper hull'")]
    public void A_flag_that_is_missing_or_does_not_apply_is_an_error(string line, string message) => AssertRefused(line, message);

    [Theory]
    [InlineData("simplex --radius -1", "--radius -1: it is -1, but must be")]
    [InlineData("simplex --radius 0,5", "--radius takes a number")]
    [InlineData("simplex --tol nan", "--tol takes a number")]
    [InlineData("simplex --time-limit -1", "--time-limit -1: it must be")]
    [InlineData("simplex --repeat 0", "--repeat takes a whole number")]
    [InlineData("simplex --threads 1.5", "--threads takes a whole number")]
    [InlineData("simplex --encoding runes", "--encoding runes: 'runes' is not an encoding")]
    [InlineData("simplex --start ~point.csv", "--start point.csv: the start is infeasible")]
    [InlineData("simplex --weights ~point.csv", "--weights point.csv: entry 3 is -2")]
    [InlineData("simplex --start ~absent.csv", "absent.csv")]
    [InlineData("box --lower ~point.csv --upper 2", "--lower point.csv: entry 1 is 3")]
    [InlineData("capped-simplex --upper 0.1", "--set capped-simplex: the set is empty")]
    [InlineData("k-sparse --k 5", "--k 5: it is 5, but must lie between 1 and 4")]
    [InlineData("hull --vertices ~point.csv", "--vertices point.csv: its rows have 1 entries, but there are 4 variables")]
    [InlineData("polytope --a-ub ~eye.csv", "--a-ub and --b-ub go together")]
    [InlineData("polytope --a-ub ~eye.csv --b-ub 1 --lower 2", "empty")]
    [InlineData("nuclear-ball --shape 2x3", "--shape 2x3: that makes 6 entries")]
    [InlineData("nuclear-ball --shape four", "--shape takes rows and columns")]
    public void A_wrong_value_is_reported_under_its_flag_and_counted_from_one(string flags, string message) => AssertRefused($"{Nearest} --set {flags}", message);

    [Theory]
    [InlineData("1,2\n0,1\n", "quadratic --set simplex", "m.csv: the matrix must be symmetric, but row ")]
    [InlineData("1,0\n0,-1\n", "quadratic --set simplex", "the diagonal entry at row 2 is -1")]
    [InlineData("1,0,0\n0,1,0\n", "quadratic --set simplex", "it is 2 x 3, but must be a square matrix")]
    [InlineData("1,0,0\n0,1,0\n", "norm --vector ~point.csv --set simplex", "--vector point.csv: it has 4 entries, but --matrix has 2 rows")]
    [InlineData("1,0,0\n0,1,0\n", "distances --set spectrahedron", "3 variables make none")]
    [InlineData("1,0,0\n0,1,0\n", "completion --set birkhoff", "the variable is 2 x 3")]
    [InlineData("1,0,0\n0,1,0\n", "completion --set nuclear-ball --shape 3x2", "the objective's matrix is 2 x 3")]
    public void A_matrix_that_does_not_fit_is_refused(string text, string flags, string message)
    {
        Save("m.csv", text);
        AssertRefused($"solve --matrix ~m.csv --objective {flags}", message);
    }

    [Fact]
    public void The_convexity_check_can_be_turned_off()
    {
        Save("m.csv", "1,2\n2,1\n");
        const string Line = "solve --objective quadratic --matrix ~m.csv --set box --lower 1 --upper 1";

        AssertRefused(Line, "not convex");
        Assert.Equal(3, Converge($"{Line} --no-convexity-check").Number("value"));
    }

    [Theory]
    [InlineData("paper hull --n 1000000", "too large")]
    [InlineData("paper spectrahedron --n 100000", "too large")]
    [InlineData("paper hull --density 2", "--density 2: it is 2")]
    public void An_impossible_instance_is_refused(string line, string message) => AssertRefused(line, message);
}
