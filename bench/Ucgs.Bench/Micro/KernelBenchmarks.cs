using System.Numerics.Tensors;
using BenchmarkDotNet.Attributes;

namespace Ucgs.Bench.Micro;

[MemoryDiagnoser]
public class KernelBenchmarks
{
    private Block _x, _y, _result, _symmetric;
    private DenseMatrix _dense = null!;
    private SparseMatrix _sparse = null!;
    private SymmetricEigen _eigen = null!;

    [Params(64, 256)]
    public int N { get; set; }

    [GlobalSetup]
    public void SetUp()
    {
        var random = new SeededRandom(1);
        (_x, _y, _result) = (Block.CopyOf(random.Normals(N)), Block.CopyOf(random.Normals(N)), Block.Allocate(N));
        (_dense, _sparse, _eigen, _symmetric) = (random.Dense(N, N), random.Sparse(N, N, 10), new SymmetricEigen(N), Block.Allocate(N * N));
        MatrixProducts.SymmetricPart(N, _dense.Values.Span, _symmetric);
    }

    [Benchmark]
    public double Dot() => Vec.Dot(_x, _y);

    [Benchmark]
    public double DotByTensorPrimitives() => TensorPrimitives.Dot(_x.Span, _y.Span);

    [Benchmark]
    public double BlendAndMeasure() => Vec.BlendAndMeasure(_x, _y, 0.3, _x, _y, _result).Slope;

    [Benchmark]
    public void ProjectOntoSimplex() => Simplex.Project(_x, 1, atMost: false, _result);

    [Benchmark]
    public void DenseProduct() => _dense.Multiply(_x, _result);

    [Benchmark]
    public void SparseProduct() => _sparse.Multiply(_x, _result);

    [Benchmark]
    public double SmallestEigenpair() => _eigen.Smallest(Compute.Managed, _symmetric, _result);
}
