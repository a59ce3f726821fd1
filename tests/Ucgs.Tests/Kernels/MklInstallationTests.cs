using System.Reflection;
using Ucgs.Native;

namespace Ucgs.Tests.Kernels;

public class MklInstallationTests
{
    // It counts its calls, where the real library would end the process.
    private const string Mkl = """
        #include <string.h>
        int calls, handles, analyses;
        static int layer = -1;
        int MKL_Set_Interface_Layer(int wanted) { calls++; return layer = layer < 0 ? wanted : layer; }
        void MKL_Get_Version_String(char *text, int n) { MKL_Set_Interface_Layer(0); strncpy(text, "stand-in", n); }
        int mkl_sparse_d_create_csr(void **handle) { *handle = &handles; handles++; return 0; }
        int mkl_sparse_destroy(void) { handles--; return 0; }
        int mkl_sparse_d_mv(void) { return 0; }
        int mkl_sparse_set_mv_hint(void) { return 0; }
        int mkl_sparse_optimize(void) { analyses++; return 0; }

        """;

    private const string NamesParts = """const char *parts[] = { "libmkl_core.so.3", "libiomp5.so.99" };""";

    private static readonly string[] PartNames =
        ["libmkl_core.so.3", "libmkl_intel_lp64.so.3", "libmkl_intel_thread.so.3", "libmkl_def.so.3", "libiomp5.so.99"];

    public static TheoryData<string> Parts => [.. PartNames];

    [Theory]
    [InlineData("libmkl_rt.so.3", "mkl_rt.3.dll")]
    [InlineData("libmkl_rt.so.2", "mkl_rt.2.dll")]
    [InlineData("libmkl_rt.so.1", "mkl_rt.1.dll")]
    [InlineData("libmkl_rt.so", "mkl_rt.dll")]
    public void Every_version_is_found_by_its_name(string name, string onWindows)
    {
        using var library = new StandIn(name, Mkl);
        Assert.Equal(library.Library, library.Load(BackendKind.Auto).LibraryPath);
        Assert.Contains(name, new LibrarySearch(library.Folder).Mkl());
        Assert.Contains(onWindows, LibrarySearch.MklNames(windows: true));
    }

    [Fact]
    public void It_is_found_in_a_folder_that_only_the_runtime_knows()
    {
        using var library = new StandIn("libmkl_rt.so", Mkl);

        // To the runtime, the folder that a single-file application extracts to is that of its assemblies.
        string copy = Path.Combine(library.Folder, "Ucgs.Native.dll");
        File.Copy(typeof(LibrarySearch).Assembly.Location, copy);
        var search = new LibrarySearch(AppContext.BaseDirectory, Assembly.LoadFile(copy));
        Assert.Equal(library.Library, Backend.Load(BackendKind.Auto, null, search).LibraryPath);
    }

    [Fact]
    public void Auto_never_opens_the_systems_MKL() => Assert.All(
        new LibrarySearch("/application").Unasked().Where(name => name.Contains("mkl", StringComparison.Ordinal)),
        candidate => Assert.StartsWith("/application", candidate, StringComparison.Ordinal));

    [Theory]
    [MemberData(nameof(Parts))]
    public void With_a_part_missing_it_is_never_called(string missing)
    {
        string[] settings = ["MKL_THREADING_LAYER", "MKL_INTERFACE_LAYER"];
        Assert.SkipWhen(settings.Any(name => Environment.GetEnvironmentVariable(name) is not null), "Layers are set.");
        using var library = new StandIn("libmkl_rt.so.3", Mkl + NamesParts);
        foreach (string part in PartNames.Where(part => part != missing))
        {
            File.Copy(library.Library, Path.Combine(library.Folder, part));
        }

        Assert.NotEqual(BackendKind.Mkl, library.Load(BackendKind.Auto).Kind);
        Assert.Contains($"needs {missing}", Refusal(library));
        Assert.Equal(0, library.Read("calls"));

        File.Copy(library.Library, Path.Combine(library.Folder, missing));
        Assert.Equal(BackendKind.Mkl, library.Load(BackendKind.Auto).Kind);
    }

    [Theory]
    [InlineData("GNU", "gnu_thread", "libgomp.so.98")]
    [InlineData("GNU", "gnu_thread", "libgomp.so.99")]
    [InlineData("tbb", "tbb_thread", "libtbb.so.99")]
    public void A_threading_layer_needs_a_runtime_that_it_can_use(string layer, string part, string runtime)
    {
        const string Runtimes = """const char *runtimes[] = { "libgomp.so.98", "libtbb.so.98", "libgomp.so.99" };""";
        using var library = new StandIn("libmkl_rt.so.3", Mkl + NamesParts + Runtimes);
        foreach (string name in PartNames.Concat([$"libmkl_{part}.so.3", "libmkl_gf_lp64.so.3", "libtbb.so.98"]))
        {
            File.WriteAllText(Path.Combine(library.Folder, name), "libtbb.so.99");
        }

        string? Missing() => MklParts.FindMissing(library.Export(BlasLibrary.MklMark), library.Library, layer);
        Assert.Equal(runtime.Replace("98", "99"), Missing());
        File.WriteAllText(Path.Combine(library.Folder, runtime), "no library");
        Assert.NotNull(Missing());
        File.Copy(library.Library, Path.Combine(library.Folder, runtime), overwrite: true);
        Assert.Null(Missing());
    }

    [Fact]
    public void It_is_found_in_a_named_folder_and_in_the_conda_environment_but_not_unasked()
    {
        using var library = new StandIn("libmkl_rt.so.3", Mkl);
        string empty = Directory.CreateDirectory(Path.Combine(library.Folder, "empty")).FullName;
        string moved = Path.Combine(Directory.CreateDirectory(library.Folder + "/lib").FullName, "libmkl_rt.so.3");
        File.Move(library.Library, moved);
        var conda = new LibrarySearch(empty, condaFolder: library.Folder);

        Assert.Equal(moved, Backend.Load(BackendKind.Mkl, null, conda).LibraryPath);
        Assert.NotEqual(BackendKind.Mkl, Backend.Load(BackendKind.Auto, null, conda).Kind);
        Assert.Equal(moved, Backend.Load(BackendKind.Auto, library.Folder).LibraryPath);
        Assert.Equal(moved, Backend.Load(BackendKind.Mkl, Path.GetDirectoryName(moved)).LibraryPath);
        Assert.Matches(
            "a folder with no such library.*UCGS_NATIVE_LIBRARY.*conda",
            Assert.Throws<DllNotFoundException>(() => Backend.Load(BackendKind.Mkl, empty)).Message);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void The_hosts_choice_of_64_bit_integers_is_refused_and_kept(int layer)
    {
        using var library = new StandIn("libmkl_rt.so", Mkl);
        library.Call("MKL_Set_Interface_Layer", layer);
        Assert.NotEqual(BackendKind.Mkl, library.Load(BackendKind.Auto).Kind);
        Assert.Contains("64-bit integers", Refusal(library));
        Assert.Equal(layer, library.Call("MKL_Set_Interface_Layer"));
    }

    [Fact]
    public void A_sparse_product_keeps_one_handle_and_has_no_copy_made()
    {
        using var library = new StandIn("libmkl_rt.so", Mkl);
        using var compute = new Compute(library.Load(BackendKind.Mkl));
        var matrix = new SparseMatrix(1, 2, new[] { 0, 1 }, new[] { 1 }, new[] { 3.0 });
        var product = new MatrixOperator(matrix);
        product.Multiply(compute, [1, 2], new double[1]);
        product.MultiplyTransposed(compute, [1], new double[2]);
        Assert.Equal((1, 0), (library.Read("handles"), library.Read("analyses")));
        product.Load(matrix);
        Assert.Equal(0, library.Read("handles"));
    }

    [Theory]
    [InlineData(120, 1)]
    [InlineData(400, 2)]
    public void Only_a_large_eigenproblem_gets_a_second_thread(int order, int threads)
    {
        using var library = new StandIn("libmkl_rt.so", Mkl + """
            int count, used;
            int MKL_Set_Num_Threads_Local(int n) { int before = count; count = n; return before; }
            void dsyevr_(void) { used = count; }
            """);
        using var compute = new Compute(library.Load(BackendKind.Mkl), 2);
        new SymmetricEigen(order).Smallest(compute, new double[order * order], new double[order]);
        Assert.Equal(threads, library.Read("used"));
    }

    private static string Refusal(StandIn library) =>
        Assert.Throws<DllNotFoundException>(() => Backend.Load(BackendKind.Mkl, library.Library)).Message;
}
