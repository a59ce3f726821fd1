namespace Ucgs.Conic;

/// <summary>
/// The product of a program's cones. Each slot is a slack s = sign (v - limit) of one entry v, a piece or a row's activity.
/// The rows of the cones come first. The bounds and sides follow as one nonnegative orthant, whose scaling s / z is
/// diagonal, and so is folded into the diagonal of the KKT system.
/// </summary>
internal sealed class Barrier
{
    private readonly Constraints _constraints;
    private readonly int[] _entries;
    private readonly Block _signs, _limits, _ratios, _scalings;

    public Barrier(Workspace workspace, Constraints constraints)
    {
        (_constraints, Orthant) = (constraints, constraints.Cones.Sum(each => each.Cone.Size));
        Capacity = checked((2 * (constraints.Variables + constraints.Rows)) - Orthant);
        (_entries, _signs, _limits) = (workspace.Integers(Capacity), workspace.Doubles(Capacity), workspace.Doubles(Capacity));
        (_ratios, _scalings) = (workspace.Doubles(Capacity), workspace.Doubles(constraints.Cones.Sum(each => (long)each.Cone.ScalingLength)));
    }

    public int Capacity { get; }

    public int Count { get; private set; }

    /// <summary>The first slot of the orthant.</summary>
    public int Orthant { get; }

    /// <summary>s'z / μ on the central path.</summary>
    public int Degree { get; private set; }

    public ReadOnlySpan<int> Entries => _entries.AsSpan(0, Count);

    public ReadOnlySpan<double> Signs => _signs.Slice(0, Count);

    public ReadOnlySpan<double> Limits => _limits.Slice(0, Count);

    /// <summary>z / s in the orthant, and 1 in the cones, as of the last <see cref="TryScale"/>.</summary>
    public ReadOnlySpan<double> Ratios => _ratios.Slice(0, Count);

    /// <summary>Lists the slots, given the limits of the pieces and then the rows. An entry whose limits meet has none.</summary>
    [MethodImpl(Hot)]
    public void Read(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        (Count, Degree) = (0, 0);
        foreach ((ConvexCone cone, int first) in _constraints.Cones)
        {
            Degree += cone.Degree - cone.Size;
            for (int i = 0, entry = _constraints.Variables + first; i < cone.Size; i++, entry++)
            {
                Add(entry, 1, lower[entry]);
            }
        }

        for (int entry = 0; entry < lower.Length; entry++)
        {
            if (lower[entry] < upper[entry])
            {
                Add(entry, 1, lower[entry]);
                Add(entry, -1, upper[entry]);
            }
        }

        Degree += Count;
        _ratios.Slice(0, Orthant).Fill(1);
    }

    /// <summary>sums[entry] = factor Σ sign terms, over each entry's slots.</summary>
    [MethodImpl(Hot)]
    public void Gather(ReadOnlySpan<double> terms, double factor, Span<double> sums)
    {
        ReadOnlySpan<int> entries = Entries;
        ReadOnlySpan<double> signs = Signs;
        sums.Clear();
        for (int slot = 0; slot < entries.Length; slot++)
        {
            sums[entries[slot]] += factor * signs[slot] * terms[slot];
        }
    }

    /// <summary>slacks = sign (values - share limit).</summary>
    [MethodImpl(Hot)]
    public void Spread(ReadOnlySpan<double> values, double share, Span<double> slacks)
    {
        ReadOnlySpan<int> entries = Entries;
        ReadOnlySpan<double> signs = Signs, limits = Limits;
        for (int slot = 0; slot < entries.Length; slot++)
        {
            slacks[slot] = signs[slot] * (values[entries[slot]] - (share * limits[slot]));
        }
    }

    /// <summary>Moves the slacks so many units inside, and centres the multipliers. A far limit then has a small one.</summary>
    [MethodImpl(Hot)]
    public void Start(Iterate point, ReadOnlySpan<double> units, double margin, double mu)
    {
        Span<double> s = point.Slacks, z = point.Duals;
        int slot = 0;
        foreach ((ConvexCone cone, _) in _constraints.Cones)
        {
            cone.Start(s.Slice(slot, cone.Size), margin * units[_entries[slot]], mu, z.Slice(slot, cone.Size));
            slot += cone.Size;
        }

        for (; slot < s.Length; slot++)
        {
            z[slot] = mu / (s[slot] = Math.Max(s[slot], 0) + (margin * units[_entries[slot]]));
        }
    }

    /// <summary>
    /// Takes the scaling H at a point. It writes Σ z / s for each entry of the orthant, and -H for the cones: its diagonal
    /// in their rows' places, and the rest block after block. False if the point is no longer inside.
    /// </summary>
    [MethodImpl(Hot)]
    public bool TryScale(Iterate point, Span<double> diagonal, Span<double> blocks)
    {
        Span<double> s = point.Slacks, z = point.Duals, scalings = _scalings, ratios = _ratios.Slice(0, Count);
        diagonal.Clear();
        int slot = 0;
        foreach ((ConvexCone cone, _) in _constraints.Cones)
        {
            Span<double> scaling = scalings[..cone.ScalingLength];
            if (!cone.TryScale(s.Slice(slot, cone.Size), z.Slice(slot, cone.Size), scaling))
            {
                return false;
            }

            cone.WriteBlock(scaling, diagonal.Slice(_entries[slot], cone.Size), blocks[..cone.BlockEntries]);
            scalings = scalings[scaling.Length..];
            blocks = blocks[cone.BlockEntries..];
            slot += cone.Size;
        }

        Vec.Divide(z[slot..], s[slot..], ratios[slot..]);
        for (ReadOnlySpan<int> entries = Entries; slot < entries.Length; slot++)
        {
            diagonal[entries[slot]] += ratios[slot];
        }

        return true;
    }

    /// <summary>Writes the H dz + ds that aims for the centre at μ, with a share of a step's second-order term.</summary>
    [MethodImpl(Hot)]
    public void Aim(Iterate point, Iterate step, double mu, double share, Span<double> aim)
    {
        (int slot, int at) = (0, 0);
        foreach ((ConvexCone cone, _) in _constraints.Cones)
        {
            cone.Aim(_scalings.Slice(at, cone.ScalingLength), StepOf(point, step, slot, cone.Size), mu, share, aim.Slice(slot, cone.Size));
            (slot, at) = (slot + cone.Size, at + cone.ScalingLength);
        }

        Span<double> own = aim[slot..];
        Vec.Multiply(step.Slacks[slot..], step.Duals[slot..], own);
        Vec.Scale(own, -share, own);
        Vec.Shift(own, mu, own);
        Vec.Divide(own, point.Duals[slot..], own);
        Vec.AddScaled(own, -1, point.Slacks[slot..], own);
    }

    /// <summary>Adds to the orthant's aim what would bring each product s z, after so long a step, within a factor of 10 of μ.</summary>
    [MethodImpl(Hot)]
    public void Recentre(Iterate point, Iterate step, double length, double mu, Span<double> aim)
    {
        Span<double> s = point.Slacks, z = point.Duals, ds = step.Slacks, dz = step.Duals;
        for (int slot = Orthant; slot < s.Length; slot++)
        {
            double product = (s[slot] + (length * ds[slot])) * (z[slot] + (length * dz[slot]));
            aim[slot] += double.MaxNative(double.MinNative(double.MaxNative(product, mu / 10), 10 * mu) - product, -10 * mu) / z[slot];
        }
    }

    /// <summary>How far the slacks and the multipliers stay inside along a step: at most the given length.</summary>
    [MethodImpl(Hot)]
    public double Reach(Iterate point, Iterate step, double length)
    {
        length = Reach(point.Duals[Orthant..], step.Duals[Orthant..], Reach(point.Slacks[Orthant..], step.Slacks[Orthant..], length));
        int slot = 0;
        foreach ((ConvexCone cone, _) in _constraints.Cones)
        {
            (length, slot) = (cone.Reach(StepOf(point, step, slot, cone.Size), length), slot + cone.Size);
        }

        return length;
    }

    [MethodImpl(Hot)]
    private static double Reach(ReadOnlySpan<double> x, ReadOnlySpan<double> dx, double length)
    {
        for (int i = 0; i < x.Length; i++)
        {
            if (x[i] + (length * dx[i]) < 0)
            {
                length = -x[i] / dx[i];
            }
        }

        return length;
    }

    [MethodImpl(Inline)]
    private static ConeStep StepOf(Iterate point, Iterate step, int slot, int size) =>
        new(point.Slacks.Slice(slot, size), point.Duals.Slice(slot, size), step.Slacks.Slice(slot, size), step.Duals.Slice(slot, size));

    [MethodImpl(Inline)]
    private void Add(int entry, double sign, double limit)
    {
        if (double.IsFinite(limit))
        {
            (_entries[Count], _signs[Count], _limits[Count]) = (entry, sign, limit);
            Count++;
        }
    }
}
