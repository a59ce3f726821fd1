namespace Ucgs.Modeling;

/// <summary>
/// The least and greatest values of some variables or rows, each of which several constraints may limit. It keeps the
/// tightest sides and remembers whose they are, so that a multiplier goes to the constraint that earned it.
/// </summary>
internal sealed class Intervals
{
    // Sides that cross by less than this share of their terms are taken to meet.
    private const double Rounding = 16 * Ulp;

    private readonly List<Side> _sides;
    private readonly ParametricVector _values;
    private readonly int[] _lowSides, _highSides;
    private readonly double[] _rates;

    [MethodImpl(Hot)]
    public Intervals(ParameterMap map, int count, List<Side> sides)
    {
        (_sides, _rates) = (sides, new double[sides.Count]);
        _values = new ParametricVector(map, sides.Count, slacks: sides.Count);
        (Low, High, _lowSides, _highSides) = (new double[count], new double[count], new int[count], new int[count]);
        for (int i = 0; i < sides.Count; i++)
        {
            Side side = sides[i];
            _values.Add(i, side.Offset, -side.Coefficient);
            if (side.Dual >= 0)
            {
                _values.Add(i, map.Slack(side.Dual, 1).Parameter, 1 / side.Coefficient);
            }
        }

        map.NowAndWhen(_values.Finish().Mask, Refresh);
    }

    /// <summary>The least values. One that crosses its greatest value is moved onto it.</summary>
    public double[] Low { get; }

    public double[] High { get; }

    public List<Side> Sides => _sides;

    public ulong Mask => _values.Mask;

    /// <summary>The first place whose sides conflict, or -1.</summary>
    public int Conflict { get; private set; }

    /// <summary>Whether none of the values is so large that the solver takes it for an absent one.</summary>
    public static bool ArePresent(ReadOnlySpan<double> values) => Vec.MaxAbsolute(values) < 1e20;

    /// <summary>Shares out multipliers, which are positive on a greatest value and negative on a least one.</summary>
    [MethodImpl(Hot)]
    public void Credit(ReadOnlySpan<double> multipliers, Ledger ledger)
    {
        Array.Clear(_rates);
        for (int place = 0; place < multipliers.Length; place++)
        {
            Note(multipliers[place] > 0 ? _highSides[place] : _lowSides[place], multipliers[place], ledger);
        }

        _values.AddDuals(_rates, ledger.Duals);
    }

    /// <summary>Writes the proof of the conflict: the one side less the other.</summary>
    public void CreditConflict(Ledger ledger)
    {
        Array.Clear(_rates);
        Note(_highSides[Conflict], 1, ledger);
        Note(_lowSides[Conflict], -1, ledger);
        _values.AddDuals(_rates, ledger.Duals);
    }

    private void Note(int side, double multiplier, Ledger ledger)
    {
        if (side >= 0 && multiplier != 0)
        {
            _rates[side] += multiplier;
            ledger.Note(_sides[side].Origin, multiplier);
        }
    }

    [MethodImpl(Hot)]
    private void Refresh()
    {
        (double[] low, double[] high, double[] values) = (Low, High, _values.Values);
        low.AsSpan().Fill(double.NegativeInfinity);
        high.AsSpan().Fill(double.PositiveInfinity);
        _lowSides.AsSpan().Fill(-1);
        _highSides.AsSpan().Fill(-1);
        ReadOnlySpan<Side> sides = System.Runtime.InteropServices.CollectionsMarshal.AsSpan(_sides);
        bool crosses = false;
        for (int i = 0; i < sides.Length; i++)
        {
            ref readonly Side side = ref sides[i];
            (int place, double value) = (side.Place, values[i]);
            if ((side.IsEquality || side.Coefficient > 0) && !(value >= high[place]))
            {
                (high[place], _highSides[place]) = (value, i);
            }

            if ((side.IsEquality || side.Coefficient < 0) && !(value <= low[place]))
            {
                (low[place], _lowSides[place]) = (value, i);
            }

            crosses |= low[place] > high[place];
        }

        Conflict = -1;
        for (int place = 0; crosses && place < low.Length; place++)
        {
            if (low[place] > high[place])
            {
                Conflict = Conflict < 0 && CrossesBeyondRounding(place) ? place : Conflict;
                low[place] = high[place];
            }
        }
    }

    private bool CrossesBeyondRounding(int place) =>
        Low[place] - High[place] is var excess
        && excess > Rounding * Math.Abs(Low[place])
        && excess > Rounding * (_values.SizeOf(_lowSides[place]) + _values.SizeOf(_highSides[place]));
}

/// <summary>The demand that coefficient × (a variable or a row) + offset be at most 0, or be 0.</summary>
/// <param name="Place">Which variable or row.</param>
/// <param name="Coefficient">Not 0.</param>
/// <param name="Offset">Numbers, parameters and slacks.</param>
/// <param name="IsEquality">Whether it must be 0.</param>
/// <param name="Dual">The entry of a constraint that it states as written, or -1.</param>
/// <param name="Origin">The constraint that it serves, or -1 for the objective.</param>
internal readonly record struct Side(
    int Place, double Coefficient, Affine Offset, bool IsEquality, int Dual, int Origin);

/// <summary>Collects what the solver's multipliers say of the user's constraints.</summary>
internal sealed class Ledger(FlatModel model)
{
    /// <summary>One for each entry of each constraint.</summary>
    public double[] Duals { get; } = new double[model.Duals];

    /// <summary>For each constraint, the largest multiplier of any row, bound or cone that serves it.</summary>
    public double[] Shares { get; } = new double[model.Constraints.Length];

    public void Clear()
    {
        Array.Clear(Duals);
        Array.Clear(Shares);
    }

    public void Note(int origin, double multiplier)
    {
        if (origin >= 0)
        {
            Shares[origin] = Math.Max(Shares[origin], Math.Abs(multiplier));
        }
    }
}
