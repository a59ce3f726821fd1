namespace Ucgs.LowRank;

/// <summary>Estimates the largest eigenvalue of G'G from below, by warm-started Lanczos. It proves nothing.</summary>
internal sealed class NormEstimate(SparseMatrix residual)
{
    private readonly Lanczos _lanczos = new(residual.Columns);
    private readonly Block _image = Block.Allocate(residual.Rows), _outside = Block.Allocate(residual.Columns);
    private readonly Block _inside = Block.Allocate(residual.Columns);
    private Block _components;

    /// <summary>Makes room for so many excluded vectors.</summary>
    public void Reserve(int capacity) => _components = Block.Allocate(capacity);

    /// <summary>Where the next estimate starts: at the last one's vector, unless that is overwritten.</summary>
    public Span<double> Start => _lanczos.Vector;

    /// <summary>The estimate, which means nothing if the budget has run out.</summary>
    /// <param name="budget">Asked before each product.</param>
    /// <param name="tolerance">The accuracy to aim for.</param>
    /// <param name="excluded">Orthonormal columns, row after row, whose span is left out of the search.</param>
    public double Largest(Budget budget, double tolerance, ReadOnlySpan<double> excluded = default)
    {
        double scale = Vec.Dot(residual.Values.Span, residual.Values.Span);
        var map = new NegatedGram(this, budget, excluded, scale);
        return scale > 1e-280 ? Math.Max(0, -_lanczos.Estimate(map, tolerance / scale).Value) * scale : 0;
    }

    private void Multiply(ReadOnlySpan<double> x, ReadOnlySpan<double> excluded, Span<double> product)
    {
        x.CopyTo(_outside);
        Exclude(excluded, _outside);
        residual.Multiply(_outside, _image);
        residual.MultiplyTransposed(_image, product);
        Exclude(excluded, product);
    }

    private void Exclude(ReadOnlySpan<double> excluded, Span<double> x)
    {
        if (excluded.IsEmpty)
        {
            return;
        }

        Span<double> components = _components.Slice(0, excluded.Length / x.Length);
        components.Clear();
        DenseRows.Add(excluded, x, components);
        DenseRows.Dot(excluded, components, _inside);
        Vec.AddScaled(x, -1, _inside, x);
    }

    private readonly ref struct NegatedGram(
        NormEstimate owner, Budget budget, ReadOnlySpan<double> excluded, double scale) : ISymmetricMap
    {
        private readonly ReadOnlySpan<double> _excluded = excluded;

        public void Apply(ReadOnlySpan<double> x, Span<double> destination)
        {
            // A zero product ends the iteration at once.
            destination.Clear();
            if (budget.Allows())
            {
                owner.Multiply(x, _excluded, destination);
                Vec.Divide(destination, -scale, destination);
            }
        }
    }
}
