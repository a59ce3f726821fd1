using Ucgs.Basics;
using Ucgs.LowRank;

namespace Ucgs.Tests.LowRank;

public class NormProofTests
{
    private const int Width = 8;

    public static TheoryData<bool, int, int> Cases
    {
        get
        {
            (int Rows, int Columns)[] shapes = [(1, 1), (9, 5), (60, 48), (70, 49), (160, 110)];
            bool[] both = [true, false];
            return [.. from factors in both from shape in shapes select (factors, shape.Rows, shape.Columns)];
        }
    }

    private static bool Shows(
        bool factors, SparseMatrix g, double level, double estimate, double[] leading, bool cancelled = false)
    {
        NormProof proof = factors ? new CholeskyProof(g, g.Rows + g.Columns) : new TraceProof(g, g.Rows + g.Columns);
        var budget = new Budget();
        budget.Begin(new SolverOptions().Limits, new CancellationToken(cancelled));
        proof.Reserve(Width);
        return proof.Shows(Compute.Managed, budget, level, estimate, new Panel(leading, g.Columns, Width));
    }

    // The largest eigenvalue of G'G by Math.NET, and its eigenvectors from the given one on.
    private static (double Top, double[] Vectors) Spectrum(Matrix g, int first)
    {
        var svd = MathNet.Numerics.LinearAlgebra.CreateMatrix.Dense(g.Rows, g.Columns, (i, j) => g[i, j]).Svd();
        double Entry(int row, int column) => first + column < g.Columns ? svd.VT[first + column, row] : 0;
        return (svd.S[0] * svd.S[0], Generate.Vector(g.Columns * Width, at => Entry(at / Width, at % Width)));
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_level_just_above_the_top_is_proven(bool factors, int rows, int columns)
    {
        SparseMatrix g = new Random(1).Dense(rows, columns, 0.4).AsSparse();
        (double top, double[] leading) = Spectrum(g, first: 0);
        Assert.True(Shows(factors, g, top * (1 + 1e-7), top, leading));
        Assert.False(Shows(factors, g, top * (1 + 1e-7), top, leading, cancelled: true));
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void No_level_below_the_top_is_proven_whatever_the_guesses(bool factors, int rows, int columns)
    {
        SparseMatrix g = new Random(1).Dense(rows, columns, 0.4).AsSparse();
        foreach (int first in (int[])[0, 1, 8])
        {
            (double top, double[] leading) = Spectrum(g, first);
            foreach (double shortfall in (double[])[1e-13, 1e-6, 1e-2, 0.5])
            {
                double level = top * (1 - shortfall);
                Assert.False(Shows(factors, g, level, level * (1 - 1e-3), leading));
                Assert.False(Shows(factors, g, level, level / 2, Plain.Scaled(leading, 100)));
            }
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_singular_value_that_no_iteration_can_reach_still_spoils_the_proof(bool factors)
    {
        // The last coordinate is coupled to nothing, and the guessed vectors are exactly zero there.
        SparseMatrix g = Generate.Diagonal(Generate.Vector(70, i => i == 69 ? 1.001 : i < Width ? 1 : 0.5)).AsSparse();
        double[] leading = Generate.Vector(70 * Width, at => at / Width == at % Width ? 1 : 0);
        Assert.False(Shows(factors, g, 1.002, 1, leading));
        Assert.True(Shows(factors, g, 1.01, 1.001 * 1.001, leading));
    }
}
