namespace Ucgs.Objectives;

/// <summary>
/// The potential whose minimum over a network's flows is the traffic equilibrium: Σ ∫ tᵢ from 0 to xᵢ, for the travel
/// times tᵢ(x) = freeFlowTimeᵢ (1 + factorᵢ (x / capacityᵢ)^powerᵢ) + tollᵢ. Its gradient is those times. A negative
/// flow takes the time of a flow of 0.
/// </summary>
public sealed class Beckmann : Objective, ICurvature
{
    // A power below 1 has no finite curvature at a flow of 0, so its curvature is taken at this share of the capacity.
    private const double LeastLoad = 1e-9;

    private readonly Block _freeFlowTimes, _capacities, _factors, _powers, _tolls, _slopes;

    /// <summary>Builds the objective. Every vector has an entry for each link.</summary>
    /// <param name="freeFlowTimes">The times on empty links, none negative.</param>
    /// <param name="capacities">Positive, wherever the time depends on the flow.</param>
    /// <param name="factors">None negative. The Bureau of Public Roads has 0.15.</param>
    /// <param name="powers">None negative. The Bureau of Public Roads has 4.</param>
    /// <param name="tolls">Fixed costs in units of time, or empty for none.</param>
    public Beckmann(
        ReadOnlySpan<double> freeFlowTimes,
        ReadOnlySpan<double> capacities,
        ReadOnlySpan<double> factors,
        ReadOnlySpan<double> powers,
        ReadOnlySpan<double> tolls = default)
        : base(freeFlowTimes.Length)
    {
        Require.NonNegative(factors, Dimension);
        Require.NonNegative(powers, Dimension);
        (_factors, _powers) = (Block.CopyOf(factors), Block.CopyOf(powers));
        (_freeFlowTimes, _capacities) = (Block.Allocate(Dimension), Block.Allocate(Dimension));
        (_tolls, _slopes) = (Block.Filled(Dimension, 0), Block.Filled(Dimension, 0));
        UpdateFreeFlowTimes(freeFlowTimes);
        UpdateCapacities(capacities);
        UpdateTolls(tolls.IsEmpty ? _tolls : tolls);
    }

    /// <inheritdoc/>
    public override double KnownLowerBound => double.NegativeInfinity;

    double ICurvature.ProductCost => 40.0 * Dimension;

    bool ICurvature.IsDiagonal => true;

    internal override bool IsSmooth => true;

    /// <summary>Replaces the free-flow times.</summary>
    /// <param name="freeFlowTimes">None negative.</param>
    public void UpdateFreeFlowTimes(ReadOnlySpan<double> freeFlowTimes)
    {
        Require.NonNegative(freeFlowTimes, Dimension);
        BeginCommit();
        freeFlowTimes.CopyTo(_freeFlowTimes);
    }

    /// <summary>Replaces the capacities.</summary>
    /// <param name="capacities">Positive, wherever the time depends on the flow.</param>
    public void UpdateCapacities(ReadOnlySpan<double> capacities)
    {
        Require.NonNegative(capacities, Dimension);
        for (int i = 0; i < Dimension; i++)
        {
            if (capacities[i] == 0 && _factors[i] > 0 && _powers[i] > 0)
            {
                throw Require.Entry(capacities, i, "be positive", nameof(capacities));
            }
        }

        BeginCommit();
        capacities.CopyTo(_capacities);
    }

    /// <summary>Replaces the tolls.</summary>
    /// <param name="tolls">Fixed costs in units of time.</param>
    public void UpdateTolls(ReadOnlySpan<double> tolls)
    {
        Require.Finite(tolls, Dimension);
        BeginCommit();
        tolls.CopyTo(_tolls);
    }

    double ICurvature.BlockCost(int variables) => variables;

    [MethodImpl(Hot)]
    void ICurvature.Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        for (int i = 0; i < x.Length; i++)
        {
            double flow = Math.Max(x[i], LeastLoad * _capacities[i]);
            _slopes[i] = flow > 0 ? Math.Min(_powers[i] * Delay(i, flow) / flow, 1e200) : 0;
        }
    }

    void ICurvature.AddDiagonal(double factor, Span<double> diagonal) =>
        Vec.AddScaled(diagonal, factor, _slopes, diagonal);

    void ICurvature.AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        for (int i = 0; i < product.Length; i++)
        {
            product[i] += factor * _slopes[i] * direction[i];
        }
    }

    void ICurvature.AddBlock(double factor, Selection selection, Span<double> hessian) =>
        selection.AddDiagonal(_slopes, factor, hessian);

    internal override Action Snapshot()
    {
        (double[] times, double[] capacities, double[] tolls) =
            ([.. _freeFlowTimes.Span], [.. _capacities.Span], [.. _tolls.Span]);
        return () =>
        {
            UpdateFreeFlowTimes(times);
            UpdateCapacities(capacities);
            UpdateTolls(tolls);
        };
    }

    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image) => Sum(x, default, out _);

    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude) =>
        Sum(x, gradient, out magnitude);

    [MethodImpl(Hot)]
    private double Sum(ReadOnlySpan<double> x, Span<double> times, out double magnitude)
    {
        var total = new CompensatedSum(0);
        magnitude = 0;
        for (int i = 0; i < x.Length; i++)
        {
            double delay = Delay(i, x[i]), empty = _freeFlowTimes[i] + _tolls[i];
            total.Add(x[i] * (empty + (delay / (_powers[i] + 1))));

            // A power multiplies the rounding of its base.
            magnitude += Math.Abs(x[i]) * (Math.Abs(empty) + (delay * _powers[i] / 4));
            if (!times.IsEmpty)
            {
                times[i] = empty + delay;
            }
        }

        return double.IsPositiveInfinity(magnitude) ? magnitude : total.Value;
    }

    [MethodImpl(Inline)]
    private double Delay(int link, double flow)
    {
        double atCapacity = _freeFlowTimes[link] * _factors[link], power = _powers[link];
        if (atCapacity == 0 || power == 0 || flow <= 0)
        {
            return power == 0 ? atCapacity : 0;
        }

        double load = flow / _capacities[link], square = load * load;
        return atCapacity * (power == 4 ? square * square : Math.Pow(load, power));
    }
}
