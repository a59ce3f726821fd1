namespace Ucgs.Mpi.Worker;

/// <summary>Seeded samples shaped like a9a: 14 one-hot attributes in 123 columns, and a noisy label.</summary>
internal sealed record Census(Matrix A, double[] Labels, double[] Weights)
{
    public const int Features = 123;

    private const int Samples = 6000, Attributes = 14;

    public static Census Whole { get; } = Generate();

    /// <summary>Uneven: of four ranks, the last holds seven times what the first does.</summary>
    public static Census Of(MpiWorld world)
    {
        int Boundary(int rank) => Samples * rank * rank / (world.Size * world.Size);
        (int from, int to, var whole) = (Boundary(world.Rank), Boundary(world.Rank + 1), (SparseMatrix)Whole.A);
        Range entries = (from * Attributes)..(to * Attributes);
        var rows = new SparseMatrix(
            to - from, Features, whole.RowStarts[..(to - from + 1)], whole.ColumnIndices[entries],
            whole.Values[entries]);
        return new Census(rows, Whole.Labels[from..to], Whole.Weights[from..to]);
    }

    private static Census Generate()
    {
        var random = new Random(1);
        double[] effects = [.. Enumerable.Range(0, Features).Select(_ => random.NextDouble() - 0.55)];
        int Draw(int attribute)
        {
            (int first, int end) = (attribute * Features / Attributes, (attribute + 1) * Features / Attributes);
            return first + (int)(Math.Pow(random.NextDouble(), 2) * (end - first));
        }

        int[] columns = [.. Enumerable.Range(0, Samples * Attributes).Select(at => Draw(at % Attributes))];
        int[] starts = [.. Enumerable.Range(0, Samples + 1).Select(row => row * Attributes)];
        double[] chances = [.. columns.Chunk(Attributes).Select(row => 1 / (1 + Math.Exp(-row.Sum(j => effects[j]))))];
        return new Census(
            new SparseMatrix(Samples, Features, starts, columns, Array.ConvertAll(columns, _ => 1.0)),
            Array.ConvertAll(chances, chance => random.NextDouble() < chance ? 1.0 : -1),
            [.. Enumerable.Range(0, Samples).Select(row => 1.0 + (row / 1000))]);
    }
}
