namespace Ucgs;

/// <summary>
/// What the built-in objectives and sets share. Each holds scratch memory, so it belongs to one thread at a time.
/// Its Update methods validate first and then commit, without allocating, and may not be called during a solve.
/// </summary>
public abstract class ProblemPart
{
    private Compute? _owner;
    private long _updates;
    private Matrix? _original;
    private bool _originalWasPassed;

    private protected ProblemPart(long dimension)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(dimension, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(dimension, int.MaxValue);
        Dimension = (int)dimension;
    }

    /// <summary>The number of variables.</summary>
    public int Dimension { get; }

    /// <summary>A counter that every update raises; null if a part of it is a custom one with no counter.</summary>
    public virtual long? Revision
    {
        get
        {
            long? total = _updates;
            foreach (ProblemPart child in Children)
            {
                total += child.Revision;
            }

            return total;
        }
    }

    /// <summary>Whether any of it is a user's code.</summary>
    internal virtual bool IsCustom
    {
        get
        {
            foreach (ProblemPart child in Children)
            {
                if (child.IsCustom)
                {
                    return true;
                }
            }

            return false;
        }
    }

    /// <summary>The back end and threads of the solve in progress, or the managed kernels outside one.</summary>
    private protected Compute Compute => _owner ?? Compute.Managed;

    /// <summary>The limits of the solve in progress, which a long call heeds; null outside one.</summary>
    private protected virtual Budget? Budget { get; set; }

    private protected ProblemPart[] Children { get; init; } = [];

    /// <summary>Set when the caller rewrote a wrapped matrix in place and its update was then refused.</summary>
    private protected bool HoldsRefusedData { get; set; }

    /// <summary>This part and all within it that hold scratch memory, and so cannot serve two solvers at once.</summary>
    internal virtual IEnumerable<object> Exclusive => Children.SelectMany(child => child.Exclusive).Prepend(this);

    /// <summary>Builds what it would otherwise allocate when a solve first needs it.</summary>
    internal virtual void Reserve() => Array.ForEach(Children, child => child.Reserve());

    /// <summary>Claims this part for one solve.</summary>
    internal void Enter(Compute solve, Budget budget)
    {
        if (Interlocked.CompareExchange(ref _owner, solve, null) is { } owner && owner != solve)
        {
            throw new InvalidOperationException($"This {GetType().Name} is in use by another solver. Give each thread its own; they can share the matrices.");
        }

        Budget = budget;
        if (HoldsRefusedData)
        {
            throw new InvalidOperationException($"This {GetType().Name}'s matrix was rewritten in place with values that were refused. Update it with valid ones.");
        }

        foreach (ProblemPart child in Children)
        {
            child.Enter(solve, budget);
        }
    }

    internal void Exit(Compute solve)
    {
        if (Volatile.Read(ref _owner) == solve)
        {
            Budget = null;
            Volatile.Write(ref _owner, null);
        }

        foreach (ProblemPart child in Children)
        {
            child.Exit(solve);
        }
    }

    /// <summary>Whether, since this was last asked, an update has named the memory of the first matrix. No snapshot can undo that.</summary>
    internal bool TakeRewritten()
    {
        bool rewritten = _originalWasPassed;
        _originalWasPassed = false;
        foreach (ProblemPart child in Children)
        {
            rewritten |= child.TakeRewritten();
        }

        return rewritten;
    }

    /// <summary>Returns an action that undoes every later update, without allocating.</summary>
    internal virtual Action Snapshot() => Children.Aggregate<ProblemPart, Action>(static () => { }, (all, child) => all + child.Snapshot());

    private protected static Action SnapshotOfMatrix<TMatrix>(Func<TMatrix> current, Action<TMatrix> update)
        where TMatrix : Matrix
    {
        TMatrix original = current();
        return () =>
        {
            if (current() != original)
            {
                update(original);
            }
        };
    }

    /// <summary>Called between validating an update and writing it.</summary>
    private protected void BeginCommit()
    {
        if (Volatile.Read(ref _owner) is not null)
        {
            throw new InvalidOperationException($"This {GetType().Name} cannot be updated during a solve.");
        }

        _updates++;
    }

    /// <summary>Checks a replacement matrix's shape and entries. The caller clears <see cref="HoldsRefusedData"/> when it commits.</summary>
    private protected void RequireReplacement(Matrix current, Matrix matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        if ((matrix.Rows, matrix.Columns) != (current.Rows, current.Columns))
        {
            throw new ArgumentException($"The matrix is {matrix.Rows} x {matrix.Columns}, but must stay {current.Rows} x {current.Columns}.", nameof(matrix));
        }

        _originalWasPassed |= matrix.Values.Span.Overlaps((_original ??= current).Values.Span);
        if (matrix.Values.Span.Overlaps(current.Values.Span))
        {
            BeginCommit();
            HoldsRefusedData = true;
        }

        matrix.RequireFinite(nameof(matrix));
    }

    private protected void RequirePair(ReadOnlySpan<double> input, ReadOnlySpan<double> output,
        [CallerArgumentExpression(nameof(input))] string inputName = "", [CallerArgumentExpression(nameof(output))] string outputName = "")
    {
        Require.Length(input, Dimension, inputName);
        Require.Length(output, Dimension, outputName);
        if (input.Overlaps(output))
        {
            throw new ArgumentException($"It may not overlap {inputName}.", outputName);
        }
    }
}
