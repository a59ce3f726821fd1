namespace Ucgs.LowRank;

/// <summary>
/// The vector that G stretches most within a block's span. Near the optimum every right vector of X is stretched almost
/// alike, and Lanczos by itself would settle somewhere inside that cluster, not at its top.
/// </summary>
internal sealed class BlockGuess(SparseMatrix residual)
{
    private readonly PanelBuffer _image = new(residual.Rows);
    private RitzPairs _pairs = new(0);
    private Block _weights;

    public void Reserve(int capacity)
    {
        _image.Reserve(capacity);
        (_pairs, _weights) = (new RitzPairs(capacity), Block.Allocate(capacity));
    }

    public void Write(Compute compute, Panel block, Span<double> vector)
    {
        Panel image = _image[block.Columns];
        image.Clear();
        SparsePanels.Add(compute, 1, residual, block, image);
        PanelProducts.Gram(compute, image, _pairs.Begin(block.Columns));
        _pairs.Solve(compute);

        Span<double> weights = _weights.Slice(0, block.Columns);
        _pairs.Vectors.Part(0, 1).CopyTo(new Panel(weights, block.Columns, 1));
        for (int row = 0; row < block.Rows; row++)
        {
            vector[row] = Vec.Dot(block[row], weights);
        }
    }
}
