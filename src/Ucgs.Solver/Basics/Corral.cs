namespace Ucgs.Basics;

/// <summary>
/// The weights of a convex combination of affinely independent atoms, and the minor cycle of Wolfe's method on them.
/// Its owner keeps the atoms, and appends to the factor: that of their Gram matrix plus a constant, which makes affine
/// independence into positive definiteness.
/// </summary>
/// <param name="workspace">Its buffers.</param>
/// <param name="capacity">The most atoms.</param>
/// <param name="keepsSum">
/// Whether the heaviest atom takes up each step's rounding, for an owner that never rescales the weights.
/// </param>
internal sealed class Corral(Workspace workspace, int capacity, bool keepsSum)
{
    private readonly Block _weights = workspace.Doubles(capacity), _slopes = workspace.Doubles(capacity);
    private readonly Block _ones = workspace.Doubles(capacity);

    public UpdatableCholesky Factor { get; } = new(workspace, capacity);

    public int Count { get; private set; }

    public Span<double> Weights => _weights.Slice(0, Count);

    /// <summary>The objective's slope towards each atom. The owner writes them before a cycle.</summary>
    public Span<double> Slopes => _slopes.Slice(0, Count);

    /// <summary>Keeps one atom, which the factor does not hold yet.</summary>
    public void Reset()
    {
        Factor.Clear();
        (Count, _weights[0]) = (1, 1);
    }

    /// <summary>Counts an atom that the factor has just gained.</summary>
    public void Add(double weight) => _weights[Count++] = weight;

    /// <summary>Removes an atom. Later ones move up by one.</summary>
    public void Remove(int index)
    {
        Factor.Remove(index);
        Weights[(index + 1)..].CopyTo(Weights[index..]);
        Slopes[(index + 1)..].CopyTo(Slopes[index..]);
        Count--;
    }

    /// <summary>
    /// Replaces slopes towards the atoms by the change of weights that reaches the minimum on their affine hull.
    /// </summary>
    public void Solve(Span<double> slopes)
    {
        _ones.Slice(0, Count).Fill(1);
        Factor.SolveStep(slopes, _ones.Slice(0, Count));
        if (keepsSum)
        {
            slopes[Vec.IndexOfMaxAbsolute(Weights)] -= Vec.Sum(slopes);
        }
    }

    /// <summary>
    /// Heads for that minimum until a weight reaches 0. False, and no change, if there is no finite step.
    /// </summary>
    /// <param name="step">Receives the whole step.</param>
    /// <param name="length">The share of it that was taken.</param>
    /// <param name="blocked">The atom to remove before the next step, or -1 at the minimum.</param>
    [MethodImpl(Hot)]
    public bool TryAdvance(Span<double> step, out double length, out int blocked)
    {
        Span<double> weights = Weights;
        (length, blocked) = (1, -1);
        Slopes.CopyTo(step);
        Solve(step);
        if (!Vec.IsFinite(step))
        {
            return false;
        }

        for (int i = 0; i < weights.Length; i++)
        {
            if (weights[i] + (length * step[i]) <= 0)
            {
                (length, blocked) = (weights[i] == 0 ? 0 : weights[i] / -step[i], i);
            }
        }

        Vec.AddScaled(weights, length, step, weights);
        Vec.Excess(weights, 0, weights);
        Vec.Scale(Slopes, 1 - length, Slopes);
        return true;
    }
}
