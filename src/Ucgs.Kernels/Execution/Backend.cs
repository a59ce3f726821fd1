using Ucgs.Native;

namespace Ucgs.Kernels;

/// <summary>A choice of linear algebra library. It is immutable, and may be shared between threads.</summary>
public sealed class Backend
{
    private const int Never = int.MaxValue;

    // In the order of Routine. AutoFrom is the order of matrix from which a native routine measured faster.
    private static readonly (string Title, string Symbol, int AutoFrom, Func<BlasLibrary, bool> IsIn)[] Catalogue =
    [
        ("dense matrix-vector product", "dgemv", Never, library => library.HasGemv),
        ("sparse matrix-vector product", "mkl_sparse_d_mv", Never, library => library.Sparse is not null),
        ("matrix-matrix product", "dgemm", 256, library => library.HasGemm),
        ("Cholesky factorisation", "dpotrf", 1000, library => library.HasPotrf),
        ("smallest eigenpair", "dsyevr", Never, library => library.HasSyevr),
        ("all eigenpairs", "dsyevd", 256, library => library.HasSyevd),
    ];

    private static Backend? s_default;

    private readonly BlasLibrary? _library;
    private readonly bool _onlyWhereFaster;

    private Backend(BlasLibrary? library, bool onlyWhereFaster) => (_library, _onlyWhereFaster) = (library, onlyWhereFaster);

    /// <summary>The built-in kernels, which need nothing installed.</summary>
    public static Backend Managed { get; } = new(null, false);

    /// <summary>
    /// The back end named by the environment variables UCGS_BACKEND (auto, managed, mkl or openblas; auto if unset)
    /// and UCGS_NATIVE_LIBRARY (a file or a folder). It is loaded on first use.
    /// </summary>
    /// <exception cref="InvalidOperationException">UCGS_BACKEND is none of those names.</exception>
    /// <exception cref="DllNotFoundException">The library that the variables ask for is missing.</exception>
    public static Backend Default => s_default ??= FromSettings(
        Environment.GetEnvironmentVariable("UCGS_BACKEND"), Environment.GetEnvironmentVariable("UCGS_NATIVE_LIBRARY"));

    /// <summary>The library that was found. Never <see cref="BackendKind.Auto"/>.</summary>
    public BackendKind Kind => _library is null ? BackendKind.Managed : _library.IsMkl ? BackendKind.Mkl : BackendKind.OpenBlas;

    /// <summary>The name or path under which the native library was loaded, or null.</summary>
    public string? LibraryPath => _library?.Path;

    /// <summary>The native library's account of its version, or null.</summary>
    public string? LibraryVersion => _library?.Version;

    /// <summary>Finds and binds a back end.</summary>
    /// <param name="kind">The library wanted.</param>
    /// <param name="libraryPath">
    /// The one file or folder to try, instead of the usual places. <see cref="BackendKind.Managed"/> ignores it.
    /// </param>
    /// <exception cref="DllNotFoundException">A library was asked for and is missing. The message lists what was tried.</exception>
    public static Backend Load(BackendKind kind, string? libraryPath = null) =>
        Load(kind, libraryPath, LibrarySearch.OfThisProcess());

    /// <summary>
    /// Sets the thread count of a pthread build of OpenBLAS, which belongs to the whole process; other libraries need
    /// no such call. While that count exceeds a solver's, <see cref="BackendKind.Auto"/> leaves OpenBLAS unused.
    /// </summary>
    /// <param name="threads">At least 1.</param>
    public void SetProcessThreads(int threads)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(threads, 1);
        _library?.Threading.SetProcessThreads(threads);
    }

    /// <summary>Says, for people, what serves each routine in a one-thread solve.</summary>
    public IReadOnlyList<(string Routine, string ServedBy)> DescribeRoutines() =>
    [
        .. Catalogue.Select((entry, routine) => (entry.Title,
            Serve((Routine)routine, Never - 1, threads: 1) is null ? "managed"
            : _onlyWhereFaster ? $"{entry.Symbol} from order {entry.AutoFrom}, managed below"
            : entry.Symbol)),
    ];

    internal static Backend FromSettings(string? name, string? libraryPath) => Load(
        name?.Trim().ToUpperInvariant() switch
        {
            null or "" or "AUTO" => BackendKind.Auto,
            "MANAGED" => BackendKind.Managed,
            "MKL" => BackendKind.Mkl,
            "OPENBLAS" => BackendKind.OpenBlas,
            _ => throw new InvalidOperationException($"UCGS_BACKEND is '{name}', but must be auto, managed, mkl or openblas."),
        },
        libraryPath);

    internal static Backend Load(BackendKind kind, string? libraryPath, LibrarySearch search)
    {
        if (kind == BackendKind.Managed)
        {
            return Managed;
        }

        IEnumerable<string> candidates = kind switch
        {
            BackendKind.Auto => search.Unasked(),
            BackendKind.Mkl => search.Mkl(),
            BackendKind.OpenBlas => search.OpenBlas(),
            _ => throw new ArgumentOutOfRangeException(nameof(kind), kind, "Not a kind of back end."),
        };
        bool named = !string.IsNullOrEmpty(libraryPath);
        List<string> refusals = [];
        bool askedFor = named || kind != BackendKind.Auto;
        BlasLibrary? library =
            LibrarySearch.BindFirst(named ? FilesAt(libraryPath!, kind) : candidates, askedFor, refusals);
        var backend = new Backend(library, kind == BackendKind.Auto);
        if (backend.Kind == kind || (kind == BackendKind.Auto && (!named || backend._library is not null)))
        {
            return backend;
        }

        if (backend._library is not null)
        {
            refusals.Add($"{backend.LibraryPath} (it is {backend.Kind})");
        }

        string wanted = kind == BackendKind.Auto ? "native" : kind.ToString();
        throw new DllNotFoundException(
            $"The {wanted} back end was asked for but is not available. Tried: {string.Join("; ", refusals)}. "
            + "Name the library or its folder in UCGS_NATIVE_LIBRARY, or leave that unset and activate a conda "
            + "environment that has it.");
    }

    private static IEnumerable<string> FilesAt(string path, BackendKind kind)
    {
        string[] mkl = kind == BackendKind.OpenBlas ? [] : LibrarySearch.MklNames(OperatingSystem.IsWindows());
        string[] openBlas = kind == BackendKind.Mkl ? [] : LibrarySearch.OpenBlasNames;
        return LibrarySearch.Under(path, [.. mkl, .. openBlas]).DefaultIfEmpty(path);
    }

    internal BlasLibrary? Serve(Routine routine, int size, int threads)
    {
        if (_library is null)
        {
            return null;
        }

        ref readonly var entry = ref Catalogue[(int)routine];
        bool wanted = !_onlyWhereFaster || (size >= entry.AutoFrom && _library.Threading.StaysWithin(threads));
        return wanted && entry.IsIn(_library) ? _library : null;
    }
}
