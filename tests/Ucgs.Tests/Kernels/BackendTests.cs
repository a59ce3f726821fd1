namespace Ucgs.Tests.Kernels;

public class BackendTests
{
    private static string Served(Backend backend, string routine) => backend.DescribeRoutines().Single(entry => entry.Routine == routine).ServedBy;

    [Fact]
    public void Real_MKL_serves_all_six_routines()
    {
        Backend mkl = Backends.Get(BackendKind.Mkl);
        Assert.Contains("Math Kernel Library", mkl.LibraryVersion);
        Assert.Equal(
            ["dgemv", "mkl_sparse_d_mv", "dgemm", "dpotrf", "dsyevr", "dsyevd"],
            mkl.DescribeRoutines().Select(entry => entry.ServedBy));

        var handle = new Ucgs.Native.SparseHandle();
        double[] product = [0];
        handle.Load(mkl.Serve(Routine.SparseProduct, 1, 1).Sparse, 2, new[] { 0, 1 }, new[] { 1 }, new[] { 3.0 });
        Assert.True(handle.TryMultiply(transposed: false, [1, 2], product, 1));
        Assert.Equal([6], product);
    }

    [Fact]
    public void A_routine_that_OpenBLAS_lacks_falls_back_alone()
    {
        Backend openBlas = Backends.Get(BackendKind.OpenBlas);
        Assert.Equal("managed", Served(openBlas, "sparse matrix-vector product"));
        Assert.Equal("dsyevr", Served(openBlas, "smallest eigenpair"));
    }

    [Fact]
    public void MKL_is_found_in_the_layout_of_its_package()
    {
        string real = Backends.Get(BackendKind.Mkl).LibraryPath;
        Assert.SkipUnless(OperatingSystem.IsLinux() && File.Exists(real), "The layout is imitated with a link to the library that UCGS_TEST_MKL names.");
        DirectoryInfo application = Directory.CreateTempSubdirectory("ucgs");
        try
        {
            string packaged = Path.Combine(application.CreateSubdirectory("runtimes/linux-x64/native").FullName, "libmkl_rt.so");
            File.CreateSymbolicLink(packaged, real);
            Backend found = Backend.Load(BackendKind.Auto, null, new Ucgs.Native.LibrarySearch(application.FullName));
            Assert.Equal((BackendKind.Mkl, packaged), (found.Kind, found.LibraryPath));
            Assert.Equal("managed", Served(found, "dense matrix-vector product"));
        }
        finally
        {
            application.Delete(recursive: true);
        }
    }

    [Theory]
    [MemberData(nameof(Backends.All), MemberType = typeof(Backends))]
    public async Task Eigenvalue_problems_at_the_same_time_do_not_disturb_each_other(BackendKind kind)
    {
        const int Order = 260;
        Backend backend = Backends.Get(kind);
        double[] Spectrum(int seed)
        {
            using var compute = new Compute(backend);
            var values = new double[Order];
            double[] matrix =
                [.. Enumerable.Range(0, Order * Order).Select(k => Math.Sin(seed + (k / Order * (k % Order))))];
            new SymmetricEigen(Order).Decompose(compute, matrix, values, new double[Order * Order]);
            return values;
        }

        double[][] together =
            await Task.WhenAll(Enumerable.Range(0, 4).Select(seed => StandIn.OnNewThread(() => Spectrum(seed))));
        Assert.All(together, (values, seed) => Assert.Equal(Spectrum(seed), values, (a, b) => Math.Abs(a - b) < 1e-10));
    }

    [Theory]
    [InlineData("mkl")]
    [InlineData("OpenBLAS")]
    [InlineData(null)]
    public void A_missing_library_is_an_error_that_lists_what_was_tried(string? name) =>
        Assert.Contains("absent.so (not found)", Assert.Throws<DllNotFoundException>(() => Backend.FromSettings(name, "absent.so")).Message);

    [Fact]
    public void One_library_is_not_accepted_as_the_other() =>
        Assert.Contains("it is OpenBlas", Assert.Throws<DllNotFoundException>(() => Backend.Load(BackendKind.Mkl, Backends.Get(BackendKind.OpenBlas).LibraryPath)).Message);

    [Fact]
    public void The_settings_are_checked()
    {
        Assert.Same(Backend.Managed, Backend.FromSettings("managed", null));
        Assert.Contains("UCGS_BACKEND", Assert.Throws<InvalidOperationException>(() => Backend.FromSettings("cuda", null)).Message);
    }
}
