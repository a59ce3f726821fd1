namespace Ucgs.Tests.Kernels;

public class SparseLdlTests
{
    [Theory]
    [InlineData(1, 0.5)]
    [InlineData(7, 0.5)]
    [InlineData(60, 0.03)]
    [InlineData(131, 1)]
    [InlineData(400, 0.01)]
    [InlineData(700, 0.05)]
    public void It_solves_quasi_definite_systems(int order, double density)
    {
        for (int seed = 0; seed < 4; seed++)
        {
            var system = Quasi.Random(new Random(seed), order, density);
            SparseLdl factor = system.Factor(Compute.Managed);

            Assert.Equal(0, factor.Replaced);
            Assert.True(system.Error(factor) < 1e-11);
        }
    }

    [Fact]
    public void Threads_and_pauses_change_no_bit()
    {
        var system = Quasi.Random(new Random(1), 900, 0.3);
        using var team = new Compute(Backend.Managed, threads: 2);
        double[] alone = [.. system.Diagonal], shared = [.. system.Diagonal];

        system.Factor(Compute.Managed).Solve(alone);
        system.Factor(team, allowance: 1000).Solve(shared);

        Assert.Equal(alone, shared);
    }

    [Fact]
    public void A_pivot_of_the_wrong_sign_is_counted() =>
        Assert.Equal(1, new Quasi([1], [0], [2], [1, 1]).Factor(Compute.Managed).Replaced);

    [Fact]
    public void An_arrow_and_a_tree_get_no_fill()
    {
        int[] leaves = [.. Enumerable.Range(1, 999)];

        Assert.Equal(999, EliminationTree.Of(1000, leaves, new int[999], 1 << 20, null).Counts.Sum());
        Assert.Equal(999, EliminationTree.Of(1000, leaves, [.. leaves.Select(i => (i - 1) / 2)], 1 << 20, null).Counts.Sum());
    }

    [Fact]
    public void A_grid_gets_far_less_fill_than_its_band_and_a_limit_is_heeded()
    {
        const int Side = 100;
        (int Row, int Column)[] edges =
        [
            .. from i in Enumerable.Range(0, Side * Side)
               from j in new[] { i % Side > 0 ? i - 1 : -1, i - Side }
               where j >= 0
               select (i, j),
        ];
        int[] rows = [.. edges.Select(edge => edge.Row)], columns = [.. edges.Select(edge => edge.Column)];

        EliminationTree tree = EliminationTree.Of(Side * Side, rows, columns, 1 << 20, null);

        Assert.Equal(Enumerable.Range(0, Side * Side), tree.Sequence.Order());
        Assert.InRange(tree.Counts.Sum(), edges.Length, Side * Side * Side / 4);
        Assert.Null(LdlPattern.Analyze(Side * Side, rows, columns, 50_000));
    }

    [Fact]
    public void Factoring_and_solving_allocate_nothing()
    {
        var system = Quasi.Random(new Random(2), 300, 0.05);
        SparseLdl factor = system.Factor(Compute.Managed);
        double[] x = new double[300];
        factor.Solve(x);

        long before = GC.GetAllocatedBytesForCurrentThread();
        factor.Load(system.Diagonal, system.Entries, 0, 1);
        factor.Continue(Compute.Managed);
        factor.Solve(x);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private sealed record Quasi(int[] Rows, int[] Columns, double[] Entries, double[] Diagonal)
    {
        public static Quasi Random(Random random, int order, double density)
        {
            (int Row, int Column)[] pairs =
            [
                .. from i in Enumerable.Range(0, order)
                   from j in Enumerable.Range(0, i)
                   where random.NextDouble() < density || (j == 0 && i % 2 == 0)
                   select random.Next(2) == 0 ? (i, j) : (j, i),
            ];
            double[] diagonal = [.. Enumerable.Repeat(1.0, order)];
            foreach ((int row, int column) in pairs)
            {
                (diagonal[row], diagonal[column]) = (diagonal[row] + 1, diagonal[column] + 1);
            }

            return new Quasi(
                [.. pairs.Select(pair => pair.Row)],
                [.. pairs.Select(pair => pair.Column)],
                [.. pairs.Select(_ => (2 * random.NextDouble()) - 1)],
                [.. diagonal.Select(entry => random.Next(3) == 0 ? -entry : entry)]);
        }

        public SparseLdl Factor(Compute compute, long allowance = long.MaxValue)
        {
            var factor = new SparseLdl(new Workspace(new BufferPool(0)), LdlPattern.Analyze(Diagonal.Length, Rows, Columns, 1 << 24));
            factor.Load(Diagonal, Entries, 0, 1);
            while (!factor.Continue(compute, allowance))
            {
            }

            return factor;
        }

        public double Error(SparseLdl factor)
        {
            double[] x = [.. Diagonal.Select((_, i) => Math.Sin(i + 1))], side = [.. x.Zip(Diagonal, (a, b) => a * b)];
            for (int at = 0; at < Entries.Length; at++)
            {
                side[Rows[at]] += Entries[at] * x[Columns[at]];
                side[Columns[at]] += Entries[at] * x[Rows[at]];
            }

            factor.Solve(side);
            return x.Zip(side, (a, b) => Math.Abs(a - b)).Max();
        }
    }
}
