using System.Diagnostics;
using Ucgs.IO;
using Ucgs.Objectives;

namespace Ucgs.Cli.Problems;

/// <summary>The problem of an MPS, LP, CBF or SDPA file.</summary>
internal static class ProgramReader
{
    public static Option[] Takes => [Flags.Reach, Flags.Repair, Flags.NoConvexityCheck, Flags.Multipliers];

    public static PosedProblem Read(Call call)
    {
        var files = new InputFiles(call);
        (ProgramData? data, SemidefiniteData? semidefinite) = files.Program();
        files.RequireFlagsUsed();
        if (data is null)
        {
            return SemidefiniteProblem.Of(call, semidefinite!);
        }

        call.Refuse($"goes with {Flags.Problem.Name} only for a semidefinite program.", Flags.Factors);
        return LibraryMessage.Blame(call, call.Quote(Flags.Problem), Catalogue.SetFlagsOf, () => Build(call, data));
    }

    private static Problem Build(Call call, ProgramData data)
    {
        long began = Stopwatch.GetTimestamp();
        var variables = new Variables(data.Linear.Length, data.ColumnNames) { Header = data.ColumnNames };
        (double[] low, double[] high) = ([.. data.Low], [.. data.High]);
        ConeBlock cones = new ProgramCones(data, call.Quote(Flags.Problem)).Build(low, high);
        RowBlock[] rows = data.Rows is null
            ? []
            : [new RowBlock(data.Rows, low, high, [.. data.RowNames.Select(name => $"row {name}")])];
        var constraints = new Constraints(rows, data.Lower, data.Upper, []) { Cones = cones };
        IObjective objective = Objective(call, data);
        IFeasibleSet set = constraints.Build(call.Number(Flags.Reach));
        string kind =
            cones.Cones is not [] ? "conic program" : data.Quadratic is null ? "linear program" : "quadratic program";
        return new Problem(
            data.Maximize ? $"{kind} to maximise" : kind, objective, set, variables, Stopwatch.GetElapsedTime(began))
        {
            Constraints = constraints,
            Maximizes = data.Maximize,
        };
    }

    private static IObjective Objective(Call call, ProgramData data)
    {
        double sign = data.Maximize ? -1 : 1;
        double[] costs = Array.ConvertAll(data.Linear, cost => sign * cost);
        if (data.Quadratic is not { } matrix)
        {
            var linear = new Linear(costs);
            linear.UpdateConstant(sign * data.Constant);
            return linear;
        }

        if (data.Maximize)
        {
            double[] negated = Array.ConvertAll(matrix.Values.ToArray(), value => -value);
            matrix = new SparseMatrix(matrix.Rows, matrix.Columns, matrix.RowStarts, matrix.ColumnIndices, negated);
        }

        string cause = data.Maximize ? " once it is negated, as a maximum needs" : "";
        Quadratic quadratic = new ConvexQuadratic(call, Flags.Problem, (_, _) => cause).Build(matrix, costs);
        quadratic.UpdateConstant(sign * data.Constant);
        return quadratic;
    }
}
