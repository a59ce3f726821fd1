using Ucgs.Cli.Problems;
using Ucgs.Cli.Running;
using Ucgs.Sets;

namespace Ucgs.Cli.Commands;

/// <summary>ucgs paper hull and ucgs paper spectrahedron: one instance of an experiment.</summary>
internal sealed class PaperCommand(string name, string description, Option[] flags, Func<Call, int, Problem> generate)
    : ToolCommand(name, description, [.. flags, Flags.Seed, .. Flags.Solving])
{
    private static readonly Option Variables = Flags.Valued("--n", "n", "The number of variables; A has 2n rows (default: 2500).");
    private static readonly Option Density = Flags.Valued("--density", "d", "The share of nonzeros in A (default: 0.2).");
    private static readonly Option Order = Flags.Valued("--n", "n", "The order of the matrices (default: 50).");
    private static readonly Option Anchors = Flags.Valued("--m", "m", "The number of matrices A_i (default: 50).");

    public static ToolCommand Group() => new CommandGroup("paper", "Run the experiments of Ouyang and Squires, arXiv 2103.11026.")
    {
        Subcommands =
        {
            new PaperCommand("hull", "Minimise |Ax - b| over the hull of 500 points, to a gap of 1e-3 unless told.", [Variables, Density], Hull)
            {
                Epilogue = """
                    Examples:
                      ucgs paper hull --n 2500 --density 0.2
                      ucgs paper hull --n 500 --method paper --time-limit 10 --json
                    """,
            },
            new PaperCommand("spectrahedron", "Minimise sum |X - A_i| over the spectrahedron, to a gap of 1e-3 unless told.", [Order, Anchors, Flags.SpectralNorm, Flags.Oracle], Spectrahedron)
            {
                Epilogue = """
                    Examples:
                      ucgs paper spectrahedron --n 50 --m 50
                      ucgs paper spectrahedron --n 1000 --m 5 --inner cg --oracle lanczos
                    """,
            },
            new TablesCommand(),
        },
        Epilogue = """
            Examples:
              ucgs paper hull --n 2500 --density 0.2
              ucgs paper spectrahedron --n 50 --m 50
              ucgs paper tables --quick
            """,
    };

    public override int Run(Call call)
    {
        var job = new SolveJob(call, PaperProblems.Tolerance);
        Problem problem = LibraryMessage.Blame(call, $"paper {Name}", FlagsOf, () => generate(call, call.Whole(Flags.Seed, 0) ?? 1));
        return job.Run(problem).ExitCode;
    }

    private static Problem Hull(Call call, int seed) => PaperProblems.Hull(call.Whole(Variables) ?? 2500, call.Number(Density) ?? 0.2, seed);

    private static Problem Spectrahedron(Call call, int seed) => PaperProblems.Spectrahedron(
        call.Whole(Order) ?? 50, call.Whole(Anchors) ?? 50, seed, call.Choose(Flags.SpectralNorm, false), call.Choose(Flags.Oracle, SpectralOracle.Auto));

    private static Option[] FlagsOf(string? parameter) => parameter switch
    {
        "n" => [Variables, Order],
        "density" => [Density],
        _ => [],
    };
}
