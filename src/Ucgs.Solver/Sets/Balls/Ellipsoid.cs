using Ucgs.Objectives;

namespace Ucgs.Sets;

/// <summary>{(x - c)'P(x - c) ≤ r²}, for a symmetric positive definite P. Building it decomposes P, once.</summary>
public sealed class Ellipsoid : NormBall
{
    private const double WorstCondition = 1e12;
    private const int MostNewtonSteps = 100;

    // P's eigenvectors as rows, and the square roots of its eigenvalues, ascending.
    private readonly Block _axes, _stiffness, _coordinates, _shrunk;

    /// <summary>Builds the set.</summary>
    /// <param name="matrix">P, with a condition number of at most 10¹².</param>
    /// <param name="radius">r, not negative.</param>
    /// <param name="center">c; zero if empty.</param>
    public Ellipsoid(Matrix matrix, double radius = 1, ReadOnlySpan<double> center = default)
        : base(Require.NotNull(matrix).Columns, radius, center)
    {
        ConvexityCheck.RequireSymmetric(matrix);
        Block scaled = Block.Allocate(Require.Entries(Dimension, Dimension));
        (_axes, _stiffness) = (Block.Allocate(scaled.Length), Block.Allocate(Dimension));
        (_coordinates, _shrunk) = (Block.Allocate(Dimension), Block.Allocate(Dimension));
        double unit = MatrixProducts.SymmetricPart(Dimension, matrix.ToDense().Values.Span, scaled);
        new SymmetricEigen(Dimension).Decompose(Compute, scaled, _stiffness, _axes);
        if (!(_stiffness[0] > 0 && _stiffness[0] * WorstCondition >= _stiffness[Dimension - 1]))
        {
            throw new ArgumentException(
                $"The matrix must be positive definite, with a condition number of at most 1e12, but its eigenvalues run from {unit * _stiffness[0]} to {unit * _stiffness[Dimension - 1]}.", nameof(matrix));
        }

        foreach (ref double value in _stiffness.Span)
        {
            value = Math.Sqrt(unit) * Math.Sqrt(value);
        }
    }

    /// <inheritdoc/>
    public override bool CanProject => true;

    internal override bool IgnoresSigns => false;

    private protected override double UnitReach => 1 / _stiffness[0];

    private protected override double MinimizeOnUnit(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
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

    // P from its own decomposition, so that it agrees with the norm and the oracle.
    private protected override IQuadratic QuadraticShape()
    {
        (Block stretched, Block matrix) = (Block.Allocate(_axes.Length), Block.Allocate(_axes.Length));
        for (int i = 0; i < Dimension; i++)
        {
            Vec.Scale(_axes.Row(i, Dimension), _stiffness[i], matrix.Row(i, Dimension));
        }

        MatrixProducts.Transpose(Dimension, Dimension, matrix, stretched);
        MatrixProducts.Gram(Compute, Dimension, Dimension, stretched, matrix);
        return new DenseModel(Dimension, matrix);
    }

    private protected override double Norm(Span<double> offset)
    {
        DenseRows.Dot(_axes, offset, _coordinates);
        Vec.Multiply(_coordinates, _stiffness, _coordinates);
        return Vec.Norm(_coordinates);
    }

    // The nearest point is (I + μP)⁻¹ x. One over its norm is concave in μ, so Newton's method rises to the root.
    private protected override void ProjectOffset(Span<double> offset, Span<double> nearest)
    {
        double norm = Norm(offset), multiplier = 0;
        if (norm <= Radius)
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

            double next = multiplier + (((norm / Radius) - 1) / slope);
            if (!(next > multiplier * (1 + Ulp) && double.IsFinite(next)))
            {
                break;
            }

            multiplier = next;
        }

        Vec.Scale(_shrunk, Radius / norm, _shrunk);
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
