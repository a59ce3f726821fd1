using System.Globalization;
using Ucgs.Tests;

namespace Ucgs.Cli.Tests.Problems;

/// <summary>Runs the table of cases that lies beside the public data.</summary>
public sealed class CaseTests : ToolTest
{
    [Theory]
    [InlineData("verdicts")]
    [InlineData("truth")]
    [InlineData("metric")]
    [InlineData("constraints")]
    [InlineData("files")]
    [InlineData("readers")]
    public void Every_case_gets_its_answer_or_its_refusal(string area)
    {
        string table = PublicData.PathOf("../cases/README.md");
        Assert.SkipUnless(File.Exists(table), "The table of cases is absent.");
        string[][] cases = [.. File.ReadLines(table).Select(line => line.Split('|', StringSplitOptions.TrimEntries))
            .Where(row => row.ElementAtOrDefault(1) == area)];

        Assert.NotEmpty(cases);
        Assert.All(cases, row => Check(Path.Combine(Path.GetDirectoryName(table), row[2]), row[3], row[4]));
    }

    private void Check(string folder, string flags, string answer)
    {
        string[] words = [.. flags.Split(' ')
            .Select(word => File.Exists(Path.Combine(folder, word)) ? Path.Combine(folder, word) : word)];
        if (answer.Split(' ', 2) is ["names", string name])
        {
            Reply reply = Run("solve", words);
            Assert.Equal(2, reply.Code);
            Assert.Contains(name, reply.Errors.Split("error: ")[1].Replace(folder, "", StringComparison.Ordinal),
                StringComparison.Ordinal);
            return;
        }

        if (answer.Split(' ', 2) is ["status", string status])
        {
            Reply reply = Run("solve --json", words);
            Assert.Equal((2, status), (reply.Code, reply.Text("status")));
            return;
        }

        double optimum = double.Parse(answer, CultureInfo.InvariantCulture);
        Assert.Equal(optimum, Converge("solve", words).Number("value"), optimum == 0 ? 1e-9 : 1e-5 * Math.Abs(optimum));
    }
}
