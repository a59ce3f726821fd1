using Ucgs.Objectives;

namespace Ucgs.Refinement;

/// <summary>
/// One kinked term in an interior-point iteration. Each residual r is a difference of two positive parts, and its slope u
/// stays inside its range. Each part times the slope's distance from its end of the range is driven to 0.
/// </summary>
internal sealed class KinkBarrier(Workspace workspace, Term term, IKinked kinks)
{
    private readonly Block _least = workspace.Doubles(kinks.Count), _most = workspace.Doubles(kinks.Count);

    // Even entries are about the top of the range and the positive part, and odd ones about the bottom and the negative.
    private readonly Block _rooms = workspace.Doubles(2L * kinks.Count), _parts = workspace.Doubles(2L * kinks.Count);
    private readonly Block _roomSteps = workspace.Doubles(2L * kinks.Count), _partSteps = workspace.Doubles(2L * kinks.Count);
    private readonly Block _aims = workspace.Doubles(2L * kinks.Count), _slopes = workspace.Doubles(kinks.Count);

    /// <summary>The products that take part. A sample of zero weight has none.</summary>
    public int Count { get; private set; }

    public double Complementarity => Vec.Dot(_rooms, _parts);

    private double? SlopeTotal => term.Weight * kinks.SlopeTotal;

    public void Start(Point at)
    {
        kinks.WriteSlopes(_least, _most);
        Vec.Scale(_least, term.Weight, _least);
        Vec.Scale(_most, term.Weight, _most);
        Vec.AddScaled(Predictions(at), -1, kinks.Corners, _slopes);

        // Each slope starts at the same share of its range: the middle, or what gives their total.
        double share = 0.5, span = Vec.Sum(_most) - Vec.Sum(_least);
        if (SlopeTotal is { } total && span > 0)
        {
            share = Math.Clamp((total - Vec.Sum(_least)) / span, 1e-9, 1 - 1e-9);
            Span<double> keys = _aims.Slice(0, kinks.Count), ranges = _aims.Slice(kinks.Count, kinks.Count);
            _slopes.Span.CopyTo(keys);
            Vec.AddScaled(_most, -1, _least, ranges);
            Vec.Shift(_slopes, Vec.IsFinite(keys) ? -WeightedQuantile.Find(keys, ranges, (1 - share) * span) : 0, _slopes);
        }

        double margin = Math.Max(Vec.SumAbsolute(_slopes), 1e-6 * Vec.SumAbsolute(kinks.Corners)) / kinks.Count;
        margin = margin > 0 ? margin : 1;
        Count = 0;
        for (int i = 0; i < kinks.Count; i++)
        {
            (_rooms[2 * i], _rooms[(2 * i) + 1]) = ((1 - share) * (_most[i] - _least[i]), share * (_most[i] - _least[i]));
            (_parts[2 * i], _parts[(2 * i) + 1]) = (Math.Max(_slopes[i], 0) + margin, Math.Max(-_slopes[i], 0) + margin);
            Count += _most[i] > _least[i] ? 2 : 0;
        }
    }

    /// <summary>Writes the weights of the smoothed term's Hessian.</summary>
    [MethodImpl(Hot)]
    public void Stiffen()
    {
        Span<double> stiffness = kinks.BarrierDiagonal, rooms = _rooms, parts = _parts;
        double weight = term.Weight;
        for (int i = 0; i < stiffness.Length; i++)
        {
            stiffness[i] = rooms[2 * i] > 0 ? BarrierDiagonal(rooms, parts, i) / weight : 0;
        }
    }

    /// <summary>Aims each product at a target, and adds the slope of the model that this gives.</summary>
    [MethodImpl(Hot)]
    public void Aim(double target, double correction, Span<double> gradient)
    {
        Span<double> rooms = _rooms, parts = _parts, aims = _aims, slopes = _slopes, roomSteps = _roomSteps, partSteps = _partSteps;
        for (int at = 0; at < aims.Length; at++)
        {
            aims[at] = rooms[at] > 0 ? ((target - (correction == 0 ? 0 : correction * roomSteps[at] * partSteps[at])) / rooms[at]) - parts[at] : 0;
        }

        for (int i = 0; i < slopes.Length; i++)
        {
            slopes[i] = rooms[2 * i] > 0 ? Slope(i) + (BarrierDiagonal(rooms, parts, i) * (aims[(2 * i) + 1] - aims[2 * i])) : 0;
        }

        ShiftToTotal(slopes, SlopeTotal);
        kinks.AddTransposed(slopes, gradient);
    }

    /// <summary>Takes the step from one point to another, and cuts the two lengths to what keeps the parts and the rooms positive.</summary>
    [MethodImpl(Hot)]
    public void Follow(Point from, Point to, ref double primal, ref double dual)
    {
        ReadOnlySpan<double> before = Predictions(from), after = Predictions(to);
        Span<double> rooms = _rooms, parts = _parts, aims = _aims, roomSteps = _roomSteps, partSteps = _partSteps;
        Span<double> rises = _slopes;
        double? wanted = SlopeTotal;
        for (int i = 0; i < before.Length; i++)
        {
            rises[i] = rooms[2 * i] > 0 ? BarrierDiagonal(rooms, parts, i) * (after[i] - before[i] + aims[(2 * i) + 1] - aims[2 * i]) : 0;
            wanted = wanted is { } left ? left - Slope(i) : null;
        }

        ShiftToTotal(rises, wanted);
        for (int i = 0; i < before.Length; i++)
        {
            (roomSteps[2 * i], roomSteps[(2 * i) + 1]) = (-rises[i], rises[i]);
        }

        for (int at = 0; at < rooms.Length; at++)
        {
            partSteps[at] = rooms[at] > 0 ? aims[at] - (parts[at] * roomSteps[at] / rooms[at]) : 0;
            primal = parts[at] + (primal * partSteps[at]) < 0 ? -parts[at] / partSteps[at] : primal;
            dual = rooms[at] + (dual * roomSteps[at]) < 0 ? -rooms[at] / roomSteps[at] : dual;
        }
    }

    /// <summary>What <see cref="Complementarity"/> would be after a step.</summary>
    public double Foresee(double primal, double dual) =>
        Complementarity + (primal * Vec.Dot(_partSteps, _rooms)) + (dual * Vec.Dot(_parts, _roomSteps)) + (primal * dual * Vec.Dot(_partSteps, _roomSteps));

    public void Advance(double primal, double dual)
    {
        Vec.AddScaled(_parts, primal, _partSteps, _parts);
        Vec.AddScaled(_rooms, dual, _roomSteps, _rooms);
    }

    /// <summary>Takes the present slopes as those of the next cut.</summary>
    public void ReadSlopes()
    {
        Span<double> slopes = _slopes;
        for (int i = 0; i < slopes.Length; i++)
        {
            slopes[i] = Slope(i);
        }

        AdmitSlopes();
    }

    /// <summary>Changes the cut's slopes as a step would, given the step with its image. The iteration's own stay.</summary>
    public void CorrectSlopes(Point step)
    {
        ReadOnlySpan<double> changes = Predictions(step), stiffness = kinks.BarrierDiagonal;
        for (int i = 0; i < changes.Length; i++)
        {
            _slopes[i] += term.Weight * stiffness[i] * changes[i];
        }

        ShiftToTotal(_slopes, SlopeTotal);
        AdmitSlopes();
    }

    /// <summary>Adds the gradient of the line Σ u (t - b), which lies below the term, and returns its value with the size of its terms.</summary>
    public (double Value, double Magnitude) AddCut(Point at, Span<double> gradient)
    {
        ReadOnlySpan<double> predictions = Predictions(at), corners = kinks.Corners, slopes = _slopes;
        var value = new CompensatedSum(0);
        for (int i = 0; i < slopes.Length; i++)
        {
            value.Add(slopes[i] * (predictions[i] - corners[i]));
        }

        kinks.AddTransposed(slopes, gradient);

        // What the slopes miss of their total moves the line by that times the quantile.
        double missed = SlopeTotal is { } total ? Math.Abs(Vec.Sum(slopes) - total) + (Ulp * Math.Abs(total)) : 0;
        double terms = Vec.AbsoluteDot(slopes, predictions) + Vec.AbsoluteDot(slopes, corners);
        return (value.Value, terms + (missed > 0 ? missed * Vec.MaxAbsolute(predictions) / Cut.Rounding : 0));
    }

    // Moving the quantile changes each slope in proportion to its barrier diagonal.
    private void ShiftToTotal(Span<double> slopes, double? total)
    {
        if (total is not null && Vec.Sum(kinks.BarrierDiagonal) is var sum and > 0)
        {
            Vec.AddScaled(slopes, (total.Value - Vec.Sum(slopes)) / sum, kinks.BarrierDiagonal, slopes);
        }
    }

    // A cut is true only if its slopes keep their ranges and their total. A blend with the ranges' ends restores the total.
    private void AdmitSlopes()
    {
        Vec.Clamp(_slopes, 0, _least, _most, _slopes);
        if (SlopeTotal is { } total && Vec.Sum(_slopes) is var sum && sum != total)
        {
            ReadOnlySpan<double> ends = sum < total ? _most : _least;
            double share = (total - sum) / (Vec.Sum(ends) - sum);
            Vec.Blend(_slopes, ends, share is >= 0 and < 1 ? share : 1, _slopes);
        }
    }

    [MethodImpl(Inline)]
    private static double BarrierDiagonal(ReadOnlySpan<double> rooms, ReadOnlySpan<double> parts, int i) =>
        1 / ((parts[2 * i] / rooms[2 * i]) + (parts[(2 * i) + 1] / rooms[(2 * i) + 1]));

    [MethodImpl(Inline)]
    private double Slope(int i) => _rooms[2 * i] < _rooms[(2 * i) + 1] ? _most[i] - _rooms[2 * i] : _least[i] + _rooms[(2 * i) + 1];

    private ReadOnlySpan<double> Predictions(Point at) => kinks.Predictions(at.X, term.ImageIn(at.Image));
}
