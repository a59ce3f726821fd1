namespace Ucgs.Tests;

/// <summary>
/// The back ends under test. UCGS_TEST_MKL may name an MKL library. One that is missing skips its tests, unless
/// UCGS_REQUIRE_NATIVE is set, as it is in CI.
/// </summary>
public static class Backends
{
    public static TheoryData<BackendKind> All => [BackendKind.Managed, BackendKind.OpenBlas, BackendKind.Mkl];

    public static Backend Get(BackendKind kind)
    {
        try
        {
            Backend backend = Backend.Load(kind, kind == BackendKind.Mkl ? Environment.GetEnvironmentVariable("UCGS_TEST_MKL") : null);
            backend.SetProcessThreads(1);
            return backend;
        }
        catch (DllNotFoundException missing) when (Environment.GetEnvironmentVariable("UCGS_REQUIRE_NATIVE") is null)
        {
            Assert.Skip(missing.Message);
            throw;
        }
    }
}
