using System.Text.Json.Serialization;

namespace RebalanceService;

/// <summary>The HTTP side: POST /rebalance and GET /metrics.</summary>
internal static class Service
{
    public const int MaxBodyBytes = 16 * 1024;

    /// <summary>Builds the application with its solvers warm. The setting "solvers" is the size of the pool.</summary>
    public static WebApplication Build(string[] args)
    {
        WebApplicationBuilder builder = WebApplication.CreateSlimBuilder(args);
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = MaxBodyBytes);

        // A misspelt limit must not pass for no limit.
        builder.Services.ConfigureHttpJsonOptions(json => json.SerializerOptions.UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow);
        builder.Services.AddSingleton(_ => new Rebalancer(builder.Configuration.GetValue("solvers", Environment.ProcessorCount)));
        builder.Services.AddSingleton<SolveCounts>();
        WebApplication app = builder.Build();

        // Resolved now, so that the warm-up is over before the port opens.
        Rebalancer rebalancer = app.Services.GetRequiredService<Rebalancer>();
        SolveCounts counts = app.Services.GetRequiredService<SolveCounts>();
        app.MapPost("/rebalance", (RebalanceRequest request, HttpContext context) => Rebalance(rebalancer, request, context));
        app.MapGet("/metrics", () => counts.ByStatus);
        return app;
    }

    private static IResult Rebalance(Rebalancer rebalancer, RebalanceRequest request, HttpContext context)
    {
        if (request.Validate(PortfolioModel.Assets, PortfolioModel.Sectors) is { Count: > 0 } errors)
        {
            return Results.ValidationProblem(errors);
        }

        // A missed deadline is still an answer: any weights are feasible, and the gap says how good they are.
        if (rebalancer.TrySolve(request, context.RequestAborted) is { } response)
        {
            return response.Conflict is []
                ? Results.Ok(response)
                : Results.Problem(
                    $"These constraints conflict: {string.Join(", ", response.Conflict)}.",
                    statusCode: StatusCodes.Status422UnprocessableEntity);
        }

        context.Response.Headers.RetryAfter = "1";
        return Results.Problem("Every solver is busy.", statusCode: StatusCodes.Status503ServiceUnavailable);
    }
}
