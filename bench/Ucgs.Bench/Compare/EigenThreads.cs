namespace Ucgs.Bench.Compare;

/// <summary>The eigenproblems of the direct oracle on one thread and on two, with the slow tail of each.</summary>
internal static class EigenThreads
{
    private const double Seconds = 1;

    public static void Run()
    {
        Markdown.Table(
            "Eigenproblems on two threads", "Back end", "Routine", "Order", "One thread", "Two", "Ratio",
            "Ratio of the 95th percentiles");
        foreach (Backend backend in new[] { Backend.Managed, Inputs.Mkl }.OfType<Backend>())
        {
            using Compute one = new(backend), two = new(backend, 2);
            foreach (int order in (int[])[120, 250, 500, 1000])
            {
                Block matrix = Block.Allocate(order * order), vectors = Block.Allocate(order * order);
                Block values = Block.Allocate(order);
                MatrixProducts.SymmetricPart(order, new SeededRandom(1).Covariance(order).Values.Span, matrix);
                var eigen = new SymmetricEigen(order);
                Row("smallest eigenpair", compute => eigen.Smallest(compute, matrix, values));
                Row("all eigenpairs", compute => eigen.Decompose(compute, matrix, values, vectors));

                void Row(string routine, Action<Compute> solve)
                {
                    List<double>[] times = Timing.Sample(Seconds, () => solve(one), () => solve(two));
                    double At(int rival, double share) => Timing.Percentile(times[rival], share);
                    Markdown.Row(backend.Kind, routine, order, Timing.Format(At(0, 0.5)), Timing.Format(At(1, 0.5)),
                        Timing.Ratio(At(0, 0.5), At(1, 0.5)), Timing.Ratio(At(0, 0.95), At(1, 0.95)));
                }
            }
        }
    }
}
