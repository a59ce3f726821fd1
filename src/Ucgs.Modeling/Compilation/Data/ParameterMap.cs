namespace Ucgs.Modeling;

/// <summary>
/// The parameters' values, and all that follows from them. Each piece of data has a mask with a bit for each parameter
/// that it depends on, so that a change rewrites only those pieces, and the solver keeps its factors of the rest.
/// Beyond 64 parameters several share a bit, which only costs needless updates.
/// </summary>
internal sealed class ParameterMap
{
    private readonly List<(ulong Mask, Action Update)> _updates = [];
    private readonly byte[] _bitOfEntry;

    public ParameterMap(FlatModel model, double[] values)
    {
        (Values, _bitOfEntry) = (values, new byte[values.Length]);
        foreach (Parameter parameter in model.Parameters)
        {
            _bitOfEntry.AsSpan(parameter.Offset, parameter.Stored.Length).Fill((byte)(parameter.Number % 64));
        }
    }

    /// <summary>The entries of all the parameters, in order.</summary>
    public double[] Values { get; }

    public static ulong MaskOf(Parameter parameter) => 1UL << (parameter.Number % 64);

    public ulong MaskOf(int entry) => 1UL << _bitOfEntry[entry];

    public ulong MaskOf(Form form)
    {
        ulong mask = 0;
        foreach (Term term in form.Terms)
        {
            mask |= term.Parameter == Term.None ? 0 : MaskOf(term.Parameter);
        }

        return mask;
    }

    /// <summary>
    /// A parameter beyond the real ones, always 0, by which one entry of a constraint is relaxed. Its coefficients in
    /// the program's data turn the program's multipliers into that entry's dual.
    /// </summary>
    public Term Slack(int dual, double coefficient) => new(Term.None, Values.Length + dual, coefficient);

    /// <summary>The offsets of some rows, as a vector that follows the parameters.</summary>
    public ParametricVector Offsets(IReadOnlyList<Affine> rows)
    {
        var vector = new ParametricVector(this, rows.Count);
        for (int i = 0; i < rows.Count; i++)
        {
            vector.Add(i, rows[i].Offset);
        }

        return vector.Finish();
    }

    /// <summary>Runs an update whenever one of the parameters has changed, after those registered before it.</summary>
    public void When(ulong mask, Action update)
    {
        if (mask != 0)
        {
            _updates.Add((mask, update));
        }
    }

    /// <summary>Runs an update now too.</summary>
    public void NowAndWhen(ulong mask, Action update)
    {
        update();
        When(mask, update);
    }

    public void Update(ulong changed)
    {
        foreach ((ulong mask, Action update) in _updates)
        {
            if ((mask & changed) != 0)
            {
                update();
            }
        }
    }
}
