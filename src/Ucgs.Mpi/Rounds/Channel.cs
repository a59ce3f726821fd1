using System.Diagnostics;
using Ucgs.Mpi.Binding;

namespace Ucgs.Mpi.Rounds;

/// <summary>
/// Both ends of a round. Vectors go down and are summed up MPI's trees. The short request and replies go straight
/// between rank 0 and each other rank, which tells who failed or is late. A failure does not cut a round short, so the
/// ranks stay in step.
/// </summary>
internal sealed class Channel(Communicator communicator, ShardServer server)
{
    // Once a solve has ended, a rank has this long to answer, and a few times the longest round so far.
    private const double PatienceSeconds = 5, PatienceRounds = 4;

    private readonly Block _request = Block.Filled(Wire.Length<Request>(), 0);
    private readonly Block _reply = Block.Filled(Wire.Length<Reply>() + Wire.Length<char>(Wire.LongestFailure), 0);
    private readonly Reply[] _replies = new Reply[communicator.Size];
    private readonly int[] _sends = new int[communicator.Size];
    private TimeSpan _longestRound;
    private bool _isInRound;

    public ShardServer Server => server;

    /// <summary>Each rank's reply in the last round.</summary>
    public ReadOnlySpan<Reply> Replies => _replies;

    public bool IsReleased { get; private set; }

    public long Rounds { get; private set; }

    public long Bytes { get; private set; }

    /// <summary>On rank 0: one round, whose numbers are in the server's input. Returns the summed vector.</summary>
    public ReadOnlySpan<double> Ask(Request request, Budget? budget)
    {
        if (IsReleased || _isInRound)
        {
            throw new InvalidOperationException("The other ranks no longer serve this objective.");
        }

        long began = Stopwatch.GetTimestamp();
        Block sum = server.Output(request);
        _isInRound = true;
        Announce(request, budget);
        if (request.Sent > 0)
        {
            Expect(communicator.Broadcast(server.Input(request.Sent)), rank: null, budget);
        }

        Exception? cause = Answer(request, budget?.Token ?? default);
        NoteDuration(began);
        MpiException? failure = CollectReplies(cause, budget);
        if (request.Summed > 0)
        {
            Expect(communicator.Reduce(sum), rank: null, budget);
        }

        _isInRound = false;
        NoteDuration(began);
        Rounds++;
        Bytes += sizeof(double) * ((long)_request.Length + request.Sent + Wire.Length<Reply>() + request.Summed);
        return failure is null ? sum : throw failure;
    }

    /// <summary>On rank 0: lets the other ranks go, unless one of them has stopped answering.</summary>
    public void Release()
    {
        if (!_isInRound)
        {
            var ended = new Budget();
            ended.Stop(SolveStatus.Stopped);
            Announce(default(Request) with { Question = Question.Release }, ended);
            IsReleased = true;
        }
    }

    /// <summary>On the other ranks: answers rounds until released.</summary>
    public void Serve()
    {
        while (NextRequest() is { Question: not Question.Release } request)
        {
            if (request.Sent > 0)
            {
                communicator.Finish(communicator.Broadcast(server.Input(request.Sent)));
            }

            Answer(request, server.Token);
            int length = Wire.Length<Reply>(_reply.As<Reply>().Failure);
            communicator.Await(communicator.Send(_reply.Part(0, length), to: 0));
            if (request.Summed > 0)
            {
                communicator.Finish(communicator.Reduce(server.Output(request)));
            }
        }

        IsReleased = true;
    }

    private Request NextRequest()
    {
        communicator.Await(communicator.Receive(_request, from: 0));
        return _request.As<Request>();
    }

    // Leaves this rank's reply in its block, and returns what was thrown.
    private Exception? Answer(in Request request, CancellationToken token)
    {
        try
        {
            _reply.As<Reply>() = server.Answer(request, token);
            return null;
        }
        catch (Exception error)
        {
            string text = error.GetType() == typeof(ArithmeticException) ? error.Message
                : $"{error.GetType().Name}: {error.Message}";
            int length = Math.Min(text.Length, Wire.LongestFailure);
            _reply.As<Reply>() = new Reply { Failure = length };
            text.AsSpan(0, length).CopyTo(_reply.TextAfter<Reply>());
            return error;
        }
    }

    private void Announce(in Request request, Budget? budget)
    {
        _request.As<Request>() = request;
        for (int rank = 1; rank < _sends.Length; rank++)
        {
            _sends[rank] = communicator.Send(_request, rank);
        }

        for (int rank = 1; rank < _sends.Length; rank++)
        {
            Expect(_sends[rank], rank, budget);
        }
    }

    private MpiException? CollectReplies(Exception? ownFailure, Budget? budget)
    {
        MpiException? first = null;
        for (int rank = 0; rank < _replies.Length; rank++)
        {
            if (rank > 0)
            {
                Expect(communicator.Receive(_reply, rank), rank, budget);
            }

            _replies[rank] = _reply.As<Reply>();
            if (first is null && _replies[rank].Failure is var length and > 0)
            {
                first = new MpiException(rank, new string(_reply.TextAfter<Reply>()[..length]), ownFailure);
            }
        }

        return first;
    }

    private void NoteDuration(long began) =>
        _longestRound = TimeSpan.FromTicks(Math.Max(_longestRound.Ticks, Stopwatch.GetElapsedTime(began).Ticks));

    // Waits without limit while the solve runs. A rank that hangs must not outlast a deadline or a cancellation.
    private void Expect(int request, int? rank, Budget? budget)
    {
        long began = Stopwatch.GetTimestamp(), lastRunning = began;
        double patience = PatienceSeconds + (PatienceRounds * _longestRound.TotalSeconds);
        while (!communicator.IsDone(request))
        {
            lastRunning = budget?.Allows() == false ? lastRunning : Stopwatch.GetTimestamp();
            if (Stopwatch.GetElapsedTime(lastRunning).TotalSeconds > patience)
            {
                string silence = $"has not answered for {patience:f0} s since the solve ended.";
                throw rank is { } late ? new MpiException(late, $"It {silence}")
                    : new MpiException($"A rank {silence}");
            }

            // A vector moves only while it is asked about, so its wait never sleeps.
            Waiting.Pause(rank is null ? Stopwatch.GetTimestamp() : began);
        }
    }
}
