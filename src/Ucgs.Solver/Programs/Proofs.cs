namespace Ucgs.Programs;

/// <summary>The checks of a Farkas vector and of a ray. Nothing is called infeasible or unbounded without them.</summary>
internal static class Proofs
{
    // Where nothing bounds a variable or a row, a sum must cancel. It may leave this share of its terms.
    private const double Cancelled = 1e-12;

    // A ray's slope must be negative by this share of its terms.
    private const double Falling = 1e-9;

    /// <summary>
    /// Whether y'As exceeds, on the whole box and by more than rounding, the most that the sides and cones allow it.
    /// </summary>
    /// <param name="constraints">The constraints.</param>
    /// <param name="multipliers">y, which is first moved into the dual cone.</param>
    /// <param name="columns">Receives A'y: positive where a lower bound takes part, and negative for an upper one.</param>
    /// <param name="sizes">Scratch, one number for each piece.</param>
    [MethodImpl(Hot)]
    public static bool ProvesEmpty(this Constraints constraints, Span<double> multipliers, Span<double> columns, Span<double> sizes)
    {
        constraints.Admit(multipliers);
        columns.Clear();
        sizes.Clear();
        constraints.Matrix.AddTransposed(multipliers, columns, sizes);
        (double margin, double terms) = (0, 0);
        for (int row = 0; row < multipliers.Length; row++)
        {
            double term = multipliers[row] == 0 ? 0 : multipliers[row] * constraints.SideOf(row, multipliers[row]);
            (margin, terms) = (margin - term, terms + Math.Abs(term));
        }

        ReadOnlySpan<double> lower = constraints.Lower, upper = constraints.Upper;
        for (int j = 0; j < columns.Length; j++)
        {
            // A column that cancels is 0 for a matrix within rounding of ours, and then no bound has a say.
            columns[j] = Math.Abs(columns[j]) <= Cancelled * sizes[j] ? 0 : columns[j];
            double bound = columns[j] > 0 ? lower[j] : columns[j] < 0 ? upper[j] : Math.Clamp(0, lower[j], upper[j]);
            (margin, terms) = (margin + (columns[j] * bound), terms + (sizes[j] * Math.Abs(bound)));
        }

        return margin > 4 * Cancelled * terms;
    }

    /// <summary>Whether every constraint holds for ever along a direction over the pieces, on which the costs fall.</summary>
    /// <param name="constraints">The constraints.</param>
    /// <param name="direction">The direction. Entries that run into a bound are set to 0.</param>
    /// <param name="costs">The slope of each piece.</param>
    public static bool ProvesDescent(this Constraints constraints, Span<double> direction, ReadOnlySpan<double> costs)
    {
        for (int j = 0; j < direction.Length; j++)
        {
            direction[j] = double.IsInfinity((direction[j] > 0 ? constraints.Upper : constraints.Lower)[j]) ? direction[j] : 0;
        }

        if (!(Vec.Dot(costs, direction) < -Falling * Vec.AbsoluteDot(costs, direction)))
        {
            return false;
        }

        ReadOnlySpan<double> rates = constraints.ActivityAt(direction);
        for (int row = 0; row < rates.Length; row++)
        {
            if (double.IsFinite(constraints.SideOf(row, rates[row])) && !constraints.IsConeRow(row)
                && !(Math.Abs(rates[row]) <= Cancelled * constraints.Matrix.Terms(row, direction)))
            {
                return false;
            }
        }

        return constraints.KeepsCones(direction, Cancelled, sides: 0);
    }

    /// <summary>Σ √Hⱼⱼ |dⱼ|. Since H is semidefinite, |Hᵢⱼ| ≤ √(Hᵢᵢ Hⱼⱼ), so this bounds the terms of a product with H.</summary>
    public static double SizeOf(this IQuadratic model, ReadOnlySpan<double> direction)
    {
        ReadOnlySpan<double> diagonal = model.Diagonal;
        double size = 0;
        for (int j = 0; j < direction.Length; j++)
        {
            size += Math.Sqrt(diagonal[j]) * Math.Abs(direction[j]);
        }

        return size;
    }

    /// <summary>Whether Hd is 0, up to the rounding of its terms.</summary>
    public static bool IsFlatAlong(this IQuadratic model, ReadOnlySpan<double> direction, Span<double> scratch)
    {
        ReadOnlySpan<double> diagonal = model.Diagonal;
        double terms = model.SizeOf(direction);
        scratch.Clear();
        model.AddProduct(direction, scratch, exactly: true);
        for (int j = 0; j < direction.Length; j++)
        {
            if (!(Math.Abs(scratch[j]) <= Cancelled / 16 * Math.Sqrt(diagonal[j]) * terms))
            {
                return false;
            }
        }

        return true;
    }
}
