using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace Ucgs.Diagnostics;

/// <summary>The meter and the activity source, both named "Ucgs". With no listener each costs a flag test a solve.</summary>
internal static class Telemetry
{
    private static readonly ActivitySource Source = new("Ucgs");
    private static readonly Meter Meter = new("Ucgs");
    private static readonly Counter<long> Solves = Meter.CreateCounter<long>("ucgs.solves", "{solve}", "Solves that returned a result.");
    private static readonly Histogram<long> Gradients = Meter.CreateHistogram<long>("ucgs.solve.gradients", "{gradient}", "Gradient evaluations in a solve.");
    private static readonly Histogram<double> Duration = Meter.CreateHistogram(
        "ucgs.solve.duration", "s", "The time of a solve.", tags: null,
        new InstrumentAdvice<double> { HistogramBucketBoundaries = [1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10] });

    private static readonly string[] StatusNames = Enum.GetNames<SolveStatus>(), MethodNames = Enum.GetNames<Method>();

    /// <summary>Creates the instruments now, so that no solve does.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Prepare() => GC.KeepAlive(Source);

    public static Activity? Start(bool muted) => Source.HasListeners() && !muted ? Source.StartActivity("ucgs.solve") : null;

    public static void Record(bool muted, Activity? activity, Method method, int dimension, in SolveResult result)
    {
        if ((activity is null && !Solves.Enabled && !Duration.Enabled && !Gradients.Enabled) || muted)
        {
            return;
        }

        KeyValuePair<string, object?> status = new("ucgs.status", StatusNames[(int)result.Status]), methodTag = new("ucgs.method", MethodNames[(int)method]);
        Solves.Add(1, status, methodTag);
        Duration.Record(result.Elapsed.TotalSeconds, status, methodTag);
        Gradients.Record(result.GradientEvaluations, status, methodTag);
        if (activity is { IsAllDataRequested: true })
        {
            activity.SetTag(status.Key, status.Value).SetTag(methodTag.Key, methodTag.Value).SetTag("ucgs.dimension", dimension)
                .SetTag("ucgs.gradients", result.GradientEvaluations).SetTag("ucgs.gap", result.Gap);
        }
    }
}
