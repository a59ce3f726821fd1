using System.Diagnostics;

namespace Ucgs.Cli.Arguments;

/// <summary>What the input files held, so that --repeat can build the problem again without reading them.</summary>
/// <param name="keeps">Whether to keep it. Otherwise the memory is better left to the solver.</param>
internal sealed class FileCache(bool keeps)
{
    private readonly Dictionary<object, object?> _contents = [];
    private readonly Stopwatch _reading = new();

    /// <summary>The time spent on reading, the current file included.</summary>
    public TimeSpan Reading => _reading.Elapsed;

    public T Once<T>(object key, Func<T> read)
    {
        if (_contents.TryGetValue(key, out object? known))
        {
            return (T)known!;
        }

        _reading.Start();
        try
        {
            T content = read();
            if (keeps)
            {
                _contents.Add(key, content);
            }

            return content;
        }
        finally
        {
            _reading.Stop();
        }
    }
}
