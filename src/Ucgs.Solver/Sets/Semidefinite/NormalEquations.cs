namespace Ucgs.Sets;

/// <summary>
/// Solves with J J' by a dense factor, where J is the derivative of A(V V') in V. Where the set has no interior, J J'
/// tends to a singular matrix, and conjugate gradients no longer get through.
/// </summary>
internal sealed class NormalEquations
{
    private const int MostRows = 1536, MostPairs = 1 << 21;

    // Less than this would be lost in the factor's rounding.
    private const double LeastDamping = 1e-14;

    // For each row i of V: constraint k's gradient there has the term coefficient · (row Other of V). Sorted by k.
    private readonly List<(int Constraint, int Other, double Coefficient)>[] _terms;
    private readonly Block _matrix;
    private readonly int _count;
    private readonly double _pairs;

    private NormalEquations(RowMap rows, double pairs)
    {
        (_count, _pairs, _matrix) = (rows.Count, pairs, Block.Allocate((long)rows.Count * rows.Count));
        _terms = [.. Enumerable.Range(0, rows.Order).Select(_ => new List<(int, int, double)>())];
        for (int k = 0; k < _count; k++)
        {
            for (int term = 0; term < rows.TermCount(k); term++)
            {
                (int i, int j, double coefficient) = rows.Term(k, term);
                _terms[i].Add((k, j, coefficient));
                _terms[j].Add((k, i, coefficient));
            }
        }
    }

    /// <summary>Null if the rows are too many or too dense.</summary>
    public static NormalEquations? For(RowMap rows)
    {
        var degrees = new double[rows.Order];
        for (int k = 0; k < rows.Count; k++)
        {
            for (int term = 0; term < rows.TermCount(k); term++)
            {
                degrees[rows.Term(k, term).I]++;
                degrees[rows.Term(k, term).J]++;
            }
        }

        double pairs = Vec.Dot(degrees, degrees) / 2;
        return rows.Count <= MostRows && pairs <= MostPairs ? new NormalEquations(rows, pairs) : null;
    }

    /// <summary>Roughly the multiply-adds of a solve, where a dense one counts a quarter.</summary>
    public double Work(int width) => (_pairs * width) + (Math.Pow(_count, 3) / 24);

    /// <summary>Solves the system that <see cref="ConjugateGradients"/> would with this preconditioner.</summary>
    [MethodImpl(Hot)]
    public bool TrySolve(
        Compute compute, Panel v, ReadOnlySpan<double> inverses, double damping, ReadOnlySpan<double> b, Span<double> x)
    {
        Form(v, inverses);
        for (int k = 0; k < _count; k++)
        {
            _matrix[k * (_count + 1)] += inverses[k] > 0 ? Math.Max(damping, LeastDamping) / inverses[k] : 1;
        }

        if (!Cholesky.TryFactor(compute, _count, _matrix))
        {
            return false;
        }

        for (int k = 0; k < _count; k++)
        {
            Span<double> row = _matrix.Row(k, _count);
            x[k] = inverses[k] > 0 ? (b[k] - Vec.Dot(row[..k], x[..k])) / row[k] : 0;
        }

        for (int k = _count - 1; k >= 0; k--)
        {
            Span<double> row = _matrix.Row(k, _count);
            Vec.AddScaled(x[..k], -(x[k] /= row[k]), row[..k], x[..k]);
        }

        return true;
    }

    // The lower triangle, among the constraints that take part.
    [MethodImpl(Hot)]
    private void Form(Panel v, ReadOnlySpan<double> inverses)
    {
        _matrix.Span.Clear();
        foreach (List<(int Constraint, int Other, double Coefficient)> terms in _terms)
        {
            foreach ((int k, int i, double a) in terms)
            {
                for (int at = 0; at < terms.Count && terms[at].Constraint <= k && inverses[k] > 0; at++)
                {
                    (int l, int j, double b) = terms[at];
                    _matrix[(k * _count) + l] += inverses[l] > 0 ? a * b * Vec.Dot(v[i], v[j]) : 0;
                }
            }
        }
    }
}
