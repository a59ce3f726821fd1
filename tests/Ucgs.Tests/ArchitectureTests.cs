using NetArchTest.Rules;

namespace Ucgs.Tests;

/// <summary>The solver's folders are floors, and references only go down. See docs/architecture.md.</summary>
public class ArchitectureTests
{
    private static readonly string[] Floors =
        ["Contracts", "Basics", "Programs", "Conic", "ActiveSet", "Planning", "Objectives", "Sets",
            "Certification", "Sliding", "Refinement", "Methods", "LowRank", "Diagnostics", "Top"];

    public static TheoryData<string> LowerFloors => [.. Floors[..^1]];

    [Theory]
    [MemberData(nameof(LowerFloors))]
    public void No_floor_refers_to_one_above_it(string floor) =>
        Assert.Empty(Referring(floor, Floors.SkipWhile(name => name != floor).Skip(1)));

    [Fact]
    public void A_reference_between_floors_is_seen() => Assert.Contains("Engine", Referring("Methods", ["Sliding"]));

    [Fact]
    public void Every_folder_has_a_place()
    {
        string root = Path.Combine(PublicData.RepositoryRoot, "src", "Ucgs.Solver");
        Assert.Empty(Directory.GetDirectories(root).Select(Path.GetFileName).Except([.. Floors, "Experiments", "bin", "obj"]));
    }

    [Fact]
    public void The_solver_knows_no_file_console_or_native_symbol() => Assert.Empty(
        Types.InAssembly(typeof(UcgsSolver).Assembly).That().HaveDependencyOnAny("System.IO.File", "System.Console", "Ucgs.Native").GetTypes());

    private static IEnumerable<string> Referring(string from, IEnumerable<string> to)
    {
        Type[] all = [.. typeof(UcgsSolver).Assembly.GetTypes().Where(type => !type.IsNested)];
        string[] targets = [.. all.Where(type => to.Contains(FloorOf(type))).Select(type => type.FullName)];
        return Types.InAssembly(typeof(UcgsSolver).Assembly).That().HaveDependencyOnAny(targets).GetTypes()
            .Where(type => FloorOf(type) == from).Select(type => type.Name);
    }

    // Public namespaces stay as they were released, so the root one spans three floors.
    private static string FloorOf(Type type) =>
        type.IsNested ? FloorOf(type.DeclaringType)
        : type.Namespace != "Ucgs" ? type.Namespace?.Split('.').ElementAtOrDefault(1)
        : type == typeof(UcgsSolver) || type == typeof(SolverPool<,>) ? "Top"
        : type == typeof(ProblemPart) ? "Basics" : "Contracts";
}
