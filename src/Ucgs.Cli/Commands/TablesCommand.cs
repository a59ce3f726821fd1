using System.Runtime.CompilerServices;
using Ucgs.Cli.Problems;
using Ucgs.Cli.Running;

namespace Ucgs.Cli.Commands;

/// <summary>ucgs paper tables: every row of the paper's two tables, under four methods.</summary>
internal sealed class TablesCommand : ToolCommand
{
    private const int QuickRows = 2, WarmUpIterations = 25;

    private static readonly Option Quick = Flags.Switch("--quick", "Only the first two rows of each table.");
    private static readonly Option PaperTimeLimit = Flags.Valued("--paper-time-limit", "seconds", "The time that the paper's method gets on each row (default: 30, or 2 with --quick).");

    // Small instances that reach the same code as the real ones: sparse and dense storage, direct and Lanczos oracles.
    private static readonly (PublishedTable Table, int N, double Parameter)[] WarmUps =
        [(PublishedTable.Hull, 300, 0.2), (PublishedTable.Hull, 300, 0.8), (PublishedTable.Spectrahedron, 20, 5), (PublishedTable.Spectrahedron, 128, 3)];

    public TablesCommand()
        : base("tables", "Measure the paper's two tables, and print them as Markdown beside the published counts.", Quick, PaperTimeLimit, Flags.Seed, Flags.Threads, Flags.Backend, Flags.Json)
    {
        Epilogue = """
            The largest instance holds a matrix of 1.6 GB. Ctrl-C prints the rows that are finished.

            Examples:
              ucgs paper tables --quick
              ucgs paper tables --paper-time-limit 60 > tables.md
            """;
    }

    public override int Run(Call call)
    {
        bool quick = call.Has(Quick);
        var settings = new TableSettings(
            Backends.Options(call) with { Tolerance = PaperProblems.Tolerance },
            call.Duration(PaperTimeLimit) ?? TimeSpan.FromSeconds(quick ? 2 : 30),
            call.Whole(Flags.Seed, 0) ?? 1);
        var plan = new[] { PublishedTable.Hull, PublishedTable.Spectrahedron }
            .SelectMany(table => table.Rows.Take(quick ? QuickRows : table.Rows.Length), (table, row) => (Table: table, Row: row)).ToList();

        WarmUp(settings);
        List<MeasuredRow> rows = [];
        foreach ((PublishedTable table, PublishedRow row) in plan)
        {
            // The last instance must be gone before the next is made, or two of 1.6 GB would be held at once.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            call.Terminal.Note($"[{rows.Count + 1}/{plan.Count}] {table.Name}, n {row.N}, {table.Parameter} {row.Parameter}");
            MeasuredRow measured = Measure(call, settings, table, row);
            if (call.Interrupt.IsRequested)
            {
                break;
            }

            rows.Add(measured);
        }

        if (call.Has(Flags.Json))
        {
            TablesReport.PrintJson(call.Terminal, settings, rows);
        }
        else
        {
            TablesReport.PrintMarkdown(call.Terminal.Output, settings, rows);
        }

        bool certified = rows.Count == plan.Count && rows.All(row => row.Default.ExitCode == Tool.Success && row.OracleOnly?.ExitCode is null or Tool.Success);
        return certified ? Tool.Success : Tool.StoppedShort;
    }

    private static void WarmUp(TableSettings settings)
    {
        SolverOptions brief = settings.Options with { MaxIterations = WarmUpIterations };
        foreach ((PublishedTable table, int n, double parameter) in WarmUps)
        {
            Problem problem = table.Generate(n, parameter, settings.Seed);
            foreach (SolverOptions options in new[] { brief, brief with { Inner = table.OracleOnly }, brief with { Method = Method.Paper }, brief with { Method = Method.ConditionalGradient } })
            {
                using var solver = new UcgsSolver(problem.Objective, problem.Set, options);
                solver.Solve(new double[problem.Set.Dimension]);
            }
        }
    }

    // Not inlined, so that no slot of the caller's frame keeps the instance alive.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static MeasuredRow Measure(Call call, TableSettings settings, PublishedTable table, PublishedRow row)
    {
        Problem problem = LibraryMessage.Blame(call, table.Name, _ => [], () => table.Generate(row.N, row.Parameter, settings.Seed));
        SolverOptions options = settings.Options;
        Outcome standard = Solve("default", options);
        Outcome? oracleOnly = standard.Inner == Flags.Inner.NameOf(table.OracleOnly) ? null : Solve("LMO only", options with { Inner = table.OracleOnly });
        Outcome paper = Solve("paper", options with { Method = Method.Paper, TimeLimit = settings.PaperTimeLimit });
        Outcome cg = Solve("CG", options with { Method = Method.ConditionalGradient, TimeLimit = TimeSpan.FromSeconds(2 * standard.Seconds) });
        return new MeasuredRow(table, row, standard, oracleOnly, paper, cg);

        Outcome Solve(string label, SolverOptions chosen)
        {
            Outcome outcome = new TimedSolve(call, chosen) { Repeats = 1 }.Run(problem);
            SolveResult result = outcome.Result;
            call.Terminal.Note($"  {label,-9}{result.Status}, gap {Numbers.Gap(result.Gap)}, {Numbers.Count(result.GradientEvaluations, "gradient")}, {Numbers.Time(outcome.Seconds)}");
            return outcome;
        }
    }
}
