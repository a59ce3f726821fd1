namespace Ucgs.Polytopes;

/// <summary>A checked copy of what the caller said about the polytope.</summary>
internal sealed record Constraints(Row[] Rows, double[] Lower, double[] Upper)
{
    public int Dimension => Lower.Length;

    public static Constraints Read(
        int dimension, Matrix? inequalities, ReadOnlySpan<double> limits, Matrix? equalities, ReadOnlySpan<double> targets, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(dimension, 1);
        RequireSystem(dimension, inequalities, nameof(inequalities), limits, nameof(limits));
        RequireSystem(dimension, equalities, nameof(equalities), targets, nameof(targets));
        long stored = (long)(inequalities?.Values.Length ?? 0) + (equalities?.Values.Length ?? 0);
        if (stored < dimension && (lower.IsEmpty || upper.IsEmpty))
        {
            // Refused before anything of this dimension is allocated.
            throw new ArgumentException("The polytope is unbounded: a variable lacks a bound and appears in no constraint.");
        }

        double[] least = ReadBounds(dimension, lower, double.NegativeInfinity, nameof(lower)), most = ReadBounds(dimension, upper, double.PositiveInfinity, nameof(upper));
        for (int j = 0; j < dimension; j++)
        {
            if (least[j] > most[j])
            {
                throw new ArgumentException($"Entry {j} is {least[j]}, but must not exceed the upper bound, {most[j]}.", nameof(lower));
            }
        }

        return new Constraints([.. ReadRows(inequalities, limits, isEquality: false), .. ReadRows(equalities, targets, isEquality: true)], least, most);
    }

    public static void RequireFinite(ReadOnlySpan<double> values, string name)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                throw new ArgumentException($"Entry {i} is {values[i]}, but must be finite.", name);
            }
        }
    }

    public static void RequireLength(ReadOnlySpan<double> values, int length, string name)
    {
        if (values.Length != length)
        {
            throw new ArgumentException($"It has {values.Length} entries, but must have {length}.", name);
        }
    }

    private static void RequireSystem(int dimension, Matrix? matrix, string matrixName, ReadOnlySpan<double> sides, string sidesName)
    {
        if (matrix is not null && matrix.Columns != dimension)
        {
            throw new ArgumentException($"It has {matrix.Columns} columns, but must have {dimension}.", matrixName);
        }

        RequireLength(sides, matrix?.Rows ?? 0, sidesName);
        RequireFinite(sides, sidesName);

        // A matrix wraps memory that may have been rewritten since it was checked.
        RequireFinite(matrix is null ? default : matrix.Values.Span, matrixName);
    }

    private static double[] ReadBounds(int dimension, ReadOnlySpan<double> bounds, double free, string name)
    {
        if (bounds.IsEmpty)
        {
            return [.. Enumerable.Repeat(free, dimension)];
        }

        RequireLength(bounds, dimension, name);
        for (int j = 0; j < dimension; j++)
        {
            if (!double.IsFinite(bounds[j]) && bounds[j] != free)
            {
                throw new ArgumentException($"Entry {j} is {bounds[j]}, but must be finite or {free}.", name);
            }
        }

        return bounds.ToArray();
    }

    private static Row[] ReadRows(Matrix? matrix, ReadOnlySpan<double> sides, bool isEquality)
    {
        var (rows, entries) = (new Row[sides.Length], new double[matrix?.Columns ?? 0]);
        for (int i = 0; i < rows.Length; i++)
        {
            matrix!.CopyRow(i, entries);
            int[] columns = [.. Enumerable.Range(0, entries.Length).Where(j => entries[j] != 0)];
            rows[i] = new Row(columns, [.. columns.Select(j => entries[j])], sides[i], isEquality);
        }

        return rows;
    }
}
