using System.Diagnostics;
using System.Net.Http.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using RebalanceService;

namespace Ucgs.Service.Tests;

/// <summary>The sample on a free loopback port, with one solver that a test can hold in the middle of a solve.</summary>
public sealed class RunningService : IAsyncLifetime
{
    /// <summary>Only ends a test that has gone wrong. No passing test waits for it.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly ActivityListener _listener = new();
    private WebApplication _app;
    private Hold _nextHold, _hold;

    public HttpClient Client { get; private set; }

    public async ValueTask InitializeAsync()
    {
        _app = RebalanceService.Service.Build(["--urls", "http://127.0.0.1:0", "--solvers", "1", "--Logging:LogLevel:Default", "None"]);
        _listener.ShouldListenTo = source => source.Name == "Ucgs";
        _listener.Sample = (ref ActivityCreationOptions<ActivityContext> _) => ActivitySamplingResult.PropagationData;
        _listener.ActivityStarted = _ => WaitIfHeld();
        ActivitySource.AddActivityListener(_listener);
        _app.Use(Watch);
        await _app.StartAsync();
        Client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(_app.Urls.Single()), Timeout = Patience };
    }

    public async ValueTask DisposeAsync()
    {
        Client.Dispose();
        _listener.Dispose();
        await _app.StopAsync();
        await _app.DisposeAsync();
    }

    internal Task<HttpResponseMessage> Post(RebalanceRequest request, CancellationToken token = default) => Client.PostAsJsonAsync("/rebalance", request, token);

    /// <summary>Makes the next request stop as its solve begins, until it is released or its client hangs up.</summary>
    internal Hold HoldNextSolve() => _nextHold = new Hold();

    private async Task Watch(HttpContext context, RequestDelegate next)
    {
        Hold hold = Interlocked.Exchange(ref _nextHold, null);
        if (hold is not null)
        {
            (hold.Aborted, _hold) = (context.RequestAborted, hold);
        }

        try
        {
            await next(context);
        }
        finally
        {
            hold?.Finished.SetResult();
        }
    }

    private void WaitIfHeld()
    {
        if (Interlocked.Exchange(ref _hold, null) is { } hold)
        {
            using CancellationTokenRegistration registration = hold.Aborted.Register(() => hold.Released.TrySetResult());
            hold.Entered.SetResult();
            hold.Released.Task.Wait(Patience);
        }
    }

    internal sealed class Hold
    {
        public TaskCompletionSource Entered { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public TaskCompletionSource Released { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public TaskCompletionSource Finished { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public CancellationToken Aborted { get; set; }
    }
}
