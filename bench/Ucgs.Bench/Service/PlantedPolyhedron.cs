using System.Numerics.Tensors;
using static Ucgs.Bench.Compare.Arrays;
using static Ucgs.Bench.Service.SoakWorkload;

namespace Ucgs.Bench.Service;

/// <summary>
/// The soak's polyhedron. A point and its multipliers are drawn first, and the sides and the gradient are then chosen
/// so that the conditions of optimality hold there. No code of the solver's takes part.
/// </summary>
internal sealed class PlantedPolyhedron
{
    private const int RowCount = 6;
    private const double Cap = 0.2, Slack = 0.1, Slope = 1e-3, Rounding = 1e-10;

    private static readonly double[][] Rows = RowsOf(new SeededRandom(3).Dense(RowCount, Dimension));

    private readonly double[] _low = new double[RowCount], _high = new double[RowCount];

    public static FeasibleSet NewSet() => new Polyhedron(
        Dimension, Stack(Rows), Fill(RowCount, -1), Fill(RowCount, 1), Fill(Dimension, 0), Fill(Dimension, Cap));

    /// <summary>Updates the set, and writes a point of it and a gradient that the point minimises.</summary>
    public void Plant(Polyhedron set, SeededRandom random, double[] optimal, double[] gradient)
    {
        for (int i = 0; i < Dimension; i++)
        {
            double multiplier = Slope * random.NextUniform();
            (optimal[i], gradient[i]) = random.NextUniform() switch
            {
                < 0.3 => (0, multiplier),
                < 0.4 => (Cap, -multiplier),
                _ => (Cap * random.NextUniform(), 0.0),
            };
        }

        for (int row = 0; row < RowCount; row++)
        {
            double image = TensorPrimitives.Dot<double>(Rows[row], optimal), size = Slope * random.NextUniform();
            (_low[row], _high[row], double multiplier) = random.NextUniform() switch
            {
                < 0.2 => (image, image, size - (Slope / 2)),
                < 0.4 => (image, image + Slack, size),
                < 0.6 => (double.NegativeInfinity, image, -size),
                _ => (image - Slack, image + Slack, 0),
            };
            TensorPrimitives.MultiplyAdd<double>(Rows[row], multiplier, gradient, gradient);
        }

        set.UpdateSides(_low, _high);
    }

    /// <summary>Whether x is in the set as it was last planted.</summary>
    public bool Holds(double[] x)
    {
        bool holds = TensorPrimitives.Min<double>(x) >= -Rounding && TensorPrimitives.Max<double>(x) <= Cap + Rounding;
        for (int row = 0; row < RowCount; row++)
        {
            double image = TensorPrimitives.Dot<double>(Rows[row], x);
            holds &= image >= _low[row] - Rounding && image <= _high[row] + Rounding;
        }

        return holds;
    }
}
