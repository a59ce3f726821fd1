using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Ucgs.Objectives;

/// <summary>A convex loss of one prediction t = a'x against its target b, four samples at a time.</summary>
internal interface ILoss
{
    /// <summary>Returns the loss, and its derivative in t: at a kink, one that lies between the two sides.</summary>
    Lanes Evaluate(Lanes prediction, Lanes target, out Lanes slope);

    /// <summary>The size of the terms whose rounding shows in the loss.</summary>
    [MethodImpl(Inline)]
    static virtual Lanes Magnitude(Lanes prediction, Lanes target, Lanes loss, Lanes slope) =>
        Vector256.Abs(slope) * (Vector256.Abs(prediction) + Vector256.Abs(target));
}

/// <summary>|r|ᵖ for r = (t - b) / unit, with |r| capped. The slope is taken in r.</summary>
internal readonly struct PowerLoss(double power, double unit = 1, double cap = double.PositiveInfinity) : ILoss
{
    [MethodImpl(Inline)]
    public Lanes Evaluate(Lanes prediction, Lanes target, out Lanes slope)
    {
        Lanes residual = (prediction - target) / unit, size = Vector256.Min(Vector256.Abs(residual), All(cap));
        Lanes lowered = power == 1 ? Lanes.One : power == 1.5 ? Vector256.Sqrt(size) : power == 2 ? size : Raise(size, power - 1);
        slope = Vector256.AndNot(Vector256.CopySign(lowered * power, residual), Vector256.Equals(residual, Lanes.Zero));
        return lowered * size;
    }

    // exp(p log r) would be faster, but loses more digits than the certificate allows for.
    private static Lanes Raise(Lanes x, double p) => Vector256.Create(Math.Pow(x[0], p), Math.Pow(x[1], p), Math.Pow(x[2], p), Math.Pow(x[3], p));
}

internal readonly struct HuberLoss(double threshold) : ILoss
{
    [MethodImpl(Inline)]
    public Lanes Evaluate(Lanes prediction, Lanes target, out Lanes slope)
    {
        Lanes residual = prediction - target;
        slope = Vector256.MinNative(Vector256.MaxNative(residual, All(-threshold)), All(threshold));
        return slope * (residual - (slope * 0.5));
    }
}

internal readonly struct QuantileLoss(double level) : ILoss
{
    [MethodImpl(Inline)]
    public Lanes Evaluate(Lanes prediction, Lanes target, out Lanes slope)
    {
        Lanes residual = prediction - target;
        slope = (Vector256.GreaterThan(residual, Lanes.Zero) & All(1 - level)) | (Vector256.LessThan(residual, Lanes.Zero) & All(-level));
        return slope * residual;
    }
}

internal readonly struct HingeLoss : ILoss
{
    [MethodImpl(Inline)]
    public Lanes Evaluate(Lanes prediction, Lanes target, out Lanes slope)
    {
        Lanes shortfall = Lanes.One - (target * prediction), met = Vector256.LessThanOrEqual(shortfall, Lanes.Zero);
        slope = Vector256.AndNot(-target, met);
        return Vector256.AndNot(shortfall, met);
    }
}

internal readonly struct LogisticLoss : ILoss
{
    // Only exp(-|margin|) is formed, so nothing overflows. The last term restores what 1 + tail rounded away.
    [MethodImpl(Inline)]
    public Lanes Evaluate(Lanes prediction, Lanes target, out Lanes slope)
    {
        Lanes margin = target * prediction, tail = Vector256.Exp(-Vector256.Abs(margin)), sum = Lanes.One + tail, inverse = Lanes.One / sum;
        slope = -target * inverse * Vector256.ConditionalSelect(Vector256.GreaterThan(margin, Lanes.Zero), tail, Lanes.One);
        return Vector256.MaxNative(Lanes.Zero, -margin) + Vector256.Log(sum) + ((tail - (sum - Lanes.One)) * inverse);
    }
}

/// <summary>-log(t - b), and infinity unless that is a number.</summary>
internal readonly struct NegativeLogLoss : ILoss
{
    [MethodImpl(Inline)]
    public static Lanes Magnitude(Lanes prediction, Lanes target, Lanes loss, Lanes slope) =>
        Vector256.Abs(loss) - (slope * (Vector256.Abs(prediction) + Vector256.Abs(target)));

    [MethodImpl(Inline)]
    public Lanes Evaluate(Lanes prediction, Lanes target, out Lanes slope)
    {
        Lanes residual = prediction - target, infinity = All(double.PositiveInfinity);
        Lanes inside = Vector256.GreaterThan(residual, Lanes.Zero) & Vector256.LessThan(residual, infinity);
        residual = Vector256.ConditionalSelect(inside, residual, Lanes.One);
        slope = All(-1) / residual;
        return Vector256.ConditionalSelect(inside, -Vector256.Log(residual), infinity);
    }
}

/// <summary>exp(t) - b t, and infinity where that overflows.</summary>
internal readonly struct PoissonLoss : ILoss
{
    [MethodImpl(Inline)]
    public static Lanes Magnitude(Lanes prediction, Lanes target, Lanes loss, Lanes slope) =>
        slope + target + (Vector256.Abs(prediction) * (Vector256.Abs(slope) + target));

    [MethodImpl(Inline)]
    public Lanes Evaluate(Lanes prediction, Lanes target, out Lanes slope)
    {
        Lanes mean = Vector256.Exp(prediction), loss = mean - (target * prediction);
        slope = mean - target;
        return Vector256.ConditionalSelect(Vector256.IsFinite(loss), loss, All(double.PositiveInfinity));
    }
}
