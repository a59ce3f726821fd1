namespace Ucgs.Sliding;

/// <summary>The hulls of all blocks, one after another in a fixed arena.</summary>
internal sealed class HullTable(Workspace workspace, int blocks, int capacity)
{
    private readonly int[] _variables = workspace.Integers(capacity / 2), _varied = workspace.Integers(blocks);
    private readonly int[] _firstVariables = workspace.Integers(blocks + 1L);
    private readonly int[] _firstNumbers = workspace.Integers(blocks + 1L);
    private readonly Block _numbers = workspace.Doubles(capacity);

    public Hull this[int block]
    {
        [MethodImpl(Inline)]
        get => new(
            _variables.AsSpan(_firstVariables[block].._firstVariables[block + 1]),
            _numbers.Span[_firstNumbers[block].._firstNumbers[block + 1]],
            _varied[block]);
    }

    /// <summary>
    /// Makes room for a block's hull, straight after that of the block before. False if there is none.
    /// </summary>
    [MethodImpl(Inline)]
    public bool TryPlace(int block, int atoms, int columns, int varied)
    {
        long variablesEnd = (long)_firstVariables[block] + columns;
        long numbersEnd = _firstNumbers[block] + (atoms * (columns + 1L));
        if (variablesEnd > _variables.Length || numbersEnd > _numbers.Length)
        {
            return false;
        }

        (_firstVariables[block + 1], _firstNumbers[block + 1], _varied[block]) =
            ((int)variablesEnd, (int)numbersEnd, varied);
        return true;
    }
}
