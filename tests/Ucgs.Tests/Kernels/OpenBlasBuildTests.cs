namespace Ucgs.Tests.Kernels;

public class OpenBlasBuildTests
{
    private const int Serial = 0, Pthreads = 1, OpenMp = 2, Order = 256;

    [Theory]
    [InlineData(Serial, false)]
    [InlineData(Pthreads, true)]
    [InlineData(OpenMp, true)]
    public void Auto_takes_only_a_build_that_is_safe_to_share(int build, bool taken)
    {
        using StandIn library = Build(build);
        Assert.Equal(taken, library.Load(BackendKind.Auto).LibraryPath == library.Library);
        Assert.Equal(library.Library, library.Load(BackendKind.OpenBlas).LibraryPath);
    }

    [Theory]
    [InlineData(Serial, BackendKind.OpenBlas, 1)]
    [InlineData(Serial, BackendKind.Auto, 1)]
    [InlineData(OpenMp, BackendKind.OpenBlas, 2)]
    public async Task Calls_that_would_share_buffers_take_turns_across_back_ends(
        int build, BackendKind kind, int threads)
    {
        using StandIn library = Build(build);
        using var start = new Barrier(4);
        await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => StandIn.OnNewThread(() =>
        {
            Backend backend = Backend.Load(kind, library.Library);
            Assert.True(start.SignalAndWait(TimeSpan.FromMinutes(1)));
            Multiply(backend, threads);
            return true;
        })));
        Assert.Equal((4, 0), (library.Read("calls"), library.Read("overlaps")));
    }

    [Theory]
    [InlineData(BackendKind.Auto, 1)]
    [InlineData(BackendKind.OpenBlas, 3)]
    public async Task An_OpenMP_build_gets_the_solvers_count_on_any_thread_and_the_host_keeps_its_own(
        BackendKind kind, int threads)
    {
        using StandIn library = Build(OpenMp);
        Backend backend = Backend.Load(kind, library.Library);
        backend.SetProcessThreads(1);
        Assert.Equal(8, library.Call("omp_get_max_threads"));
        int afterwards = await StandIn.OnNewThread(() =>
        {
            Multiply(backend, threads);
            return library.Call("omp_get_max_threads");
        });
        Assert.Equal((threads, 8), (library.Read("used"), afterwards));
    }

    private static void Multiply(Backend backend, int threads)
    {
        var entries = new double[Order * Order];
        backend.Serve(
            Routine.MatrixProduct, Order, threads).Gemm(Order, Order, Order, entries, entries, entries, threads);
    }

    private static StandIn Build(int build) => new("libopenblas.so.0", $$"""
        #include <unistd.h>
        int calls, overlaps, used;
        static int inside, shared = 8;
        static __thread int local = 8;
        const char *openblas_get_config(void) { return "OpenBLAS stand-in"; }
        int openblas_get_parallel(void) { return {{build}}; }
        int openblas_get_num_threads(void) { return {{build}} ? shared : 1; }
        void openblas_set_num_threads(int count) { shared = local = count; }
        #if {{build}} == 2
        int omp_get_max_threads(void) { return local; }
        void omp_set_num_threads(int count) { local = count; }
        #endif
        void dgemm_(void)
        {
            if (__sync_fetch_and_add(&inside, 1)) __sync_fetch_and_add(&overlaps, 1);
            used = local;
            usleep(30000);
            __sync_fetch_and_add(&calls, 1);
            __sync_fetch_and_sub(&inside, 1);
        }
        """);
}
