namespace Ucgs.Conic;

/// <summary>What an iterate is purified into.</summary>
internal enum Target
{
    /// <summary>A solution on the face that the iterate tends to, with exact zeros.</summary>
    Face,

    /// <summary>A feasible point as near to the iterate as can be.</summary>
    Interior,

    FarkasVector,

    Ray,
}

/// <summary>
/// Takes the residuals out of an iterate, by a few more solves with the last factor. An iterate's residuals fall only as
/// fast as its gap, but a point must be feasible to rounding, and a far bound multiplies what is left of the dual residual.
/// </summary>
internal sealed class Purification(Workspace workspace, Embedding embedding, InteriorPoint method)
{
    private const int Unclear = 0, Tight = 1, Slack = 2, Suspect = 3;

    // A slack bound keeps this share of its multiplier where the other bound is too far away to answer for the reduced cost's rounding.
    private const double Kept = 1e-4, Far = 1e4;

    // On a face, z / s is the square of this for a slack bound, and its inverse for a tight one.
    private const double Firm = 1e-5;

    private readonly int[] _kinds = workspace.Integers(embedding.Barrier.Capacity);
    private readonly Block _q = workspace.Doubles(embedding.Barrier.Capacity);
    private Target _target;
    private double _kept;

    /// <summary>The result so far.</summary>
    public Iterate Point => method.Spare.First;

    /// <summary>The pieces of the result.</summary>
    public Span<double> Pieces => Point.Unknowns[..embedding.Pieces];

    /// <summary>Its rows' multipliers.</summary>
    public Span<double> Multipliers => Point.Unknowns[embedding.Pieces..embedding.Entries];

    /// <summary>Whether the last step put more variables on their bounds.</summary>
    public bool HasTightened { get; private set; }

    private double Share => _target is Target.Face or Target.Interior ? 1 : 0;

    /// <summary>Starts from the iterate.</summary>
    /// <param name="target">What to make of it.</param>
    /// <param name="spare">The share of its gap that may stay, to keep the signs of the reduced costs.</param>
    public void Begin(Target target, double spare = 0)
    {
        (_target, _kept) = (target, Math.Min(Kept, spare));
        Point.Scale(method.Point, 1);
        Classify();
        if (target == Target.FarkasVector)
        {
            Pieces.Clear();
            Point.Slacks.Clear();
        }
        else if (target == Target.Ray)
        {
            Multipliers.Clear();
            Point.Duals.Clear();
            for (int j = 0; j < Pieces.Length; j++)
            {
                Pieces[j] = embedding.Lower[j] < embedding.Upper[j] ? Pieces[j] : 0;
            }
        }

        Impose();
    }

    /// <summary>
    /// Starts from the last result's face, with the data as it now is. False if the budget ran out.
    /// The factor is that of the face: a tight slack is all but rigid, and another all but free.
    /// </summary>
    [MethodImpl(Hot)]
    public bool TryResume()
    {
        Point.Unknowns.CopyTo(method.Point.Unknowns);
        Span<double> s = method.Point.Slacks, z = method.Point.Duals;
        ReadOnlySpan<int> entries = embedding.Barrier.Entries;
        for (int slot = 0; slot < s.Length; slot++)
        {
            s[slot] = embedding.Units.Units[entries[slot]] * (_kinds[slot] == Tight ? Firm : 1 / Firm);
            z[slot] = embedding.Units.Worth / s[slot];
        }

        (_target, _kept) = (Target.Face, 0);
        Vec.Clamp(Pieces, 0, embedding.Lower[..Pieces.Length], embedding.Upper[..Pieces.Length], Pieces);
        Impose();
        return embedding.TryFactor(method.Point, mu: embedding.Units.Worth * Firm);
    }

    /// <summary>
    /// A turn of the primal-dual active-set method: steps to the face's minimum, tightens each slack that this makes negative,
    /// and lets go of each whose multiplier it does. Returns how many changed.
    /// </summary>
    [MethodImpl(Hot)]
    public int Turn()
    {
        Step();
        Span<double> s = Point.Slacks, z = Point.Duals;
        ReadOnlySpan<int> entries = embedding.Barrier.Entries;
        int changes = 0;
        for (int slot = 0; slot < s.Length; slot++)
        {
            double unit = embedding.Units.Units[entries[slot]];
            bool turns = _kinds[slot] == Tight ? z[slot] * unit < -Firm * Firm * embedding.Units.Worth : s[slot] < -Firm * Firm * unit;
            (_kinds[slot], changes) = ((_kinds[slot] == Tight) != turns ? Tight : Slack, changes + (turns ? 1 : 0));
        }

        if (changes == 0)
        {
            Impose();
        }

        return changes;
    }

    /// <summary>Calls each slack of the result tight or not, for <see cref="TryResume"/>.</summary>
    public void SettleFace()
    {
        for (int slot = 0; slot < embedding.Barrier.Count; slot++)
        {
            _kinds[slot] = _kinds[slot] == Tight || (_kinds[slot] != Slack && Stiffness(slot) > 1) ? Tight : Slack;
        }
    }

    /// <summary>The most by which the result breaks a row, in that row's unit.</summary>
    [MethodImpl(Hot)]
    public double Violation()
    {
        Constraints constraints = embedding.Constraints;
        ReadOnlySpan<double> activity = embedding.Activity, low = constraints.RowLower, high = constraints.RowUpper;
        ReadOnlySpan<double> units = embedding.Units.Units[embedding.Pieces..];
        double worst = 0;
        for (int row = 0; row < activity.Length; row++)
        {
            double off = double.MaxNative(activity[row] - high[row], low[row] - activity[row]);
            worst = off > worst * units[row] && !constraints.IsConeRow(row) ? off / units[row] : worst;
        }

        return worst;
    }

    /// <summary>Takes one step.</summary>
    public void Improve()
    {
        Step();
        HasTightened = false;
        if (_target == Target.Interior && embedding.Barrier.Count > 0)
        {
            TightenSuspects();
        }

        Impose();
    }

    [MethodImpl(Hot)]
    private void Step()
    {
        (Iterate step, int pieces) = (method.Spare.Second, embedding.Pieces);
        Span<double> q = _q.Slice(0, embedding.Barrier.Count), slacks = Point.Slacks, misfits = embedding.Misfits;
        for (int slot = 0; slot < q.Length; slot++)
        {
            (slacks[slot], misfits[slot]) = _kinds[slot] == Slack ? (slacks[slot] + misfits[slot], 0) : (slacks[slot], misfits[slot]);
        }

        Vec.Scale(misfits, -1, q);
        embedding.Solve(1, q, step, embedding.System.RawError > 1 ? 1e-3 : double.PositiveInfinity);
        if (_target != Target.FarkasVector)
        {
            q.Clear();
            embedding.FindSlacks(1, q, step);
            Vec.AddScaled(Pieces, 1, step.Unknowns[..pieces], Pieces);
            Vec.AddScaled(slacks, 1, step.Slacks, slacks);
        }

        if (_target != Target.Ray)
        {
            Vec.AddScaled(Multipliers, 1, step.Unknowns[pieces..embedding.Entries], Multipliers);
            Vec.AddScaled(Point.Duals, 1, step.Duals, Point.Duals);
        }
    }

    // Tapia's indicators: of a slack and its multiplier, the one that is bound for 0 shrank by nearly the whole step.
    [MethodImpl(Hot)]
    private void Classify()
    {
        Span<int> kinds = _kinds.AsSpan(0, embedding.Barrier.Count);

        Span<double> s = method.Point.Slacks, z = method.Point.Duals, ds = method.Step.Slacks, dz = method.Step.Duals;
        (double length, double tau, int slot) = (method.Length, 1 + (method.Length * method.TauStep), 0);
        foreach ((ConvexCone cone, _) in embedding.Constraints.Cones)
        {
            Range own = slot..(slot += cone.Size);
            kinds[own].Fill(KindOf(Fall(s[own], ds[own]), Fall(z[own], dz[own])));
        }

        for (; slot < kinds.Length; slot++)
        {
            kinds[slot] = KindOf(ds[slot] / ((length * ds[slot]) - (tau * s[slot])), dz[slot] / ((length * dz[slot]) - (tau * z[slot])));
        }

        if (_target == Target.Interior)
        {
            for (slot = 0; slot < kinds.Length; slot++)
            {
                kinds[slot] = slot >= embedding.Barrier.Orthant && Stiffness(slot) > 1 ? Suspect : Unclear;
            }
        }

        // Along a ray of a quadratic the multipliers grow too, but only the slacks that are not tight outgrow them.
        for (slot = embedding.Barrier.Orthant; slot < kinds.Length && _target == Target.Ray && embedding.Variant == Variant.Given; slot++)
        {
            kinds[slot] = Stiffness(slot) > Math.Sqrt(method.Tau) ? Tight : Slack;
        }

        static int KindOf(double slack, double dual) =>
            slack > 0.5 && Math.Abs(dual) < 0.25 * slack ? Tight : dual > 0.5 && Math.Abs(slack) < 0.25 * dual ? Slack : Unclear;

        // -⟨d, before⟩ / ⟨before, before⟩.
        double Fall(ReadOnlySpan<double> now, ReadOnlySpan<double> d)
        {
            (double along, double square) = (0, 0);
            for (int i = 0; i < d.Length; i++)
            {
                double before = (tau * now[i]) - (length * d[i]);
                (along, square) = (along - (d[i] * before), square + (before * before));
            }

            return along / square;
        }
    }

    // z / s, in the equilibrated units.
    private double Stiffness(int slot)
    {
        double unit = embedding.Units.Units[embedding.Barrier.Entries[slot]];
        return method.Point.Duals[slot] / method.Point.Slacks[slot] * unit * unit / embedding.Units.Worth;
    }

    // Rows can force variables onto their bounds, and then no interior point keeps them. So where a step has left a row
    // broken by a good share of its terms, those of its variables that are bound for a bound are put there.
    [MethodImpl(Hot)]
    private void TightenSuspects()
    {
        (Constraints constraints, RowMatrix matrix) = (embedding.Constraints, embedding.Constraints.Matrix);
        Span<double> marks = method.Spare.Second.Unknowns[..embedding.Pieces];
        ReadOnlySpan<double> activity = constraints.ActivityAt(Pieces), low = constraints.RowLower, high = constraints.RowUpper;
        marks.Clear();
        for (int row = 0; row < activity.Length; row++)
        {
            double off = double.MaxNative(activity[row] - high[row], low[row] - activity[row]);
            if (off > 0 && !constraints.IsConeRow(row) && off > 1e-4 * matrix.Terms(row, Pieces))
            {
                for (int at = matrix.Starts[row]; at < matrix.Starts[row + 1]; at++)
                {
                    marks[matrix.ColumnAt(row, at)] = 1;
                }
            }
        }

        ReadOnlySpan<int> entries = embedding.Barrier.Entries;
        for (int slot = 0; slot < entries.Length; slot++)
        {
            if (_kinds[slot] == Suspect && entries[slot] < marks.Length && marks[entries[slot]] > 0)
            {
                (_kinds[slot], HasTightened) = (Tight, true);
            }
        }
    }

    // Puts on 0 what is bound for it or has passed it, and measures what that leaves.
    [MethodImpl(Hot)]
    private void Impose()
    {
        Barrier barrier = embedding.Barrier;
        Span<double> s = Point.Slacks, z = Point.Duals, x = Pieces, before = method.Point.Duals;
        ReadOnlySpan<double> limits = barrier.Limits;
        ReadOnlySpan<int> entries = barrier.Entries;
        for (int slot = 0; slot < s.Length; slot++)
        {
            (int entry, bool inOrthant) = (entries[slot], slot >= barrier.Orthant);
            if (_kinds[slot] == Tight || (inOrthant && s[slot] < 0))
            {
                s[slot] = 0;
                if (entry < x.Length)
                {
                    x[entry] = Share * limits[slot];
                }
            }

            if (_kinds[slot] == Slack || (inOrthant && z[slot] < 0))
            {
                z[slot] = entry < x.Length && embedding.Upper[entry] - embedding.Lower[entry] > Far * embedding.Units.Units[entry] ? _kept * before[slot] : 0;
            }
        }

        embedding.Measure(Point, Share);
    }
}
