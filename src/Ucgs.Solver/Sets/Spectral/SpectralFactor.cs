namespace Ucgs.Sets;

/// <summary>One term, value · left · right', of a matrix in factored form.</summary>
/// <param name="Value">The eigenvalue or singular value.</param>
/// <param name="Left">The unit vector on the left.</param>
/// <param name="Right">The unit vector on the right: the same as the left for a symmetric matrix.</param>
public readonly record struct SpectralFactor(double Value, ReadOnlyMemory<double> Left, ReadOnlyMemory<double> Right);
