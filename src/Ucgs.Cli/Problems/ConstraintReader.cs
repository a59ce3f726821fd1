using Ucgs.IO;
using Ucgs.Sets;

namespace Ucgs.Cli.Problems;

/// <summary>
/// Cuts a set with the rows, bounds and limits of the flags. With none, a set keeps its own quicker type.
/// </summary>
internal sealed class ConstraintReader(ProblemReader reader, InputFiles files)
{
    private const double None = double.PositiveInfinity;

    /// <summary>The constraints, if the set became a <see cref="ConicSet"/>.</summary>
    public Constraints? Named { get; private set; }

    /// <summary>Builds the set with its bounds of 1e20 and beyond as written; null if it has none.</summary>
    public Func<IFeasibleSet>? Literal { get; private set; }

    private Call Call => reader.Call;

    private double? GivenReach => Call.Number(Flags.Reach);

    public IFeasibleSet Polytope() => Build(Read(floor: -None));

    public IFeasibleSet Box()
    {
        Constraints given = Read(floor: -None);
        if (!AreOnlyBounds(given))
        {
            return Build(given);
        }

        Literal = GivenReach is null && Farthest(given) is not null ? () => new Box(given.Lower, given.Upper) : null;
        return new Box(Opened(given.Lower, -None), Opened(given.Upper, None), GivenReach);
    }

    public IFeasibleSet Simplex()
    {
        // It checks the radius.
        var plain = new Simplex(reader.Count, reader.Radius, reader.Sum);
        Constraints given = Read(floor: 0);
        return AreOnlyBounds(given) ? plain : Build(WithSum(given));
    }

    public IFeasibleSet CappedSimplex()
    {
        Constraints given = Read(floor: 0);
        CappedSimplex Plain() => new(given.Lower, given.Upper, reader.Radius, reader.Sum);
        return AreOnlyBounds(given) && given.Lower.Concat(given.Upper).All(double.IsFinite)
            ? Plain()
            : Build(WithSum(given));
    }

    public IFeasibleSet Ball(NormBall ball)
    {
        Constraints given = Read(floor: -None);
        bool hasOnlyFloor = AreOnlyBounds(given) && given.Upper.All(bound => bound >= Reach.NoBound);
        if (hasOnlyFloor && given.Lower.All(bound => bound <= -Reach.NoBound))
        {
            return ball;
        }

        // A ball with a centre may miss the orthant, and that conflict needs its names.
        return hasOnlyFloor && given.Lower.All(bound => bound == 0) && !Call.Has(Flags.Center)
            ? ball.Nonnegative()
            : Build(given with { Limits = [new Limit("the ball", ball), .. given.Limits] });
    }

    private static double[] Opened(double[] bounds, double none) =>
        Array.ConvertAll(bounds, bound => bound * Math.Sign(none) >= Reach.NoBound ? none : bound);

    private static double? Farthest(Constraints given) => given.Lower.Concat(given.Upper).Concat(given.High)
        .Select(Math.Abs)
        .Where(size => size is >= Reach.NoBound and < None)
        .Max(size => (double?)size);

    private bool AreOnlyBounds(Constraints given) =>
        given is { Blocks: [], Limits: [] } && !Call.Has(Flags.Multipliers);

    private ConicSet Build(Constraints given)
    {
        Named = given;
        Literal = GivenReach is null && Farthest(given) is { } far ? () => given.Build(far) : null;
        return given.Build(GivenReach);
    }

    private Constraints Read(double floor) => new(
        [
            .. Rows(Flags.InequalityMatrix, Flags.InequalityVector),
            .. Rows(Flags.EqualityMatrix, Flags.EqualityVector),
        ],
        reader.Spread(Flags.Lower) ?? Filled(floor, reader.Count),
        reader.Spread(Flags.Upper) ?? Filled(None, reader.Count),
        [
            .. L1Limit(Flags.MaxTurnover, () => reader.Holdings),
            .. L1Limit(Flags.MaxLeverage, () => null),
            .. RiskLimits.Read(reader),
        ]);

    private static double[] Filled(double value, int count) => [.. Enumerable.Repeat(value, count)];

    private Constraints WithSum(Constraints given)
    {
        double total = double.IsFinite(reader.Radius)
            ? reader.Radius
            : throw new InputException($"{Call.Quote(Flags.Radius)}: it must be finite.");
        double least = reader.Sum == SumConstraint.Equal ? total : -None;
        var sum =
            new RowBlock(new DenseMatrix(1, reader.Count, Filled(1, reader.Count)), [least], [total], ["the sum"]);
        return given with { Blocks = [sum, .. given.Blocks] };
    }

    private Limit[] L1Limit(Option flag, Func<double[]?> center) => Call.NonNegative(flag) is { } radius
        ? [new Limit($"the limit of {flag.Name}", new L1Ball(reader.Count, radius, center()))]
        : [];

    private RowBlock[] Rows(Option rowsFlag, Option sidesFlag)
    {
        if (Call.Has(rowsFlag) != Call.Has(sidesFlag))
        {
            throw new InputException($"{rowsFlag.Name} and {sidesFlag.Name} go together. Give both or neither.");
        }

        if (!Call.Has(rowsFlag))
        {
            return [];
        }

        (Matrix rows, MatrixData file) = files.RowsOver(rowsFlag, reader.Variables);
        double[] sides = reader.Repeated(sidesFlag, rows.Rows) ?? files.ForEachRow(sidesFlag, rowsFlag, file);
        bool areEqualities = rowsFlag == Flags.EqualityMatrix;
        int bad = Array.FindIndex(sides, side => !(side > -None) || (areEqualities && side == None));
        if (bad >= 0)
        {
            throw new InputException(
                $"{Call.Quote(sidesFlag)}: entry {bad + 1} is {sides[bad]}, which no point can meet.");
        }

        string[] names =
            [.. sides.Select((_, row) => $"row {file.RowLabels?[row] ?? $"{row + 1}"} of {rowsFlag.Name}")];
        return [new RowBlock(rows, areEqualities ? sides : Filled(-None, rows.Rows), sides, names)];
    }
}
