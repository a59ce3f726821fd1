using Ucgs.IO;
using Ucgs.IO.Input;
using Ucgs.IO.Shapes;

namespace Ucgs.Mpi;

/// <summary>
/// Reads one file of samples on each rank, as if they were parts of one file. Ranks agree on the index base and the
/// number of features of LIBSVM files, and on the coding of classes. Tables must have the same columns.
/// </summary>
public static class ShardFiles
{
    /// <summary>Reads this rank's samples. Every rank calls it.</summary>
    /// <param name="world">The job.</param>
    /// <param name="path">This rank's file.</param>
    /// <param name="target">The target column, as for <see cref="DataFile.ReadSamples"/>.</param>
    /// <param name="options">Settles what the files leave open.</param>
    /// <exception cref="MpiException">On every rank, if a file is bad or the files do not fit together.</exception>
    public static SampleData ReadSamples(
        MpiWorld world, string path, string? target = null, ReadOptions? options = null) =>
        Require.NotNull(world).Together(
            () => ReadAgreed(world, options ?? new(), agreed => DataFile.ReadSamples(path, target, null, agreed)));

    /// <summary>
    /// Reads this rank's samples, with the two classes of all files coded as -1 and +1. A file may hold only one of
    /// them.
    /// </summary>
    /// <inheritdoc cref="ReadSamples"/>
    public static SampleData ReadClassifiedSamples(
        MpiWorld world, string path, string? target = null, ReadOptions? options = null) =>
        Require.NotNull(world).Together(() =>
        {
            ReadOptions uncoded = (options ?? new()) with { KeepsClasses = true };
            return CodeClasses(
                world, ReadAgreed(world, uncoded, agreed => DataFile.ReadClassifiedSamples(path, target, agreed)));
        });

    private static SampleData ReadAgreed(MpiWorld world, ReadOptions options, Func<ReadOptions, SampleData> read)
    {
        SampleData? data = read(options);
        if (Agree(data.Indexing, world.Gather(data.Indexing)) is { } agreed)
        {
            // The first reading is let go before the second, so that a shard is not held twice.
            data = null;
            GC.Collect();
            options = options with { IndexBase = agreed.Base, Features = options.Features ?? agreed.Features };
        }

        data ??= read(options);
        RequireSameColumns(world, data);
        return data;
    }

    // How to read the file again, if what it alone suggested does not hold for all. A file that happens not to use
    // index 0, or the last feature, looks like one that starts at 1, or has fewer.
    private static Indexing? Agree(Indexing? own, Indexing?[] all)
    {
        if (own is null)
        {
            return null;
        }

        Indexing[] files = [.. all.OfType<Indexing>()];
        int least = files.Min(file => file.Base);
        int BaseOf(Indexing file) => file.IsGuess ? least : file.Base;
        Indexing agreed =
            own with { Base = BaseOf(own), Features = files.Max(file => file.Features + file.Base - BaseOf(file)) };
        return agreed == own ? null : agreed;
    }

    private static void RequireSameColumns(MpiWorld world, SampleData data)
    {
        string[]? names = data.Table.Header is { } header ? [.. header, data.TargetName] : null;
        (int Count, string[]? Names, string Path)[] all =
            world.Gather((data.Features.Columns, names, data.Report.Path));
        if (data.Features.Columns != all[0].Count)
        {
            throw new DataFileException(
                data.Report.Path,
                $"it has {Wording.Count(data.Features.Columns, "feature")}, but {all[0].Path} has {all[0].Count}.");
        }

        // A file that was cut into parts has its header in the first alone.
        (_, string[]? expected, string other) = Array.Find(all, file => file.Names is not null);
        foreach ((string name, string wanted) in (names ?? []).Zip(expected ?? []))
        {
            if (!name.Equals(wanted, StringComparison.OrdinalIgnoreCase))
            {
                throw new DataFileException(
                    data.Report.Path,
                    $"it has the column {Wording.Quote(name)} where {other} has {Wording.Quote(wanted)}. "
                    + "Give every file the same columns in the same order.");
            }
        }
    }

    // The rule for one file is applied to the names that all files use.
    private static SampleData CodeClasses(MpiWorld world, SampleData data)
    {
        Dictionary<double, string> own =
            data.Target.Distinct().ToDictionary(label => label, label => NameOf(data, label));
        var request = new ReadRequest(data.Report.Path, null, Shape.Samples);
        if (own.Count > 2)
        {
            // This refuses the file, before a column of measurements is sent round as names.
            Classes.Code(request, data.Target, data.ClassNames);
        }

        string[][] used = world.Gather(own.Values.ToArray());
        string[] names = [.. used.SelectMany(file => file).Distinct(StringComparer.OrdinalIgnoreCase)];
        int PlaceOf(string name) =>
            Array.FindIndex(names, known => known.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (names.Length > 2)
        {
            return own.Values.FirstOrDefault(name => PlaceOf(name) >= 2) is not { } third ? data : throw request.Error(
                $"it has the class {Wording.Quote(third)}, but there are already two: {Wording.Quotes(names[..2])}.");
        }

        double[] signs = Classes.Code(request, [.. names.Select((_, place) => (double)place)], names);
        Dictionary<double, double> coding = own.ToDictionary(label => label.Key, label => signs[PlaceOf(label.Value)]);
        foreach (ref double label in data.Target.AsSpan())
        {
            label = coding[label];
        }

        return data.WithNotes(request.Report("", "").Notes);
    }

    // One file may write 1 as +1 or 1.0.
    private static string NameOf(SampleData data, double label) =>
        data.ClassNames?[(int)label] is not { } word ? Wording.Value(label + 0.0)
        : double.TryParse(word, Wording.Culture, out double number) ? Wording.Value(number + 0.0)
        : word;
}
