using System.Net;
using System.Net.Http.Json;
using System.Text;
using RebalanceService;

namespace Ucgs.Service.Tests;

public class RebalanceTests(RunningService service) : IClassFixture<RunningService>
{
    private const int Assets = Rebalancer.Assets;

    private static readonly double[] Even = [.. Enumerable.Repeat(1.0 / Assets, Assets)];
    private static readonly RebalanceRequest Plain = new([.. Enumerable.Range(0, Assets).Select(i => i * 1e-4)], DeadlineMilliseconds: 10_000);

    [Fact]
    public async Task The_weights_match_the_closed_form()
    {
        RebalanceResponse answer = await Solve(Plain);
        Assert.Equal("Converged", answer.Status);
        Assert.InRange(answer.Gap.Value, 0, 1e-9);

        // With equal correlations and no bound reached, a weight is 1/n plus t times its excess return over the specific variance.
        double mean = Plain.ExpectedReturns.Average();
        Assert.All(answer.Weights, (weight, i) => Assert.Equal((1.0 / Assets) + (0.1 * (Plain.ExpectedReturns[i] - mean) / 0.03), weight, 3e-4));
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(1.0 / Assets)]
    public async Task A_position_limit_binds_its_own_request_and_no_other(double limit)
    {
        RebalanceResponse before = await Solve(Plain), limited = await Solve(Plain with { RiskTolerance = 100, MaxWeight = limit });
        Assert.Equal(limit, limited.Weights.Max(), 1e-9);
        Assert.Equal(before.Weights, (await Solve(Plain)).Weights);
    }

    [Fact]
    public async Task Sector_limits_bind_from_both_sides()
    {
        RebalanceResponse answer =
            await Solve(Plain with { MinSectorWeights = [0.3, 0, 0, 0, 0], MaxSectorWeights = [1, 1, 1, 1, 0.1] });
        Assert.Equal("Converged", answer.Status);
        Assert.Equal(0.3, answer.Weights.Where((_, i) => i % 5 == 0).Sum(), 1e-7);
        Assert.Equal(0.1, answer.Weights.Where((_, i) => i % 5 == 4).Sum(), 1e-7);
    }

    [Fact]
    public async Task Turnover_is_spent_up_to_its_limit()
    {
        RebalanceResponse answer = await Solve(Plain with { Holdings = Even, MaxTurnover = 0.05 });
        Assert.Equal("Converged", answer.Status);
        Assert.Equal(0.05, answer.Weights.Sum(weight => Math.Abs(weight - Even[0])), 1e-6);
    }

    [Fact]
    public async Task An_asset_is_traded_only_for_what_its_excess_return_has_over_the_cost()
    {
        RebalanceResponse answer = await Solve(Plain with { Holdings = Even, TradingCost = 1e-3 });
        double mean = Plain.ExpectedReturns.Average();
        double Gain(double excess) => excess - Math.Clamp(excess, -1e-3, 1e-3);

        Assert.Equal("Converged", answer.Status);
        Assert.All(answer.Weights, (weight, i) =>
            Assert.Equal(Even[i] + (0.1 * Gain(Plain.ExpectedReturns[i] - mean) / 0.03), weight, 3e-4));
    }

    [Fact]
    public async Task Conflicting_constraints_get_422_with_their_names_and_spoil_no_later_request()
    {
        double[] before = (await Solve(Plain)).Weights, first = [0.5, 0, 0, 0, 0];
        (RebalanceRequest Request, string Names)[] conflicts =
        [
            (Plain with { MaxSectorWeights = [0.1, 0.1, 0.1, 0.1, 0.1] }, "sector 4, full investment"),
            (Plain with { MinSectorWeights = first, MaxWeight = 0.03 }, "sector 0.*maxWeight"),
            (Plain with { MinSectorWeights = first, Holdings = Even, MaxTurnover = 0.1 }, "sector 0.*maxTurnover"),
        ];
        foreach ((RebalanceRequest request, string names) in conflicts)
        {
            using HttpResponseMessage response = await service.Post(request);
            Assert.Equal(HttpStatusCode.UnprocessableEntity, response.StatusCode);
            Assert.Matches(names, await response.Content.ReadAsStringAsync());
            Assert.Equal(before, (await Solve(Plain)).Weights);
        }
    }

    [Fact]
    public async Task A_deadline_that_leaves_no_time_for_a_point_gives_no_weights()
    {
        RebalanceResponse answer = await Solve(Plain with { MaxWeight = 0.1, DeadlineMilliseconds = 0 });
        Assert.Equal(("TimeLimit", null, null), (answer.Status, answer.Weights, answer.Gap));
        Assert.Equal("Converged", (await Solve(Plain with { MaxWeight = 0.1 })).Status);
    }

    [Theory]
    [InlineData("", "")]
    [InlineData("{", "")]
    [InlineData("null", "")]
    [InlineData("{}", "expectedReturns")]
    [InlineData("""{"expectedReturns":[1,2]}""", "expectedReturns")]
    [InlineData("""{RETURNS,"riskTolerance":"NaN"}""", "")]
    [InlineData("""{RETURNS,"maxWeight":0.001}""", "maxWeight")]
    [InlineData("""{RETURNS,"maxWieght":0.1}""", "")]
    [InlineData("""{RETURNS,"deadlineMilliseconds":-1}""", "deadlineMilliseconds")]
    [InlineData("""{RETURNS,"maxTurnover":0.1}""", "holdings")]
    [InlineData("""{RETURNS,"tradingCost":-1}""", "tradingCost")]
    [InlineData("""{RETURNS,"maxSectorWeights":[1]}""", "maxSectorWeights")]
    [InlineData("""{RETURNS,"minSectorWeights":[1,0,0,0,0],"maxSectorWeights":[0,1,1,1,1]}""", "minSectorWeights")]
    public async Task A_bad_request_gets_400(string body, string field)
    {
        using HttpResponseMessage response = await PostText(body.Replace("RETURNS", $"\"expectedReturns\":[{string.Join(',', new int[Assets])}]", StringComparison.Ordinal));
        Assert.Equal(HttpStatusCode.BadRequest, response.StatusCode);
        Assert.Contains(field, await response.Content.ReadAsStringAsync(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_oversized_request_gets_413_whether_or_not_it_declares_its_length(bool chunked)
    {
        using HttpResponseMessage response = await PostText(new string(' ', RebalanceService.Service.MaxBodyBytes) + "{}", chunked);
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, response.StatusCode);
    }

    [Fact]
    public async Task A_request_gets_503_while_every_solver_is_busy_and_is_served_afterwards()
    {
        RunningService.Hold hold = service.HoldNextSolve();
        Task<RebalanceResponse> held = Solve(Plain);
        await hold.Entered.Task.WaitAsync(RunningService.Patience);
        using HttpResponseMessage refused = await service.Post(Plain);
        hold.Released.SetResult();

        Assert.Equal(HttpStatusCode.ServiceUnavailable, refused.StatusCode);
        Assert.NotNull(refused.Headers.RetryAfter);
        Assert.Equal(1, (await held).Weights.Sum(), 1e-12);
        Assert.Equal("Converged", (await Solve(Plain)).Status);
    }

    [Fact]
    public async Task A_client_that_hangs_up_cancels_its_solve_and_frees_the_solver()
    {
        using var hangUp = new CancellationTokenSource();
        RunningService.Hold hold = service.HoldNextSolve();
        Task<HttpResponseMessage> abandoned = service.Post(Plain, hangUp.Token);
        await hold.Entered.Task.WaitAsync(RunningService.Patience);
        await hangUp.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => abandoned);
        await hold.Finished.Task.WaitAsync(RunningService.Patience);

        Assert.Equal(1, await Count("Cancelled"));
        Assert.Equal("Converged", (await Solve(Plain)).Status);
    }

    [Fact]
    public async Task The_metrics_count_each_solve()
    {
        long before = await Count("Converged");
        for (int i = 0; i < 20; i++)
        {
            await Solve(Plain with { RiskTolerance = i });
        }

        Assert.Equal(before + 20, await Count("Converged"));
    }

    private async Task<long> Count(string status) => (await service.Client.GetFromJsonAsync<Dictionary<string, long>>("/metrics")).GetValueOrDefault(status);

    private async Task<RebalanceResponse> Solve(RebalanceRequest request)
    {
        using HttpResponseMessage response = await service.Post(request);
        return await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<RebalanceResponse>();
    }

    private async Task<HttpResponseMessage> PostText(string body, bool chunked = false)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, "/rebalance") { Content = new StringContent(body, Encoding.UTF8, "application/json") };
        request.Headers.TransferEncodingChunked = chunked;
        return await service.Client.SendAsync(request);
    }
}
