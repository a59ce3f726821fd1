namespace Ucgs.Diagnostics;

/// <summary>The check of the curvature that an objective offers, at points inside the set and the domain.</summary>
internal sealed class HessianCheck(
    IObjective objective, IFeasibleSet set, Evaluator evaluator, Sampler sampler, Findings findings)
{
    private const string Product = "MultiplyHessian", Diagonal = "HessianDiagonal";
    private const string WrongDiagonal = $"{Diagonal} disagrees with differences of the gradient";

    // Loose enough for a Hessian in single precision.
    private const double Rounding = 1e-5, Negligible = 1e-10;
    private const int MostAxesPerSample = 32;

    private double[] _reach = [];
    private int _nextAxis;

    private int Dimension => set.Dimension;

    public void Run(int samples)
    {
        _reach = sampler.Reach();
        int axesPerSample = Math.Min(1 + ((Dimension - 1) / samples), MostAxesPerSample);
        for (int i = 0; i < samples; i++)
        {
            // From the middle of a triangle, a quarter of any side either way stays within it.
            if (Corner() is not { } a || Corner() is not { } b || Corner() is not { } c
                || evaluator.At(Sampler.Between(Sampler.Between(a, b, 0.5), c, 1.0 / 3)) is not { } centre)
            {
                continue;
            }

            int[] axes = [.. Enumerable.Range(0, axesPerSample).Select(_ => _nextAxis++ % Dimension)];
            Examine(centre, Sampler.Difference(a, b), Sampler.Difference(a, c), axes);
        }
    }

    private double[]? Corner() => evaluator.Near(sampler.Mixture())?.X;

    private void Examine(Sample centre, double[] side, double[] otherSide, int[] axes)
    {
        if (objective is IHessianProduct)
        {
            CheckProduct(centre, side);
            CheckSymmetryAndSign(centre.X);
        }

        if (objective is not IHessianDiagonal known || ReadDiagonal(known, centre.X) is not { } diagonal)
        {
            return;
        }

        if (objective is IHessianProduct)
        {
            CompareWithProducts(centre.X, diagonal, axes);
        }
        else if (!TryAlongAxes(centre, diagonal, axes))
        {
            CheckAsSeparable(centre, diagonal, side, otherSide);
        }
    }

    private double[]? Multiply(double[] x, double[] direction) => findings.Output(
        Product, Dimension, output => ((IHessianProduct)objective).MultiplyHessian(x, direction, output),
        Evaluator.Inside);

    private void CheckProduct(Sample centre, double[] direction)
    {
        if (Multiply(centre.X, direction) is not { } product)
        {
            return;
        }

        findings.CheckOverwrites(
            Product, Dimension, output => ((IHessianProduct)objective).MultiplyHessian(centre.X, direction, output));
        var differences = new GradientDifferences(evaluator, centre, direction);
        double negligible = Negligible * Vec.MaxAbsolute(product);
        for (int j = 0; j < Dimension; j++)
        {
            if (differences.Refute(j, product[j], negligible) is { } found)
            {
                findings.Add(
                    $"{Product} disagrees with differences of the gradient",
                    $"entry {j} is {product[j]:g6} where the differences give {found:g6}.");
                return;
            }
        }
    }

    // A product takes any direction, so these need not lie in the set.
    private void CheckSymmetryAndSign(double[] x)
    {
        double[] Draw() => [.. sampler.Direction().Zip(_reach, (entry, reach) => entry * reach)];
        double[] u = Draw(), v = Draw();
        if (Multiply(x, u) is not { } hu || Multiply(x, v) is not { } hv)
        {
            return;
        }

        (double one, double other, double along) = (Vec.Dot(u, hv), Vec.Dot(v, hu), Vec.Dot(u, hu));
        if (Math.Abs(one - other) > Rounding * (Vec.AbsoluteDot(u, hv) + Vec.AbsoluteDot(v, hu)))
        {
            findings.Add(
                $"{Product} is not symmetric", $"for two directions, u'Hv is {one:g6} but v'Hu is {other:g6}.");
        }

        if (along < -Rounding * Vec.AbsoluteDot(u, hu))
        {
            findings.Add($"{Product} is not positive semidefinite", $"for one direction, u'Hu is {along:g6}.");
        }
    }

    private double[]? ReadDiagonal(IHessianDiagonal known, double[] x)
    {
        void Write(double[] output) => known.HessianDiagonal(x, output);
        if (findings.Output(Diagonal, Dimension, Write, Evaluator.Inside) is not { } diagonal)
        {
            return null;
        }

        findings.CheckOverwrites(Diagonal, Dimension, Write);
        int least = Vec.IndexOfMin(diagonal);
        if (diagonal[least] < -Negligible * Vec.MaxAbsolute(diagonal))
        {
            findings.Add($"{Diagonal} wrote a negative number", $"entry {least} is {diagonal[least]:g6}.");
        }

        return diagonal;
    }

    private void CompareWithProducts(double[] x, double[] diagonal, int[] axes)
    {
        foreach (int j in axes)
        {
            if (Multiply(x, sampler.Vector(i => i == j ? 1 : 0)) is { } column
                && !GradientDifferences.Agree(column[j], diagonal[j])
                && Math.Abs(column[j] - diagonal[j]) > Ulp * Vec.MaxAbsolute(diagonal))
            {
                findings.Add(
                    $"{Diagonal} and {Product} disagree",
                    $"entry {j} is {diagonal[j]:g6}, but the product with that axis gives {column[j]:g6}.");
            }
        }
    }

    // False if the set does not vouch for a step along each of the axes.
    private bool TryAlongAxes(Sample centre, double[] diagonal, int[] axes)
    {
        bool triedAll = true;
        foreach (int j in axes)
        {
            double length = 1e-3 * _reach[j], step = GradientDifferences.LongestStep * length;
            if (length == 0 || !Holds(centre.X, j, step) || !Holds(centre.X, j, -step))
            {
                triedAll = false;
                continue;
            }

            var differences = new GradientDifferences(evaluator, centre, sampler.Vector(i => i == j ? length : 0));
            if (differences.Refute(j, diagonal[j] * length) is { } found)
            {
                findings.Add(WrongDiagonal, $"entry {j} is {diagonal[j]:g6} where they give {found / length:g6}.");
            }
        }

        return triedAll;
    }

    private bool Holds(double[] x, int axis, double step)
    {
        double[] moved = sampler.Vector(i => x[i] + (i == axis ? step : 0));
        bool inside = false;
        findings.Guard("Contains", () => inside = set.CanTestMembership && set.Contains(moved, 0));
        return inside;
    }

    // In a flat set only a slope that follows its own variable, at one rate in two directions, shows the diagonal. And
    // a term in a sum that the set holds fixed is unseen there, but adds the same to the diagonal for all its
    // variables.
    private void CheckAsSeparable(Sample centre, double[] diagonal, double[] side, double[] otherSide)
    {
        GradientDifferences first = new(evaluator, centre, side), second = new(evaluator, centre, otherSide);
        List<(int Entry, double Rate)> rates = [];
        foreach (int j in Enumerable.Range(0, Dimension).Where(j => side[j] != 0 && otherSide[j] != 0))
        {
            if (first.Settled(j) / side[j] is not { } rate || second.Settled(j) / otherSide[j] is not { } otherRate)
            {
                continue;
            }

            if (!GradientDifferences.Agree(rate, otherRate))
            {
                return;
            }

            rates.Add((j, rate));
        }

        foreach ((int j, double rate) in rates.Where(
            at => first.Refute(at.Entry, diagonal[at.Entry] * side[at.Entry]) is not null))
        {
            bool isShared = rates.Exists(other => other.Entry != j
                && Math.Abs(diagonal[j] - rate - (diagonal[other.Entry] - other.Rate))
                    <= 1e-2 * Math.Abs(diagonal[j] - rate));
            if (!isShared && rates.Count > 2)
            {
                findings.Add(WrongDiagonal, $"entry {j} is {diagonal[j]:g6} where they give {rate:g6}.");
                return;
            }
        }
    }
}
