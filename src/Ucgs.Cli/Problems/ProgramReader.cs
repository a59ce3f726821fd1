using System.Diagnostics;
using Ucgs.IO;
using Ucgs.IO.Formats;
using Ucgs.IO.Input;
using Ucgs.Objectives;

namespace Ucgs.Cli.Problems;

/// <summary>
/// The problem of an MPS or QPS file. Its constant is the cost of one more variable, which is fixed at 1. So the
/// solver's values, bounds, rounding and relative tolerance are all those of the whole objective.
/// </summary>
internal static class ProgramReader
{
    public static Option[] Takes => [Flags.Reach, Flags.Repair, Flags.NoConvexityCheck, Flags.Multipliers];

    public static Problem Read(Call call)
    {
        var files = new InputFiles(call);
        ProgramData data = files.Program();
        files.RequireFlagsUsed();
        return LibraryMessage.Blame(call, call.Quote(Flags.Problem), Catalogue.SetFlagsOf, () => Build(call, data));
    }

    private static Problem Build(Call call, ProgramData data)
    {
        long began = Stopwatch.GetTimestamp();
        var variables = new Variables(data.Linear.Length, data.ColumnNames) { Header = data.ColumnNames };
        double[] one = data.Constant == 0 ? [] : [1];
        RowBlock[] rows = data.Rows is null
            ? []
            : [new RowBlock(data.Rows, data.Low, data.High, [.. data.RowNames.Select(name => $"row {name}")])];
        var constraints = new Constraints(rows, [.. data.Lower, .. one], [.. data.Upper, .. one], []);
        IObjective objective = Objective(call, data);
        IFeasibleSet set = constraints.Build(variables, call.Number(Flags.Reach));
        string kind = data.Quadratic is null ? "linear program" : "quadratic program";
        string title = data.Maximize ? $"{kind} to maximise" : kind;
        return new Problem(title, objective, set, variables, Stopwatch.GetElapsedTime(began))
        {
            Constraints = constraints,
            Maximizes = data.Maximize,
            Change = one is [] ? null : new FixedOne(),
        };
    }

    private static IObjective Objective(Call call, ProgramData data)
    {
        double sign = data.Maximize ? -1 : 1, constant = sign * data.Constant;
        double[] linear = Array.ConvertAll(data.Linear, cost => sign * cost);
        if (data.Quadratic is null)
        {
            return new Linear(constant == 0 ? linear : [.. linear, constant]);
        }

        var entries = new Triplets(data.Quadratic.Values.Length + 1);
        foreach ((int row, int column, double value) in data.Quadratic.Entries())
        {
            entries.Add(row, column, sign * value);
        }

        // The fixed variable has curvature too, so that a definite Q stays so. Its two terms add up exactly.
        if (constant != 0)
        {
            entries.Add(linear.Length, linear.Length, 2 * Math.Abs(constant));
            linear = [.. linear, constant - Math.Abs(constant)];
        }

        string cause = data.Maximize ? " once it is negated, as a maximum needs" : "";
        Matrix matrix = entries.ToMatrix(null, linear.Length, linear.Length);
        return new ConvexQuadratic(call, Flags.Problem, (_, _) => cause).Build(matrix, linear);
    }

    private sealed class FixedOne : IChangeOfVariables
    {
        public double[] ForSolver(double[] point) => [.. point, 1];

        public double[] ForUser(double[] point) => point[..^1];
    }
}
