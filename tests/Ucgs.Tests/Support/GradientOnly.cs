#nullable enable

namespace Ucgs.Tests;

/// <summary>
/// Smooth problems as a user would give them: one function for the value and the gradient. The benchmarks share them.
/// </summary>
internal static class GradientOnly
{
    /// <summary>The ridge on the wine problems.</summary>
    public const double Ridge = 1e-4;

    /// <summary>An objective with everything but its gradient hidden. The hook sees the value of every call.</summary>
    public static Objective Hide(IObjective objective, Action<double>? onCall = null) =>
        Objective.Create(objective.Dimension, (x, gradient) =>
        {
            double value = objective.ValueAndGradient(x, gradient);
            onCall?.Invoke(value);
            return value;
        });

    /// <summary>The red wines' eleven features and a constant, with their quality as a class from 0 to 5.</summary>
    public static (DenseMatrix Features, double[] Labels) Wine(string path, bool standardise)
    {
        double[][] rows = [.. File.ReadLines(path).Skip(1).Select(line => line.Split(';').Select(Parse).ToArray())];
        double[] means = Each(11, j => rows.Average(row => row[j]));
        double[] spreads = Each(11, j => Math.Sqrt(rows.Average(row => Math.Pow(row[j] - means[j], 2))));
        double Entry(double[] row, int j) => j == 11 ? 1 : standardise ? (row[j] - means[j]) / spreads[j] : row[j];
        return (Table(rows.Length, 12, (i, j) => Entry(rows[i], j)), [.. rows.Select(row => row[11] - 3)]);
    }

    public static WeightedSum RidgeMultinomial(Matrix features, double[] labels, int classes) => new(
        (1, new Multinomial(features, labels, classes)),
        (Ridge, new SquaredDistance(new double[classes * features.Columns])));

    /// <summary>
    /// Normal features whose scales run over so many decades each side of 1, and classes from noisy scores.
    /// </summary>
    public static (DenseMatrix Features, double[] Labels) Samples(
        int rows, int columns, int classes, double decades, int seed = 0)
    {
        var random = new SeededRandom(seed);
        DenseMatrix plain = Table(rows, columns, (_, _) => random.NextNormal());
        DenseMatrix truth = Table(classes, columns, (_, _) => 1.5 * random.NextNormal() / Math.Sqrt(columns));
        (double[] row, double[] scores) = (new double[columns], new double[classes]);
        double Label(int i)
        {
            plain.CopyRow(i, row);
            truth.Multiply(row, scores);
            return Vec.IndexOfMin(Each(classes, k => scores[k] + random.NextNormal()));
        }

        double Scale(int j) => Math.Pow(10, decades * ((2.0 * j / (columns - 1)) - 1));
        return (Table(rows, columns, (i, j) => plain[i, j] * Scale(j)), Each(rows, Label));
    }

    /// <summary>Weights that add up to 1 and move the means of some skewed covariates.</summary>
    public static Polyhedron Balanced(int units, int covariates, int seed = 0)
    {
        var random = new SeededRandom(seed);
        double Entry(int i) => i == 0 ? 1 : i % 3 == 0 ? Math.Exp(random.NextNormal() / 2) : i * random.NextNormal();
        DenseMatrix rows = Table(covariates + 1, units, (i, _) => Entry(i));
        double[] tilted = Each(units, j => Math.Exp(0.3 * (rows[1, j] - (rows[2, j] / 2) + random.NextNormal())));
        var sides = new double[covariates + 1];
        rows.Multiply(tilted, sides);
        Vec.Divide(sides, sides[0], sides);
        return new Polyhedron(units, rows, sides, sides, new double[units], Each(units, _ => 1));
    }

    /// <summary>The energy of a twisted bar on a square grid: the five-point Laplacian, less a uniform load.</summary>
    public static Objective Torsion(int side) => Objective.Create(side * side, (x, gradient) =>
    {
        double load = 5.0 / (side + 1) / (side + 1);
        Vec.Scale(x, 4, gradient);
        Vec.AddScaled(gradient[side..], -1, x[..^side], gradient[side..]);
        Vec.AddScaled(gradient[..^side], -1, x[side..], gradient[..^side]);
        for (int first = 0; first < x.Length; first += side)
        {
            Span<double> line = gradient.Slice(first, side);
            Vec.AddScaled(line[1..], -1, x.Slice(first, side - 1), line[1..]);
            Vec.AddScaled(line[..^1], -1, x.Slice(first + 1, side - 1), line[..^1]);
        }

        double energy = (Vec.Dot(x, gradient) / 2) - (load * Vec.Sum(x));
        Vec.Shift(gradient, -load, gradient);
        return energy;
    });

    /// <summary>A noisy signal that is constant in runs of 50.</summary>
    public static double[] Steps(int length)
    {
        var random = new SeededRandom(0);
        double[] levels = Each((length / 50) + 1, _ => (1.4 * random.NextUniform()) - 0.2);
        return Each(length, i => levels[i / 50] + (0.1 * random.NextNormal()));
    }

    /// <summary>|x - signal|² / 2 + Σ √((xᵢ₊₁ - xᵢ)² + 0.0001) / 2: denoising by smoothed total variation.</summary>
    public static Objective Denoising(double[] signal) => Objective.Create(signal.Length, (x, gradient) =>
    {
        Vec.AddScaled(x, -1, signal, gradient);
        double value = Vec.Dot(gradient, gradient) / 2;
        for (int i = 1; i < x.Length; i++)
        {
            double jump = x[i] - x[i - 1], size = Math.Sqrt((jump * jump) + 1e-4), pull = jump / size / 2;
            (value, gradient[i], gradient[i - 1]) = (value + (size / 2), gradient[i] + pull, gradient[i - 1] - pull);
        }

        return value;
    });

    /// <summary>
    /// A sparse positive matrix of ten entries a row, and the noisy image of a point that is half zeros.
    /// </summary>
    public static (SparseMatrix Matrix, double[] Target) SparseFit(int rows, int columns)
    {
        const int PerRow = 10;
        var random = new SeededRandom(0);
        int band = columns / PerRow;
        int[] starts = [.. Enumerable.Range(0, rows + 1).Select(row => row * PerRow)];
        int[] indices = [.. Enumerable.Range(0, rows * PerRow).Select(at =>
            (at % PerRow * band) + (int)(band * random.NextUniform()))];
        var matrix = new SparseMatrix(rows, columns, starts, indices, Each(indices.Length, _ => random.NextUniform()));
        var target = new double[rows];
        matrix.Multiply(Each(columns, _ => Math.Max(random.NextNormal(), 0)), target);
        return (matrix, [.. target.Select(value => value + (0.1 * random.NextNormal()))]);
    }

    /// <summary>A risk model whose first factor is the market, on which every asset loads.</summary>
    public static (DenseMatrix Loadings, double[] Specific, double[] Linear) Market(
        int assets, int factors, double alpha = 0.001)
    {
        var random = new SeededRandom(0);
        DenseMatrix loadings = Table(assets, factors, (_, j) => (j == 0 ? 0.15 : 0) + (0.05 * random.NextNormal()));
        return (loadings, Each(assets, _ => 0.01 + (0.2 * random.NextUniform())),
            Each(assets, _ => alpha * random.NextNormal()));
    }

    public static double[] Each(int count, Func<int, double> entry) => [.. Enumerable.Range(0, count).Select(entry)];

    public static DenseMatrix Table(int rows, int columns, Func<int, int, double> entry) =>
        new(rows, columns, Each(rows * columns, at => entry(at / columns, at % columns)));

    private static double Parse(string text) => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture);
}
