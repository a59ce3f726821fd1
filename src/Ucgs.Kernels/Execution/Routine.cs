namespace Ucgs.Kernels;

/// <summary>The operations that a native library can take over, one by one.</summary>
internal enum Routine
{
    DenseProduct,
    SparseProduct,
    MatrixProduct,
    Cholesky,
    SmallestEigenpair,
    AllEigenpairs,
}
