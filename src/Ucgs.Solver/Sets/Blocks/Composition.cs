using System.Runtime.ExceptionServices;

namespace Ucgs.Sets;

/// <summary>
/// The parts of a product or a sum: their oracles, and their blocks in one list. Each part writes to its own run of a
/// vector of answers. In a product that vector is the point itself.
/// </summary>
internal sealed class Composition : IBlocks
{
    private readonly Part[] _parts;
    private readonly int[] _partOfBlock;
    private readonly Block _ones, _errors;
    private readonly ExceptionDispatchInfo?[] _failures;

    /// <param name="sets">The parts.</param>
    /// <param name="overlaid">Whether all parts have the same variables, as in a sum.</param>
    public Composition(FeasibleSet[] sets, bool overlaid)
    {
        HashSet<object> repeated = RepeatedInstances(sets);
        _parts = new Part[sets.Length];
        for (int i = 0, next = 0, firstBlock = 0; i < sets.Length; i++)
        {
            // An instance that serves twice remembers only its second answer, so its own blocks cannot be read.
            FeasibleSet set = sets[i];
            bool isShared = InstancesIn(set).Any(repeated.Contains);
            IBlocks blocks = (isShared ? null : set.Blocks) ?? new WholeBlock(set);
            Range answer = next..(next + set.Dimension);
            _parts[i] = new Part(set, blocks, overlaid ? 0..set.Dimension : answer, answer, firstBlock, isShared);
            (next, firstBlock) = (next + set.Dimension, checked(firstBlock + blocks.Count));
        }

        _partOfBlock = [.. _parts.SelectMany((part, i) => Enumerable.Repeat(i, part.Blocks.Count))];
        (_ones, _errors) = (Block.Filled(sets.Max(set => set.Dimension), 1), Block.Allocate(sets.Length));
        _failures = new ExceptionDispatchInfo?[sets.Length];
        AreDisjoint = !overlaid && _parts.All(part => part.Blocks.AreDisjoint);
    }

    public int Count => _partOfBlock.Length;

    public long Entries => _parts.Sum(part => part.Blocks.Entries);

    public bool AreDisjoint { get; }

    public long? ShapeRevision
    {
        get
        {
            long? total = 0;
            foreach (Part part in _parts)
            {
                total += part.Blocks.ShapeRevision;
            }

            return total;
        }
    }

    /// <summary>The least of the parts' reaches.</summary>
    public double? GivenReach
    {
        get
        {
            double? least = null;
            foreach (Part part in _parts)
            {
                least = part.Set.Openness?.GivenReach is { } own && !(least <= own) ? own : least;
            }

            return least;
        }
    }

    public bool IsOpen => Array.Exists(_parts, static part => part.Set.Openness is { IsOpen: true });

    /// <summary>Whether some part's own answer lies at its reach.</summary>
    public bool LiesAtReach(ReadOnlySpan<double> answers)
    {
        bool lies = false;
        foreach (Part part in _parts)
        {
            lies |= part.Set.Openness?.LiesAtReach(answers[part.Answer]) ?? false;
        }

        return lies;
    }

    public double ScaleOf(int block)
    {
        Part part = _parts[_partOfBlock[block]];
        return part.Blocks.ScaleOf(block - part.FirstBlock);
    }

    public bool TryStart(Span<double> answers)
    {
        foreach (Part part in _parts)
        {
            if (!part.Blocks.TryStart(answers[part.Answer]))
            {
                return false;
            }
        }

        return true;
    }

    public int ReadShape(int block, ReadOnlySpan<double> answers, Span<int> indices, Span<double> values)
    {
        Part part = _parts[_partOfBlock[block]];
        int count = part.Blocks.ReadShape(block - part.FirstBlock, answers[part.Answer], indices, values);
        foreach (ref int index in indices[..count])
        {
            index += part.Variables.Start.Value;
        }

        return count;
    }

    /// <summary>
    /// Asks every part's oracle, on a team's threads if one is given, and returns the sum of their errors.
    /// </summary>
    public double Minimize(Compute? team, ReadOnlySpan<double> direction, double tolerance, Span<double> answers)
    {
        var job = new Job(this, direction, tolerance / _parts.Length, answers);
        bool spreads = team is { Threads: > 1 };
        if (spreads)
        {
            team!.Run(ref job, _parts.Length);
        }

        double error = 0;
        for (int i = 0; i < _parts.Length; i++)
        {
            if (!spreads || _parts[i].IsShared)
            {
                job.Ask(i);
            }
            else
            {
                _failures[i]?.Throw();
            }

            // A negative error is a fault to report, not to offset against the others.
            error = _errors[i] < 0 || error < 0 ? -1 : error + _errors[i];
        }

        return error;
    }

    private static IEnumerable<object> InstancesIn(FeasibleSet set) =>
        set.Exclusive.Select(part => part is CustomSet custom ? custom.Wrapped : part)
            .Distinct(ReferenceEqualityComparer.Instance);

    private static HashSet<object> RepeatedInstances(FeasibleSet[] sets)
    {
        var seen = new HashSet<object>(ReferenceEqualityComparer.Instance);
        return new(sets.SelectMany(InstancesIn).Where(instance => !seen.Add(instance)), seen.Comparer);
    }

    private sealed record Part(
        FeasibleSet Set, IBlocks Blocks, Range Variables, Range Answer, int FirstBlock, bool IsShared);

    private readonly ref struct Job(
        Composition owner, ReadOnlySpan<double> direction, double tolerance, Span<double> answers) : IJob
    {
        private readonly ReadOnlySpan<double> _direction = direction;
        private readonly Span<double> _answers = answers;

        // What an oracle throws on a worker is thrown again by the solving thread.
        public void Run(int part)
        {
            owner._failures[part] = null;
            try
            {
                if (!owner._parts[part].IsShared)
                {
                    Ask(part);
                }
            }
            catch (Exception failure)
            {
                owner._failures[part] = ExceptionDispatchInfo.Capture(failure);
            }
        }

        // Any point minimises a zero direction, so a part is spared one, as a whole set is.
        public void Ask(int index)
        {
            Part part = owner._parts[index];
            ReadOnlySpan<double> costs = _direction[part.Variables];
            bool indifferent = Vec.IsZero(costs);
            costs = indifferent ? owner._ones.Slice(0, costs.Length) : costs;
            double error = part.Set.MinimizeCore(costs, tolerance, _answers[part.Answer]);
            owner._errors[index] = indifferent ? 0 : error;
        }
    }
}
