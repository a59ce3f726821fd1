using System.Text.Json;

namespace Ucgs.Mpi.Tests;

public class ShardedSolveTests
{
    [Theory]
    [InlineData(1, "logistic")]
    [InlineData(2, "logistic")]
    [InlineData(4, "logistic")]
    [InlineData(4, "least squares")]
    [InlineData(2, "mixture")]
    public void Uneven_shards_give_the_answer_of_one_process_in_at_most_twice_its_gradients(int ranks, string loss)
    {
        JsonElement facts = Assert.Single(Job.OfWorker(ranks, "compare", loss).Succeeded().With("Sharded"));
        AssertSameAnswer(facts);
        double gradients = Number(facts, "Sharded", "GradientEvaluations");
        Assert.InRange(gradients, 1, 2 * Number(facts, "Alone", "GradientEvaluations"));
        Assert.True(facts.GetProperty("Rounds").GetInt64() > gradients);
        Assert.True(facts.GetProperty("Bytes").GetInt64() > gradients * 2 * 123 * sizeof(double));
    }

    // One process smooths kinks with a state for each sample. Shards do not, and so need more gradients.
    [Fact]
    public void A_mean_with_kinks_gives_the_answer_of_one_process() =>
        AssertSameAnswer(Assert.Single(Job.OfWorker(2, "compare", "hinge").Succeeded().With("Sharded")));

    [Theory]
    [InlineData(1, "logistic")]
    [InlineData(2, "least squares")]
    [InlineData(4, "logistic")]
    public void Updates_reach_every_rank_leave_no_stale_bound_and_allocate_nothing(int ranks, string loss)
    {
        Ending ending = Job.OfWorker(ranks, "update", loss).Succeeded();
        Assert.Equal(4, ending.With("Sharded").Length);
        Assert.All(ending.With("Sharded"), AssertSameAnswer);
        Assert.Equal(Enumerable.Repeat("0", ranks), ending.Texts("Allocated"));
    }

    private static double Number(JsonElement facts, string solve, string field) =>
        facts.GetProperty(solve).GetProperty(field).GetDouble();

    // Each converged, and neither's bound is above the other's value.
    private static void AssertSameAnswer(JsonElement facts)
    {
        foreach ((string one, string other) in new[] { ("Sharded", "Alone"), ("Alone", "Sharded") })
        {
            Assert.Equal("Converged", facts.GetProperty(one).GetProperty("Status").GetString());
            Assert.True(Number(facts, one, "LowerBound") <= Number(facts, other, "Value"), facts.ToString());
        }
    }
}
