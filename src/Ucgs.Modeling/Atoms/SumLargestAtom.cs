namespace Ucgs.Modeling;

/// <summary>
/// The sum of the k largest entries, where a fraction of k takes that share of the next. For k = 1, the largest.
/// </summary>
internal sealed class SumLargestAtom(Expression argument, double k, FormattableString text)
    : Atom(Shape.Scalar, text, argument.Traits & Traits.Zero, argument)
{
    public override bool RepeatsBound => k <= 1;

    // It is the least value of k q + Σ max(xᵢ - q, 0), which the entry of rank ⌈k⌉ attains.
    public override void Evaluate(double[][] arguments, Span<double> values)
    {
        double level = Level(arguments[0]), sum = k * level;
        foreach (double x in arguments[0])
        {
            sum += x > level ? x - level : 0;
        }

        values[0] = sum;
    }

    public override void Differentiate(double[][] arguments, ReadOnlySpan<double> weights, double[][] slopes)
    {
        double[] x = arguments[0];
        double level = Level(x), left = k - CountAbove(x, level);
        for (int i = 0; i < x.Length; i++)
        {
            double share = x[i] > level ? 1 : x[i] == level ? Math.Min(left, 1) : 0;
            left -= x[i] == level ? share : 0;
            slopes[0][i] = weights[0] * share;
        }
    }

    public override void Lift(IConicProgram program, Form[] arguments, int entry, Affine bound)
    {
        Affine[] x = arguments[0].ToRows();
        if (k <= 1)
        {
            Affine most = 1 / k * bound;
            Array.ForEach(x, row => program.AddAtMost(row, most));
            return;
        }

        Affine level = program.NewVariable();
        var excesses = new Affine[x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            excesses[i] = program.NewVariable();
            program.AddAtMost(0, excesses[i]);
            program.AddAtMost(x[i], level + excesses[i]);
        }

        program.AddAtMost((k * level) + Affine.Sum(excesses), bound);
    }

    private protected override Monotonicity MonotonicityIn(int argument) => Monotonicity.Increasing;

    [MethodImpl(Hot)]
    private static int CountAbove(double[] x, double level)
    {
        int count = 0;
        foreach (double value in x)
        {
            count += value > level ? 1 : 0;
        }

        return count;
    }

    // The entry of rank ⌈k⌉. Atoms are shared between threads and hold no scratch, so it is found as in quickselect
    // but without moving anything: each pass takes a random entry between the bounds so far, and counts those above.
    [MethodImpl(Hot)]
    private double Level(double[] x)
    {
        (double below, double level) = (double.NegativeInfinity, Vec.Max(x));
        for (uint seed = 1; k > 1;)
        {
            (double pivot, uint best) = (double.NaN, 0);
            foreach (double value in x)
            {
                seed = (seed * 1664525) + 1013904223;
                (pivot, best) = value > below && value < level && seed >= best ? (value, seed) : (pivot, best);
            }

            if (double.IsNaN(pivot))
            {
                break;
            }

            (below, level) = CountAbove(x, pivot) < k ? (below, pivot) : (pivot, level);
        }

        return level;
    }
}
