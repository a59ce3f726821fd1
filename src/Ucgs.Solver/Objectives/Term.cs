namespace Ucgs.Objectives;

/// <summary>One objective that is not a sum, with its place in the sums around it.</summary>
/// <param name="Objective">The term.</param>
/// <param name="ImageStart">Where its image begins in that of the whole.</param>
/// <param name="Weights">Its weight in each sum around it, which updates may change.</param>
internal sealed record Term(Objective Objective, int ImageStart, Block[] Weights)
{
    public double Weight
    {
        get
        {
            double product = 1;
            foreach (Block weight in Weights)
            {
                product *= weight[0];
            }

            return product;
        }
    }

    public static Term[] Of(Objective objective) => objective is WeightedSum sum ? sum.Flatten() : [new Term(objective, 0, [])];

    public ReadOnlySpan<double> ImageIn(ReadOnlySpan<double> whole) => whole.Slice(ImageStart, Objective.ImageLength);
}
