using Ucgs.IO;
using Ucgs.Kernels;

namespace Ucgs.Cli.Tests.Problems;

public sealed class CompletionTests : ToolTest
{
    private const int Side = 100;
    private const string Line = "solve --objective completion --matrix ~m.csv --triplets --set nuclear-ball";

    [Theory]
    [InlineData("", "factored")]
    [InlineData("--inner auto", "accelerated")]
    public void Both_forms_find_the_optimum_and_write_outputs_that_agree(string flags, string method)
    {
        // Two diagonal blocks of ones have two singular values of 50, and the radius halves them.
        var places = Enumerable.Range(0, Side * Side).Select(at => Math.DivRem(at, Side));
        Save("m.csv", string.Join('\n', places.Where(at => at.Quotient / 50 == at.Remainder / 50)
            .Select(at => $"{at.Quotient + 1},{at.Remainder + 1},1")));
        Save("ask.csv", "2,3\n100,1\n");
        Reply reply = Converge(
            $"{Line} --radius 50 {flags} --out ~x.csv --factors ~f.npy --predict ~ask.csv --predictions ~p.csv");
        (double[] x, Matrix terms) = (Load("x.csv"), DataFile.ReadMatrix(PathOf("f.npy")).Matrix);
        double fromTerms = Enumerable.Range(0, terms.Rows).Sum(k => terms[k, 0] * terms[k, 2] * terms[k, Side + 3]);

        reply.AssertBrackets(625, 1e-3);
        Assert.Equal((method, terms.Rows), (reply.Text("method"), (int)reply.Number("rank")));
        Assert.Equal(0.5, x[Side + 2], 1e-2);
        Assert.Equal(x[Side + 2], fromTerms, 1e-6);
        Assert.Equal([x[Side + 2], x[99 * Side]], DataFile.ReadVector(PathOf("p.csv")).Values);
    }

    [Theory]
    [InlineData("user,item,rating\nann,tea,3\nbob,jam,4\n", "user,item\nbob,jam\n", "X[bob,jam]")]
    [InlineData("ann,tea,3\nbob,jam,4\n", "bob,jam\n", "X[bob,jam]")]
    [InlineData("ann,1,3\nbob,2,4\n", "user,item\nbob,2\n", "X[bob,2]")]
    [InlineData("0,0,3\n1,1,4\n", "1,1,9\n", "X[1,1]")]
    [InlineData("1,1,3\n2,2,4\n", "2,2\n", "X[2,2]")]
    public void Entries_are_asked_for_as_the_observations_name_them(string observed, string asked, string name)
    {
        Save("m.csv", observed);
        Save("ask.csv", asked);
        Converge($"{Line} --radius 10 --predict ~ask.csv --predictions ~p.csv");
        VectorData predicted = DataFile.ReadVector(PathOf("p.csv"));

        Assert.Equal([name], predicted.Labels);
        Assert.Equal(4, predicted.Values[0], 1e-4);
    }

    [Fact]
    public void A_matrix_too_large_to_form_is_solved_in_factors_and_refuses_what_needs_it_whole()
    {
        Save("m.mtx", "%%MatrixMarket matrix coordinate real general\n60000 50000 2\n1 1 3\n60000 50000 1\n");
        Save("ask.csv", "1,1\n1,50001\n");
        const string Huge = "solve --objective completion --matrix ~m.mtx --set nuclear-ball";

        Assert.Contains("3000000000 variables", Run($"{Huge} --max-iterations 1").Output, StringComparison.Ordinal);
        AssertRefused($"{Huge} --out ~x.csv", "--out needs all 3000000000 entries");
        AssertRefused($"{Huge} --method cg", "--method needs the whole 60000 x 50000 matrix");
        AssertRefused($"{Huge} --predict ~ask.csv --predictions ~p.csv", "'50001' is not one column");
        AssertRefused($"{Huge} --predict ~ask.csv", "go together");
    }
}
