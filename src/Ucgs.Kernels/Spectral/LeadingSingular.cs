namespace Ucgs.Kernels;

/// <summary>
/// Follows the leading singular triplets of a matrix Z that changes slowly, by one subspace iteration for each change.
/// The caller makes the two products with Z, so Z may have any form. A step yields the decomposition of Z projected
/// on the span of <see cref="Image"/>. Nothing here proves that no larger singular value lies outside it.
/// </summary>
internal sealed class LeadingSingular(int rows, int columns)
{
    // A singular value below this share of the largest is rounding, and its vector is of no use.
    private const double Negligible = 64 * Ulp;

    // Squares below this share of the largest are too blurred by its rounding to tell their vectors apart.
    private const double Faint = 1e-8;

    private readonly PanelBuffer _left = new(rows), _image = new(rows);
    private readonly PanelBuffer _right = new(columns), _back = new(columns), _projected = new(columns);
    private readonly ColumnNoise _noise = new(columns);
    private Whitening _whitening = new(0);
    private RitzPairs _pairs = new(0), _faintPairs = new(0);
    private Block _values, _lengths, _scratch, _mixing;

    /// <summary>The widest block for which there is memory.</summary>
    public int Capacity { get; private set; }

    /// <summary>The number of vectors followed: a multiple of <see cref="Panel.Group"/>.</summary>
    public int Width { get; private set; }

    /// <summary>The right vectors, each of length 1, and random ones where there is none yet.</summary>
    public Panel Right => _right[Width];

    /// <summary>For the caller to fill with Z times <see cref="Right"/>, or with something near it.</summary>
    public Panel Image => _image[Width];

    /// <summary>For the caller to fill with Z' times <see cref="Image"/>.</summary>
    public Panel Back => _back[Width];

    /// <summary>The singular values, largest first up to rounding. The caller may overwrite them.</summary>
    public Span<double> Values => _values.Slice(0, Width);

    /// <summary>The first left vectors, as far as <see cref="FormLeft"/> made them.</summary>
    public Panel Left(int count) => _left[Panel.Padded(count)];

    /// <summary>Makes room for a wider block. It allocates, and keeps the vectors and the values.</summary>
    public void Reserve(int capacity)
    {
        foreach (PanelBuffer buffer in (ReadOnlySpan<PanelBuffer>)[_left, _image, _right, _back, _projected])
        {
            buffer.Reserve(capacity);
        }

        Block values = Block.Allocate(capacity);
        Values.CopyTo(values);
        (_values, _lengths, _scratch) = (values, Block.Allocate(capacity), Block.Allocate(capacity));
        _whitening = new Whitening(capacity);
        (_pairs, _faintPairs) = (new RitzPairs(capacity), new RitzPairs(capacity));
        (_mixing, Capacity) = (Block.Allocate((long)capacity * capacity), capacity);
    }

    public void Forget()
    {
        Width = 0;
        _noise.Restart();
    }

    /// <summary>Drops the last vectors, or adds random ones with the value 0.</summary>
    public void Resize(int width)
    {
        int kept = Math.Min(Width, width);
        Width = width;
        Values[kept..].Clear();
        _noise.Fill(Right.Part(kept, width - kept));
    }

    /// <summary>Puts a unit vector in the place of the last right vector, if that has the value 0.</summary>
    public void Suggest(ReadOnlySpan<double> vector)
    {
        if (Values[^1] == 0)
        {
            Panel.Reading(vector, columns, 1).CopyTo(Right.Part(Width - 1, 1));
        }
    }

    /// <summary>Begins a step once <see cref="Image"/> is filled, and returns the Gram matrix of that.</summary>
    public Panel MeasureImage(Compute compute)
    {
        _whitening.Measure(compute, Image);
        return _whitening.Gram;
    }

    /// <summary>Finds the new values and right vectors once <see cref="Back"/> is filled.</summary>
    public void Decompose(Compute compute)
    {
        Panel projected = _projected[Width];
        PanelProducts.Multiply(compute, Back, _whitening.Mixing, projected);
        PanelProducts.Gram(compute, projected, _pairs.Begin(Width));
        _pairs.Solve(compute);
        PanelProducts.Multiply(compute, projected, _pairs.Vectors, Right);
        if (_pairs.Values.IndexOfAnyInRange(double.MinValue, Faint * _pairs.Values[0]) is var firstFaint and > 0)
        {
            SeparateFaint(compute, firstFaint);
            PanelProducts.Multiply(compute, projected, _pairs.Vectors, Right);
        }

        // Measured lengths keep the digits that the squares in the Gram matrix lose.
        Right.NormalizeColumns(Values, _scratch);
        double floor = Negligible * Vec.Max(Values);
        for (int j = 0; j < Width; j++)
        {
            if (Values[j] <= floor || j >= Math.Min(rows, columns))
            {
                Values[j] = 0;
                _noise.Fill(Right.Part(j, 1));
            }
        }
    }

    /// <summary>Finds the first left vectors of the last decomposition, each of length 1 or else zero.</summary>
    public void FormLeft(Compute compute, int count)
    {
        Panel left = Left(count), mixing = new(_mixing, Width, left.Columns);
        PanelProducts.Multiply(compute, _whitening.Mixing, _pairs.Vectors.Part(0, left.Columns), mixing);
        PanelProducts.Multiply(compute, Image, mixing, left);
        left.NormalizeColumns(_lengths, _scratch);
    }

    // Decomposes the faint columns again, by themselves. A falling diagonal keeps the others in their places.
    private void SeparateFaint(Compute compute, int first)
    {
        Panel gram = _faintPairs.Begin(Width), rotation = new(_mixing, Width, Width);
        Right.Part(0, first).Clear();
        PanelProducts.Gram(compute, Right, gram);
        double above = (2 * Vec.Norm(gram.Values[..(Width * Width)])) + 1e-200;
        for (int j = 0; j < first; j++)
        {
            gram[j][j] = above * (2 - ((double)j / first));
        }

        _faintPairs.Solve(compute);
        PanelProducts.Multiply(compute, _pairs.Vectors, _faintPairs.Vectors, rotation);
        rotation.CopyTo(_pairs.Vectors);
    }
}
