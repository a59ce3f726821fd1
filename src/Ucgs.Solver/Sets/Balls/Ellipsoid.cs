using Ucgs.Objectives;

namespace Ucgs.Sets;

/// <summary>
/// {(x - c)'P(x - c) ≤ r²}, or {|F(x - c)| ≤ r} with F'F = P. As a limit of a <see cref="Polyhedron"/> or a
/// <see cref="ConicSet"/>, P need only be semidefinite. As a set on its own it must be definite, with a condition number of at
/// most 10¹², and is decomposed once, when first used so.
/// </summary>
public sealed class Ellipsoid : NormBall
{
    // Up to the first order P is decomposed at once. Beyond the second it is never formed from F.
    private const int MostEager = 128, MostFormed = 4096;

    private readonly DenseMatrix? _given;
    private readonly Block _image;
    private Matrix? _root;
    private PrincipalAxes? _axes;

    /// <summary>Builds the set from P.</summary>
    /// <param name="matrix">P, symmetric and positive semidefinite.</param>
    /// <param name="radius">r, not negative.</param>
    /// <param name="center">c; zero if empty.</param>
    public Ellipsoid(Matrix matrix, double radius = 1, ReadOnlySpan<double> center = default)
        : base(Require.NotNull(matrix).Columns, radius, center)
    {
        ConvexityCheck.RequireSymmetric(matrix);
        if (!new ConvexityCheck(matrix).IsSemidefinite(matrix))
        {
            throw new ArgumentException("The matrix must be positive definite or semidefinite, but has a negative eigenvalue.", nameof(matrix));
        }

        (_given, _image) = (new DenseMatrix(Dimension, Dimension, matrix.ToDense().Values.ToArray()), Block.Allocate(Dimension));
        _axes = Dimension <= MostEager ? new PrincipalAxes(_given) : null;
    }

    private Ellipsoid(double radius, ReadOnlySpan<double> center, Matrix root)
        : base(root.Columns, radius, center) => (_root, _image) = (root, Block.Allocate(root.Rows));

    /// <inheritdoc/>
    public override bool CanProject => true;

    internal override bool IgnoresSigns => false;

    internal override bool IsEllipsoid => true;

    internal override bool IsDefinite => _given is not null && (_axes ??= new PrincipalAxes(_given)).AreDefinite;

    internal override Matrix Root => _root ??= MatrixRoots.Of(_given!);

    private protected override double UnitReach => 1 / Axes.Least;

    private PrincipalAxes Axes => (_axes ??= new PrincipalAxes(_given ?? Form())).RequireDefinite();

    /// <summary>{|F(x - c)| ≤ r}. As a limit it is one second-order cone, as sparse as F.</summary>
    /// <param name="root">F, dense or sparse, with any number of rows. It is copied.</param>
    /// <param name="radius">r, not negative.</param>
    /// <param name="center">c; zero if empty.</param>
    public static Ellipsoid FromRoot(Matrix root, double radius, ReadOnlySpan<double> center = default) =>
        new(radius, center, MatrixRoots.Copy(Require.NotNull(root)));

    /// <summary>The ellipsoid of a factor model, P = B F B' + diag d. As a limit it never forms P.</summary>
    /// <param name="loadings">B, with one row for each variable and one column for each factor.</param>
    /// <param name="factorCovariance">F, symmetric and positive semidefinite.</param>
    /// <param name="specificVariances">d, none negative.</param>
    /// <param name="radius">r, not negative.</param>
    /// <param name="center">c; zero if empty.</param>
    public static Ellipsoid FromFactors(
        Matrix loadings, Matrix factorCovariance, ReadOnlySpan<double> specificVariances, double radius, ReadOnlySpan<double> center = default)
    {
        var model = new FactorRisk(loadings, factorCovariance, specificVariances);
        return new(radius, center, MatrixRoots.Stack(model.CommonRoot(), specificVariances));
    }

    internal override void Reserve() => _ = Axes;

    private protected override double MinimizeOnUnit(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex) =>
        Axes.Minimize(direction, vertex);

    private protected override IQuadratic QuadraticShape(Workspace workspace) => Axes.Shape();

    private protected override double Norm(Span<double> offset)
    {
        if (_axes is { AreDefinite: true })
        {
            return _axes.Norm(offset);
        }

        Root.Multiply(offset, _image.Slice(0, Root.Rows));
        return Vec.Norm(_image.Slice(0, Root.Rows));
    }

    private protected override void ProjectOffset(Span<double> offset, Span<double> nearest) => Axes.Project(offset, Radius, nearest);

    private DenseMatrix Form()
    {
        if (Dimension > MostFormed)
        {
            throw new ArgumentException($"An ellipsoid of more than {MostFormed} variables can only be a limit: put it in a {nameof(ConicSet)}.");
        }

        (DenseMatrix rows, var matrix) = (Root.ToDense(), new double[Dimension * Dimension]);
        Block columns = Block.Allocate(rows.Values.Length);
        MatrixProducts.Transpose(rows.Rows, Dimension, rows.Values.Span, columns);
        MatrixProducts.Gram(Compute, Dimension, rows.Rows, columns, matrix);
        return new DenseMatrix(Dimension, Dimension, matrix);
    }
}
