namespace Ucgs.Native;

/// <summary>
/// MKL's sparse product, for general zero-based CSR matrices. Its optional analysis, mkl_sparse_optimize, is left out:
/// that copies the matrix for every handle, and no deadline can stop it.
/// </summary>
internal sealed unsafe class SparseRoutines
{
    // From mkl_spblas.h.
    private const int NonTranspose = 10, Transpose = 11, General = 20, FillFull = 42, NonUnitDiagonal = 50;

    private readonly BlasLibrary _library;
    private readonly nint _create, _multiply, _destroy;

    private SparseRoutines(BlasLibrary library)
    {
        _library = library;
        _create = library.Export("mkl_sparse_d_create_csr");
        _multiply = library.Export("mkl_sparse_d_mv");
        _destroy = library.Export("mkl_sparse_destroy");
    }

    private static Descriptor GeneralMatrix => new(General, FillFull, NonUnitDiagonal);

    public static SparseRoutines? TryBind(BlasLibrary library) =>
        new SparseRoutines(library) is { _create: not 0, _multiply: not 0, _destroy: not 0 } routines ? routines : null;

    /// <summary>A handle that keeps the three pointers, or 0 if MKL refuses the matrix.</summary>
    public nint Create(int rows, int columns, int* rowStarts, int* indices, double* values)
    {
        nint handle = 0;
        using var scope = _library.Threading.Use(1);
        int status = ((delegate* unmanaged<nint*, int, int, int, int*, int*, int*, double*, int>)_create)(
            &handle, 0, rows, columns, rowStarts, rowStarts + 1, indices, values);
        return status == 0 ? handle : 0;
    }

    /// <summary>y = A x, or A' x. False if MKL reports a failure.</summary>
    public bool Multiply(nint handle, bool transposed, double* x, double* y, int threads)
    {
        using var scope = _library.Threading.Use(threads);
        return ((delegate* unmanaged<int, double, nint, Descriptor, double*, double, double*, int>)_multiply)(
            transposed ? Transpose : NonTranspose, 1, handle, GeneralMatrix, x, 0, y) == 0;
    }

    public void Destroy(nint handle) => _ = ((delegate* unmanaged<nint, int>)_destroy)(handle);

    private readonly record struct Descriptor(int Type, int Mode, int Diagonal);
}
