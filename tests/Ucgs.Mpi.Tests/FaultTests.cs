namespace Ucgs.Mpi.Tests;

public class FaultTests
{
    [Theory]
    [InlineData(4, "throws", "Rank 3: InvalidOperationException: The model broke.")]
    [InlineData(1, "throws", "Rank 0: InvalidOperationException: The model broke.")]
    [InlineData(2, "null", "Rank 1: NullReferenceException")]
    [InlineData(2, "value", "Rank 1: The objective's value is NaN.")]
    [InlineData(2, "gradient", "Rank 1: Entry 7 of the objective's gradient is NaN.")]
    public void A_fault_in_a_solve_is_told_once_and_the_ranks_go_on_serving(int ranks, string fault, string message)
    {
        Ending ending = Job.OfWorker(ranks, "fail", fault).Succeeded();
        Assert.StartsWith(message, Assert.Single(ending.Texts("Message")));
        Assert.Equal([$"{ranks - 1}"], ending.Texts("AtFault"));
        Assert.Equal(["Converged"], ending.Texts("Status"));
    }

    [Fact]
    public void Nothing_is_solved_between_a_failed_update_and_one_that_succeeds()
    {
        Ending ending = Job.OfWorker(2, "fail", "update").Succeeded();
        Assert.Equal(["Rank 1: IOException: The batch is missing."], ending.Texts("Message"));
        Assert.Contains("The last update failed", Assert.Single(ending.Texts("Refusal")));
        Assert.Equal(["Converged"], ending.Texts("Status"));
    }

    [Theory]
    [InlineData("throws", 4, "Rank 3: The disk is gone.")]
    [InlineData("dimension", 4, "Rank 3: Its objective has 2 variables, but that of rank 0 has 40.")]
    [InlineData("leaves", 3, "Rank 3: It left the job early.")]
    [InlineData("mean", 1, "Rank 3: InvalidOperationException: Its objective is a mean, so its shard needs MeanOver.")]
    [InlineData("mixed", 1, "Rank 3: Its shard and that of rank 0 must both have MeanOver, or neither.")]
    public void A_fault_before_the_solve_ends_every_rank(string fault, int hearers, string message)
    {
        Ending ending = Job.OfWorker(4, "misfit", fault).Succeeded();
        Assert.Equal(Enumerable.Repeat(message, hearers), ending.Texts("Message"));
        Assert.Empty(ending.With("Led"));
    }

    [Theory]
    [InlineData("deadline", "TimeLimit", "")]
    [InlineData("cancel", "Cancelled", "3")]
    public void A_deadline_or_one_rank_s_token_ends_every_rank(string how, string status, string rank)
    {
        Ending ending = Job.OfWorker(4, "stop", how).Succeeded();
        Assert.Equal([status], ending.Texts("Status"));
        Assert.Equal([rank], ending.Texts("CancelledBy"));
    }

    [Fact]
    public void A_rank_that_hangs_past_the_deadline_is_named_and_the_job_is_ended()
    {
        Ending ending = Job.OfWorker(4, "fail", "hang");
        Assert.StartsWith("Rank 3: It has not answered", Assert.Single(ending.Texts("Message")));
        Assert.NotEqual(0, ending.Code);
    }

    [Fact]
    public void A_killed_rank_leaves_no_hang_and_no_result()
    {
        Ending ending = Job.OfWorker(4, "fail", "killed");
        Assert.NotEqual(0, ending.Code);
        Assert.Empty(ending.With("Status"));
    }

    [Theory]
    [InlineData("UCGS_MPI_LIBRARY", "libabsent.so", "libabsent.so (not found). Install MPICH")]
    [InlineData("UCGS_MPI_LIBRARY", "libm.so.6", "libm.so.6 (not a library of MPI 3)")]
    [InlineData("OMPI_COMM_WORLD_SIZE", "2", "The launcher belongs to another MPI")]
    public void A_missing_or_different_MPI_is_a_clear_error(string variable, string value, string words) =>
        Assert.Contains(
            words, Assert.Single(Job.OfWorker(1, "compare", "logistic", (variable, value)).Texts("Message")));

    [Fact]
    public void A_library_for_the_standard_ABI_is_refused_though_it_is_MPICH()
    {
        const string Source = """
            #include <string.h>
            int MPI_Get_library_version(char *text, int *length) { strcpy(text, "MPICH 5"); *length = 7; return 0; }
            int MPI_Abi_get_version(int *major, int *minor) { *major = 1; *minor = 0; return 0; }
            """;
        using var library = new Ucgs.Tests.Kernels.StandIn("libmpi_abi.so", Source);
        A_missing_or_different_MPI_is_a_clear_error("UCGS_MPI_LIBRARY", library.Library, "standard ABI");
    }
}
