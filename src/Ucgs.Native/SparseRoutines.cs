namespace Ucgs.Native;

/// <summary>MKL's inspector-executor sparse routines, for general zero-based CSR matrices.</summary>
internal sealed unsafe class SparseRoutines
{
    // From mkl_spblas.h.
    private const int NonTranspose = 10, Transpose = 11, General = 20, FillFull = 42, NonUnitDiagonal = 50;
    private const int ExpectedProducts = 1000;

    private readonly BlasLibrary _library;
    private readonly nint _create, _multiply, _destroy, _hint, _optimize;

    private SparseRoutines(BlasLibrary library)
    {
        _library = library;
        _create = library.Export("mkl_sparse_d_create_csr");
        _multiply = library.Export("mkl_sparse_d_mv");
        _destroy = library.Export("mkl_sparse_destroy");
        _hint = library.Export("mkl_sparse_set_mv_hint");
        _optimize = library.Export("mkl_sparse_optimize");
    }

    private static Descriptor GeneralMatrix => new(General, FillFull, NonUnitDiagonal);

    public static SparseRoutines? TryBind(BlasLibrary library) =>
        new SparseRoutines(library) is { _create: not 0, _multiply: not 0, _destroy: not 0 } routines ? routines : null;

    /// <summary>A handle that keeps the three pointers, or 0 if MKL refuses the matrix.</summary>
    public nint Create(int rows, int columns, int* rowStarts, int* indices, double* values)
    {
        nint handle = 0;
        using var scope = _library.UseThreads(1);
        if (((delegate* unmanaged<nint*, int, int, int, int*, int*, int*, double*, int>)_create)(
            &handle, 0, rows, columns, rowStarts, rowStarts + 1, indices, values) != 0)
        {
            return 0;
        }

        // The analysis is optional: a handle on which it fails still multiplies.
        var hint = (delegate* unmanaged<nint, int, Descriptor, int, int>)_hint;
        if (_hint != 0 && _optimize != 0
            && hint(handle, NonTranspose, GeneralMatrix, ExpectedProducts) == 0
            && hint(handle, Transpose, GeneralMatrix, ExpectedProducts) == 0)
        {
            _ = ((delegate* unmanaged<nint, int>)_optimize)(handle);
        }

        return handle;
    }

    /// <summary>y = A x, or A' x. False if MKL reports a failure.</summary>
    public bool Multiply(nint handle, bool transposed, double* x, double* y, int threads)
    {
        using var scope = _library.UseThreads(threads);
        return ((delegate* unmanaged<int, double, nint, Descriptor, double*, double, double*, int>)_multiply)(
            transposed ? Transpose : NonTranspose, 1, handle, GeneralMatrix, x, 0, y) == 0;
    }

    public void Destroy(nint handle) => _ = ((delegate* unmanaged<nint, int>)_destroy)(handle);

    private readonly record struct Descriptor(int Type, int Mode, int Diagonal);
}
