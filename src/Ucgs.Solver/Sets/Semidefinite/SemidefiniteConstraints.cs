using System.Runtime.InteropServices;

namespace Ucgs.Sets;

/// <summary>
/// Linear rows on a symmetric matrix X, each lower ≤ Σ coefficient · X[row, column] ≤ upper. A set or a solver that is
/// built from them takes a copy.
/// </summary>
public sealed class SemidefiniteConstraints
{
    /// <summary>Begins with no rows.</summary>
    /// <param name="order">The number of rows of X.</param>
    public SemidefiniteConstraints(int order) => Order = Require.Between(order, 1, int.MaxValue);

    /// <summary>The number of rows of X.</summary>
    public int Order { get; }

    /// <summary>The number of constraints so far. They are numbered from 0, in the order in which they came.</summary>
    public int Count => Sides.Count;

    internal List<(int Row, int Column, double Coefficient)> Terms { get; } = [];

    /// <summary>For each constraint, its two sides and where its terms end.</summary>
    internal List<(double Lower, double Upper, int End)> Sides { get; } = [];

    /// <summary>Adds one constraint.</summary>
    /// <param name="terms">
    /// Zero-based places in either triangle. Each term counts once, so ⟨A, X⟩ lists both of A's triangles, or one of
    /// them doubled. Terms at one place add up.
    /// </param>
    /// <param name="lower">The least that the sum may be, or negative infinity.</param>
    /// <param name="upper">The most that it may be, or infinity.</param>
    /// <returns>This object.</returns>
    public SemidefiniteConstraints Add(
        ReadOnlySpan<(int Row, int Column, double Coefficient)> terms, double lower, double upper)
    {
        Require.Range([lower], [upper], 1, nameof(lower), nameof(upper));
        for (int i = 0; i < terms.Length; i++)
        {
            (int row, int column, double coefficient) = terms[i];
            if ((uint)row >= (uint)Order || (uint)column >= (uint)Order)
            {
                throw new ArgumentOutOfRangeException(
                    nameof(terms), $"Term {i} is at ({row}, {column}), but must lie between 0 and {Order - 1}.");
            }

            if (!double.IsFinite(coefficient))
            {
                throw new ArgumentException($"Term {i} is {coefficient}, but must be finite.", nameof(terms));
            }
        }

        Terms.AddRange(terms);
        Sides.Add((lower, upper, Terms.Count));
        return this;
    }

    /// <summary>Adds <see cref="Order"/> constraints, which give every diagonal entry one value.</summary>
    /// <param name="value">Not negative.</param>
    /// <returns>This object.</returns>
    public SemidefiniteConstraints FixDiagonal(double value = 1)
    {
        Require.NonNegative(value);
        for (int i = 0; i < Order; i++)
        {
            Add([(i, i, 1)], value, value);
        }

        return this;
    }

    /// <summary>Adds one constraint on the trace.</summary>
    /// <param name="lower">The least that it may be, or negative infinity.</param>
    /// <param name="upper">The most that it may be, or infinity.</param>
    /// <returns>This object.</returns>
    public SemidefiniteConstraints LimitTrace(double lower, double upper) =>
        Add([.. Enumerable.Range(0, Order).Select(i => (i, i, 1.0))], lower, upper);

    internal ReadOnlySpan<(int Row, int Column, double Coefficient)> TermsOf(int constraint) =>
        CollectionsMarshal.AsSpan(Terms)[(constraint == 0 ? 0 : Sides[constraint - 1].End)..Sides[constraint].End];
}
