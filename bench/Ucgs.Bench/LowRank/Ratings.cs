namespace Ucgs.Bench.LowRank;

/// <summary>
/// Ratings of one to five stars, less their mean. Ten tastes of falling weight and some noise decide each one, and a
/// few keen raters and popular items have most of them.
/// </summary>
internal static class Ratings
{
    private const int Tastes = 10;
    private const double KeennessSpread = 1, PopularitySpread = 1.3, FirstTaste = 0.55, Noise = 0.85;

    public static SparseMatrix Generate(int raters, int items, int count)
    {
        var random = new SeededRandom(1);
        long[] places = DrawPlaces(random, raters, items, count);
        double[] likes = Normals(random, raters * Tastes), traits = Normals(random, items * Tastes);
        var (starts, indices, stars) = (new int[raters + 1], new int[count], new double[count]);
        for (int at = 0; at < count; at++)
        {
            (long rater, long item) = Math.DivRem(places[at], items);
            double opinion = 3.5 + (Noise * random.NextNormal());
            for (int taste = 0; taste < Tastes; taste++)
            {
                opinion += FirstTaste / (taste + 1) * likes[(rater * Tastes) + taste] * traits[(item * Tastes) + taste];
            }

            starts[rater + 1]++;
            (indices[at], stars[at]) = ((int)item, Math.Clamp(Math.Round(opinion), 1, 5));
        }

        for (int rater = 0; rater < raters; rater++)
        {
            starts[rater + 1] += starts[rater];
        }

        Vec.Shift(stars, -stars.Average(), stars);
        return new SparseMatrix(raters, items, starts, indices, stars);
    }

    // Draws twice as many places as are wanted, and keeps an even sample of the distinct ones, in order.
    private static long[] DrawPlaces(SeededRandom random, int raters, int items, int count)
    {
        double[] keenness = RunningWeights(random, raters, KeennessSpread);
        double[] popularity = RunningWeights(random, items, PopularitySpread);
        var drawn = new long[2 * count];
        for (int i = 0; i < drawn.Length; i++)
        {
            drawn[i] = ((long)Pick(random, keenness) * items) + Pick(random, popularity);
        }

        Array.Sort(drawn);
        bool IsFirst(int i) => i == 0 || drawn[i] != drawn[i - 1];
        int unseen = Enumerable.Range(0, drawn.Length).Count(IsFirst), kept = 0;
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, unseen);
        var places = new long[count];
        for (int i = 0; kept < count; i++)
        {
            if (IsFirst(i) && random.NextUniform() * unseen-- < count - kept)
            {
                places[kept++] = drawn[i];
            }
        }

        return places;
    }

    private static double[] RunningWeights(SeededRandom random, int count, double spread)
    {
        double sum = 0;
        return [.. Normals(random, count).Select(normal => sum += Math.Exp(spread * normal))];
    }

    private static int Pick(SeededRandom random, double[] runningWeights)
    {
        int at = Array.BinarySearch(runningWeights, random.NextUniform() * runningWeights[^1]);
        return at < 0 ? ~at : at;
    }

    private static double[] Normals(SeededRandom random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => random.NextNormal())];
}
