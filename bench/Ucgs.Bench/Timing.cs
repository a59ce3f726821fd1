using System.Diagnostics;

namespace Ucgs.Bench;

internal static class Timing
{
    private const double BatchSeconds = 0.002, WarmUpSeconds = 0.3;

    /// <summary>
    /// The median seconds of one call of each rival, after a warm-up. They take turns in shuffled order, so that a noisy
    /// moment, or the cache that another left, falls on all alike. A null rival gets NaN.
    /// </summary>
    public static double[] Race(double seconds, params Action?[] rivals) => [.. Sample(seconds, rivals).Select(times => Percentile(times, 0.5))];

    public static List<double>[] Sample(double seconds, params Action?[] rivals)
    {
        int[] batches = [.. rivals.Select(rival => rival is null ? 0 : (int)Math.Max(1, BatchSeconds / WarmUp(rival)))];
        List<double>[] samples = [.. rivals.Select(_ => new List<double>())];
        (int[] order, var random) = ([.. Enumerable.Range(0, rivals.Length)], new Random(1));
        long began = Stopwatch.GetTimestamp();
        for (int round = 0; round < 5 || Since(began) < seconds; round++)
        {
            random.Shuffle(order);
            foreach (int i in order)
            {
                // One untimed call brings back into cache what the last rival pushed out.
                (batches[i] > 1 ? rivals[i] : null)?.Invoke();
                samples[i].Add(rivals[i] is { } rival ? Once(rival, batches[i]) : double.NaN);
            }
        }

        return samples;
    }

    public static double Median(Action action) => Race(1, action)[0];

    public static double Once(Action action, int batch = 1)
    {
        long began = Stopwatch.GetTimestamp();
        for (int i = 0; i < batch; i++)
        {
            action();
        }

        return Since(began) / batch;
    }

    public static double Since(long timestamp) => (double)(Stopwatch.GetTimestamp() - timestamp) / Stopwatch.Frequency;

    public static double Percentile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Order()];
        return sorted[Math.Min(sorted.Length - 1, (int)(share * sorted.Length))];
    }

    public static string Format(double seconds) => seconds switch
    {
        double.NaN => "absent",
        < 1e-6 => $"{seconds * 1e9:G3} ns",
        < 0.9995e-3 => $"{seconds * 1e6:G3} µs",
        < 0.9995 => $"{seconds * 1e3:G3} ms",
        _ => $"{seconds:G3} s",
    };

    public static string Ratio(double theirs, double ours) => (theirs / ours) switch
    {
        double.NaN => "",
        >= 20 and var ratio => $"{ratio:F0}x",
        var ratio => $"{ratio:F2}x",
    };

    private static double WarmUp(Action action)
    {
        long began = Stopwatch.GetTimestamp(), calls = 0;
        do
        {
            action();
            calls++;
        }
        while (Since(began) < WarmUpSeconds);
        return Since(began) / calls;
    }
}
