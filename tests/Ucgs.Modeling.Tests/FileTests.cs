using Ucgs.IO;
using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Modeling.Tests;

public sealed class FileTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("ucgs-model");
    private readonly Model _model = new();

    [Theory]
    [InlineData("m.mps")]
    [InlineData("m.qps.gz")]
    [InlineData("m.cbf")]
    public void A_dump_has_the_optimum_of_the_model_at_its_present_parameters(string name)
    {
        Variable x = _model.Variable("x", 4, lower: 0.01, upper: 2);
        Parameter held = _model.Parameter("held", new double[4]), weight = _model.Parameter("weight", 1);
        Expression cost = (weight * QuadForm(x - held, Gram(1, 4))) + Norm1(x - held) + Sum(Huber(Diff(x)));
        _model.Maximize(7 + Sum(Log(x)) + Sum(Power(x, 0.3)) - cost);
        _model.Add("total", Sum(x) == 3);
        _model.Add("risk", Norm2(Table(2, 3, 4) * x) <= 2.5);
        using CompiledModel solver = _model.Compile(Tight);
        solver.Set(held, Numbers(3, 4));
        solver.Set(weight, 3);

        ProgramData program = Dump(solver, name);

        AssertNear(solver.Optimum(), Replay(program).Value, 2e-6);
    }

    [Fact]
    public void A_dump_keeps_names_and_bits_and_makes_every_name_harmless()
    {
        Variable x = _model.Variable("x", 2, lower: 0), odd = _model.Variable("two words\nENDATA");
        _model.Minimize((x[0] / 3) + (Math.PI * x[1]) + Square(odd));
        _model.Add("demand", x >= 0.1);
        _model.Add("demand", x[0] + odd >= 1);
        using CompiledModel solver = _model.Compile();

        ProgramData program = Dump(solver, "m.mps");

        Assert.Equal([1.0 / 3, Math.PI, 0], program.Linear);
        Assert.Equal([0.1, 0.1, 1], program.Low);
        Assert.Equal(["x[0]", "x[1]"], program.ColumnNames.Take(2));
        Assert.Equal(["demand[0]", "demand[1]", "demand"], program.RowNames);
    }

    [Theory]
    [InlineData("m.mps", -1, 1)]
    [InlineData("m.cbf", -1, 1)]
    [InlineData("m.mps", 1, -1)]
    public void An_infeasible_request_is_infeasible_on_replay(string name, double cap, double fact)
    {
        _model.Minimize(_model.Variable("x", 1, lower: 0, upper: _model.Parameter("cap", cap)));
        _model.Add(_model.Parameter("fact", fact) >= 0);
        using CompiledModel solver = _model.Compile();

        Assert.Equal(SolveStatus.Infeasible, Replay(Dump(solver, name)).Status);
    }

    [Fact]
    public void What_no_file_can_hold_is_refused_and_nothing_is_written()
    {
        _model.Minimize(SumSquares(_model.Variable("x", new Simplex(2))));
        using CompiledModel solver = _model.Compile();

        Assert.Contains("domain of x", Assert.Throws<InvalidOperationException>(() => Dump(solver, "m.mps")).Message);
        Assert.Empty(_folder.GetFiles());
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private static (SolveStatus Status, double Value) Replay(ProgramData program)
    {
        (int n, double sign) = (program.Linear.Length, program.Maximize ? -1 : 1);
        double[] linear = Array.ConvertAll(program.Linear, cost => sign * cost);
        IObjective objective = program.Quadratic is { } q
            ? new Quadratic(JobData.Dense(n, n, (i, j) => sign * q[i, j]), linear)
            : new Linear(linear);
        Cone[] cones = [.. program.Cones.Select(cone => cone.Kind switch
        {
            ProgramConeKind.SecondOrder => Cone.SecondOrder(cone.Size),
            ProgramConeKind.Rotated => Cone.RotatedSecondOrder(cone.Size),
            ProgramConeKind.Exponential => Cone.Exponential,
            _ => Cone.Power(cone.Exponent),
        })];
        var set = new ConicSet(
            n, program.Rows, program.Low, program.High, program.Lower, program.Upper, [], null,
            program.ConeRows, program.ConeOffsets, cones);
        using var solver = new UcgsSolver(objective, set, new SolverOptions { Tolerance = 1e-7 });
        SolveResult result = solver.Solve(new double[n]);
        return (result.Status, (sign * result.Value) + program.Constant);
    }

    private ProgramData Dump(CompiledModel solver, string name)
    {
        string path = Path.Combine(_folder.FullName, name);
        solver.Write(path);
        return DataFile.ReadProgram(path);
    }
}
