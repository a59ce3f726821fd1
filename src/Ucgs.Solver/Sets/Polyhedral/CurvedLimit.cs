namespace Ucgs.Sets;

/// <summary>The routines of a polyhedron that lies within one ball which is not a part of its constraints.</summary>
internal abstract class CurvedLimit(Workspace workspace, VariableSplitting splitting, LinearProgram program, NormBall ball)
{
    private readonly Block _scratch = workspace.Doubles(splitting.Dimension), _other = workspace.Doubles(splitting.Dimension);

    protected VariableSplitting Splitting => splitting;

    protected NormBall Ball => ball;

    protected LinearProgram Program => program;

    /// <summary>Drops what earlier calls left behind; after a mere update it may keep guesses.</summary>
    public abstract void Forget(bool moved);

    /// <summary>Moves a point of the constraints as deep into the ball as it can. If that fails, the splitting's normal separates the two.</summary>
    public abstract bool TryMoveInside(Span<double> x, Budget? budget);

    /// <summary>Writes a feasible point near x, with its multipliers. The anchor is the point that <see cref="TryMoveInside"/> found.</summary>
    public abstract bool TryProject(ReadOnlySpan<double> x, ReadOnlySpan<double> anchor, Span<double> nearest, Budget? budget);

    /// <summary>The oracle, whose error the multipliers prove.</summary>
    public double Minimize(ReadOnlySpan<double> direction, double tolerance, ReadOnlySpan<double> anchor, Span<double> vertex, Budget? budget)
    {
        anchor.CopyTo(vertex);
        splitting.ForgetMultipliers();
        double unit = Vec.Normalize(direction, _other);
        if (unit == 0)
        {
            return 0;
        }

        Descend(_other, tolerance / unit, anchor, vertex, budget);
        double error = program.Gap.Measure(_other, vertex);
        splitting.ScaleMultipliers(unit);
        return Math.Max(0, error) * unit;
    }

    /// <summary>Notes the box around the ball as an enclosure.</summary>
    public void Enclose()
    {
        _scratch.Span.Clear();
        ball.Center.CopyTo(_scratch);
        _other.Span.Fill(ball.Diameter.GetValueOrDefault());
        splitting.Enclose(_scratch, _other);
    }

    /// <summary>Whether the splitting's normal is larger all over the constraints than anywhere in the ball.</summary>
    public bool ProvesEmpty(ReadOnlySpan<double> onRows, Span<double> pressure)
    {
        splitting.Normal.CopyTo(_scratch);
        double error = program.Minimize(_scratch, 0, onRows, _other, null);
        _scratch.Span.CopyTo(splitting.Normal);
        splitting.Spread(_scratch, pressure);
        splitting.Constraints.Matrix.AddTransposed(splitting.Multipliers, pressure);
        foreach (ref double entry in pressure)
        {
            entry = Math.Abs(entry) > 1e-9 * Vec.MaxAbsolute(_scratch) ? entry : 0;
        }

        return ((ICurved)ball).Room(_scratch, _other) + error < 0;
    }

    /// <summary>Moves a feasible point down a linear function, and writes the multipliers.</summary>
    protected abstract void Descend(ReadOnlySpan<double> cost, double tolerance, ReadOnlySpan<double> anchor, Span<double> x, Budget? budget);

    /// <summary>Draws a point of the constraints towards the anchor, until it is in the ball too.</summary>
    protected void DrawInside(ReadOnlySpan<double> anchor, Span<double> x)
    {
        if (ball.NormOf(x) is var norm && norm > ball.Radius)
        {
            double deep = ball.NormOf(anchor);
            Vec.Blend(anchor, x, Math.Max(0, (ball.Radius - deep) / (norm - deep)), x);
        }
    }
}
