using System.Diagnostics;
using Ucgs.Bench.Compare;

namespace Ucgs.Bench.Programs;

/// <summary>
/// One solver that goes through a problem's steps again and again, cold or warm, and times each step.
/// </summary>
internal sealed class StepTrial : IDisposable
{
    private const double Seconds = 0.4;

    private readonly StepProblem _problem;
    private readonly bool _warm;
    private readonly Quadratic _objective;
    private readonly ConicSet _set;
    private readonly UcgsSolver _solver;
    private readonly List<double>[] _samples;
    private readonly double[][] _answers;
    private readonly SolveStatus[] _statuses;

    public StepTrial(StepProblem problem, SolverOptions options, bool warm)
    {
        (_problem, _warm) = (problem, warm);
        (_objective, _set) = problem.BuildConic();
        _solver = new UcgsSolver(_objective, _set, options);
        _samples = [.. problem.Linears.Select(_ => new List<double>())];
        _statuses = new SolveStatus[problem.Steps];
        _answers = [.. problem.Linears.Select(linear => new double[linear.Length])];

        // The first passes only warm the code up.
        Sample();
        Array.ForEach(_samples, samples => samples.Clear());
    }

    /// <summary>The status of a step's every solve, or NotSolved if they differed.</summary>
    public SolveStatus StatusOf(int step) => _statuses[step];

    public bool IsEmpty(int step) => _statuses[step] == SolveStatus.Infeasible;

    /// <summary>The last pass's points, one after another, with NaN where there is none.</summary>
    public IEnumerable<double> Points() =>
        _answers.SelectMany((x, step) => IsEmpty(step) ? Arrays.Fill(x.Length, double.NaN) : x);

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
            _set.UpdateSides(_problem.LowAt(step), _problem.Highs[step]);
        }

        SolveResult result = _warm ? _solver.Resolve(_answers[step]) : _solver.Solve(_answers[step]);
        double seconds = Timing.Since(began);
        _statuses[step] =
            _samples[step] is [] || _statuses[step] == result.Status ? result.Status : SolveStatus.NotSolved;
        return seconds;
    }
}
