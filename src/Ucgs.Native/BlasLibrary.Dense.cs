namespace Ucgs.Native;

// The dense routines, restated for row-major matrices: Fortran sees each one transposed, so our lower
// triangle is its upper. Every character argument has a hidden length at the end of the list.
// A bad argument can end the process, so sizes are checked on this side.
internal sealed unsafe partial class BlasLibrary
{
    private const int EigenBlock = 64;

    private readonly nint _dgemv, _dgemm, _dpotrf, _dsyevr, _dsyevd;

    public bool HasGemv => _dgemv != 0;

    public bool HasGemm => _dgemm != 0;

    public bool HasPotrf => _dpotrf != 0;

    public bool HasSyevr => _dsyevr != 0;

    public bool HasSyevd => _dsyevd != 0;

    /// <summary>Doubles of workspace that let the eigenvalue routines use their blocked forms.</summary>
    public static long EigenWork(long order, bool allVectors) => 1 + (EigenBlock * order) + (allVectors ? 2 * order * order : 0);

    /// <summary>Integers of workspace for either eigenvalue routine.</summary>
    public static long EigenIntegers(long order) => (10 * order) + 3;

    /// <summary>y = A x, or A' x.</summary>
    public void Gemv(bool transposed, int rows, int columns, ReadOnlySpan<double> a, ReadOnlySpan<double> x, Span<double> y, int threads)
    {
        Require(rows > 0 && columns > 0 && a.Length >= (long)rows * columns);
        Require(x.Length == (transposed ? rows : columns) && y.Length == (transposed ? columns : rows));
        byte operation = transposed ? (byte)'N' : (byte)'T';
        (double one, double zero, int step) = (1, 0, 1);

        // Some builds multiply y by beta even when it is zero, which would keep a NaN.
        y.Clear();
        using var scope = Threading.Use(threads);
        fixed (double* pa = a, px = x, py = y)
        {
            ((delegate* unmanaged<byte*, int*, int*, double*, double*, int*, double*, int*, double*, double*, int*, nuint, void>)_dgemv)(
                &operation, &columns, &rows, &one, pa, &columns, px, &step, &zero, py, &step, 1);
        }
    }

    /// <summary>C = A B' for A of rows x depth and B of columns x depth.</summary>
    public void Gemm(int rows, int columns, int depth, ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> c, int threads)
    {
        Require(rows > 0 && columns > 0 && depth > 0);
        Require(a.Length >= (long)rows * depth && b.Length >= (long)columns * depth && c.Length == (long)rows * columns);
        (byte transpose, byte keep, double one, double zero) = ((byte)'T', (byte)'N', 1, 0);
        c.Clear();
        using var scope = Threading.Use(threads);
        fixed (double* pa = a, pb = b, pc = c)
        {
            ((delegate* unmanaged<byte*, byte*, int*, int*, int*, double*, double*, int*, double*, int*, double*, double*, int*, nuint, nuint, void>)_dgemm)(
                &transpose, &keep, &columns, &rows, &depth, &one, pb, &depth, pa, &depth, &zero, pc, &columns, 1, 1);
        }
    }

    /// <summary>Overwrites the lower triangle with its Cholesky factor; false if it is not positive definite.</summary>
    public bool Potrf(int order, Span<double> a, int threads)
    {
        Require(order > 0 && a.Length >= (long)order * order);
        (byte upper, int info) = ((byte)'U', 0);
        using var scope = Threading.Use(threads);
        fixed (double* pa = a)
        {
            ((delegate* unmanaged<byte*, int*, double*, int*, int*, nuint, void>)_dpotrf)(&upper, &order, pa, &order, &info, 1);
        }

        return info == 0;
    }

    /// <summary>
    /// The smallest eigenpair of a finite matrix, which is destroyed. All of <paramref name="values"/> is
    /// written. False on failure, which on clustered spectra includes "success" with no pair found.
    /// </summary>
    public bool Syevr(int order, Span<double> a, Span<double> values, Span<double> vector, Span<double> work, Span<int> integers, int threads)
    {
        RequireEigenSizes(order, a, values, work, integers, allVectors: false);
        Require(vector.Length >= order);
        (byte vectors, byte byIndex, byte upper) = ((byte)'V', (byte)'I', (byte)'U');
        (int first, int found, int info, int workLength, int integerLength, double zero) = (1, 0, 0, work.Length, integers.Length, 0);
        int* support = stackalloc int[2];
        using var scope = Threading.Use(EigenThreads(order, threads));
        fixed (double* pa = a, pw = values, pz = vector, pwork = work)
        fixed (int* pi = integers)
        {
            ((delegate* unmanaged<byte*, byte*, byte*, int*, double*, int*, double*, double*, int*, int*, double*, int*, double*, double*, int*, int*, double*, int*, int*, int*, int*, nuint, nuint, nuint, void>)_dsyevr)(
                &vectors, &byIndex, &upper, &order, pa, &order, &zero, &zero, &first, &first, &zero, &found, pw, pz, &order,
                support, pwork, &workLength, pi, &integerLength, &info, 1, 1, 1);
        }

        return info == 0 && found == 1;
    }

    /// <summary>All eigenpairs of a finite matrix, ascending; the vectors replace its rows. False on failure.</summary>
    public bool Syevd(int order, Span<double> a, Span<double> values, Span<double> work, Span<int> integers, int threads)
    {
        RequireEigenSizes(order, a, values, work, integers, allVectors: true);
        (byte vectors, byte upper, int info, int workLength, int integerLength) = ((byte)'V', (byte)'U', 0, work.Length, integers.Length);
        using var scope = Threading.Use(EigenThreads(order, threads));
        fixed (double* pa = a, pw = values, pwork = work)
        fixed (int* pi = integers)
        {
            ((delegate* unmanaged<byte*, byte*, int*, double*, int*, double*, double*, int*, int*, int*, int*, nuint, nuint, void>)_dsyevd)(
                &vectors, &upper, &order, pa, &order, pw, pwork, &workLength, pi, &integerLength, &info, 1, 1);
        }

        return info == 0;
    }

    internal static void Require(bool sizesFit)
    {
        if (!sizesFit)
        {
            throw new ArgumentException("A buffer does not fit the sizes given to a native routine.");
        }
    }

    private static void RequireEigenSizes(int order, Span<double> a, Span<double> values, Span<double> work, Span<int> integers, bool allVectors) =>
        Require(order > 0 && a.Length >= (long)order * order && values.Length >= order
            && work.Length >= EigenWork(order, allVectors) && integers.Length >= EigenIntegers(order));

    // The reduction's threads meet after every column. Below this order a column is microseconds of work, and on a
    // busy machine the wait for a thread that has lost its core made two threads up to 30 times slower than one.
    private static int EigenThreads(int order, int threads) => order < 400 ? 1 : threads;
}
