namespace Ucgs.Modeling.Tests;

public class JobTests
{
    private static readonly JobData Data = new(PublicData.PathOf);

    public static TheoryData<string> Names => [.. Jobs.All.Select(job => job.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void Each_job_converges_at_its_known_optimum(string name)
    {
        Job job = Jobs.All.Single(job => job.Name == name);
        using CompiledModel solver = job.Build(Data).Compile();

        ModelResult result = solver.Converged(solver.Solve());

        Assert.Equal(job.Optimum, result.Value, 3e-6 * Math.Abs(job.Optimum));
        Assert.InRange(result.Bound, job.Optimum - (3e-6 * Math.Abs(job.Optimum)), result.Value);
    }

    [Fact]
    public void Compiling_allocates_in_proportion_to_the_nonzeros()
    {
        static long Bytes(int hours) => BytesOf(() =>
        {
            var model = new Model();
            Jobs.Battery(model, hours);
            model.Compile().Dispose();
        });

        Assert.InRange(Bytes(10_000), 0, 13 * Bytes(1000));
    }
}
