using System.Diagnostics;

namespace Ucgs.Bench.Compare;

/// <summary>
/// One solver that goes through a problem's steps again and again, cold or warm, and times each step.
/// </summary>
internal sealed class StepTrial : IDisposable
{
    private const double Seconds = 0.75;

    private readonly StepProblem _problem;
    private readonly bool _warm;
    private readonly Quadratic _objective;
    private readonly Polyhedron _set;
    private readonly UcgsSolver _solver;
    private readonly List<double>[] _samples;

    public StepTrial(StepProblem problem, SolverOptions options, bool warm)
    {
        (_problem, _warm) = (problem, warm);
        (_objective, _set) = problem.Build();
        _solver = new UcgsSolver(_objective, _set, options);
        _samples = [.. problem.Linears.Select(_ => new List<double>())];
        Answers = [.. problem.Linears.Select(linear => new double[linear.Length])];

        // The first passes only warm the code up.
        Sample();
        Array.ForEach(_samples, samples => samples.Clear());
    }

    public double[][] Answers { get; }

    /// <summary>Converged, unless some solve ended otherwise.</summary>
    public SolveStatus Status { get; private set; } = SolveStatus.Converged;

    public double Median(int step) => Timing.Percentile(_samples[step], 0.5);

    public void Sample()
    {
        long began = Stopwatch.GetTimestamp();
        while (Timing.Since(began) < Seconds)
        {
            for (int step = 0; step < _problem.Steps; step++)
            {
                _samples[step].Add(Time(step));
            }
        }
    }

    public void Dispose() => _solver.Dispose();

    private double Time(int step)
    {
        long began = Stopwatch.GetTimestamp();
        if (_problem.Steps > 1)
        {
            _objective.UpdateLinear(_problem.Linears[step]);
            _set.UpdateSides(_problem.Low, _problem.Highs[step]);
        }

        SolveResult result = _warm ? _solver.Resolve(Answers[step]) : _solver.Solve(Answers[step]);
        double seconds = Timing.Since(began);
        Status = result.Status == SolveStatus.Converged ? Status : result.Status;
        return seconds;
    }
}
