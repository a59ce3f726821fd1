namespace Ucgs.Objectives;

/// <summary>
/// Orthonormal columns Q with A = Q R. Determinants over Q differ from those over A by a constant, and keep their
/// digits where A's columns are unscaled or nearly dependent, as powers of one variable are.
/// </summary>
internal sealed class DesignBasis(int points, int order)
{
    // A column that is a sum of terms this much larger than itself is mostly rounding.
    private const double MostGrowth = 1e13;

    private readonly Block _columns = Block.Allocate((long)order * points), _row = Block.Allocate(order);

    // Row j holds the multiples of A's columns, each of length 1, that add up to column j of Q.
    private readonly Block _recipes = Block.Allocate((long)order * order);

    /// <summary>Q', one column after another.</summary>
    public ReadOnlySpan<double> Columns => _columns;

    /// <summary>log det A'A.</summary>
    public double LogDeterminant { get; private set; }

    /// <summary>The size of the terms in <see cref="LogDeterminant"/>.</summary>
    public double Magnitude { get; private set; }

    public ReadOnlySpan<double> Column(int index) => _columns.Row(index, points);

    /// <summary>The factor by which cancellation has raised a column's rounding.</summary>
    public double Growth(int index) => Vec.Norm(_recipes.Row(index, order));

    /// <summary>Runs Gram-Schmidt, twice a column. Throws if the columns are dependent.</summary>
    public void Load(Matrix matrix)
    {
        for (int i = 0; i < points; i++)
        {
            ReadOnlySpan<double> row = matrix.ReadRow(i, _row);
            for (int j = 0; j < order; j++)
            {
                _columns[(j * points) + i] = row[j];
            }
        }

        _recipes.Span.Clear();
        (LogDeterminant, Magnitude) = (0, 0);
        for (int j = 0; j < order; j++)
        {
            Normalize(j);
            _recipes[j * (order + 1)] = 1;
            RemoveEarlier(j);
            RemoveEarlier(j);
            Normalize(j);
            if (!(Growth(j) < MostGrowth && double.IsFinite(LogDeterminant)))
            {
                throw new ArgumentException(
                    $"Column {j} is zero or a combination of those before it, so every design is singular.",
                    nameof(matrix));
            }
        }
    }

    private void RemoveEarlier(int index)
    {
        Span<double> column = _columns.Row(index, points), recipe = _recipes.Row(index, order);
        for (int k = 0; k < index; k++)
        {
            double share = Vec.Dot(Column(k), column);
            Vec.AddScaled(column, -share, Column(k), column);
            Vec.AddScaled(recipe, -share, _recipes.Row(k, order), recipe);
        }
    }

    private void Normalize(int index)
    {
        Span<double> column = _columns.Row(index, points), recipe = _recipes.Row(index, order);
        double length = Vec.Norm(column);
        Vec.Divide(column, length, column);
        Vec.Divide(recipe, length, recipe);
        LogDeterminant += 2 * Math.Log(length);
        Magnitude += 2 * Math.Abs(Math.Log(length));
    }
}
