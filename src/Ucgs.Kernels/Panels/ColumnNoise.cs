namespace Ucgs.Kernels;

/// <summary>
/// Random columns that come in the same order after every restart: windows on one fixed run of noise.
/// </summary>
internal sealed class ColumnNoise
{
    private const int Windows = 4093;

    private readonly Block _noise;
    private int _next;

    public ColumnNoise(int rows)
    {
        _noise = Block.Allocate((long)rows + Windows);
        var random = new SeededRandom(2);
        foreach (ref double entry in _noise.Span)
        {
            entry = random.NextNormal() / Math.Sqrt(rows);
        }
    }

    public void Restart() => _next = 0;

    /// <summary>Overwrites every column of a panel with a new one, of length about 1.</summary>
    public void Fill(Panel panel)
    {
        for (int column = 0; column < panel.Columns; column++)
        {
            for (int row = 0; row < panel.Rows; row++)
            {
                panel[row][column] = _noise[_next + row];
            }

            _next = (_next + 1) % Windows;
        }
    }
}
