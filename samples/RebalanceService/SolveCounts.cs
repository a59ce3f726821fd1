using System.Collections.Concurrent;
using System.Diagnostics.Metrics;

namespace RebalanceService;

/// <summary>Counts the solves of this process by status, from the "Ucgs" meter. A real service would give that name to its metrics exporter.</summary>
internal sealed class SolveCounts : IDisposable
{
    private readonly MeterListener _listener = new();

    public SolveCounts()
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument is { Meter.Name: "Ucgs", Name: "ucgs.solves" })
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<long>(Record);
        _listener.Start();
    }

    public ConcurrentDictionary<string, long> ByStatus { get; } = new();

    public void Dispose() => _listener.Dispose();

    private void Record(Instrument instrument, long count, ReadOnlySpan<KeyValuePair<string, object?>> tags, object? state)
    {
        foreach (KeyValuePair<string, object?> tag in tags)
        {
            if (tag is { Key: "ucgs.status", Value: string status })
            {
                ByStatus.AddOrUpdate(status, static (_, added) => added, static (_, total, added) => total + added, count);
            }
        }
    }
}
