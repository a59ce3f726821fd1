using System.Globalization;
using System.Text.Json;
using Ucgs.Cli.Output;
using Ucgs.Cli.Running;

namespace Ucgs.Cli.Tests;

/// <summary>Runs the tool in this process. In a command line, ~name is a file in the test's own folder.</summary>
public abstract class ToolTest : IDisposable
{
    /// <summary>Least squares on these files is |x - (3, 1, -2, 0)|² / 2.</summary>
    protected const string Nearest = "solve --objective least-squares --matrix ~eye.csv --vector ~point.csv";

    protected ToolTest()
    {
        Save("eye.csv", "a,b,c,d\n1,0,0,0\n0,1,0,0\n0,0,1,0\n0,0,0,1\n");
        Save("point.csv", "3\n1\n-2\n0\n");
    }

    protected string Folder { get; } = Directory.CreateTempSubdirectory("ucgs-").FullName;

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected string PathOf(string name) => Path.Combine(Folder, name);

    protected void Save(string name, string text) => File.WriteAllText(PathOf(name), text);

    protected double[] Load(string name) => [.. File.ReadLines(PathOf(name)).Select(line => double.Parse(line, CultureInfo.InvariantCulture))];

    protected string[] Words(string line) => [.. line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => word[0] == '~' ? PathOf(word[1..]) : word)];

    protected Reply Run(string line, params string[] more)
    {
        using var interrupt = new Interrupt();
        return Run(interrupt, line, more);
    }

    private protected Reply Run(Interrupt interrupt, string line, params string[] more)
    {
        using StringWriter output = new(), errors = new();
        int code = Tool.Run([.. Words(line), .. more], new Terminal(output, errors), interrupt);
        return new Reply(code, output.ToString(), errors.ToString().Replace(Folder + Path.DirectorySeparatorChar, "", StringComparison.Ordinal));
    }

    protected Reply Converge(string line, params string[] more)
    {
        Reply reply = Run(line + " --json", more);
        Assert.True(reply.Code == 0, reply.Errors + reply.Output);
        Assert.Equal("Converged", reply.Text("status"));
        return reply;
    }

    protected void AssertRefused(string line, string message)
    {
        Reply reply = Run(line);
        Assert.Contains(message, reply.Errors, StringComparison.Ordinal);
        Assert.DoesNotContain("Parameter", reply.Errors, StringComparison.Ordinal);
        Assert.Equal((2, ""), (reply.Code, reply.Output));
    }
}

public sealed record Reply(int Code, string Output, string Errors)
{
    public JsonElement Json => JsonSerializer.Deserialize<JsonElement>(Output);

    public double Number(string field) => Json.GetProperty(field).GetDouble();

    public string Text(string field) => Json.GetProperty(field).GetString();

    public void AssertBrackets(double optimum, double tolerance)
    {
        double rounding = 1e-11 * Math.Abs(optimum);
        Assert.InRange(Number("value"), optimum - rounding - 1e-15, optimum + tolerance + rounding);
        Assert.InRange(Number("lowerBound"), optimum - tolerance - rounding, optimum + rounding);
    }
}
