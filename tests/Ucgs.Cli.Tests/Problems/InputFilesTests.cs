using System.Text;

namespace Ucgs.Cli.Tests.Problems;

public sealed class InputFilesTests : ToolTest
{
    // At x = 0 the value is half the target's sum of squares, which shows what was read.
    private const string AtZero = "solve --objective least-squares --set l2-ball --radius 0 --data ~table.txt";

    [Theory]
    [InlineData("x,y\n1,2\n3,4\n", "", 10)]
    [InlineData("x,y\n1,2\n3,4\n", "--target X", 5)]
    [InlineData("x,y,note,id\n1,2,a,7\n3,4,,8\n", "--ignore note,4", 10)]
    [InlineData("x,y,note,id\n1,2,a,7\n3,4,,8\n", "--ignore note --ignore id", 10)]
    [InlineData("x,y,\"price,usd\"\n1,2,7\n3,4,8\n", "--ignore Price,USD", 10)]
    [InlineData("x:y\n1:2\n3:4\n", "--delimiter colon", 10)]
    [InlineData("x;y\n1;2,000\n3;4,000\n", "--decimal , --delimiter ;", 10)]
    [InlineData("x;y\n1;2,000\n3;4,000\n", "--decimal point", 1e7)]
    [InlineData("1,2\n3,4\n", "--header", 8)]
    [InlineData("1,2\n3,4\n", "--header true", 8)]
    [InlineData("0,1\n0.5,1.5\n1.5,2.5\n", "--header no", 4.75)]
    [InlineData("2 1:1\n4 2:1\n", "--index-base 0 --features 5", 10)]
    public void Reader_flags_settle_what_a_file_holds(string text, string flags, double value)
    {
        Save("table.txt", text);
        Assert.Equal(value, Converge($"{AtZero} {flags}").Number("value"), 1e-9 * value);
    }

    [Theory]
    [InlineData("2,1\n1,2\n", "spectrahedron", 1)]
    [InlineData(",p,q\nq,1,2\np,2,1\n", "spectrahedron", 1)]
    [InlineData("2\n1\n1\n2\n", "spectrahedron", 1)]
    [InlineData("2,1\n1,2\n", "fantope --k 1", 1)]
    [InlineData("5,1,9\n9,5,1\n1,9,5\n", "birkhoff", 3)]
    [InlineData("3,0,0\n0,0,4\n", "nuclear-ball", -4)]
    public void A_table_is_the_cost_of_a_matrix(string costs, string set, double optimum)
    {
        Save("costs.csv", costs);
        Assert.Equal(optimum, Converge($"solve --objective linear --vector ~costs.csv --set {set}").Number("value"), 1e-5);
    }

    [Fact]
    public void Bounds_and_sides_may_be_infinite_but_data_may_not()
    {
        Save("low.csv", "-inf\n-Infinity\n0\n-inf\n");
        Save("high.csv", "inf\n0\nInf\n+inf\n");
        Reply reply = Converge($"{Nearest} --set polytope --lower ~low.csv --a-ub ~eye.csv --b-ub ~high.csv");
        Assert.Equal(2.5, reply.Number("value"), 1e-5);
        AssertRefused("solve --objective linear --vector ~high.csv --set simplex", "high.csv");
    }

    [Fact]
    public void The_field_flag_picks_the_prices()
    {
        Save("p.csv", "Date,A.Open,A.Close,B.Open,B.Close\n2024-01,1,1,1,1\n2024-02,2,1,2,1\n2024-03,2,1,2,1\n");
        const string Line = "solve --objective quadratic --prices ~p.csv --set simplex --field";
        Assert.Equal(0.25, Converge($"{Line} open").Number("value"), 1e-6);
        AssertRefused($"{Line} bid", "--field names 'bid'");
    }

    [Fact]
    public void A_named_encoding_gives_the_right_column_names()
    {
        File.WriteAllText(PathOf("table.txt"), "x,y?\n1,2\n3,4\n".Replace('?', '\u00e8'), Encoding.Latin1);
        Assert.Contains("target 'y\u010d'", Converge($"{AtZero} --encoding windows-1250").Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void An_ambiguous_table_is_refused_with_the_flag_that_settles_it()
    {
        Save("table.txt", "x;y\n1;2,000\n3;4,000\n");
        AssertRefused(AtZero, "Set --decimal");
    }

    [Fact]
    public void A_solution_is_read_back_as_a_start_whatever_the_reader_flags()
    {
        Save("table.txt", "1;2;3\n1;0;0,25\n0;1;0,125\n");
        const string Line = "solve --objective least-squares --data ~table.txt --header yes --decimal comma --set l2-ball";
        Converge($"{Line} --out ~x.csv");

        Assert.Equal(0, Converge($"{Line} --start ~x.csv").Number("iterations"), 1.0);
    }

    [Fact]
    public void A_matrix_variable_may_start_from_a_table()
    {
        Save("start.csv", "0.25,0.75\n0.75,0.25\n");
        Run($"{Nearest} --set birkhoff --start ~start.csv --max-iterations 0 --out ~x.csv");

        Assert.Equal([0.25, 0.75, 0.75, 0.25], Load("x.csv"));
    }

    [Fact]
    public void A_misspelt_bound_is_not_reported_as_a_missing_file() =>
        AssertRefused($"{Nearest} --set box --lower -0,5 --upper 1", "--lower takes one number such as 0.5, or a file");
}
