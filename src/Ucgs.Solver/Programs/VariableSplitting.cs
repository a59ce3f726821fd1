namespace Ucgs.Programs;

/// <summary>
/// A polyhedral set laid out as <see cref="Constraints"/>. Each variable is cut at the centres of its absolute values into
/// pieces, whose sum it is: the first runs up from its lower bound, and the others up from 0. On the pieces every
/// absolute row, and every absolute cost, is linear. Piece k of variable j is number k n + j.
/// </summary>
internal sealed class VariableSplitting
{
    private readonly IPolyhedral _set;
    private readonly Block _cuts, _costs, _multipliers, _normal;
    private long _entriesVersion;
    private int _row;
    private bool _hasPattern, _changed;

    /// <param name="workspace">Its buffers.</param>
    /// <param name="set">The set.</param>
    /// <param name="dimension">Its variables.</param>
    /// <param name="costLayers">The absolute costs that the objective adds.</param>
    /// <param name="curved">A constraint beside the rows.</param>
    public VariableSplitting(Workspace workspace, IPolyhedral set, int dimension, int costLayers = 0, ICurved? curved = null)
    {
        Outline outline = set.Outline;
        (_set, Dimension, Pieces, Curved) = (set, dimension, 1 + outline.Layers + costLayers, curved);
        Constraints = new Constraints(workspace, outline.Rows, checked(Pieces * dimension), Pieces * outline.Entries, outline.Cones ?? []);
        Propagation = new Propagation(workspace, Constraints);
        (_cuts, _costs) = (workspace.Doubles((Pieces + 1L) * dimension), workspace.Doubles(costLayers > 0 ? Constraints.Variables : 0));
        (_multipliers, _normal) = (workspace.Doubles(outline.Rows), workspace.Doubles(curved is null ? 0 : dimension));
    }

    public int Dimension { get; }

    public int Pieces { get; }

    public Constraints Constraints { get; }

    public Propagation Propagation { get; }

    public ICurved? Curved { get; }

    /// <summary>The slope of the absolute costs on each piece; empty if there are none.</summary>
    public Span<double> Costs => _costs;

    /// <summary>The rows' multipliers from the latest routine that ran on it. Any values give a true bound.</summary>
    public Span<double> Multipliers => _multipliers;

    /// <summary>Likewise the curved constraint's outward normal, times its multiplier; empty if there is none.</summary>
    public Span<double> Normal => _normal;

    /// <summary>Whether a set must write its rows' entries, given their version. If not, their sides are enough.</summary>
    public bool NeedsEntries(IPolyhedral writer, long version)
    {
        bool stale = writer != _set || !_hasPattern || version != _entriesVersion;
        _entriesVersion = version;
        return stale;
    }

    /// <summary>The lower bounds (0), the cuts, and the upper bounds (<see cref="Pieces"/>). A cut not written lies at 0.</summary>
    public Span<double> Cuts(int index) => _cuts.Row(index, Dimension);

    /// <summary>Begins reading the set again. The caller may then write its costs' centres into the last cuts.</summary>
    public void ReadBounds()
    {
        _cuts.Slice(Dimension, (Pieces - 1) * Dimension).Clear();
        _set.WriteBounds(this, 0);
    }

    public void WriteBounds(int first, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        lower.CopyTo(Cuts(0)[first..]);
        upper.CopyTo(Cuts(Pieces)[first..]);
    }

    public void WriteBounds(int first, int count, double lower, double upper)
    {
        Cuts(0).Slice(first, count).Fill(lower);
        Cuts(Pieces).Slice(first, count).Fill(upper);
    }

    /// <summary>Cuts a run of variables at the centre of an absolute value. An empty centre is 0.</summary>
    public void WriteCuts(int layer, int first, ReadOnlySpan<double> center) => center.CopyTo(Cuts(1 + layer)[first..]);

    /// <summary>Reads a set that has no costs beside it.</summary>
    public void Read()
    {
        ReadBounds();
        ReadRows();
    }

    /// <summary>Finishes reading the set.</summary>
    public void ReadRows()
    {
        OrderCuts();
        (_row, _changed) = (0, !_hasPattern);
        _set.WriteRows(this, 0);
        if (!_hasPattern)
        {
            Constraints.Matrix.IndexColumns();
            ForgetMultipliers();
        }

        if (_changed)
        {
            Constraints.NoteMatrix();
        }

        _hasPattern = true;
        Constraints.ForgetEnclosure();
        Propagation.Forget();
        _costs.Span.Clear();
    }

    public void ForgetMultipliers()
    {
        _multipliers.Span.Clear();
        _normal.Span.Clear();
    }

    public void ScaleMultipliers(double factor)
    {
        Vec.Scale(_multipliers, factor, _multipliers);
        Vec.Scale(_normal, factor, _normal);
        if (!Vec.IsFinite(_multipliers) || !Vec.IsFinite(_normal))
        {
            ForgetMultipliers();
        }
    }

    /// <summary>Writes the next row's sides, and leaves its entries as they are.</summary>
    public void WriteSides(double low, double high)
    {
        (Constraints.RowLower[_row], Constraints.RowUpper[_row]) = (low, high);
        _row++;
    }

    /// <summary>Writes the next row over a run of variables, or over some of them. Empty values are all 1.</summary>
    [MethodImpl(Hot)]
    public void WriteRow(int first, int count, ReadOnlySpan<int> columns, ReadOnlySpan<double> values, double low, double high)
    {
        int at = Constraints.Matrix.Starts[_row];
        for (int piece = 0; piece < Pieces; piece++)
        {
            for (int i = 0; i < count; i++)
            {
                Write(at++, (piece * Dimension) + first + (columns.IsEmpty ? i : columns[i]), values.IsEmpty ? 1 : values[i]);
            }
        }

        Constraints.Matrix.Starts[_row + 1] = at;
        WriteSides(low, high);
    }

    /// <summary>Writes Σ w |x - c| ≤ limit as the next row. Empty weights are 1, and an empty centre is 0.</summary>
    [MethodImpl(Hot)]
    public void WriteAbsoluteRow(int first, int count, ReadOnlySpan<double> weights, ReadOnlySpan<double> center, double limit)
    {
        int at = Constraints.Matrix.Starts[_row];
        var room = new CompensatedSum(limit);
        for (int piece = 0; piece < Pieces; piece++)
        {
            ReadOnlySpan<double> tops = Cuts(piece + 1).Slice(first, count);
            for (int i = 0; i < count; i++)
            {
                double middle = center.IsEmpty ? 0 : center[i], slope = (tops[i] <= middle ? -1 : 1) * (weights.IsEmpty ? 1 : weights[i]);
                Write(at++, (piece * Dimension) + first + i, slope);
                room.AddProduct(piece == 0 ? slope : 0, middle);
            }
        }

        Constraints.Matrix.Starts[_row + 1] = at;
        WriteSides(double.NegativeInfinity, room.Value);
    }

    /// <summary>Adds factor Σ rate |x - c| to the costs. The centres must be among the cuts.</summary>
    public void AddCost(double factor, ReadOnlySpan<double> rates, ReadOnlySpan<double> center)
    {
        for (int piece = 0; piece < Pieces; piece++)
        {
            Span<double> tops = Cuts(piece + 1), costs = _costs.Row(piece, Dimension);
            for (int j = 0; j < costs.Length; j++)
            {
                costs[j] += (tops[j] <= center[j] ? -factor : factor) * rates[j];
            }
        }
    }

    /// <summary>Where each piece would lie if it alone had to reach x.</summary>
    public void Aim(ReadOnlySpan<double> x, Span<double> pieces)
    {
        x.CopyTo(pieces);
        for (int piece = 1; piece < Pieces; piece++)
        {
            Vec.AddScaled(x, -1, Cuts(piece), pieces.Slice(piece * Dimension, Dimension));
        }
    }

    /// <summary>The pieces of a point, clamped to its bounds.</summary>
    public void Split(ReadOnlySpan<double> x, Span<double> pieces)
    {
        Aim(x, pieces);
        Vec.Clamp(pieces, 0, Constraints.Lower, Constraints.Upper, pieces);
    }

    /// <summary>The point of some pieces. One that rests on a bound or a centre gets that number exactly.</summary>
    [MethodImpl(Hot)]
    public void Join(ReadOnlySpan<double> pieces, Span<double> x)
    {
        pieces[..Dimension].CopyTo(x);
        for (int piece = 1; piece < Pieces; piece++)
        {
            ReadOnlySpan<double> own = pieces.Slice(piece * Dimension, Dimension), lengths = Constraints.Upper.Slice(piece * Dimension, Dimension);
            ReadOnlySpan<double> bottoms = Cuts(piece), tops = Cuts(piece + 1);
            for (int j = 0; j < own.Length; j++)
            {
                x[j] = x[j] == bottoms[j] && own[j] == lengths[j] ? tops[j] : x[j] + own[j];
            }
        }

        Vec.Clamp(x, 0, Cuts(0), Cuts(Pieces), x);
    }

    /// <summary>Gives each piece its variable's entry.</summary>
    public void Spread(ReadOnlySpan<double> x, Span<double> pieces)
    {
        for (int piece = 0; piece < Pieces; piece++)
        {
            x.CopyTo(pieces[(piece * Dimension)..]);
        }
    }

    /// <summary>Gives each piece its variable's slope, and its own cost.</summary>
    public void SpreadSlope(ReadOnlySpan<double> slope, Span<double> pieces)
    {
        Spread(slope, pieces);
        if (_costs.Length > 0)
        {
            Vec.AddScaled(pieces, 1, _costs, pieces);
        }
    }

    /// <summary>Adds up each variable's pieces, as for a direction.</summary>
    public void Sum(ReadOnlySpan<double> pieces, Span<double> x)
    {
        pieces[..Dimension].CopyTo(x);
        for (int piece = 1; piece < Pieces; piece++)
        {
            Vec.AddScaled(x, 1, pieces.Slice(piece * Dimension, Dimension), x);
        }
    }

    /// <summary>Notes that an optimum lies within a box, where the bounds do not say so.</summary>
    public void Enclose(ReadOnlySpan<double> center, ReadOnlySpan<double> radii) =>
        Enclose(center, radii, Constraints.ImpliedLower, Constraints.ImpliedUpper);

    /// <summary>The same wherever the given bounds of the pieces are infinite. A box that is there already only grows.</summary>
    public void Enclose(ReadOnlySpan<double> center, ReadOnlySpan<double> radii, ReadOnlySpan<double> knownLeast, ReadOnlySpan<double> knownMost)
    {
        Span<double> least = Constraints.ImpliedLower, most = Constraints.ImpliedUpper;
        for (int j = 0, top = (Pieces - 1) * Dimension; j < Dimension; j++, top++)
        {
            if (double.IsInfinity(knownLeast[j]))
            {
                least[j] = Math.Min(center[j] - radii[j], double.IsFinite(least[j]) ? least[j] : Constraints.Upper[j]);
            }

            if (double.IsInfinity(knownMost[top]))
            {
                most[top] = Math.Max(center[j] + radii[j] - BottomOfTop(j), double.IsFinite(most[top]) ? most[top] : Constraints.Lower[top]);
            }
        }
    }

    /// <summary>Fills in missing bounds from the enclosure of another splitting of the same set.</summary>
    public void EncloseAs(VariableSplitting other)
    {
        Span<double> least = Constraints.ImpliedLower, most = Constraints.ImpliedUpper[^Dimension..], otherMost = other.Constraints.ImpliedUpper[^Dimension..];
        for (int j = 0; j < Dimension; j++)
        {
            (double from, double to) = (other.BottomOfTop(j), BottomOfTop(j));
            double top = otherMost[j] + from - to + (4 * Ulp * (Math.Abs(otherMost[j]) + Math.Abs(from) + Math.Abs(to)));
            least[j] = double.IsFinite(least[j]) ? least[j] : Math.Min(other.Constraints.ImpliedLower[j], Constraints.Upper[j]);
            most[j] = double.IsFinite(most[j]) ? most[j] : Math.Max(top, Constraints.Lower[^Dimension..][j]);
        }
    }

    /// <summary>Where a variable's last piece counts from.</summary>
    public double BottomOfTop(int variable) => Pieces == 1 ? 0 : Cuts(Pieces - 1)[variable];

    [MethodImpl(Inline)]
    private void Write(int at, int column, double value)
    {
        RowMatrix matrix = Constraints.Matrix;
        _changed |= matrix.Values[at] != value;
        matrix.Values[at] = value;
        if (!matrix.IsDense)
        {
            matrix.Indices[at] = column;
        }
    }

    [MethodImpl(Hot)]
    private void OrderCuts()
    {
        Span<double> cuts = _cuts, lower = Cuts(0), upper = Cuts(Pieces);
        for (int at = Dimension; at < Pieces * Dimension; at++)
        {
            int j = at % Dimension, place = at;
            double cut = Math.Clamp(cuts[at], lower[j], upper[j]);
            for (; place >= 2 * Dimension && cuts[place - Dimension] > cut; place -= Dimension)
            {
                cuts[place] = cuts[place - Dimension];
            }

            cuts[place] = cut;
        }

        lower.CopyTo(Constraints.Lower);
        Cuts(1).CopyTo(Constraints.Upper);
        Constraints.Lower[Dimension..].Clear();
        Vec.AddScaled(cuts[(2 * Dimension)..], -1, cuts[Dimension..^Dimension], Constraints.Upper[Dimension..]);
    }
}
