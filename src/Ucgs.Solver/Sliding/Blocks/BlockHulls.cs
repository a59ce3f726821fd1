using Ucgs.Certification;
using Ucgs.Sets;

namespace Ucgs.Sliding;

/// <summary>
/// A point of a set of blocks, as a mixture of earlier answers in each block. When memory runs short the blocks keep
/// fewer atoms, and in the end the whole set becomes one block, for which there is always room.
/// </summary>
internal sealed class BlockHulls : IVertexMemory
{
    private const int DefaultAtoms = 128, RoomForAtoms = 8, LeastNumbers = 1 << 21, MostNumbers = 1 << 27;

    private readonly IBlocks _split, _whole;
    private readonly int _mostAtoms;
    private readonly HullBuilder _builder;
    private readonly Envelope _envelope;
    private readonly int[] _open;

    // The part of the point that no weight can change.
    private readonly Block _common, _point, _mixture;
    private HullTable _table, _spare;
    private IBlocks? _blocks;
    private long? _shapeRevision;
    private int _openCount, _atoms;

    /// <param name="workspace">The solver's buffers.</param>
    /// <param name="set">A set of blocks.</param>
    /// <param name="mostAtoms">The most that a block keeps, or null to follow the dimension.</param>
    /// <param name="room">The numbers that all hulls may take. It is raised to those of one full hull.</param>
    public BlockHulls(Workspace workspace, FeasibleSet set, int? mostAtoms, long room)
    {
        int n = set.Dimension;
        (_split, _whole) = (set.Blocks!, new WholeBlock(set));
        _mostAtoms = mostAtoms ?? Math.Clamp((1 << 22) / n, 8, DefaultAtoms);
        _builder = new HullBuilder(workspace, n, _mostAtoms);
        (_envelope, _open) = (new Envelope(workspace, n), workspace.Integers(_split.Count));
        (_common, _point, _mixture) = (workspace.Doubles(n), workspace.Doubles(n), workspace.Doubles(n));

        double oneHull = _mostAtoms * (n + 1.0);
        int numbers = int.CreateSaturating(Math.Clamp(room, oneHull, oneHull * _split.Count));
        (_table, _spare) =
            (new HullTable(workspace, _split.Count, numbers), new HullTable(workspace, _split.Count, numbers));
    }

    public int MostAtoms => _mostAtoms;

    /// <summary>The blocks that have a choice of atoms.</summary>
    public ReadOnlySpan<int> Open => _open.AsSpan(0, _openCount);

    public Hull this[int block] => _table[block];

    /// <summary>Room for several atoms in every block, and for many more in a small set.</summary>
    public static long RoomFor(IBlocks blocks) =>
        Math.Clamp(RoomForAtoms * (blocks.Entries + blocks.Count), LeastNumbers, MostNumbers);

    public double ScaleOf(int block) => _blocks!.ScaleOf(block);

    /// <summary>
    /// Keeps nothing but the point that the set wrote last, which in a product may be any of its points.
    /// </summary>
    public void Reset(ReadOnlySpan<double> start)
    {
        _envelope.Reset(start);
        (_shapeRevision, _atoms) = (_split.ShapeRevision, _mostAtoms);
        if (!TryBegin(_split, start))
        {
            TryBegin(_whole, start);
        }

        Survey();
    }

    /// <summary>Takes the blocks' new scales after an update, if that has left the atoms valid.</summary>
    public bool TryRescale()
    {
        if (_blocks != _split || _shapeRevision is null || _shapeRevision != _split.ShapeRevision)
        {
            return false;
        }

        Survey();
        return true;
    }

    public void Remember(ReadOnlySpan<double> vertex)
    {
        if (_blocks is null)
        {
            return;
        }

        _envelope.Include(vertex);
        while (!TryExtend(vertex))
        {
            _atoms /= 2;
            if (_atoms < 2)
            {
                WritePoint(_point);
                TryBegin(_whole, _point);
                _envelope.Include(_point);
                _atoms = _mostAtoms;
            }
        }

        (_table, _spare) = (_spare, _table);
        Survey();
    }

    [MethodImpl(Hot)]
    public void Recall(ReadOnlySpan<double> direction, Span<double> vertex)
    {
        _common.Span.CopyTo(vertex);
        foreach (int block in Open)
        {
            Hull hull = _table[block];
            ReadOnlySpan<double> costs = hull.Gather(direction, _mixture);
            (int best, double least) = (0, double.PositiveInfinity);
            for (int atom = 0; atom < hull.Count; atom++)
            {
                double cost = Vec.Dot(hull.VariedPart(atom), costs);
                (best, least) = cost < least ? (atom, cost) : (best, least);
            }

            hull.Scatter(ScaleOf(block), hull.VariedPart(best), vertex);
        }

        Clamp(vertex);
    }

    /// <summary>Writes the mixture, from its weights.</summary>
    [MethodImpl(Hot)]
    public void WritePoint(Span<double> point)
    {
        _common.Span.CopyTo(point);
        foreach (int block in Open)
        {
            Hull hull = _table[block];
            Span<double> mixture = _mixture.Slice(0, hull.Varied);
            Vec.Scale(hull.VariedPart(0), hull.Weights[0], mixture);
            for (int atom = 1; atom < hull.Count; atom++)
            {
                Vec.AddScaled(mixture, hull.Weights[atom], hull.VariedPart(atom), mixture);
            }

            hull.Scatter(ScaleOf(block) / Vec.Sum(hull.Weights), mixture, point);
        }

        Clamp(point);
    }

    // Where blocks overlap, a mixture can rightly leave the box around the answers.
    private void Clamp(Span<double> point)
    {
        if (_blocks!.AreDisjoint)
        {
            _envelope.Clamp(point);
        }
    }

    private bool TryBegin(IBlocks blocks, ReadOnlySpan<double> point)
    {
        _blocks = blocks;
        for (int block = 0; block < blocks.Count; block++)
        {
            _builder.Read(blocks, block, point);
            if (!_builder.TryBegin(_table, block))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Hot)]
    private bool TryExtend(ReadOnlySpan<double> vertex)
    {
        for (int block = 0, count = _blocks!.Count; block < count; block++)
        {
            _builder.Read(_blocks, block, vertex);
            bool fits = ScaleOf(block) == 0
                ? _builder.TryBegin(_spare, block)
                : _builder.TryExtend(_table[block], _atoms, _spare, block);
            if (!fits)
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Hot)]
    private void Survey()
    {
        Span<double> common = _common;
        common.Clear();
        _openCount = 0;
        for (int block = 0, count = _blocks!.Count; block < count; block++)
        {
            Hull hull = _table[block];
            double scale = ScaleOf(block);
            ReadOnlySpan<double> atom = hull.Atom(0);
            for (int i = hull.Varied; i < atom.Length; i++)
            {
                common[hull.Variables[i]] += scale * atom[i];
            }

            if (hull.Varied > 0 && scale > 0)
            {
                _open[_openCount++] = block;
            }
        }
    }
}
