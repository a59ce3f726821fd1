using Ucgs.ActiveSet;
using Ucgs.Conic;
using Ucgs.Programs;
using static Ucgs.Tests.Programs.KnownProgram;

namespace Ucgs.Tests.Programs;

/// <summary>Each solver of programs alone, on the same problems.</summary>
public class ProgramSolverTests
{
    private static readonly int[] Seeds = [.. Enumerable.Range(0, 20)];

    public static MatrixTheoryData<string, int, bool, bool> Kinds =>
        new(["interior", "primal"], [12, 5], [false, true], [false, true]);

    [Theory]
    [MemberData(nameof(Kinds))]
    [InlineData("dual", 12, false, false)]
    [InlineData("dual", 12, false, true)]
    [InlineData("dual", 12, true, false)]
    [InlineData("dual", 12, true, true)]
    [InlineData("interior", 0, true, true)]
    [InlineData("primal", 0, true, true)]
    public void It_finds_the_solution_and_its_multipliers(string name, int rank, bool dependent, bool boxed) =>
        Assert.All(Seeds, seed =>
        {
            var program = new KnownProgram(seed, rank, dependent, boxed);
            double[] x = name == "primal" ? program.Start() : new double[N];
            Assert.Equal(Verdict.Optimal, Build(name, program).Solve(Goal(program), program.Slope(x), x));
            program.AssertOptimal(x, 1e-7);
        });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void With_a_semidefinite_Hessian_the_dual_method_is_right_or_leaves_the_point(bool dependent)
    {
        int decided = 0;
        Assert.All(Seeds, seed =>
        {
            var (program, x) = (new KnownProgram(seed, rank: 5, dependent), new double[N]);
            Verdict verdict = Build("dual", program).Solve(Goal(program), program.Slope(x), x);
            if (verdict == Verdict.Optimal)
            {
                program.AssertOptimal(x, 1e-7);
                decided++;
            }
            else
            {
                Assert.Equal((Verdict.Undecided, 0), (verdict, Plain.Norm(x)));
            }
        });
        Assert.InRange(decided, 5, Seeds.Length);
    }

    [Theory]
    [InlineData("interior", 0, false)]
    [InlineData("interior", 12, true)]
    [InlineData("dual", 12, false)]
    [InlineData("dual", 5, true)]
    public void A_conflict_gives_a_Farkas_vector_and_leaves_the_point(string name, int rank, bool boxed) =>
        Assert.All(Seeds, seed =>
        {
            var (program, x) = (new KnownProgram(seed, rank, dependent: true, boxed), Generate.Filled(N, 0.5));
            program.Contradict();
            Assert.Equal(Verdict.Infeasible, Build(name, program).Solve(Goal(program), program.Slope(x), x));
            program.AssertFarkasVector();
            Assert.Equal(Generate.Filled(N, 0.5), x);
        });

    [Fact]
    public void The_interior_method_gives_a_point_and_a_ray()
    {
        var set = new ConicSet(2, Generate.Rows([1, -2]), [1], [3], lower: [0, 0]);
        var (solver, x) = (set.Program.Interior.Solver, new double[2]);
        var goal = new ProgramGoal(new DiagonalModel(NewWorkspace(), 2, 0), new Accuracy(1e-9));
        Assert.Equal(Verdict.Unbounded, solver.Solve(goal, [-1, 1], x));
        Assert.True(set.Contains(x, 1e-10) && solver.Ray[1] > 0);
        Assert.Equal(2, solver.Ray[0] / solver.Ray[1], 1e-11);
    }

    [Fact]
    public void The_interior_method_takes_few_steps() => Assert.All(Seeds, seed =>
    {
        var (program, x) = (new KnownProgram(seed, rank: 12), new double[N]);
        var solver = (InteriorSolver)Build("interior", program);
        solver.Solve(Goal(program), program.Slope(x), x);
        Assert.InRange(solver.Steps, 1, 15);
    });

    [Fact]
    public void The_dual_method_keeps_its_working_set_until_it_is_told_to_forget()
    {
        var program = new KnownProgram(1, rank: 12);
        var solver = (DualActiveSet)Build("dual", program);
        long Turns()
        {
            (long before, double[] x) = (solver.Turns, new double[N]);
            solver.Solve(Goal(program), program.Slope(x), x);
            program.AssertOptimal(x, 1e-9);
            return solver.Turns - before;
        }

        (long cold, long warm) = (Turns(), Turns());
        solver.Forget();
        Assert.InRange(warm, 0, cold / 4);
        Assert.Equal(cold, Turns());
    }

    [Fact]
    public void The_primal_method_keeps_its_face_and_lands_on_bounds_exactly()
    {
        var program = new KnownProgram(1, rank: 12);
        var (solver, x) = ((PrimalActiveSet)Build("primal", program), program.Start());
        solver.Solve(Goal(program), program.Slope(x), x);
        Assert.Equal(program.X[..2], x[..2]);
        Assert.True(solver.HasFaceFor(program.Model));
        solver.Forget();
        Assert.False(solver.HasFaceFor(program.Model));
    }

    private static ProgramGoal Goal(KnownProgram program) => new(program.Model, new Accuracy(1e-8)) { MayReach = true };

    private static IProgramSolver Build(string name, KnownProgram program)
    {
        (VariableSplitting splitting, Coupling[] couplings) = (program.Splitting, [new Coupling(() => program.Q)]);
        return name switch
        {
            "dual" => new DualActiveSet(NewWorkspace(), splitting),
            "primal" => new PrimalActiveSet(NewWorkspace(), splitting, mayBeUnbounded: true),
            _ => new InteriorSolver(
                NewWorkspace(), splitting, KktPattern.Analyze(splitting, couplings), program.Model, couplings),
        };
    }
}
