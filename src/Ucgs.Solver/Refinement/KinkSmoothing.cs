using Ucgs.Certification;
using Ucgs.Objectives;

namespace Ucgs.Refinement;

/// <summary>
/// Newton steps for an objective with kinks. An interior-point iteration smooths the kinks less and less, while each step
/// keeps to the set exactly. Its slopes give a true cut of the objective itself, so the smoothing never enters a bound.
/// </summary>
internal sealed class KinkSmoothing : SecondOrder
{
    // The outer loop seldom gets past a few digits on kinks, so a first run waits for only a share of one step's work.
    private const double FirstPatience = 0.2;
    private const int StepsInARow = 10, MostSteps = 80, MostIdle = 6;

    private readonly Certificate _certificate;
    private readonly NewtonStep[] _steps;
    private readonly KinkBarrier[] _barriers;
    private readonly Term[] _smooth;
    private readonly Point _point, _aim, _trial;
    private readonly Cut _cut;
    private readonly Block _smoothSlope, _slope, _scratch;
    private NewtonStep? _step;
    private double _work, _patience, _smoothValue, _smoothMagnitude, _bestGap;
    private bool _hasFace;
    private int _taken, _idle, _runs;

    public KinkSmoothing(Workspace workspace, Problem problem, Certificate certificate, Hessian hessian, NewtonStep[] steps)
        : base(workspace, problem, hessian)
    {
        (_certificate, _steps, _smooth) = (certificate, steps, Array.FindAll(problem.Terms, term => term.Objective.Curvature is not null));
        _barriers = [.. problem.Terms.Except(_smooth).Select(term => new KinkBarrier(workspace, term, term.Objective.Kinks!))];
        (_point, _aim, _trial, _cut) = (problem.NewPoint(workspace), problem.NewPoint(workspace), problem.NewPoint(workspace), new Cut(workspace, problem.Dimension));
        (_smoothSlope, _slope, _scratch) = (workspace.Doubles(problem.Dimension), workspace.Doubles(problem.Dimension), workspace.Doubles(problem.Dimension));
    }

    public override void Reset(bool warm)
    {
        (_work, _patience, _step, _runs) = (0, FirstPatience, null, 0);
        foreach (NewtonStep step in _steps)
        {
            step.Reset(warm: false);
        }
    }

    public override void NoteTrial() => _work += TrialCost;

    public override void Refine()
    {
        // Each new run tries the next kind of step.
        NewtonStep next = _steps[_runs % _steps.Length];
        if (_step is null && !_certificate.IsClosed && Problem.Budget.IsRunning && _patience * next.Plan(_certificate.Best) <= _work)
        {
            Start(next);
        }

        for (int taken = 0; taken < StepsInARow && _step is { } step && !_certificate.IsClosed; taken++)
        {
            bool advanced = TryAdvance(step);
            double gap = Complementarity(0, 0);
            (_idle, _bestGap) = gap < 0.9 * _bestGap ? (0, gap) : (_idle + 1, _bestGap);
            if (!advanced || ++_taken == MostSteps || _idle == MostIdle || gap < 1e-5 * Math.Max(_certificate.Tolerance, Problem.Gauge.ValueError))
            {
                (_step, _work, _patience) = (null, 0, 4 * Math.Max(_patience, _taken));
            }
        }
    }

    private void Start(NewtonStep step)
    {
        _point.CopyFrom(_certificate.EvaluateBest());
        _aim.CopyFrom(_point);
        foreach (KinkBarrier barrier in _barriers)
        {
            barrier.Start(_point);
        }

        LinearizeSmooth();
        (_step, _taken, _idle, _bestGap) = (step, 0, 0, double.PositiveInfinity);
        _runs++;
    }

    // Mehrotra's predictor and corrector, both in one metric.
    private bool TryAdvance(NewtonStep step)
    {
        int count = 0;
        foreach (KinkBarrier barrier in _barriers)
        {
            barrier.Stiffen();
            count += barrier.Count;
        }

        Hessian.Fix(_point);
        double gap = Complementarity(0, 0);
        if (!TryAim(step, target: 0, correction: 0, gap, out double primal, out double dual))
        {
            return false;
        }

        (primal, dual) = (Math.Min(primal, 1), Math.Min(dual, 1));
        double centring = Math.Clamp(Math.Pow(Complementarity(primal, dual) / gap, 3), 1e-4, 1);
        if (!TryAim(step, centring * gap / count, correction: Math.Min(primal, dual) < 0.1 ? primal * dual : 1, gap, out primal, out dual))
        {
            return false;
        }

        Problem.Evaluate(_aim);
        _certificate.Offer(_aim);
        (primal, dual) = (Move(Math.Min(1, 0.99 * primal), gap), Math.Min(1, 0.99 * dual));
        foreach (KinkBarrier barrier in _barriers)
        {
            barrier.Advance(primal, dual);
        }

        LinearizeSmooth();
        foreach (KinkBarrier barrier in _barriers)
        {
            barrier.ReadSlopes();
        }

        ProveCut();
        Balance(step);
        return Problem.Budget.IsRunning;
    }

    // Solves the model from its last minimum, which is on a likelier face than the point is.
    private bool TryAim(NewtonStep step, double target, double correction, double gap, out double primal, out double dual)
    {
        _smoothSlope.Span.CopyTo(_slope);
        foreach (KinkBarrier barrier in _barriers)
        {
            barrier.Aim(target, correction, _slope);
        }

        Vec.AddScaled(_aim.X, -1, _point.X, _scratch);
        Hessian.AddProduct(_scratch, _slope, exactly: true);
        (primal, dual) = (2, 2);
        _aim.X.CopyTo(_trial.X);
        if (!Vec.IsFinite(_slope) || !(gap > 0))
        {
            return false;
        }

        bool moved = TryMove(step, _slope, _trial.X, new StepGoal(new Accuracy(Math.Max(gap / 1000, _certificate.Tolerance / 8)), _work));
        (moved ? _trial : _aim).X.CopyTo(_aim.X);
        _hasFace = moved;
        Problem.Lift(_aim);
        foreach (KinkBarrier barrier in _barriers)
        {
            barrier.Follow(_point, _aim, ref primal, ref dual);
        }

        return Problem.Budget.IsRunning;
    }

    // The path's values rise by no more than its gap, unless a smooth term's model is wrong this far out.
    private double Move(double share, double gap)
    {
        for (; ; share /= 4)
        {
            Vec.Blend(_point.X, _aim.X, share, _trial.X);
            Problem.Lift(_trial);
            Problem.Evaluate(_trial);
            if (!(_trial.Value > _point.Value + gap) || share < 1e-12)
            {
                break;
            }
        }

        _certificate.Offer(_trial);
        _point.CopyFrom(_trial);
        return share;
    }

    private void LinearizeSmooth()
    {
        _smoothSlope.Span.Clear();
        (_smoothValue, _smoothMagnitude) = (0, 0);
        foreach (Term term in _smooth)
        {
            if (term.Weight > 0 && Problem.Budget.Allows())
            {
                double value = term.Objective.GradientAt(_point.X, term.ImageIn(_point.Image), _scratch, out double magnitude);
                Vec.AddScaled(_smoothSlope, term.Weight, _scratch, _smoothSlope);
                _smoothValue += term.Weight * value;
                _smoothMagnitude += term.Weight * (magnitude + Math.Abs(value) + Vec.AbsoluteDot(_scratch, _point.X));
            }
        }
    }

    // In a wide set a cut is worth little unless its slope cancels on the face to nearly every digit. Steps of the point
    // are too coarse for that, so the last corrections go to the slopes alone.
    private void Balance(NewtonStep step)
    {
        for (int round = 0; round < 2 && !_certificate.IsClosed && Complementarity(0, 0) < _certificate.Tolerance; round++)
        {
            if (Problem.Budget.HasEnded || !_hasFace || !step.TryStepOnFace(_cut.Slope, _aim.X, _trial.X) || !Vec.IsFinite(_trial.X))
            {
                return;
            }

            Problem.Lift(_trial);
            foreach (KinkBarrier barrier in _barriers)
            {
                barrier.CorrectSlopes(_trial);
            }

            ProveCut();
        }
    }

    private void ProveCut()
    {
        if (!Problem.Budget.Allows())
        {
            return;
        }

        Problem.CountGradient();
        _smoothSlope.Span.CopyTo(_cut.Slope);
        (double value, double magnitude) = (_smoothValue, _smoothMagnitude);
        foreach (KinkBarrier barrier in _barriers)
        {
            (double own, double terms) = barrier.AddCut(_point, _cut.Slope);
            (value, magnitude) = (value + own, magnitude + terms);
        }

        _cut.Offset = value - Vec.Dot(_cut.Slope, _point.X);
        _cut.OffsetError = Problem.Gauge.ValueError + (Cut.Rounding * (magnitude + Vec.AbsoluteDot(_cut.Slope, _point.X)));
        if (double.IsFinite(_cut.OffsetError) && _certificate.Upper - value < 64 * Math.Max(_certificate.Tolerance, _certificate.Gap / 256))
        {
            _certificate.Prove(_cut, _certificate.Tolerance / 4);
        }
    }

    private double Complementarity(double primal, double dual)
    {
        double sum = 0;
        foreach (KinkBarrier barrier in _barriers)
        {
            sum += primal == 0 && dual == 0 ? barrier.Complementarity : barrier.Foresee(primal, dual);
        }

        return sum;
    }
}
