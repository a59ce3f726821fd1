namespace Ucgs.Sets;

// What a ball does as a limit beside other constraints.
public abstract partial class NormBall : ICurved
{
    private Block _opposite, _farthest;

    /// <summary>Whether changing the sign of any variable leaves its norm as it is.</summary>
    internal virtual bool IgnoresSigns => true;

    /// <summary>Whether it is {|F(x - c)| ≤ r}, for the F of <see cref="Root"/>.</summary>
    internal virtual bool IsEllipsoid => IsRound;

    /// <summary>Whether it is an ellipsoid whose F'F is at hand and well conditioned.</summary>
    internal virtual bool IsDefinite => IsRound;

    internal virtual Matrix Root => MatrixRoots.Stack(null, Block.Filled(Dimension, 1));

    /// <summary>The part of this ball in which no variable is negative. The ball can still be updated.</summary>
    public FeasibleSet Nonnegative() => IgnoresSigns && !_hasCenter
        ? new NonnegativePart(this)
        : new Polyhedron(Dimension, lower: new double[Dimension], limits: [this]);

    double ICurved.Room(ReadOnlySpan<double> normal, ReadOnlySpan<double> x)
    {
        if (Vec.IsZero(normal))
        {
            return 0;
        }

        Vec.Scale(normal, -1, _opposite);
        double error = MinimizeCore(_opposite, 0, _farthest);
        return Vec.Measure(normal, x, _farthest).Slope + error + (Cut.Rounding * (Vec.AbsoluteDot(normal, x) + Vec.AbsoluteDot(normal, _farthest)));
    }

    /// <summary>Readies it for use as a limit, which takes memory that a ball on its own has no need of.</summary>
    internal NormBall AsLimit()
    {
        (_opposite, _farthest) = _opposite.Length > 0 ? (_opposite, _farthest) : (Block.Allocate(Dimension), Block.Allocate(Dimension));
        return this;
    }

    /// <summary>The ball as a quadratic constraint, if it is one.</summary>
    internal IEllipsoidal? AsEllipsoid(Workspace workspace) => IsEllipsoid ? new Ellipsoidal(this, QuadraticShape(workspace)) : null;

    /// <summary>The most that ⟨normal, x - c⟩ can be on the unit ball.</summary>
    internal double DualNormOf(ReadOnlySpan<double> normal)
    {
        MinimizeOnUnit(normal, 0, _farthest);
        return Math.Abs(Vec.Dot(normal, _farthest));
    }

    internal double NormOf(ReadOnlySpan<double> x) => Norm(Offset(x));

    /// <summary>Projects onto the ball with the same centre and a share of the radius.</summary>
    internal void ProjectOntoShrunk(ReadOnlySpan<double> x, double share, Span<double> nearest)
    {
        nearest.Clear();
        if (Radius > 0)
        {
            Span<double> offset = Offset(x);
            Vec.Divide(offset, share, offset);
            ProjectOffset(offset, nearest);
            Vec.Scale(nearest, share, nearest);
        }

        if (_hasCenter)
        {
            Vec.AddScaled(_center, 1, nearest, nearest);
        }
    }

    private protected virtual IQuadratic QuadraticShape(Workspace workspace) => new DiagonalModel(workspace, Dimension, 1);

    private sealed class Ellipsoidal(NormBall ball, IQuadratic shape) : IEllipsoidal
    {
        public IQuadratic Shape => shape;

        public double Radius => ball.Radius;

        public ReadOnlySpan<double> OffsetOf(ReadOnlySpan<double> x) => ball.Offset(x);
    }
}
