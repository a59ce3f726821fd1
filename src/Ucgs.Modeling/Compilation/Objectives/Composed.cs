using Ucgs.Objectives;

namespace Ucgs.Modeling;

/// <summary>f(Ax + b), for a user's function f. The image is f's own, of Ax + b.</summary>
internal sealed class Composed : Objective
{
    private readonly Objective _inner;
    private readonly SparseMatrix _matrix;
    private readonly double[] _offsets, _argument, _slopes;

    public Composed(ParameterMap map, ColumnMap columns, Objective inner, Affine[] rows)
        : base(columns.Count, inner.ImageLength)
    {
        var matrix = new ParametricMatrix(map, rows, columns, isDense: false);
        ParametricVector offsets = map.Offsets(rows);
        (_inner, Children, _matrix, _offsets) = (inner, [inner], (SparseMatrix)matrix.Matrix, offsets.Values);
        (_argument, _slopes) = (new double[rows.Length], new double[rows.Length]);
        map.When(matrix.Mask | offsets.Mask, BeginCommit);
        Curvature = inner.Curvature is { } curvature ? new Chain(this, curvature, rows) : null;
    }

    public override double KnownLowerBound => _inner.KnownLowerBound;

    internal override bool IsSmooth => _inner.IsSmooth;

    internal override bool IsProven => _inner.IsProven;

    internal override ICurvature? Curvature { get; }

    internal override void Lift(ReadOnlySpan<double> x, Span<double> image) => _inner.Lift(ArgumentAt(x), image);

    internal override double SizeOf(ReadOnlySpan<double> image) => _inner.SizeOf(image);

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image) =>
        _inner.ValueAt(ArgumentAt(x), image);

    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        double value = _inner.GradientAt(ArgumentAt(x), image, _slopes, out magnitude);
        magnitude += Vec.AbsoluteDot(_slopes, _offsets);
        _matrix.MultiplyTransposed(_slopes, gradient);
        if (double.IsPositiveInfinity(value) || double.IsPositiveInfinity(Vec.MaxAbsolute(_slopes)))
        {
            gradient.Fill(double.PositiveInfinity);
        }

        return value;
    }

    private double[] ArgumentAt(ReadOnlySpan<double> x)
    {
        _matrix.Multiply(x, _argument);
        Vec.AddScaled(_argument, 1, _offsets, _argument);
        return _argument;
    }

    /// <summary>A'HA, for the Hessian H of f.</summary>
    private sealed class Chain(Composed owner, ICurvature inner, Affine[] rows) : ICurvature
    {
        private readonly double[] _direction = new double[rows.Length], _product = new double[rows.Length];
        private readonly double[] _row = new double[owner.Dimension];

        public double ProductCost => inner.ProductCost + (8.0 * owner._matrix.Values.Length);

        public bool IsDiagonal { get; } = inner.IsDiagonal && Array.TrueForAll(rows, row => row.Columns <= 1);

        public double BlockCost(int variables) => IsDiagonal ? variables : variables * ProductCost;

        public void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image) =>
            inner.Fix(owner.ArgumentAt(x), image);

        // It leaves out what H has off its diagonal, which is exact if no variable is in two rows.
        public void AddDiagonal(double factor, Span<double> diagonal)
        {
            Array.Clear(_product);
            inner.AddDiagonal(factor, _product);
            for (int i = 0; i < _product.Length; i++)
            {
                ReadOnlySpan<int> indices = owner._matrix.IndicesOf(i);
                ReadOnlySpan<double> values = owner._matrix.ValuesOf(i);
                for (int k = 0; k < indices.Length; k++)
                {
                    diagonal[indices[k]] += _product[i] * values[k] * values[k];
                }
            }
        }

        public void AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
        {
            owner._matrix.Multiply(direction, _direction);
            Array.Clear(_product);
            inner.AddProduct(1, _direction, _product);
            owner._matrix.MultiplyTransposed(_product, _row);
            Vec.AddScaled(product, factor, _row, product);
        }

        public void AddBlock(double factor, Objectives.Selection selection, Span<double> hessian)
        {
            if (!IsDiagonal)
            {
                selection.AddByProducts(this, factor, hessian);
                return;
            }

            Array.Clear(_row);
            AddDiagonal(1, _row);
            selection.AddDiagonal(_row, factor, hessian);
        }
    }
}
