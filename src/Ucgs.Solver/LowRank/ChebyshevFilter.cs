namespace Ucgs.LowRank;

/// <summary>
/// F = T(2 G'G / edge - I) for a Chebyshev polynomial T. It keeps the eigenvalues up to the edge within [-1, 1], and
/// raises those beyond it faster than any other polynomial of its degree.
/// </summary>
internal sealed class ChebyshevFilter(SparseMatrix residual)
{
    private const int Band = SparsePanels.Band;

    private readonly Block _image = Block.Allocate((long)residual.Rows * Band);
    private Block _present = Block.Allocate((long)residual.Columns * Band);
    private Block _former = Block.Allocate((long)residual.Columns * Band);

    public double Edge { get; set; }

    public int Degree { get; set; }

    /// <summary>The columns that <see cref="Apply"/> works on, in place.</summary>
    public Span<double> Entries => _present;

    public Panel Columns => new(_present, residual.Columns, Band);

    /// <summary>What an eigenvalue at or beyond the edge becomes.</summary>
    public double At(double eigenvalue) => Math.Cosh(Degree * Math.Acosh((2 * eigenvalue / Edge) - 1));

    /// <summary>Multiplies <see cref="Columns"/> by F. False if the budget ran out.</summary>
    public bool Apply(Compute compute, Budget budget)
    {
        _former.Span.Clear();
        for (int degree = 1; degree <= Degree; degree++)
        {
            if (!budget.Allows())
            {
                return false;
            }

            // Tⱼ₊₁(x) = 2 x Tⱼ(x) - Tⱼ₋₁(x), but T₁(x) = x.
            double weight = degree == 1 ? 1 : 2;
            Panel image = new(_image, residual.Rows, Band), next = new(_former, residual.Columns, Band);
            _image.Span.Clear();
            SparsePanels.Add(compute, 1, residual, Columns, image);
            Vec.Scale(_former, -1, _former);
            Vec.AddScaled(_former, -weight, _present, _former);
            SparsePanels.AddTransposed(compute, 2 * weight / Edge, residual, image, next);
            (_present, _former) = (_former, _present);
        }

        return true;
    }
}
