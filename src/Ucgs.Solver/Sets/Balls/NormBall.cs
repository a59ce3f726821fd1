namespace Ucgs.Sets;

/// <summary>The base of the sets {‖x - center‖ ≤ radius}. A cold solve starts from the centre, unless the set says otherwise.</summary>
public abstract partial class NormBall : FeasibleSet
{
    private readonly Block _center, _offset;
    private readonly bool _hasCenter;

    private protected NormBall(long dimension, double radius, ReadOnlySpan<double> center)
        : base(dimension)
    {
        (Radius, _hasCenter, _offset) = (Require.NonNegative(radius), !center.IsEmpty, Block.Allocate(dimension));
        if (_hasCenter)
        {
            _center = Block.Allocate(dimension);
            UpdateCenter(center);
        }
    }

    /// <summary>The radius.</summary>
    public double Radius { get; private set; }

    /// <inheritdoc/>
    public sealed override double? Diameter => 2 * Radius * UnitReach;

    /// <inheritdoc/>
    public sealed override int? VertexNonzeros => _hasCenter ? null : UnitNonzeros;

    /// <summary>The centre; empty for 0.</summary>
    internal ReadOnlySpan<double> Center => _center;

    /// <summary>Whether its norm is the Euclidean one.</summary>
    internal virtual bool IsRound => false;

    /// <summary>The greatest Euclidean length of a point of the unit ball.</summary>
    private protected virtual double UnitReach => 1;

    private protected virtual int? UnitNonzeros => null;

    /// <summary>Replaces the radius.</summary>
    /// <param name="radius">Not negative.</param>
    public void UpdateRadius(double radius)
    {
        Require.NonNegative(radius);
        BeginCommit();
        Radius = radius;
    }

    /// <summary>Moves the ball.</summary>
    /// <param name="center">The new centre.</param>
    /// <exception cref="InvalidOperationException">The ball was built without a centre, so solvers count on its sparse vertices.</exception>
    public void UpdateCenter(ReadOnlySpan<double> center)
    {
        Require.Finite(center, Dimension);
        if (!_hasCenter)
        {
            throw new InvalidOperationException("This ball was built without a centre. To move it later, build it with one, even a zero one.");
        }

        BeginCommit();
        center.CopyTo(_center);
    }

    internal sealed override Action Snapshot()
    {
        (double radius, double[] center) = (Radius, _center.Span.ToArray());
        Action restoreRadius = () => UpdateRadius(radius);
        return _hasCenter ? restoreRadius + (() => UpdateCenter(center)) : restoreRadius;
    }

    internal sealed override double MinimizeCore(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex)
    {
        double error = MinimizeOnUnit(direction, Radius > 0 ? tolerance / Radius : 0, vertex);
        FromUnit(vertex);
        return Radius > 0 ? Radius * error : 0;
    }

    internal override bool StartCore(Span<double> start)
    {
        start.Clear();
        FromUnit(start);
        return true;
    }

    internal sealed override bool ContainsCore(ReadOnlySpan<double> x, double tolerance)
    {
        Span<double> offset = Offset(x);
        for (int i = 0; i < _center.Length; i++)
        {
            // Beside a distant centre, a point has few digits left for its offset.
            offset[i] = Math.CopySign(Math.Max(0, Math.Abs(offset[i]) - (4 * Ulp * Math.Abs(_center[i]))), offset[i]);
        }

        return Norm(offset) <= Radius * (1 + tolerance);
    }

    internal sealed override void ProjectCore(ReadOnlySpan<double> x, Span<double> nearest)
    {
        if (Radius == 0)
        {
            StartCore(nearest);
            return;
        }

        ProjectOffset(Offset(x), nearest);
        if (_hasCenter)
        {
            Vec.AddScaled(_center, 1, nearest, nearest);
        }
    }

    /// <summary>x - c, in scratch memory that the next call of any kind overwrites.</summary>
    internal Span<double> Offset(ReadOnlySpan<double> x)
    {
        x.CopyTo(_offset);
        if (_hasCenter)
        {
            Vec.AddScaled(_offset, -1, _center, _offset);
        }

        return _offset;
    }

    /// <summary>Minimises over the unit ball about 0, and returns the error.</summary>
    private protected abstract double MinimizeOnUnit(ReadOnlySpan<double> direction, double tolerance, Span<double> vertex);

    /// <summary>The ball's norm. It may overwrite its argument.</summary>
    private protected abstract double Norm(Span<double> offset);

    /// <summary>Projects onto the ball of positive <see cref="Radius"/> about 0. It may overwrite the offset.</summary>
    private protected virtual void ProjectOffset(Span<double> offset, Span<double> nearest) => throw new NotSupportedException();

    private protected void FromUnit(Span<double> point)
    {
        if (_hasCenter)
        {
            Vec.AddScaled(_center, Radius, point, point);
        }
        else
        {
            Vec.Scale(point, Radius, point);
        }
    }

    /// <summary>The face of a weighted L1 ball: on its surface the signs are fixed, and the norm is linear. Empty weights are 1.</summary>
    [MethodImpl(Hot)]
    private protected void DescribeOrthant(ReadOnlySpan<double> x, ReadOnlySpan<double> weights, Face face)
    {
        ReadOnlySpan<double> offset = Offset(x), center = _center;
        Span<double> lower = face.Lower, upper = face.Upper, normal = face.Normal;
        bool onSurface = (weights.IsEmpty ? Vec.SumAbsolute(offset) : Vec.AbsoluteDot(offset, weights)) >= Face.Tight * Radius;
        for (int i = 0; i < offset.Length; i++)
        {
            double middle = _hasCenter ? center[i] : 0;
            lower[i] = onSurface && offset[i] >= 0 ? middle : double.NegativeInfinity;
            upper[i] = onSurface && offset[i] <= 0 ? middle : double.PositiveInfinity;
            normal[i] = onSurface ? Math.CopySign(weights.IsEmpty ? 1 : weights[i], offset[i]) : 0;
        }
    }
}
