using Ucgs.Cli.Problems;
using Ucgs.Cli.Running;

namespace Ucgs.Cli.Commands;

/// <summary>ucgs solve: a problem from the user's files.</summary>
internal sealed class SolveCommand : ToolCommand
{
    private static readonly Choice<Entry<IObjective>> ObjectiveFlag = Naming("--objective", "The function to minimise, from the list below.", Catalogue.Objectives);
    private static readonly Choice<Entry<IFeasibleSet>> SetFlag = Naming("--set", "The feasible set, from the list below.", Catalogue.Sets);
    private static readonly Option[] ObjectiveFlags =
        [.. Catalogue.SampleFlags.Union(Catalogue.Objectives.SelectMany(entry => entry.AllFlags)),
            .. Catalogue.CostFlags];
    private static readonly Option[] ProblemFlags =
        [.. ObjectiveFlags.Union(Catalogue.Sets.SelectMany(entry => entry.AllFlags))];

    private static readonly (string, Option[])[] FlagGroups =
    [
        ("A whole problem", [Flags.Problem]),
        ("The objective", [ObjectiveFlag, .. ObjectiveFlags.Except(Flags.OwnResults)]),
        ("The set", [SetFlag, .. ProblemFlags.Except(ObjectiveFlags).Except(Flags.OwnResults)]),
        ("Reading files", Flags.Reading),
        ("Solving", [.. Flags.Solving.Except(Flags.Results), Flags.Mpi]),
        ("Results", [.. Flags.Results, .. Flags.OwnResults]),
    ];

    public SolveCommand()
        : base("solve",
            "Solve a problem from files: tables, .xlsx, Matrix Market, LIBSVM, .npy, .npz, MPS, LP, CBF or SDPA.", FlagGroups)
    {
        Epilogue = $"""
            Objectives:
            {string.Join(Environment.NewLine, Catalogue.Objectives.Select(HelpLine))}

              Q is --matrix, or else --prices or --returns with [--periods] [--drop-missing].
              SAMPLES is --data [--target], or --matrix [--vector]; then [--weights] [--intercept] [--drop-missing].
              Any objective takes [--l1-penalty] [--l2-penalty] [--trading-cost] [--holdings].

            Sets:
            {string.Join(Environment.NewLine, Catalogue.Sets.Select(HelpLine))}

              ROWS is [--a-ub --b-ub] [--a-eq --b-eq] [--max-turnover --holdings] [--max-leverage]
                [--max-risk] [--max-tracking-error --benchmark] [--risk-matrix] [--multipliers].
              A bound that is left out, infinite, or 1e20 and beyond is none. The set need not be bounded.

            With neither tolerance given, --rel-tol is 1e-6, and --tol is 1e-10 or less, as the problem's scale asks.
            An infeasible or unbounded problem is exit code 2, with what conflicts or what runs away.
            Ctrl-C returns the best point so far.

            Examples:
              ucgs solve --objective quadratic --matrix covariance.csv --set simplex --out weights.csv
              ucgs solve --objective quadratic --prices prices.csv --periods 252 --set simplex --named-out portfolio.csv
              ucgs solve --objective least-squares --data houses.csv --target price --ignore id --intercept --set l1-ball
              ucgs solve --objective logistic --data train.svm --set l2-ball --radius 5 --plot gap.png --json
              ucgs solve --objective completion --matrix ratings.mtx --set nuclear-ball --radius 500 --rel-tol 1e-3
              ucgs solve --objective quadratic --matrix cov.csv --set simplex --holdings now.csv --max-turnover 0.2
              ucgs solve --objective linear --vector losses.csv --set simplex --risk-matrix cov.csv --max-risk 0.15
              ucgs solve --problem model.qps --named-out solution.csv --multipliers prices.csv
            """;
    }

    public override int Run(Call call)
    {
        if (call.Has(Flags.Problem))
        {
            return SolveProgram(call);
        }

        Entry<IObjective> objective = Chosen(call, ObjectiveFlag);
        Entry<IFeasibleSet> set = Chosen(call, SetFlag);
        Option[] taken = [.. objective.AllFlags, .. set.AllFlags, .. Catalogue.CostFlags];
        if (ProblemFlags.Except(taken).FirstOrDefault(call.Has) is { } stray)
        {
            throw new InputException($"{stray.Name} does not apply to {objective.Name} or to {set.Name}. It goes with {Spelling.Alternatives(UsersOf(stray, Catalogue.Objectives).Concat(UsersOf(stray, Catalogue.Sets)))}.");
        }

        if (!call.Has(Flags.MaxTurnover) && !call.Has(Flags.TradingCost))
        {
            call.Refuse("has no effect without --max-turnover or --trading-cost.", Flags.Holdings);
        }

        objective.RequireFlags(call);
        set.RequireFlags(call);
        if (call.Has(Flags.Mpi))
        {
            return ShardedRun.Solve(call, objective, set);
        }

        var job = new SolveJob(call);
        return job.Run(own => new ProblemReader(own, objective, set).Pose()).ExitCode;
    }

    private static int SolveProgram(Call call)
    {
        call.Refuse(
            $"does not go with {Flags.Problem.Name}, whose file holds the objective and the set.",
            [ObjectiveFlag, SetFlag, Flags.Mpi, .. ProblemFlags.Except([.. ProgramReader.Takes, Flags.Factors])]);
        return new SolveJob(call).Run(ProgramReader.Read).ExitCode;
    }

    private static Choice<Entry<T>> Naming<T>(string flag, string description, Entry<T>[] table) =>
        new(flag, description, [.. table.Select(entry => (entry.Name, entry))]) { HelpName = "name" };

    private static T Chosen<T>(Call call, Choice<T> flag) =>
        flag.Find(call.Text(flag) ?? throw new InputException($"{flag.Name} is missing. It takes {Spelling.Alternatives(flag.Names)}."));

    private static IEnumerable<string> UsersOf<T>(Option flag, Entry<T>[] table) => table.Where(entry => entry.AllFlags.Contains(flag)).Select(entry => entry.Name);

    private static string HelpLine<T>(Entry<T> entry)
    {
        (string word, Option[] shared) = entry.Takes.Contains(Flags.Target) ? ("SAMPLES", Catalogue.SampleFlags)
            : entry.Takes.Contains(Flags.Periods) ? ("Q", Catalogue.CovarianceFlags)
            : entry.Takes.Contains(Flags.EqualityMatrix) ? ("ROWS", Catalogue.RowFlags)
            : ("", []);
        IEnumerable<string> flags = entry.Needs.Select(flag => flag.Name).Concat(entry.Takes.Except(shared).Select(flag => $"[{flag.Name}]"));
        string usage = string.Join(' ', shared.Length > 0 ? flags.Prepend(word) : flags);
        return $"  {entry.Name,-21}{entry.Formula,-40}{usage}".TrimEnd();
    }
}
