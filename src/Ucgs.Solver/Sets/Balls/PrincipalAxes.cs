namespace Ucgs.Sets;

/// <summary>An ellipsoid's matrix P by its eigenvectors, in whose terms the oracle and the projection are direct.</summary>
internal sealed class PrincipalAxes
{
    private const double WorstCondition = 1e12;
    private const int MostNewtonSteps = 100;

    // P's eigenvectors as rows, and the square roots of its eigenvalues, ascending.
    private readonly Block _axes, _stiffness, _coordinates, _shrunk;
    private readonly (double Least, double Most) _eigenvalues;

    public PrincipalAxes(DenseMatrix matrix)
    {
        Block scaled = Block.Allocate(Require.Entries(Dimension = matrix.Rows, Dimension));
        (_axes, (_stiffness, _coordinates, _shrunk)) = (Block.Allocate(scaled.Length), Block.Allocate(Dimension, Dimension, Dimension));
        double unit = MatrixProducts.SymmetricPart(Dimension, matrix.Values.Span, scaled);
        new SymmetricEigen(Dimension).Decompose(Compute.Managed, scaled, _stiffness, _axes);
        _eigenvalues = (unit * _stiffness[0], unit * _stiffness[Dimension - 1]);
        AreDefinite = _stiffness[0] > 0 && _stiffness[0] * WorstCondition >= _stiffness[Dimension - 1];
        foreach (ref double value in _stiffness.Span)
        {
            value = Math.Sqrt(unit) * Math.Sqrt(value);
        }
    }

    public bool AreDefinite { get; }

    /// <summary>The square root of the least eigenvalue.</summary>
    public double Least => _stiffness[0];

    private int Dimension { get; }

    public PrincipalAxes RequireDefinite() => AreDefinite ? this : throw new ArgumentException(
        "An ellipsoid on its own must be positive definite, with a condition number of at most 1e12, but its eigenvalues run "
        + $"from {_eigenvalues.Least} to {_eigenvalues.Most}. As a limit of a ConicSet or a Polyhedron it need not be.");

    /// <summary>Minimises over the ellipsoid of radius 1 about 0, and returns the error.</summary>
    public double Minimize(ReadOnlySpan<double> direction, Span<double> vertex)
    {
        double unit = Vec.Normalize(direction, vertex);
        DenseRows.Dot(_axes, vertex, _coordinates);
        Vec.Divide(_coordinates, _stiffness, _coordinates);
        double reach = Vec.Norm(_coordinates);
        L2Ball.Oppose(_coordinates, _coordinates);
        FromStretched(_coordinates, vertex);

        // The decomposition is exact for a P that differs by a few ulps of its norm, which moves v'Pv by this much.
        double stretch = _stiffness[Dimension - 1] * Vec.Norm(vertex);
        return (2 + Math.Sqrt(Dimension)) * Ulp * stretch * stretch * reach * unit;
    }

    /// <summary>P from its own decomposition, so that it agrees with the norm and the oracle.</summary>
    public IQuadratic Shape()
    {
        (Block stretched, Block matrix) = (Block.Allocate(_axes.Length), Block.Allocate(_axes.Length));
        for (int i = 0; i < Dimension; i++)
        {
            Vec.Scale(_axes.Row(i, Dimension), _stiffness[i], matrix.Row(i, Dimension));
        }

        MatrixProducts.Transpose(Dimension, Dimension, matrix, stretched);
        MatrixProducts.Gram(Compute.Managed, Dimension, Dimension, stretched, matrix);
        return new DenseModel(Dimension, matrix);
    }

    public double Norm(Span<double> offset)
    {
        DenseRows.Dot(_axes, offset, _coordinates);
        Vec.Multiply(_coordinates, _stiffness, _coordinates);
        return Vec.Norm(_coordinates);
    }

    // The nearest point is (I + μP)⁻¹ x. One over its norm is concave in μ, so Newton's method rises to the root.
    public void Project(Span<double> offset, double radius, Span<double> nearest)
    {
        double norm = Norm(offset), multiplier = 0;
        if (norm <= radius)
        {
            offset.CopyTo(nearest);
            return;
        }

        for (int step = 0; step < MostNewtonSteps; step++)
        {
            for (int i = 0; i < Dimension; i++)
            {
                _shrunk[i] = _coordinates[i] / (1 + (multiplier * _stiffness[i] * _stiffness[i]));
            }

            norm = Vec.Norm(_shrunk);
            double slope = 0;
            for (int i = 0; i < Dimension; i++)
            {
                slope += _shrunk[i] / norm * (_shrunk[i] / norm) / (multiplier + (1 / (_stiffness[i] * _stiffness[i])));
            }

            double next = multiplier + (((norm / radius) - 1) / slope);
            if (!(next > multiplier * (1 + Ulp) && double.IsFinite(next)))
            {
                break;
            }

            multiplier = next;
        }

        Vec.Scale(_shrunk, radius / norm, _shrunk);
        FromStretched(_shrunk, nearest);
    }

    // From the coordinates in which the set is a round ball. They are overwritten.
    private void FromStretched(Span<double> coordinates, Span<double> point)
    {
        Vec.Divide(coordinates, _stiffness, coordinates);
        point.Clear();
        DenseRows.Add(_axes, coordinates, point);
    }
}
