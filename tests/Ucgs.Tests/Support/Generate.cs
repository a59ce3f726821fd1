namespace Ucgs.Tests;

/// <summary>Seeded inputs.</summary>
internal static class Generate
{
    public static double Normal(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());

    public static double[] Normals(this Random random, int count, double scale = 1) => Vector(count, _ => scale * random.Normal());

    public static double[] Uniforms(this Random random, int count, double low, double high) => Vector(count, _ => low + ((high - low) * random.NextDouble()));

    public static double[] Vector(int count, Func<int, double> entry) => [.. Enumerable.Range(0, count).Select(entry)];

    public static double[] Filled(int count, double value) => Vector(count, _ => value);

    public static DenseMatrix Dense(this Random random, int rows, int columns, double density = 1) =>
        new(rows, columns, Vector(rows * columns, _ => random.NextDouble() < density ? random.Normal() : 0));

    public static DenseMatrix Dense(int rows, int columns, Func<int, int, double> entry) =>
        new(rows, columns, Vector(rows * columns, at => entry(at / columns, at % columns)));

    public static DenseMatrix Rows(params double[][] rows) => Dense(rows.Length, rows[0].Length, (i, j) => rows[i][j]);

    public static SparseMatrix Identity(int order) =>
        new(order, order, Enumerable.Range(0, order + 1).ToArray(), Enumerable.Range(0, order).ToArray(), Filled(order, 1));

    public static DenseMatrix Diagonal(params double[] entries) => Dense(entries.Length, entries.Length, (i, j) => i == j ? entries[i] : 0);

    /// <summary>A A' / depth for a normal A of order x depth.</summary>
    public static DenseMatrix Covariance(this Random random, int order, int depth)
    {
        double[][] a = [.. Enumerable.Range(0, order).Select(_ => random.Normals(depth))];
        return Dense(order, order, (i, j) => Plain.Dot(a[i], a[j]) / depth);
    }

    public static double[] Symmetric(this Random random, int order)
    {
        double[] a = random.Uniforms(order * order, -1, 1);
        return Vector(a.Length, at => (a[at] + a[(at % order * order) + (at / order)]) / 2);
    }

    public static SparseMatrix AsSparse(this Matrix matrix) => SparseMatrix.Compress(matrix, matrix.Values.ToArray().Count(value => value != 0));

    public static DenseMatrix AsColumnMajor(this Matrix matrix) =>
        DenseMatrix.FromColumnMajor(matrix.Rows, matrix.Columns, Vector(matrix.Rows * matrix.Columns, at => matrix[at % matrix.Rows, at / matrix.Rows]));

    public static Matrix[] InEveryStorage(this DenseMatrix matrix) => [matrix, matrix.AsColumnMajor(), matrix.AsSparse()];
}
