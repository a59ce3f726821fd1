using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Ucgs.Objectives;

/// <summary>Σ wᵢ loss(tᵢ, bᵢ) and its slopes, over spans padded to whole cache lines with samples of zero weight.</summary>
internal ref struct LossSum<TLoss> : IJob
    where TLoss : struct, ILoss
{
    // Summing in short runs keeps the rounding of a long sum near one ulp.
    private const int RunLength = 64, WorkPerSample = 8;

    private TLoss _loss;
    private ReadOnlySpan<double> _predictions, _targets, _weights;
    private Span<double> _slopes, _values, _magnitudes;

    /// <summary>Returns the sum, and writes each wᵢ loss'(tᵢ). A sample of zero weight adds nothing, even if its loss is infinite.</summary>
    public static double Run(Compute compute, TLoss loss, ReadOnlySpan<double> predictions, ReadOnlySpan<double> targets, ReadOnlySpan<double> weights, Span<double> slopes, out double magnitude)
    {
        int parts = Compute.Parts((long)WorkPerSample * predictions.Length);
        Span<double> values = stackalloc double[parts], magnitudes = stackalloc double[parts];
        var job = new LossSum<TLoss> { _loss = loss, _predictions = predictions, _targets = targets, _weights = weights, _slopes = slopes, _values = values, _magnitudes = magnitudes };
        compute.Run(ref job, parts);
        magnitude = Vec.Sum(magnitudes);
        return Vec.Sum(values);
    }

    [MethodImpl(Hot)]
    public readonly void Run(int part)
    {
        Range range = Compute.Boundary(_predictions.Length, part, _values.Length)..Compute.Boundary(_predictions.Length, part + 1, _values.Length);
        ReadOnlySpan<Lanes> predictions = Cast(_predictions[range]), targets = Cast(_targets[range]), weights = Cast(_weights[range]);
        Span<Lanes> slopes = MemoryMarshal.Cast<double, Lanes>(_slopes[range]);
        TLoss loss = _loss;
        Lanes total = Lanes.Zero, magnitude = total;
        for (int first = 0; first < predictions.Length; first += RunLength)
        {
            Lanes run = Lanes.Zero;
            for (int i = first; i < Math.Min(first + RunLength, predictions.Length); i++)
            {
                Lanes weight = weights[i], unused = Vector256.Equals(weight, Lanes.Zero);
                Lanes value = loss.Evaluate(predictions[i], targets[i], out Lanes slope);
                Lanes size = TLoss.Magnitude(predictions[i], targets[i], value, slope);
                run = MulAdd(weight, Vector256.AndNot(value, unused), run);
                magnitude = MulAdd(weight, Vector256.AndNot(size, unused), magnitude);
                slopes[i] = weight * Vector256.AndNot(slope, unused);
            }

            total += run;
        }

        (_values[part], _magnitudes[part]) = (Total(total), Total(magnitude));
    }

    private static ReadOnlySpan<Lanes> Cast(ReadOnlySpan<double> values) => MemoryMarshal.Cast<double, Lanes>(values);
}
