using System.Diagnostics;
using Ucgs.Cli.Problems;
using Ucgs.Cli.Running;
using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Cli.Commands;

/// <summary>ucgs demo: finds a few planted coefficients among many correlated features.</summary>
internal sealed class DemoCommand : ToolCommand
{
    private const int SampleCount = 400, FeatureCount = 1000;
    private const double Correlation = 0.7, Noise = 0.1;

    private static readonly (int Feature, double Weight)[] Planted = [(17, 3), (256, -2.5), (404, 2), (610, -1.5), (777, 1), (941, 0.5)];

    public DemoCommand()
        : base("demo", "Solve and explain a generated problem.", [Flags.Seed, .. Flags.Solving])
    {
        Epilogue = """
            Examples:
              ucgs demo --plot convergence.png
              ucgs demo --method cg --time-limit 5
            """;
    }

    public override int Run(Call call)
    {
        var job = new SolveJob(call);
        Problem problem = Generate(call.Whole(Flags.Seed, 0) ?? 1);
        if (call.Has(Flags.Json))
        {
            return job.Run(problem).ExitCode;
        }

        Terminal terminal = call.Terminal;
        terminal.Line(($"Sparse regression: {SampleCount} noisy samples of {FeatureCount} correlated features.", Terminal.Strong));
        terminal.Line($"The target uses {Planted.Length}: {string.Join(", ", Planted.Select(term => $"{term.Weight} f{term.Feature}"))}.");
        terminal.Line("Least squares within an L1 ball should find them again.");
        terminal.Line("");
        Outcome outcome = job.Run(problem);
        terminal.Line("");
        if (double.IsFinite(outcome.Result.Gap))
        {
            terminal.Line("The bound is proven: no point of the ball beats this one by more than the gap.");
        }

        terminal.Line(("For your own files, see ", Terminal.Plain), ("ucgs solve --help", Terminal.Strong), (".", Terminal.Plain));
        return outcome.ExitCode;
    }

    // The Box-Muller transform.
    private static double Normal(Random random) => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * double.CosPi(2 * random.NextDouble());

    private static Problem Generate(int seed)
    {
        var random = new Random(seed);
        var (features, target) = (new double[SampleCount * FeatureCount], new double[SampleCount]);
        for (int sample = 0; sample < SampleCount; sample++)
        {
            int first = sample * FeatureCount;
            double feature = Normal(random);
            for (int column = 0; column < FeatureCount; column++)
            {
                feature = (Correlation * feature) + (Math.Sqrt(1 - (Correlation * Correlation)) * Normal(random));
                features[first + column] = feature;
            }

            target[sample] = Planted.Sum(term => term.Weight * features[first + term.Feature - 1]) + (Noise * Normal(random));
        }

        // A little less than the planted coefficients need, which leaves no room for fitting the noise.
        double radius = 0.98 * Planted.Sum(term => Math.Abs(term.Weight));
        var variables = new Variables(FeatureCount, [.. Enumerable.Range(1, FeatureCount).Select(number => $"f{number}")]);
        long began = Stopwatch.GetTimestamp();
        var objective = new LeastSquares(new DenseMatrix(SampleCount, FeatureCount, features), target);
        return new Problem("least-squares over l1-ball", objective, new L1Ball(FeatureCount, radius), variables, Stopwatch.GetElapsedTime(began));
    }
}
