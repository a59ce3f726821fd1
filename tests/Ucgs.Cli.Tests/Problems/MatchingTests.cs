namespace Ucgs.Cli.Tests.Problems;

public sealed class MatchingTests : ToolTest
{
    private const string Risk = "solve --objective quadratic --matrix ~q.csv --set simplex";

    [Theory]
    [InlineData("box --lower -9 --upper ~f.csv", "name,cap\nc,-3\na,1\nd,9\nb,9\n", 2.5)]
    [InlineData("box --lower -9 --upper ~f.csv --ignore note", "name,note,cap\nc,x,-3\na,y,1\nd,,9\nb,z,9\n", 2.5)]
    [InlineData("box --lower -9 --upper ~f.csv --ignore name", "name,cap\nw,1\nx,9\ny,-3\nz,9\n", 2.5)]
    [InlineData("box --lower -9 --upper ~f.csv", ",0\n0,1\n1,9\n2,-3\n3,9\n", 2.5)]
    [InlineData("hull --vertices ~f.csv", "d,c,b,a\n0,-2,1,1.0\n", 2)]
    [InlineData("hull --vertices ~f.csv --ignore id", "id,d,c,b,a\n7,0,-2,1,1.0\n", 2)]
    [InlineData("ellipsoid --ball-matrix ~f.csv", ",b,a,c,d\nb,1e-12,,,\na,0,1,,\nc,0,0,1e-12,\nd,0,0,0,1e-12\n", 2)]
    public void A_file_over_the_variables_is_matched_by_name(string set, string text, double value)
    {
        Save("f.csv", text);
        Assert.Equal(value, Converge($"{Nearest} --set {set}").Number("value"), 1e-5);
    }

    [Theory]
    [InlineData("box --lower 0 --upper ~f.csv", "name,cap\na,1\nb,1\nc,1\ne,1\n",
        "it has 'e', which the objective lacks, and it lacks 'd'")]
    [InlineData("hull --vertices ~f.csv", "p,q,r,s\n1,2,3,4\n", "the names differ")]
    [InlineData("hull --vertices ~f.csv --ignore nobody", "1,2,3,4\n", "--ignore names 'nobody'")]
    [InlineData("hull --vertices ~f.csv --sheet one", "1,2,3,4\n", "--sheet does not apply")]
    public void Names_that_do_not_match_are_refused(string set, string text, string message)
    {
        Save("f.csv", text);
        AssertRefused($"{Nearest} --set {set}", message);
    }

    [Theory]
    [InlineData("least-squares --matrix ~rows.csv --vector ~b.csv --set simplex")]
    [InlineData("least-squares --data ~rows.csv --weights ~b.csv --set simplex")]
    [InlineData("distances --matrix ~rows.csv --weights ~b.csv --set simplex")]
    [InlineData("distances --matrix ~rows.csv --set polytope --lower 0 --a-ub ~rows.csv --b-ub ~b.csv")]
    public void A_vector_over_the_rows_is_matched_by_their_labels(string problem)
    {
        Save("rows.csv", "name,x,y\nAnn,1,2\nBob,3,1\n");
        Save("b.csv", "2\n1\n");
        double value = Converge($"solve --objective {problem}").Number("value");

        Save("b.csv", "name,b\nBob,1\nAnn,2\n");
        Assert.Equal(value, Converge($"solve --objective {problem}").Number("value"));
        Save("b.csv", "name,b\nBob,1\nEve,2\n");
        AssertRefused($"solve --objective {problem}", "'Eve'");
    }

    [Fact]
    public void A_row_with_a_gap_in_one_file_is_dropped_from_all()
    {
        Save("a.csv", "id,x\nP,NA\nQ,1\nR,1\nS,1\nT,1\n");
        Save("b.csv", "id,b\nT,4\nS,3\nR,-999\nQ,2\nP,1\n");
        Save("w.csv", "1\n1\n1\nNA\n2\n");
        const string Line =
            "solve --objective least-squares --matrix ~a.csv --vector ~b.csv --weights ~w.csv --set l2-ball --radius 0";

        Assert.Equal(18, Converge($"{Line} --missing -999,-9999 --drop-missing").Number("value"), 1e-12);
        AssertRefused(Line, "give --drop-missing");
    }

    [Fact]
    public void An_ignored_asset_leaves_the_covariance_and_the_means()
    {
        Save("q.csv", ",P,Q,R\nP,2,0,0\nQ,0,0.1,0\nR,0,0,6\n");
        Save("c.csv", "ticker,c\nR,1\nQ,-5\nP,1\n");
        Converge($"{Risk} --vector ~c.csv --ignore Q").AssertBrackets(1.75, 2e-6);
    }

    [Fact]
    public void An_indefinite_matrix_is_refused_with_its_size_or_repaired_by_that_much()
    {
        Save("q.csv", "0.999,-1.001\n-1.001,1.001\n");
        AssertRefused(Risk, "least eigenvalue is -0.001, beyond the 0.001 that rounding");
        AssertRefused($"{Risk} --repair --no-convexity-check", "Give one of them");

        Reply reply = Converge($"{Risk} --repair");
        Assert.Contains("adding 0.001 to its diagonal", reply.Errors, StringComparison.Ordinal);
        Assert.Equal(0, reply.Number("value"), 1e-9);
    }

    [Fact]
    public void A_history_becomes_a_portfolio_with_its_names()
    {
        // The returns have the variances 0.04 / 3 and 0.12 / 3, and no covariance.
        Save("r.csv",
            "date,=P,Q\n2024-01,0.1,0.3\n2024-02,0.1,-0.1\n2024-03,-0.1,0.1\n2024-04,-0.1,0.1\n2024-05,NA,9\n");
        const string Line = "solve --objective quadratic --returns ~r.csv --drop-missing --set simplex";
        Converge($"{Line} --periods 3 --named-out ~x.csv").AssertBrackets(0.04 * 0.08 / 0.12 / 2, 1e-7);

        Assert.Equal(["name", "\"'=P\"", "\"Q\""], File.ReadLines(PathOf("x.csv")).Select(line => line.Split(',')[0]));
        Converge($"{Line} --start ~x.csv");
        AssertRefused($"{Line} --periods 0", "--periods 0: it must be");
        AssertRefused($"{Line} --matrix ~eye.csv", "--returns does not go with --matrix");
        AssertRefused($"{Line} --named-out ~r.csv", "r.csv");
    }

    [Fact]
    public void Classes_beside_a_matrix_may_be_words()
    {
        Save("y.csv", "yes\nno\nyes\nno\n");
        Reply reply = Converge(
            "solve --objective hinge --matrix ~eye.csv --vector ~y.csv --set box --lower 0 --upper 1 --out ~x.csv");

        Assert.Equal([1, 0, 1, 0], Load("x.csv"), (x, y) => Math.Abs(x - y) < 1e-5);
        Assert.Contains("'no' as -1", reply.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Completion_fills_the_gaps_of_a_table_or_of_a_list()
    {
        const string Line =
            "solve --objective completion --matrix ~m.csv --set box --lower 1 --upper 1 --named-out ~x.csv";
        Save("m.csv", "who,Up,Jaws\nAnn,3,\nBob,,4\n");
        Assert.Equal(6.5, Converge(Line).Number("value"));
        string named = File.ReadAllText(PathOf("x.csv"));

        Save("m.csv", "who,film,stars\nAnn,Up,3\nBob,Jaws,4\n");
        AssertRefused(Line, "--triplets yes");
        Assert.Equal(6.5, Converge($"{Line} --triplets").Number("value"));
        Assert.Equal(named, File.ReadAllText(PathOf("x.csv")));
        Assert.Contains("\"X[Ann,Jaws]\",1", named, StringComparison.Ordinal);
    }

    [Fact]
    public void A_mark_after_a_file_names_its_part()
    {
        using (var archive =
            System.IO.Compression.ZipFile.Open(PathOf("all.npz"), System.IO.Compression.ZipArchiveMode.Create))
        {
            foreach ((string name, double value) in new[] { ("Q", 2.0), ("c", 5), ("cap", 3) })
            {
                IO.DataFile.WriteVector(PathOf("part.npy"), [value]);
                System.IO.Compression.ZipFileExtensions.CreateEntryFromFile(archive, PathOf("part.npy"), name + ".npy");
            }
        }

        const string Line = "solve --objective quadratic --matrix ~all.npz --vector ~all.npz#c --set box --lower "
            + "~all.npz#cap --upper 3";
        Assert.Equal(24, Converge($"{Line} --sheet Q").Number("value"));
    }

    [Fact]
    public void The_help_lists_the_flags_in_groups()
    {
        string help = Run("solve --help").Output;
        string[] marks = ["The objective:", "  --prices", "The set:", "  --radius", "Reading files:", "  --missing",
            "Results:", "  --named-out"];
        int[] places = Array.ConvertAll(marks, mark => help.IndexOf("\n" + mark, StringComparison.Ordinal));

        Assert.DoesNotContain(-1, places);
        Assert.Equal(places.Order(), places);
    }
}
