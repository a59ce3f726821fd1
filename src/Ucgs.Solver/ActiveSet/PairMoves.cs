using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Ucgs.ActiveSet;

/// <summary>
/// Moves among some chosen variables that keep a'x as it is. Each raises the term of a'x with the least slope, and lowers
/// the one that gains most with it: the second-order choice of sequential minimal optimisation.
/// </summary>
internal sealed class PairMoves(Workspace workspace, Constraints constraints)
{
    private const int MostKept = 1 << 20;

    // One entry for each chosen variable, in the units of its term. A bar is infinite where the term cannot rise, or
    // fall, and otherwise 0. Whole vectors are read, and nothing is taken from beyond the count.
    private readonly Block _units = Whole(workspace, constraints), _slopes = Whole(workspace, constraints);
    private readonly Block _bends = Whole(workspace, constraints), _scores = Whole(workspace, constraints);
    private readonly Block _riseBars = Whole(workspace, constraints), _fallBars = Whole(workspace, constraints);
    private readonly int[] _variables = workspace.Integers(constraints.Variables), _isKept = workspace.Integers(constraints.Variables);

    // The chosen part of H, row by row as each is needed and as far as there is room; then two rows that are not kept.
    private readonly Block _rows = workspace.Doubles(MostKept + (2 * Block.Padded(constraints.Variables)));

    public int Count { get; private set; }

    public void Clear() => Count = 0;

    /// <summary>Chooses a variable, given 1 / aⱼ, and its slope, curvature and value.</summary>
    public void Add(int variable, double unit, double slope, double curvature, double value)
    {
        int place = Count++;
        (_variables[place], _units[place], _isKept[place]) = (variable, unit, 0);
        (_slopes[place], _bends[place]) = (slope * unit, curvature * unit * unit);
        NoteRoom(place, value);
    }

    /// <summary>Makes up to so many moves, and returns how far the model fell.</summary>
    [MethodImpl(Hot)]
    public double Take(int moves, IQuadratic model, Span<double> x)
    {
        (double gain, double length) = (0, 0);
        ReadOnlySpan<double> up = _bends, down = _bends;
        for (int move = 0; Count > 1 && FollowAndFindRising(length, up, down) is var rising && move < moves; move++)
        {
            up = Row(model, rising, spare: 0);
            int falling = FindFalling(rising, up);
            double pull = _slopes[falling] - _slopes[rising];
            double bend = Math.Max(0, _bends[rising] + _bends[falling] - (2 * up[falling]));
            length = Math.Min(pull / bend, Math.Min(Room(rising, 1, x), Room(falling, -1, x)));
            if (!(pull > 0 && length is > 0 and < double.PositiveInfinity))
            {
                break;
            }

            down = Row(model, falling, spare: 1);
            Shift(rising, 1, length, x);
            Shift(falling, -1, length, x);
            gain += length * (pull - (length * bend / 2));
        }

        return gain;
    }

    private static Block Whole(Workspace workspace, Constraints constraints) => workspace.Doubles(Block.Padded(constraints.Variables));

    [MethodImpl(Inline)]
    private static Vector256<double> Four(ReadOnlySpan<double> values, int at) =>
        Vector256.LoadUnsafe(ref MemoryMarshal.GetReference(values), (nuint)at);

    private double BoundOf(int place, int sign) => (sign * _units[place] > 0 ? constraints.Upper : constraints.Lower)[_variables[place]];

    private double Room(int place, int sign, ReadOnlySpan<double> x) =>
        (BoundOf(place, sign) - x[_variables[place]]) / (sign * _units[place]);

    private void Shift(int place, int sign, double length, Span<double> x)
    {
        int j = _variables[place];
        double reached = Math.Clamp(x[j] + (sign * length * _units[place]), constraints.Lower[j], constraints.Upper[j]);
        x[j] = length >= Room(place, sign, x) ? BoundOf(place, sign) : reached;
        NoteRoom(place, x[j]);
    }

    private void NoteRoom(int place, double value)
    {
        _riseBars[place] = value == BoundOf(place, 1) ? double.PositiveInfinity : 0;
        _fallBars[place] = value == BoundOf(place, -1) ? double.PositiveInfinity : 0;
    }

    private Span<double> Row(IQuadratic model, int place, int spare)
    {
        int width = (int)Block.Padded(Count);
        bool fits = (place + 1L) * width <= MostKept;
        Span<double> row = _rows.Slice(fits ? place * width : MostKept + (spare * width), width);
        if (_isKept[place] == 0)
        {
            Gather(model, place, row);
            _isKept[place] = fits ? 1 : 0;
        }

        return row;
    }

    [MethodImpl(Hot)]
    private void Gather(IQuadratic model, int place, Span<double> entries)
    {
        ReadOnlySpan<double> row = model.Row(_variables[place]), units = _units;
        ReadOnlySpan<int> variables = _variables.AsSpan(0, Count);
        double unit = units[place];
        int at = 0;
        for (; at + 4 <= variables.Length; at += 4)
        {
            ReadOnlySpan<int> four = variables.Slice(at, 4);
            var picked = Vector256.Create(row[four[0]], row[four[1]], row[four[2]], row[four[3]]);
            (picked * Four(units, at) * unit).StoreUnsafe(ref entries[0], (nuint)at);
        }

        for (; at < variables.Length; at++)
        {
            entries[at] = row[variables[at]] * units[at] * unit;
        }

        entries[at..].Clear();
    }

    // Brings the slopes up to date with the last move, in the same pass.
    [MethodImpl(Hot)]
    private int FollowAndFindRising(double length, ReadOnlySpan<double> up, ReadOnlySpan<double> down)
    {
        Span<double> scores = _scores.Slice(0, Count), slopes = _slopes, bars = _riseBars;
        for (int at = 0; at < scores.Length; at += 4)
        {
            Vector256<double> slope = Four(slopes, at) + (length * (Four(up, at) - Four(down, at)));
            slope.StoreUnsafe(ref slopes[0], (nuint)at);
            (slope + Four(bars, at)).StoreUnsafe(ref scores[0], (nuint)at);
        }

        return Vec.IndexOfMin(scores);
    }

    [MethodImpl(Hot)]
    private int FindFalling(int rising, ReadOnlySpan<double> row)
    {
        Span<double> scores = _scores.Slice(0, Count), slopes = _slopes, bars = _fallBars, bends = _bends;
        Vector256<double> least = Vector256.Create(slopes[rising]), own = Vector256.Create(bends[rising]), flat = own * 1e-12;
        for (int at = 0; at < scores.Length; at += 4)
        {
            var pull = Vector256.MaxNative(Four(slopes, at) - Four(bars, at) - least, Vector256<double>.Zero);
            var bend = Vector256.MaxNative(own + Four(bends, at) - (2 * Four(row, at)), flat);
            (-pull * pull / bend).StoreUnsafe(ref scores[0], (nuint)at);
        }

        return Vec.IndexOfMin(scores);
    }
}
