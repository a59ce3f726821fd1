using Google.OrTools.LinearSolver;

namespace Ucgs.Polytopes;

/// <summary>
/// A finite box around the polytope. Duals bound the oracle's error only over such a box, and its sides give each
/// variable a scale. A side is given, implied by a row, or else estimated by a linear program and then proved.
/// </summary>
internal sealed class Enclosure
{
    // A bound this many times beyond every point seen stands for "no bound", and would spoil the scaling.
    private const double FarFactor = 256;
    private const int PropagationRounds = 8, ProofAttempts = 6;

    private readonly Constraints _given;
    private readonly double[] _lower, _upper;

    // A sign of 1 stands for the lower side, which minimising sign · xⱼ finds.
    private readonly List<(int Variable, int Sign)> _estimated = [];

    private Enclosure(Constraints given) => (_given, _lower, _upper) = (given, [.. given.Lower], [.. given.Upper]);

    /// <summary>Proves a box, and returns the oracle over it.</summary>
    /// <exception cref="ArgumentException">The polytope is empty or unbounded.</exception>
    public static CertifiedOracle Prove(Constraints given)
    {
        var enclosure = new Enclosure(given);
        for (int round = 0; round < PropagationRounds; round++)
        {
            if (!enclosure.Propagate())
            {
                break;
            }
        }

        enclosure.Estimate();
        return enclosure.Confirm();
    }

    private double[] Side(int sign) => sign > 0 ? _lower : _upper;

    private double Reach(int j) => Math.Max(Math.Abs(_lower[j]), Math.Abs(_upper[j]));

    private bool Propagate()
    {
        bool changed = false;
        foreach (Row row in _given.Rows)
        {
            changed |= Tighten(row, 1);
            changed |= row.IsEquality && Tighten(row, -1);
        }

        return changed;
    }

    // Each term of sign · a'x is at most the limit less the least that the other terms can be.
    private bool Tighten(Row row, int sign)
    {
        double Least(int i) => sign * row.Values[i] * Side(sign * Math.Sign(row.Values[i]))[row.Columns[i]];

        double room = sign * row.Limit, magnitude = Math.Abs(room);
        int open = 0;
        for (int i = 0; i < row.Columns.Length; i++)
        {
            double least = Least(i);
            (room, magnitude, open) = double.IsFinite(least) ? (room - least, magnitude + Math.Abs(least), open) : (room, magnitude, open + 1);
        }

        double rounding = (row.Columns.Length + 4) * ((ExactSum.Epsilon * magnitude) + (magnitude > 0 ? double.Epsilon : 0));
        if (open == 0 && room + rounding < 0)
        {
            throw Constraints.Empty();
        }

        bool changed = false;
        for (int i = 0; i < row.Columns.Length && open <= 1; i++)
        {
            double least = Least(i), coefficient = sign * row.Values[i];
            if (open == 0 || !double.IsFinite(least))
            {
                (int j, int side) = (row.Columns[i], -Math.Sign(coefficient));
                double bound = (room + rounding + (open == 0 ? least : 0)) / coefficient;
                if (double.IsFinite(bound) && side * bound > side * Side(side)[j])
                {
                    Side(side)[j] = Math.Clamp(bound, _lower[j], _upper[j]);
                    changed = true;
                }
            }
        }

        return changed;
    }

    private void Estimate()
    {
        int n = _given.Dimension, unit = TypicalExponent();
        using var program = new Glop(_given.Rescale([.. Enumerable.Repeat(unit, n)]));
        var (costs, point) = (new double[n], new double[n]);

        Solver.ResultStatus Minimize()
        {
            Solver.ResultStatus status = program.Minimize(costs, 1e-10, rescale: true, point, default);
            return status switch
            {
                Solver.ResultStatus.OPTIMAL or Solver.ResultStatus.UNBOUNDED => status,
                Solver.ResultStatus.INFEASIBLE => throw Constraints.Empty(),
                _ => throw Constraints.IllConditioned(),
            };
        }

        double seen = 0;
        foreach (double cost in (double[])[1, -1])
        {
            Array.Fill(costs, cost);
            seen = Minimize() == Solver.ResultStatus.OPTIMAL ? Math.Max(seen, Math.ScaleB(point.Max(Math.Abs), unit)) : seen;
        }

        for (int j = 0; j < n; j++)
        {
            foreach (int sign in (int[])[1, -1])
            {
                if (Math.Abs(Side(sign)[j]) / FarFactor <= seen)
                {
                    continue;
                }

                Array.Clear(costs);
                costs[j] = sign;
                if (Minimize() == Solver.ResultStatus.UNBOUNDED)
                {
                    throw new ArgumentException($"The polytope is unbounded: variable {j} has no {(sign > 0 ? "lower" : "upper")} limit. Give it a bound.");
                }

                Side(sign)[j] = Math.ScaleB(point[j], unit);
                _estimated.Add((j, sign));
            }
        }
    }

    // GLOP's tolerances are absolute, so the smaller right-hand sides and bounds are brought near 1.
    private int TypicalExponent()
    {
        var unscaled = new int[_given.Dimension];
        double[] sizes = [.. _given.Rows.Select(row => row.Rescale(unscaled).Limit).Concat(_lower).Concat(_upper).Select(Math.Abs).Where(double.IsNormal).Order()];
        return sizes.Length == 0 ? 0 : Math.ILogB(sizes[(sizes.Length - 1) / 8]);
    }

    // If the part of a convex set inside a box stays clear of some sides, the set has no point beyond them. So the
    // estimates are padded, and the duals over the padded box must prove that the padding is not used up.
    private CertifiedOracle Confirm()
    {
        double widest = Enumerable.Range(0, _given.Dimension).Max(Reach);
        double[] padding = [.. _estimated.Select(side => Reach(side.Variable) > 0 ? Reach(side.Variable) / 16 : widest > 0 ? widest : 1)];
        for (int attempt = 0; attempt < ProofAttempts; attempt++)
        {
            double[] lower = [.. _lower], upper = [.. _upper];
            foreach ((int k, (int j, int sign)) in _estimated.Index())
            {
                (sign > 0 ? lower : upper)[j] -= sign * padding[k];
            }

            var oracle = new CertifiedOracle(_given, lower, upper);
            bool proved = true;
            foreach ((int k, (int j, int sign)) in _estimated.Index())
            {
                if (!oracle.TryNarrow(j, sign))
                {
                    padding[k] *= 1e4;
                    proved = false;
                }
            }

            if (proved)
            {
                return oracle;
            }

            oracle.Dispose();
        }

        throw Constraints.IllConditioned();
    }
}
