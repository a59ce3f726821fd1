using System.Buffers;

namespace Ucgs.Native;

/// <summary>
/// MKL's view of one CSR matrix. MKL keeps pointers into the arrays, so they stay pinned for as long as
/// the handle lives. A finalizer releases it, because objectives are not disposable.
/// </summary>
internal sealed unsafe class SparseHandle
{
    private SparseRoutines? _routines;
    private MemoryHandle _rowStarts, _indices, _values;
    private nint _handle;
    private int _rows, _columns;

    ~SparseHandle() => Release();

    public bool IsLoadedBy(SparseRoutines routines) => _routines == routines;

    public void Load(SparseRoutines routines, int columns, ReadOnlyMemory<int> rowStarts, ReadOnlyMemory<int> indices, ReadOnlyMemory<double> values)
    {
        Release();
        (_routines, _rows, _columns) = (routines, rowStarts.Length - 1, columns);
        (_rowStarts, _indices, _values) = (rowStarts.Pin(), indices.Pin(), values.Pin());
        if (!values.IsEmpty)
        {
            _handle = routines.Create(_rows, columns, (int*)_rowStarts.Pointer, (int*)_indices.Pointer, (double*)_values.Pointer);
        }
    }

    /// <summary>y = A x, or A' x. False if MKL cannot, and the caller must.</summary>
    public bool TryMultiply(bool transposed, ReadOnlySpan<double> x, Span<double> y, int threads)
    {
        if (_handle == 0)
        {
            return false;
        }

        BlasLibrary.Require(x.Length == (transposed ? _rows : _columns) && y.Length == (transposed ? _columns : _rows));
        y.Clear();
        fixed (double* px = x, py = y)
        {
            bool done = _routines!.Multiply(_handle, transposed, px, py, threads);
            GC.KeepAlive(this);
            return done;
        }
    }

    public void Release()
    {
        if (_handle != 0)
        {
            _routines!.Destroy(_handle);
        }

        (_handle, _routines) = (0, null);
        _rowStarts.Dispose();
        _indices.Dispose();
        _values.Dispose();
    }
}
