using Google.OrTools.LinearSolver;

namespace Ucgs.Polytopes;

/// <summary>Passes a cancellation on to GLOP until it is disposed.</summary>
internal sealed class Interrupter : IDisposable
{
    private readonly Lock _gate = new();
    private readonly CancellationTokenRegistration _registration;
    private Solver? _solver;
    private Timer? _repeater;

    public Interrupter(Solver solver, CancellationToken token)
    {
        _solver = solver;
        _registration = token.UnsafeRegister(Interrupt, null);
    }

    public void Dispose()
    {
        _registration.Dispose();
        lock (_gate)
        {
            _solver = null;
            _repeater?.Dispose();
        }
    }

    // GLOP clears its flag as a solve begins, so a single request could be lost.
    private void Interrupt(object? state)
    {
        lock (_gate)
        {
            if (_solver is not null)
            {
                _solver.InterruptSolve();
                _repeater ??= new Timer(Interrupt, null, dueTime: 1, period: 1);
            }
        }
    }
}
