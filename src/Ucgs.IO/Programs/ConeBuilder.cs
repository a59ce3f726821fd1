using Ucgs.IO.Formats;
using Ucgs.IO.Input;
using Ucgs.Kernels;

namespace Ucgs.IO.Programs;

/// <summary>Gathers G and h, and maps each cone of a file onto one of the four primal kinds.</summary>
internal sealed class ConeBuilder(ReadRequest request)
{
    private readonly Triplets entries = new(0);
    private readonly List<double> offsets = [];

    /// <summary>One entry of a cone as the file has it: a sum of terms and a constant.</summary>
    public delegate (ReadOnlyMemory<int> Columns, ReadOnlyMemory<double> Values, double Offset) Entry(int index);

    /// <summary>The coefficients of an entry that is one variable.</summary>
    public static ReadOnlyMemory<double> One { get; } = new[] { 1.0 };

    public List<ProgramCone> Cones { get; } = [];

    public double[] Offsets => [.. offsets];

    public void Add(ConeDomain domain, int size, string name, Entry entry)
    {
        var cone = new ProgramCone(domain.Kind, size, domain.Exponent, name);
        Cones.Add(cone.Objection is { } objection ? throw request.Error(objection, domain.Line) : cone);
        switch (domain.Kind, domain.IsDual)
        {
            case (ProgramConeKind.Exponential, true):
                // The dual cone is r >= -t exp(s/t - 1) with t <= 0, so (t - s, -t, r) lies in the primal one.
                Append((2, 1), (1, -1));
                Append((2, -1));
                Append((0, 1));
                break;
            case (ProgramConeKind.Power, true):
                // The dual cone is (r/a)^a (s/(1-a))^(1-a) >= |t|.
                Append((0, domain.Exponent));
                Append((1, 1 - domain.Exponent));
                Append((2, 1));
                break;
            default:
                for (int k = 0; k < size; k++)
                {
                    Append((ConeDomain.PlaceOf(domain.Kind, k), 1));
                }

                break;
        }

        void Append(params ReadOnlySpan<(int Index, double Divisor)> parts)
        {
            double sum = 0;
            foreach ((int index, double divisor) in parts)
            {
                (ReadOnlyMemory<int> columns, ReadOnlyMemory<double> values, double offset) = entry(index);
                for (int k = 0; k < columns.Length; k++)
                {
                    entries.Add(offsets.Count, columns.Span[k], Finite(values.Span[k] / divisor, parts.Length));
                }

                sum += offset / divisor;
            }

            offsets.Add(Finite(sum, 1));
        }

        double Finite(double value, int terms) => double.IsFinite(value * terms)
            ? value
            : throw request.Error("the numbers of this dual cone overflow in the primal one.", domain.Line);
    }

    public SparseMatrix? ToMatrix(int columns) =>
        Cones.Count == 0 ? null : entries.ToMatrix(null, offsets.Count, columns);
}
