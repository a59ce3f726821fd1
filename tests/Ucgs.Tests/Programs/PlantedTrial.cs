using static Ucgs.Tests.Programs.PlantedProgram;

namespace Ucgs.Tests.Programs;

/// <summary>Solves a short sequence of planted programs on one solver, and judges every answer with code of its own.</summary>
internal sealed class PlantedTrial
{
    public const string Undecided = "undecided";

    private readonly PlantedProgram _p;
    private readonly double[] _x, _y, _w;

    private PlantedTrial(PlantedProgram program) => (_p, _x, _y, _w) = (program, new double[program.N], new double[program.Rows.Length], new double[program.N]);

    /// <summary>For each program: null if all was right, words that begin with <see cref="Undecided"/>, or the fault.</summary>
    public static List<string> Run(int seed, bool withCones)
    {
        var random = new Random(seed);
        (int n, int m, bool isQuadratic) = (random.Next(1, 13), random.Next(0, 15), random.Next(2) == 0);
        (char, int)[] kinds = [('q', 2), ('q', 3), ('q', 7), ('r', 3), ('r', 6), ('e', 3), ('p', 3)];
        (char Kind, int Size)[] cones = [.. Enumerable.Range(0, withCones ? random.Next(1, 4) : 0).Select(_ => kinds[random.Next(kinds.Length)])];
        var p = new PlantedProgram(random, n, m, cones, isQuadratic);
        Cone[] shapes = [.. cones.Select(cone => cone.Kind switch
        {
            'q' => Cone.SecondOrder(cone.Size), 'r' => Cone.RotatedSecondOrder(cone.Size), 'e' => Cone.Exponential, _ => Cone.Power(0.25),
        })];
        Objective objective = isQuadratic ? new Quadratic(Dense(p.Q), p.C) : new Linear(p.C);
        var set = new ConicSet(n, Dense(p.Rows[..m]), p.Low.AsSpan(0, m), p.High.AsSpan(0, m), p.Lower, p.Upper, [], null, Dense(p.Rows[m..]), Offsets(p), shapes);
        using var solver = new UcgsSolver(objective, set, new() { MaxIterations = 30 });
        List<string> findings = [new PlantedTrial(p).Judge(solver)];
        for (int updates = random.Next(3); updates > 0; updates--)
        {
            p = new PlantedProgram(random, n, m, cones, isQuadratic);
            (objective as Quadratic)?.UpdateMatrix(Dense(p.Q));
            (objective as Quadratic)?.UpdateLinear(p.C);
            (objective as Linear)?.UpdateLinear(p.C);
            (m > 0 ? set : null)?.UpdateMatrix(Dense(p.Rows[..m]));
            (withCones ? set : null)?.UpdateConeMatrix(Dense(p.Rows[m..]));
            set.UpdateSides(p.Low.AsSpan(0, m), p.High.AsSpan(0, m));
            set.UpdateBounds(p.Lower, p.Upper);
            set.UpdateConeOffsets(Offsets(p));
            findings.Add(new PlantedTrial(p).Judge(solver));
        }

        return findings;
    }

    private static double[] Offsets(PlantedProgram p) => [.. p.Low[p.M..].Select(side => -side)];

    private static DenseMatrix Dense(double[][] rows) => rows is [] ? null : new(rows.Length, rows[0].Length, rows.SelectMany(row => row).ToArray());

    private static double Terms(double[] a, double[] b) => a.Zip(b, (p, q) => Math.Abs(p * q)).Sum();

    // Whether a vector lies in a cone, or in its dual, once it has been moved this far towards the inside.
    private static bool InCone(char kind, double[] v, double room, bool dual) => kind switch
    {
        'q' => v[0] + room >= Math.Sqrt(Dot(v[1..], v[1..])),
        'r' => v[0] + room >= 0 && v[1] + room >= 0 && 2 * (v[0] + room) * (v[1] + room) >= Dot(v[2..], v[2..]),
        'e' when dual => InCone(kind, [v[0] - v[1], -v[0], v[2]], room, dual: false),
        'e' => v[1] + room >= 0 && v[2] + (2 * room) >= 0
            && (v[1] + room == 0 ? v[0] <= 0 : v[0] - room <= (v[1] + room) * Math.Log((v[2] + (2 * room)) / (v[1] + room))),
        _ => Math.Pow((v[0] + room) / (dual ? 0.25 : 1), 0.25) * Math.Pow((v[1] + room) / (dual ? 0.75 : 1), 0.75) >= Math.Abs(v[2]),
    };

    private string Judge(UcgsSolver solver)
    {
        SolveResult result = solver.Resolve(_x);
        string fault = result.HasPoint && !Keeps(_x, sides: 1) ? "the point is infeasible"
            : result.Status is SolveStatus.Converged or SolveStatus.Infeasible or SolveStatus.Unbounded && result.Status != _p.Truth ? "the verdict is false"
            : result.Status == SolveStatus.Infeasible ? JudgeFarkasVector(solver)
            : result.Status == SolveStatus.Unbounded ? JudgeRay(solver)
            : _p.Truth == SolveStatus.Converged && result.HasPoint ? JudgeOptimum(solver, result)
            : null;
        fault ??= result.Status == _p.Truth ? null : Undecided;
        return fault is null ? null
            : $"{fault}: {_p.Truth}{(_p.HasNoInterior ? " with no interior" : "")} in units of {_p.Worth:g1} ended {result.Status} at {result.Value:g9}, gap {result.Gap:g2}";
    }

    private double Value(double[] x) => (Dot(x, [.. _p.Q.Select(row => Dot(row, x))]) / 2) + Dot(_p.C, x);

    private IEnumerable<(char Kind, Range Rows)> Cones()
    {
        int next = _p.M;
        return [.. _p.Cones.Select(cone => (cone.Kind, next..(next += cone.Size)))];
    }

    // With no sides it is the test of a ray.
    private bool Keeps(double[] x, double sides)
    {
        double floor = sides * 1e-14 * Math.Min(1, x.Max(Math.Abs));
        double Side(double side) => double.IsFinite(side) ? sides * side : side;
        double Room(int i) => (1e-9 * Terms(_p.Rows[i], x)) + (floor * _p.Rows[i].Where(a => a != 0).DefaultIfEmpty().Min(Math.Abs));
        bool Within(double value, double low, double high, double room) =>
            value >= low - room - (1e-9 * Math.Abs(low)) && value <= high + room + (1e-9 * Math.Abs(high));
        int[] all = [.. Enumerable.Range(0, _p.Rows.Length)];
        return Enumerable.Range(0, _p.N).All(j => Within(x[j], Side(_p.Lower[j]), Side(_p.Upper[j]), 1e-9 * Math.Abs(x[j])))
            && all[.._p.M].All(i => Within(Dot(_p.Rows[i], x), Side(_p.Low[i]), Side(_p.High[i]), Room(i)))
            && Cones().All(cone => InCone(
                cone.Kind,
                [.. all[cone.Rows].Select(i => Dot(_p.Rows[i], x) - Side(_p.Low[i]))],
                4 * all[cone.Rows].Sum(i => Room(i) + (1e-9 * Math.Abs(Side(_p.Low[i])))),
                dual: false));
    }

    // Reads the multipliers, and returns Σ each times the limit that it presses on: not finite if one has the wrong sign.
    private double ReadSupport(UcgsSolver solver, double[] at)
    {
        var z = new double[_y.Length - _p.M];
        solver.ReadMultipliers(_y.AsSpan(0, _p.M), _w);
        solver.ReadConeMultipliers(z);
        z.Select(entry => -entry).ToArray().CopyTo(_y, _p.M);
        bool inDual = Cones().All(cone => InCone(cone.Kind, [.. _y[cone.Rows].Select(y => -y)], 1e-14 * _y[cone.Rows].Max(Math.Abs), dual: true));
        return !inDual ? double.NaN
            : _y.Select((y, i) => y == 0 ? 0 : y * ((y > 0 ? _p.High : _p.Low)[i] - Dot(_p.Rows[i], at))).Sum()
                + _w.Select((w, j) => w == 0 ? 0 : w * ((w > 0 ? _p.Upper : _p.Lower)[j] - at[j])).Sum();
    }

    private string JudgeFarkasVector(UcgsSolver solver)
    {
        double support = ReadSupport(solver, new double[_p.N]);
        bool cancels = _p.Combine(_y, 0).Index().All(sum => Math.Abs(sum.Item + _w[sum.Index]) <= 1e-11 * Terms(_y, [.. _p.Rows.Select(row => row[sum.Index])]));
        return support < 0 && cancels ? null : "the Farkas vector is false";
    }

    private string JudgeRay(UcgsSolver solver)
    {
        var ray = new double[_p.N];
        solver.ReadRay(ray);
        double length = Terms(ray, [.. _p.ColumnUnits.Select(unit => 1 / unit)]);
        bool isFlat = _p.Q.Index().All(row => Math.Abs(Dot(row.Item, ray)) * _p.ColumnUnits[row.Index] <= 1e-10 * _p.Worth * length);
        return Keeps(ray, sides: 0) && isFlat && Dot(_p.C, ray) < 0 ? null : "the ray is false";
    }

    // A point may break a row by rounding, and is then worth as much less as the row's multiplier says.
    private string JudgeOptimum(UcgsSolver solver, SolveResult result)
    {
        (double optimum, double scale) = (Value(_p.X), _p.Worth + Terms(_p.C, _p.X));
        double terms = Terms(_p.C, _x) + Terms(_x, [.. _p.Q.Select(row => Terms(row, _x))]);
        if (result.LowerBound > optimum + (1e-12 * scale))
        {
            return $"the bound is above the optimum of {optimum:g9}";
        }

        if (Math.Abs(result.Value - Value(_x)) > 1e-13 * terms)
        {
            return "the value is not that of the point";
        }

        if (result.Status != SolveStatus.Converged)
        {
            return null;
        }

        double complementarity = ReadSupport(solver, _x);
        double stationarity = _p.Combine(_y, 0).Select((sum, j) => Math.Abs(sum + _w[j] + _p.C[j] + Dot(_p.Q[j], _x)) * _p.ColumnUnits[j]).Max();
        double allowed = Math.Max(1e-6 * scale, 1e-10);
        return result.Value < optimum - allowed ? $"the value is below the optimum of {optimum:g9}"
            : !(complementarity <= 2 * allowed) ? $"the multipliers are not complementary, by {complementarity:g2}"
            : !(stationarity <= 10 * Math.Sqrt(allowed * scale)) ? $"the multipliers are not stationary, by {stationarity:g2}"
            : null;
    }
}
