namespace Ucgs.Modeling;

/// <summary>The numbers of a lowered model's bounds, rows, balls and cones, which follow the parameters.</summary>
internal sealed class ProgramConstraints
{
    private readonly FlatModel _model;

    public ProgramConstraints(FlatModel model, ParameterMap map, Lowering lowering, bool? isDense = null)
    {
        (_model, Lifter lifter) = (model, lowering.Lifter);
        (Dimension, Limits, Cones) = (lifter.FreeColumns.Count, lowering.Limits, lifter.Cones);
        Facts = new Intervals(map, lifter.Facts.Count / 2, lifter.Facts);
        Bounds = new Intervals(map, Dimension, lifter.Bounds);
        Sides = new Intervals(map, lifter.Rows.Count, lifter.RowSides);
        ConeOffsets = map.Offsets(lifter.ConeRows);
        Rows = lifter.Rows is [] ? null : new(map, lifter.Rows, lifter.FreeColumns, [.. lifter.RowSigns], isDense);
        ConeRows = Cones is [] ? null : new(map, lifter.ConeRows, lifter.FreeColumns, isDense: isDense);
        Multipliers = new(
            new double[lifter.Rows.Count], new double[Dimension], new double[Limits.Count],
            new double[lifter.ConeRows.Count]);
    }

    public int Dimension { get; }

    public Intervals Bounds { get; }

    public Intervals Sides { get; }

    /// <summary>The constraints that have no variables.</summary>
    public Intervals Facts { get; }

    public ParametricMatrix? Rows { get; }

    public List<Limit> Limits { get; }

    public List<ConeUse> Cones { get; }

    public ParametricMatrix? ConeRows { get; }

    public ParametricVector ConeOffsets { get; }

    /// <summary>Where a set writes its multipliers for <see cref="Credit"/>.</summary>
    public Multipliers Multipliers { get; }

    /// <summary>Those intervals, if any, in which two sides conflict with no help from other constraints.</summary>
    public Intervals? Crossed =>
        Facts.Conflict >= 0 ? Facts : Bounds.Conflict >= 0 ? Bounds : Sides.Conflict >= 0 ? Sides : null;

    /// <summary>Shares out the multipliers among the user's constraints.</summary>
    public void Credit(Ledger ledger)
    {
        Sides.Credit(Multipliers.Rows, ledger);
        Bounds.Credit(Multipliers.Bounds, ledger);
        ConeOffsets.AddDuals(Multipliers.Cones, ledger.Duals);
        for (int i = 0; i < Limits.Count; i++)
        {
            Limits[i].Credit(_model, Multipliers.Limits[i], ledger);
        }

        for (int i = 0, first = 0; i < Cones.Count; first += Cones[i++].Size)
        {
            ledger.Note(Cones[i].Origin, Vec.MaxAbsolute(Multipliers.Cones.AsSpan(first, Cones[i].Size)));
        }
    }
}

/// <summary>
/// Each is the rate at which the optimum falls as a side, a bound, a radius or a cone's offset rises.
/// </summary>
internal sealed record Multipliers(double[] Rows, double[] Bounds, double[] Limits, double[] Cones);
