namespace Ucgs.Mpi.Rounds;

/// <summary>
/// Answers requests from this rank's own objective, already weighted by its share. Rank 0 has one too.
/// </summary>
internal sealed class ShardServer : IDisposable
{
    // Room for a Hessian block this wide is set aside at the start. Its pages cost nothing until they are used.
    private const int UsualBlock = 2048;

    private readonly Shard _shard;
    private readonly ICurvature? _curvature;
    private readonly Compute? _compute;
    private readonly Budget _budget = new();
    private readonly Block _x, _image;
    private readonly bool _isMean;
    private readonly Traits _traits;
    private Block _input, _output;
    private Selection? _selection;
    private int[] _variables = [];
    private long? _liftedAt;
    private double? _meanOver;

    public ShardServer(Shard shard, bool isLeader)
    {
        (_shard, Local) = (shard, Objective.From(shard.Objective));
        _curvature = Local.Curvature;
        _isMean = Array.Exists(Term.Of(Local), term => term.Objective is Logistic or Hinge);
        _traits = (Local.IsSmooth ? Traits.Smooth : 0) | (Local.IsProven ? Traits.Proven : 0)
            | (Local.IsCustom ? 0 : Traits.BuiltIn) | (Local.Domain is null ? Traits.FiniteEverywhere : 0)
            | (_curvature is null ? 0 : Traits.Curved) | (_curvature is { IsDiagonal: true } ? Traits.Diagonal : 0);
        (_x, _image) = (Block.Allocate(Local.Dimension), Block.Allocate(Local.ImageLength));
        (_input, _output) = (Block.Allocate(Math.Max(Local.Dimension, UsualBlock)), Block.Allocate(Local.Dimension));
        ReserveBlock(_curvature is null ? 0 : Math.Min(Local.Dimension, UsualBlock));
        _compute = isLeader ? null : new Compute(shard.Backend ?? Backend.Default, shard.Threads);
    }

    public Objective Local { get; }

    public ICurvature? Curvature => _curvature;

    public CancellationToken Token => _shard.CancellationToken;

    /// <summary>Where the numbers that a request sends belong.</summary>
    public Block Input(int length)
    {
        _input = _input.Length >= length ? _input : Block.Allocate(length);
        return _input.Part(0, length);
    }

    /// <summary>Where the numbers of its answer are.</summary>
    public Block Output(in Request request)
    {
        ReserveBlock(request.Question == Question.Block ? request.Sent : 0);
        return _output.Part(0, request.Summed);
    }

    /// <summary>Whatever the objective throws comes out of here.</summary>
    public Reply Answer(in Request request, CancellationToken token)
    {
        _budget.Begin(new SolveLimits { TimeLimit = request.TimeLeft }, token);
        Reply reply = default;
        if (request.Question == Question.Update)
        {
            (_shard.OnUpdate ?? throw new InvalidOperationException("Its shard has no OnUpdate."))(Input(request.Sent));
            return reply;
        }

        // On rank 0 the solver has claimed the objective.
        try
        {
            if (_compute is not null)
            {
                Local.Enter(_compute, _budget);
            }

            Evaluate(request, ref reply);
        }
        finally
        {
            if (_compute is not null)
            {
                Local.Exit(_compute);
            }
        }

        reply.Stop = Token.IsCancellationRequested ? SolveStatus.Cancelled : _budget.Status;
        return reply;
    }

    public void Dispose() => _compute?.Dispose();

    private static double RequireValue(double value) => value > double.NegativeInfinity
        ? value
        : throw new ArithmeticException(
            $"The objective's value is {(double.IsNaN(value) ? "NaN" : "minus infinity")}.");

    private void Evaluate(in Request request, ref Reply reply)
    {
        Span<double> input = Input(request.Sent), output = Output(request);
        double share = _meanOver / request.TotalWeight ?? 1;
        output.Clear();
        switch (request.Question)
        {
            case Question.Describe:
                reply.Description = Describe();
                break;
            case Question.Value:
                reply.Value = share * RequireValue(Local.ValueAt(input, Lift(input)));
                break;
            case Question.Gradient:
                Linearize(input, share, output, ref reply);
                break;
            case Question.Inward when Local.Domain is { } domain:
                if (double.IsPositiveInfinity(Local.ValueAt(input, Lift(input))))
                {
                    domain.PointInward(input, _image, output);
                }

                break;
            case Question.Fix:
                _curvature!.Fix(input, Lift(input));
                break;
            case Question.Diagonal:
                _curvature!.AddDiagonal(share, output);
                break;
            case Question.Floor:
                _curvature!.AddDiagonalBelow(share, output);
                break;
            case Question.Product:
                _curvature!.AddProduct(share, input, output);
                break;
            case Question.Block:
                WriteTriangle(input, share);
                break;
        }
    }

    private Description Describe()
    {
        _meanOver = _shard.MeanOver;
        return _isMean && _meanOver is null
            ? throw new InvalidOperationException("Its objective is a mean, so its shard needs MeanOver.")
            : new Description(
                _traits,
                _meanOver,
                Local.KnownLowerBound,
                Local.NaturalScale(),
                _curvature?.ProductCost ?? 0,
                Local.Revision,
                _curvature?.Version);
    }

    // A value, a gradient and a Hessian are often asked for at one point, and share the pass that makes its image.
    private Block Lift(ReadOnlySpan<double> x)
    {
        if (_liftedAt is null || _liftedAt != Local.Revision || !x.SequenceEqual(_x))
        {
            _liftedAt = null;
            Local.Lift(x, _image);
            x.CopyTo(_x);
            _liftedAt = Local.Revision;
        }

        return _image;
    }

    private void Linearize(ReadOnlySpan<double> x, double share, Span<double> gradient, ref Reply reply)
    {
        double value = RequireValue(Local.GradientAt(x, Lift(x), gradient, out double magnitude));
        if (double.IsFinite(value) && gradient.IndexOf(double.NaN) is var entry and >= 0)
        {
            throw new ArithmeticException($"Entry {entry} of the objective's gradient is NaN.");
        }

        // The shards' values and slopes may cancel, so the sum's rounding follows the size of each.
        reply.Value = share * value;
        reply.Magnitude = share * (magnitude + Math.Abs(value) + Vec.AbsoluteDot(gradient, x));
        reply.IsSteep = !double.IsFinite(value) || !Vec.IsFinite(gradient);
        Vec.Scale(gradient, share, gradient);
    }

    // Only the lower triangle travels, row after row.
    private void WriteTriangle(ReadOnlySpan<double> selected, double share)
    {
        int count = selected.Length;
        for (int i = 0; i < count; i++)
        {
            _variables[i] = (int)selected[i];
        }

        Span<double> block = _output.Slice(0, count * count);
        block.Clear();
        _selection!.Select(_variables.AsSpan(0, count));
        _curvature!.AddBlock(share, _selection, block);
        for (int i = 1; i < count; i++)
        {
            block.Slice(i * count, i + 1).CopyTo(block[(i * (i + 1) / 2)..]);
        }
    }

    private void ReserveBlock(int variables)
    {
        if (variables > _variables.Length)
        {
            _variables = new int[variables];
            _output = Block.Allocate(Math.Max((long)variables * variables, Local.Dimension));
            _selection =
                new Selection(new Workspace(new BufferPool(retainedBytes: 0)), Local.Dimension, variables, _budget);
        }
    }
}
