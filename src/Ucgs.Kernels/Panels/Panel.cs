using System.Runtime.InteropServices;

namespace Ucgs.Kernels;

/// <summary>
/// A view of a row-major matrix whose rows may lie apart: typically a few long vectors, side by side.
/// </summary>
internal readonly ref struct Panel
{
    /// <summary>The kernels write panels whose width is a multiple of this, so that no row has a tail.</summary>
    public const int Group = 8;

    public Panel(Span<double> values, int rows, int columns)
        : this(values, rows, columns, columns)
    {
    }

    public Panel(Span<double> values, int rows, int columns, int stride)
    {
        RequireFit(rows >= 0 && columns >= 0 && columns <= stride);
        RequireFit(rows == 0 || values.Length >= ((rows - 1L) * stride) + columns);
        Values = values;
        (Rows, Columns, Stride) = (rows, columns, stride);
    }

    public Span<double> Values { get; }

    public int Rows { get; }

    public int Columns { get; }

    public int Stride { get; }

    public Span<double> this[int row] => Values.Slice(row * Stride, Columns);

    /// <summary>Rounds a width up to whole groups.</summary>
    public static int Padded(int columns) => (columns + Group - 1) & -Group;

    /// <summary>Views a matrix that the caller promises only to read.</summary>
    public static Panel Reading(ReadOnlySpan<double> values, int rows, int columns)
    {
        ref double first = ref MemoryMarshal.GetReference(values);
        return new Panel(MemoryMarshal.CreateSpan(ref first, values.Length), rows, columns);
    }

    /// <summary>Some adjacent columns.</summary>
    public Panel Part(int first, int count)
    {
        RequireFit(first + count <= Columns);
        return new Panel(Values[first..], Rows, count, Stride);
    }

    [MethodImpl(Hot)]
    public void Clear()
    {
        for (int row = 0; row < Rows; row++)
        {
            this[row].Clear();
        }
    }

    [MethodImpl(Hot)]
    public void CopyTo(Panel destination)
    {
        for (int row = 0; row < Rows; row++)
        {
            this[row].CopyTo(destination[row]);
        }
    }

    /// <summary>Writes each column times its factor. The destination may be this panel.</summary>
    [MethodImpl(Hot)]
    public void ScaleColumns(ReadOnlySpan<double> factors, Panel destination)
    {
        for (int row = 0; row < Rows; row++)
        {
            Vec.Multiply(this[row], factors[..Columns], destination[row]);
        }
    }

    /// <summary>
    /// Scales each column to length 1, and writes the lengths that they had. A zero column stays zero.
    /// </summary>
    [MethodImpl(Hot)]
    public void NormalizeColumns(Span<double> lengths, Span<double> scratch)
    {
        RequireFit(Columns % Group == 0);
        lengths[..Columns].Clear();
        for (int row = 0; row < Rows; row++)
        {
            ReadOnlySpan<double> entries = this[row];
            for (int j = 0; j < entries.Length; j += 4)
            {
                Lanes four = Vector256.Create(entries[j..]);
                MulAdd(four, four, Vector256.Create<double>(lengths[j..])).CopyTo(lengths[j..]);
            }
        }

        for (int j = 0; j < Columns; j++)
        {
            // Squares this small have lost their digits.
            lengths[j] = lengths[j] > 1e-280 ? Math.Sqrt(lengths[j]) : 0;
            scratch[j] = lengths[j] > 0 ? 1 / lengths[j] : 0;
        }

        ScaleColumns(scratch, this);
    }
}
