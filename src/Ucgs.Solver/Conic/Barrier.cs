namespace Ucgs.Conic;

/// <summary>
/// The inequalities of an interior-point iteration. Each is sign (v - limit) ≥ 0 for one entry v, a piece or a row's
/// activity, and has a slack and a multiplier that stay positive.
/// </summary>
internal sealed class Barrier(Workspace workspace, int entries)
{
    private readonly int[] _entries = workspace.Integers(2L * entries);
    private readonly Block _signs = workspace.Doubles(2L * entries), _limits = workspace.Doubles(2L * entries);
    private readonly Block _slacks = workspace.Doubles(2L * entries), _duals = workspace.Doubles(2L * entries);
    private readonly Block _slackSteps = workspace.Doubles(2L * entries), _dualSteps = workspace.Doubles(2L * entries);
    private readonly Block _misfits = workspace.Doubles(2L * entries), _aims = workspace.Doubles(2L * entries);

    public int Count { get; private set; }

    /// <summary>The sum of each slack times its multiplier.</summary>
    public double Complementarity => Vec.Dot(Used(_slacks), Used(_duals));

    public void Clear() => Count = 0;

    public void Add(int entry, double sign, double limit)
    {
        if (double.IsFinite(limit))
        {
            (_entries[Count], _signs[Count], _limits[Count]) = (entry, sign, limit);
            Count++;
        }
    }

    /// <summary>Starts well inside. A far limit gets a small multiplier, so that a wide box does not set the scale.</summary>
    public void Start(ReadOnlySpan<double> values, double margin, double dual)
    {
        double broken = 0;
        for (int i = 0; i < Count; i++)
        {
            _slacks[i] = _signs[i] * (values[_entries[i]] - _limits[i]);
            broken = Math.Max(broken, -_slacks[i]);
        }

        margin = Math.Max(margin, 1.5 * broken);
        for (int i = 0; i < Count; i++)
        {
            _slacks[i] = Math.Max(_slacks[i], 0) + margin;
            _duals[i] = dual * Math.Min(1, 3 * margin / _slacks[i]);
        }
    }

    /// <summary>Writes each entry's stiffness Θ and net multiplier, and returns the largest misfit of a slack.</summary>
    [MethodImpl(Hot)]
    public double Measure(ReadOnlySpan<double> values, Span<double> stiffness, Span<double> multipliers)
    {
        stiffness.Clear();
        multipliers.Clear();
        Span<double> slacks = Used(_slacks), duals = _duals, signs = _signs, limits = _limits, misfits = _misfits;
        double worst = 0;
        for (int i = 0; i < slacks.Length; i++)
        {
            int entry = _entries[i];
            stiffness[entry] += duals[i] / slacks[i];
            multipliers[entry] -= signs[i] * duals[i];
            misfits[i] = (signs[i] * (values[entry] - limits[i])) - slacks[i];
            worst = double.MaxNative(worst, Math.Abs(misfits[i]) - (1e-3 * slacks[i]));
        }

        return worst;
    }

    /// <summary>Aims each product at a target, and writes the q for which the net multipliers change by Θ dv + q.</summary>
    [MethodImpl(Hot)]
    public void Aim(double target, double correction, Span<double> offsets)
    {
        offsets.Clear();
        Span<double> slacks = Used(_slacks), duals = _duals, signs = _signs, misfits = _misfits, aims = _aims;
        Span<double> slackSteps = _slackSteps, dualSteps = _dualSteps;
        for (int i = 0; i < slacks.Length; i++)
        {
            aims[i] = target - (slacks[i] * duals[i]) - (correction == 0 ? 0 : correction * slackSteps[i] * dualSteps[i]);
            offsets[_entries[i]] -= signs[i] * (aims[i] - (duals[i] * misfits[i])) / slacks[i];
        }
    }

    /// <summary>Takes the entries' step, and returns how much of it keeps the slacks, and the multipliers, positive.</summary>
    [MethodImpl(Hot)]
    public (double Primal, double Dual) Follow(ReadOnlySpan<double> step)
    {
        Span<double> slacks = Used(_slacks), duals = _duals, signs = _signs, misfits = _misfits, aims = _aims;
        Span<double> slackSteps = _slackSteps, dualSteps = _dualSteps;
        (double primal, double dual) = (2, 2);
        for (int i = 0; i < slacks.Length; i++)
        {
            double slackStep = slackSteps[i] = (signs[i] * step[_entries[i]]) + misfits[i];
            double dualStep = dualSteps[i] = (aims[i] - (duals[i] * slackStep)) / slacks[i];
            primal = slacks[i] + (primal * slackStep) < 0 ? -slacks[i] / slackStep : primal;
            dual = duals[i] + (dual * dualStep) < 0 ? -duals[i] / dualStep : dual;
        }

        return (primal, dual);
    }

    /// <summary>What <see cref="Complementarity"/> would be after a step.</summary>
    public double Foresee(double primal, double dual) =>
        Complementarity + (primal * Vec.Dot(Used(_slackSteps), Used(_duals))) + (dual * Vec.Dot(Used(_slacks), Used(_dualSteps)))
        + (primal * dual * Vec.Dot(Used(_slackSteps), Used(_dualSteps)));

    public void Advance(double primal, double dual)
    {
        Vec.AddScaled(Used(_slacks), primal, Used(_slackSteps), Used(_slacks));
        Vec.AddScaled(Used(_duals), dual, Used(_dualSteps), Used(_duals));
    }

    /// <summary>Sends to infinity, for a clamp to catch, each of the first so many entries that is all but on its limit.</summary>
    public void Snap(Span<double> values, double nearness)
    {
        for (int i = 0; i < Count; i++)
        {
            if (_entries[i] < values.Length && _slacks[i] < nearness && _slacks[i] < 1e-3 * _duals[i])
            {
                values[_entries[i]] = _signs[i] * double.NegativeInfinity;
            }
        }
    }

    private Span<double> Used(Block block) => block.Slice(0, Count);
}
