namespace Ucgs.Conic;

/// <summary>
/// Mehrotra's predictor and corrector on the homogeneous embedding of a quadratic program, after Goulart and Chen. It needs
/// no feasible start. The iterate is divided by τ after each step, so it tends to a solution if there is one, and
/// otherwise grows along a Farkas vector or a ray.
/// </summary>
/// <remarks>
/// A step is d = D + dτ (x, s, z). For a share η of the residuals, and the aim H dz + ds, D solves the Newton system with
/// the share η + dτ and q = aim - 2 dτ s - (η + dτ) rz. So D = (η + dτ) U + 2 dτ V + W, for the solutions U of the
/// residuals, V of -s and W of the aim, and the embedding's last equation gives dτ.
/// </remarks>
internal sealed class InteriorPoint
{
    // The stiffness of the springs at the start, and the relative error of a solve beyond which it is refined.
    private const double Spring = 1e-4, RoughError = 100;

    // The least and the most of the way to the boundary that a step goes.
    private const double LeastShare = 0.99, MostShare = 0.999;
    private const int MostCorrectors = 3;

    private readonly Embedding _embedding;
    private readonly Iterate _u, _v, _before;
    private readonly Block _aim, _aimBefore, _q;
    private double _share, _kappaAim, _kappa, _kappaStep, _total, _alongU, _alongV, _rough;

    public InteriorPoint(Workspace workspace, Embedding embedding)
    {
        Iterate New() => new(workspace, embedding.System.Order, embedding.Barrier);
        (_embedding, Point, Step, _u, _v, _before) = (embedding, New(), New(), New(), New(), New());
        (_aim, _aimBefore, _q) = (workspace.Doubles(embedding.Barrier.Capacity), workspace.Doubles(embedding.Barrier.Capacity), workspace.Doubles(embedding.Barrier.Capacity));
    }

    public Iterate Point { get; }

    /// <summary>The last step: D for the unknowns, and d for the slacks and the multipliers.</summary>
    public Iterate Step { get; }

    /// <summary>The share of it that was taken.</summary>
    public double Length { get; private set; }

    /// <summary>Its dτ / τ: near 0 on the way to a solution, and near -1 on the way to a certificate.</summary>
    public double TauStep { get; private set; }

    /// <summary>τ, as it would be had the iterate never been divided by it.</summary>
    public double Tau { get; private set; }

    /// <summary>s'z: the gap, once the residuals are gone.</summary>
    public double Complementarity => Vec.Dot(Point.Slacks, Point.Duals);

    /// <summary>Room for a step, until the next one is taken.</summary>
    public (Iterate First, Iterate Second) Spare => (_u, _v);

    private Barrier Barrier => _embedding.Barrier;

    private Span<double> Aim => _aim.Slice(0, Barrier.Count);

    private Span<double> Q => _q.Slice(0, Barrier.Count);

    /// <summary>
    /// Starts from the minimum with a unit spring on each slack, moved inside by a margin. False if the budget ran out.
    /// </summary>
    [MethodImpl(Hot)]
    public bool TryStart(double boldness)
    {
        (Equilibration units, int pieces) = (_embedding.Units, _embedding.Pieces);
        Span<double> x = Point.Unknowns[..pieces], s = Point.Slacks, z = Point.Duals;
        Point.Unknowns.Clear();
        Vec.Clamp(x, 0, _embedding.Lower[..pieces], _embedding.Upper[..pieces], x);
        s.Clear();
        Barrier.Start(Point, units.Units, 1, units.Worth);
        _embedding.Measure(Point);
        if (!_embedding.TryFactor(Point, s.IsEmpty ? 0 : units.Worth, spring: s.IsEmpty ? 0 : Spring))
        {
            return false;
        }

        // A spring rests where its slack is now, or at the limit if that is broken.
        s.Clear();
        z.Clear();
        _embedding.Measure(Point);
        Vec.Scale(_embedding.Misfits, -1, Q);
        Vec.Excess(Q[Barrier.Orthant..], 0, Q[Barrier.Orthant..]);
        _embedding.Solve(1, Q, Step, double.PositiveInfinity);
        Vec.AddScaled(Point.Unknowns, 1, Step.Unknowns, Point.Unknowns);
        _embedding.Measure(Point);
        _embedding.Misfits.CopyTo(s);

        (double broken, double force, double squares) = (0, 0, 0);
        for (int slot = 0; slot < s.Length; slot++)
        {
            double unit = units.Units[Barrier.Entries[slot]], pull = Step.Duals[slot] * unit / units.Worth;
            (broken, force) = (slot < Barrier.Orthant ? broken : Math.Max(broken, -s[slot] / unit), Math.Max(force, Math.Abs(pull)));
            squares += pull * pull;
        }

        double typical = Math.Sqrt(squares / Math.Max(1, s.Length));
        double margin = boldness * Math.Max(Math.Max(1, typical), broken);
        _kappa = margin * boldness * Math.Max(Math.Max(1, typical), force) * units.Worth;
        Barrier.Start(Point, units.Units, margin, _kappa);
        Step.Scale(Point, 0);
        (Tau, TauStep, Length) = (1, 0, 1);
        return Vec.IsFinite(Point.Unknowns);
    }

    /// <summary>False if it can go no further, or the budget has run out.</summary>
    [MethodImpl(Hot)]
    public bool TryStep()
    {
        _embedding.Measure(Point);
        _total = _kappa + Complementarity;
        double mu = _total / (Barrier.Degree + 1);
        if (!_embedding.TryFactor(Point, mu))
        {
            return false;
        }

        _rough = _embedding.System.RawError > RoughError ? RoughError / 10 : double.PositiveInfinity;
        SolveParts();

        double affine = Predict(), centring = Math.Max(Math.Pow(1 - affine, 3), 1e-6);
        double length = Correct(1 - centring, centring * mu, affine < 0.1 ? affine : 1);
        if (length < 0.1 * Math.Min(affine, 0.1) || length < 1e-4)
        {
            // The second-order term has misled, or the point is far off centre.
            length = Correct(1 - (centring = 0.8), 0.8 * mu, 0);
        }

        // Gondzio's correctors, each of which costs a solve, while they lengthen the step.
        int correctors = Barrier.Orthant < Barrier.Count ? (int)Math.Min(MostCorrectors, _embedding.System.SolvesPerFactor) : 0;
        for (int left = correctors; left > 0 && length < 0.9; left--)
        {
            double longer = Recentre(centring * mu, length);
            (left, length) = (longer < (1.1 * length) + 0.01 ? 0 : left, longer);
        }

        Vec.AddScaled(Aim, -2 * TauStep, Point.Slacks, Q);
        Vec.AddScaled(Q, -_share - TauStep, _embedding.Misfits, Q);
        _embedding.Solve(_share + TauStep, Q, Step, accuracy: 1, isGuessed: true);
        length = Complete();
        return TryAdvance(Math.Min(1, length * Math.Clamp(affine, LeastShare, MostShare)));
    }

    private void SolveParts()
    {
        Vec.Scale(_embedding.Misfits, -1, Q);
        _embedding.Solve(1, Q, _u, _rough);
        Vec.Scale(Point.Slacks, -1, Q);
        _embedding.Solve(0, Q, _v, _rough);
        (_alongU, _alongV) = (_embedding.Weigh(_u), _embedding.Weigh(_v));
    }

    // The step that heads straight for the end. Its W is V.
    private double Predict()
    {
        Vec.Scale(Point.Slacks, -1, Aim);
        Step.Scale(_v, 1);
        (_share, _kappaAim) = (1, -_kappa);
        Combine();
        return Math.Min(1, Complete());
    }

    private double Correct(double share, double mu, double secondOrder)
    {
        (_share, _kappaAim) = (share, mu - _kappa - (secondOrder * TauStep * _kappaStep));
        Barrier.Aim(Point, Step, mu, secondOrder, Aim);
        _embedding.Solve(0, Aim, Step, _rough);
        Combine();
        return Complete();
    }

    // Aims the products that a longer step would leave far from μ back towards it. It keeps the old step if that was as long.
    private double Recentre(double mu, double length)
    {
        double tau = TauStep;
        _before.Scale(Step, 1);
        Aim.CopyTo(_aimBefore);
        Barrier.Recentre(Point, Step, Math.Min(1, (1.5 * length) + 0.1), mu, Aim);
        _embedding.Solve(0, Aim, Step, _rough);
        Combine();
        if (Complete() is var longer && longer > length)
        {
            return longer;
        }

        Step.Scale(_before, 1);
        _aimBefore.Slice(0, Barrier.Count).CopyTo(Aim);
        SetTauStep(tau);
        return length;
    }

    // Turns W into D. The divisor is at least κ, unless the solves were inexact, and any dτ lowers the residuals.
    private void Combine()
    {
        double dividend = (_share * (_total + _alongU)) + _embedding.Weigh(Step) + Vec.Dot(Point.Duals, Aim) + _kappaAim;
        SetTauStep(dividend / Math.Max(_total - _alongU - (2 * _alongV), _kappa));
        Vec.AddScaled(Step.Unknowns, _share + TauStep, _u.Unknowns, Step.Unknowns);
        Vec.AddScaled(Step.Unknowns, 2 * TauStep, _v.Unknowns, Step.Unknowns);
        Vec.AddScaled(Step.Duals, _share + TauStep, _u.Duals, Step.Duals);
        Vec.AddScaled(Step.Duals, 2 * TauStep, _v.Duals, Step.Duals);
    }

    private void SetTauStep(double tau) => (TauStep, _kappaStep) = (tau, _kappaAim - (_kappa * tau));

    // Takes the multipliers' step from D to d, finds that of the slacks, and returns how much of it stays inside.
    private double Complete()
    {
        Vec.AddScaled(Aim, -2 * TauStep, Point.Slacks, Q);
        _embedding.FindSlacks(_share + TauStep, Q, Step);
        Vec.AddScaled(Step.Slacks, TauStep, Point.Slacks, Step.Slacks);
        Vec.AddScaled(Step.Duals, TauStep, Point.Duals, Step.Duals);
        return Barrier.Reach(Point, Step, 1 / Math.Max(0.98, Math.Max(-TauStep, -_kappaStep / _kappa)));
    }

    private bool TryAdvance(double length)
    {
        if (!(length > 1e-8) || !Vec.IsFinite(Step.Unknowns) || _embedding.Budget?.HasEnded == true)
        {
            return false;
        }

        double tau = 1 + (length * TauStep);
        Vec.AddScaled(Point.Unknowns, length / tau, Step.Unknowns, Point.Unknowns);
        Vec.AddScaled(Point.Slacks, length, Step.Slacks, Point.Slacks);
        Vec.AddScaled(Point.Duals, length, Step.Duals, Point.Duals);
        Vec.Scale(Point.Slacks, 1 / tau, Point.Slacks);
        Vec.Scale(Point.Duals, 1 / tau, Point.Duals);
        (_kappa, Tau, Length) = ((_kappa + (length * _kappaStep)) / tau, Tau * tau, length);
        return double.IsFinite(_kappa);
    }
}
