namespace Ucgs.Sets;

/// <summary>
/// The base of the sets of symmetric matrices whose eigenvalues lie in a simple set. The variable is the whole matrix,
/// row after row, and only the symmetric part of a direction counts. A cold solve starts from a multiple of the identity.
/// </summary>
public abstract class SymmetricMatrixSet : FeasibleSet, ISpectralRule
{
    private readonly FeasibleSet _spectrum;
    private readonly Block _symmetric, _vectors, _values, _newValues;
    private double _unit;

    private protected SymmetricMatrixSet(int order, FeasibleSet spectrum, bool iterative)
        : base(order * order)
    {
        (Order, _spectrum, Search) = (order, spectrum, new SmallestEigenSearch(order, iterative));
        (_symmetric, _vectors) = (Block.Allocate(Dimension), Block.Allocate(Dimension));
        (_values, _newValues) = (Block.Allocate(order), Block.Allocate(order));
        (Children, Partial) = ([_spectrum], new PartialProjection(order));
    }

    /// <summary>The number of rows of the matrix variable.</summary>
    public int Order { get; }

    /// <inheritdoc/>
    public sealed override double? Diameter => _spectrum.Diameter;

    /// <inheritdoc/>
    public sealed override bool CanProject => true;

    internal PartialProjection Partial { get; }

    private protected sealed override Budget? Budget
    {
        set
        {
            base.Budget = value;
            Partial.NoteOwner(isSolving: value is not null);
        }
    }

    private protected SmallestEigenSearch Search { get; }

    private protected FeasibleSet Spectrum => _spectrum;

    private protected abstract double Trace { get; }

    /// <summary>The symmetric part that <see cref="Load"/> wrote.</summary>
    private protected ReadOnlySpan<double> Symmetric => _symmetric;

    /// <summary>Reads a point as a sum of eigenvalue · v · v', largest first. It allocates its result.</summary>
    /// <param name="x">A point of the set.</param>
    /// <param name="threshold">Terms at or below this share of the largest are left out.</param>
    public IReadOnlyList<SpectralFactor> Factor(ReadOnlySpan<double> x, double threshold = 1e-7)
    {
        Require.Finite(x, Dimension);
        Require.Between(threshold, 0, 1);
        Decompose(x);
        List<SpectralFactor> factors = [];
        for (int i = Order - 1; i >= 0 && _values[i] > threshold * _values[Order - 1]; i--)
        {
            double[] vector = _vectors.Row(i, Order).ToArray();
            factors.Add(new SpectralFactor(_values[i], vector, vector));
        }

        return factors;
    }

    /// <inheritdoc/>
    public sealed override void ForgetWarmStart() => Search.Forget();

    internal override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        double unit = Load(direction), error = (4 + Math.Sqrt(Order)) * Ulp * Vec.Norm(_symmetric) * Trace * unit;
        Search.Eigen.Decompose(Compute, _symmetric, _values, _vectors);
        _spectrum.MinimizeCore(_values, 0, _newValues);

        // One blend of the vertex's eigenvectors has something of each.
        _values.Span.Clear();
        DenseRows.Add(_vectors, _newValues, _values);
        Partial.Suggest(_values);
        Compose(vertex);
        return error;
    }

    internal sealed override bool StartCore(Span<double> start)
    {
        start.Clear();
        for (int i = 0; i < Order; i++)
        {
            start[i * (Order + 1)] = Trace / Order;
        }

        return true;
    }

    internal sealed override bool ContainsCore(ReadOnlySpan<double> x, double tolerance)
    {
        // The eigenvalues carry the rounding of their own computation.
        tolerance += 4 * Order * Ulp;
        MatrixProducts.Transpose(Order, Order, x, _symmetric);
        Vec.AddScaled(_symmetric, -1, x, _symmetric);
        if (Vec.MaxAbsolute(_symmetric) > tolerance * Trace)
        {
            return false;
        }

        Decompose(x);
        return _spectrum.ContainsCore(_values, tolerance);
    }

    internal sealed override void ProjectCore(ReadOnlySpan<double> x, Span<double> nearest)
    {
        Load(x);
        if (Partial.TryProject(Compute, this))
        {
            ComposePartial(nearest);
            return;
        }

        DecomposeLoaded();
        _spectrum.ProjectCore(_values, _newValues);
        Partial.Seed(_vectors, largestFirst: false, rank: Order - _newValues.Span.Count(0.0));
        Compose(nearest);
    }

    void ISymmetricPanelMap.Apply(Compute compute, Panel x, Panel destination) =>
        PanelProducts.Multiply(compute, new Panel(_symmetric, Order, Order), x, destination);

    void ISpectralRule.Shrink(ReadOnlySpan<double> eigenvalues, Span<double> weights)
    {
        // The least known value stands in for the unknown ones: if it gets no weight, neither would they.
        _values.Span.Fill(_unit * eigenvalues[^1]);
        Vec.Scale(eigenvalues, _unit, _values.Slice(0, eigenvalues.Length));
        _spectrum.ProjectCore(_values, _newValues);
        _newValues.Slice(0, weights.Length).CopyTo(weights);
    }

    /// <summary>Refuses an impossible order before anything is allocated for it.</summary>
    private protected static int CheckedOrder(int order)
    {
        Require.Entries(order, order);
        return order;
    }

    /// <summary>Takes the symmetric part of a matrix, and returns the unit in which it is then written.</summary>
    private protected double Load(ReadOnlySpan<double> matrix) => _unit = MatrixProducts.SymmetricPart(Order, matrix, _symmetric);

    private void Decompose(ReadOnlySpan<double> matrix)
    {
        Load(matrix);
        DecomposeLoaded();
    }

    private void DecomposeLoaded()
    {
        Search.Eigen.Decompose(Compute, _symmetric, _values, _vectors);
        Vec.Scale(_values, _unit, _values);
    }

    // As W W', with W's columns the vectors times the roots of their new values: semidefinite and symmetric by construction.
    private void Compose(Span<double> matrix)
    {
        int rank = 0;
        for (int i = 0; i < Order; i++)
        {
            if (_newValues[i] > 0)
            {
                Vec.Scale(_vectors.Row(i, Order), Math.Sqrt(_newValues[i]), _vectors.Row(rank++, Order));
            }
        }

        MatrixProducts.Transpose(rank, Order, _vectors, _symmetric);
        MatrixProducts.Gram(Compute, Order, rank, _symmetric, matrix);
    }

    private void ComposePartial(Span<double> matrix)
    {
        Span<double> roots = Partial.Weights;
        foreach (ref double weight in roots)
        {
            weight = Math.Sqrt(weight);
        }

        Partial.Vectors.ScaleColumns(roots, new Panel(_symmetric, Order, roots.Length));
        MatrixProducts.Gram(Compute, Order, roots.Length, _symmetric, matrix);
    }
}
