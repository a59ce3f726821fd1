namespace Ucgs.Bench.Compare;

/// <summary>Short ways to write a benchmark's data.</summary>
internal static class Arrays
{
    public static double[] Fill(int count, double value) => [.. Enumerable.Repeat(value, count)];

    public static double[] Generate(int count, Func<int, double> entry) =>
        [.. Enumerable.Range(0, count).Select(entry)];

    /// <summary>
    /// Made-up data within ±<paramref name="width"/> / 2, the same in any language with 64-bit integers.
    /// </summary>
    public static double[] Noise(int seed, int count, double width = 1) => Generate(count, i =>
    {
        const long Prime = 10_000_019;
        long k = ((i * 7919L) + (seed * 104_729L)) % Prime;
        return width * (((double)(k * k % Prime * k % Prime) / Prime) - 0.5);
    });

    public static DenseMatrix Stack(params double[][] rows) =>
        new(rows.Length, rows[0].Length, rows.SelectMany(row => row).ToArray());

    public static double[][] RowsOf(Matrix matrix) => [.. Enumerable.Range(0, matrix.Rows).Select(index =>
    {
        var row = new double[matrix.Columns];
        matrix.CopyRow(index, row);
        return row;
    })];

    public static SparseMatrix Diagonal(double[] entries)
    {
        int[] counting = [.. Enumerable.Range(0, entries.Length + 1)];
        return new SparseMatrix(entries.Length, entries.Length, counting, counting.AsMemory(..^1), entries);
    }

    /// <summary>Ten rows that add up the sectors, where asset i is in sector i mod 10.</summary>
    public static double[][] Sectors(int assets) =>
        [.. Enumerable.Range(0, 10).Select(sector => Generate(assets, i => i % 10 == sector ? 1 : 0))];
}
