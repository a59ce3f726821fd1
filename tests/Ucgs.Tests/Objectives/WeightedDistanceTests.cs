namespace Ucgs.Tests.Objectives;

public sealed class WeightedDistanceTests
{
    [Theory]
    [InlineData(false, 0)]
    [InlineData(false, 0.3)]
    [InlineData(true, 0.3)]
    public void A_whole_weight_counts_as_so_many_copies(bool isSpectral, double offset)
    {
        var random = new Random(3);
        double[][] anchors =
            [.. Enumerable.Range(0, 6).Select(_ => Enumerable.Range(0, 4).Select(_ => random.NextDouble()).ToArray())];
        double[] weights = [2, 0, 3, 1, 1, 4];
        double[] copies = [.. anchors.SelectMany((anchor, i) => Enumerable.Repeat(anchor, (int)weights[i]))
            .SelectMany(anchor => anchor)];
        double[] x = [.. anchors[0].Select(entry => entry + offset)];
        (double[] expected, double[] gradient) = (new double[4], new double[4]);
        double value = Build(new DenseMatrix(11, 4, copies), []).ValueAndGradient(x, expected);

        foreach (Matrix matrix in new DenseMatrix(6, 4, anchors.SelectMany(anchor => anchor).ToArray())
            .InEveryStorage())
        {
            Assert.Equal(value, Build(matrix, weights).ValueAndGradient(x, gradient), 1e-12);
            Assert.Equal(expected, gradient, (left, right) => Math.Abs(left - right) < 1e-12);
        }

        SumOfDistances Build(Matrix matrix, double[] given) => isSpectral
            ? SumOfDistances.Spectral(matrix, 2, 2, given)
            : new(matrix, given);
    }

    [Fact]
    public void New_weights_move_the_median_and_refused_ones_change_nothing()
    {
        var objective = new SumOfDistances(new DenseMatrix(2, 1, new double[] { 0, 10 }), [3, 1]);
        using var solver = new UcgsSolver(objective, new Box([-20], [20]), new SolverOptions { Tolerance = 1e-7 });
        var x = new double[1];
        Assert.Equal(10, solver.Solve(x).Value, 1e-6);

        objective.UpdateWeights([0.5, 2]);
        Assert.Throws<ArgumentException>(() => objective.UpdateWeights([1, -1]));
        SolveResult result = solver.Resolve(x);
        Assert.InRange(5, result.LowerBound, result.Value + 1e-12);
        Assert.Equal(10, x[0], 1e-6);
    }
}
