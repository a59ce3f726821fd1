using Ucgs.Bench.Compare;
using Ucgs.IO;
using static Ucgs.Bench.Compare.Arrays;

namespace Ucgs.Bench.Programs;

/// <summary>Made-up controllers, whose steps differ in the sides of their equalities.</summary>
internal static class Mechanics
{
    private const int Masses = 6, States = 2 * Masses, Inputs = 3, Horizon = 30, Ticks = 40;
    private const double Period = 0.2, MostForce = 0.5, MostState = 2;

    /// <summary>
    /// Six masses on springs, three of them driven, over 30 steps with hard limits. The variables are the 31 states and
    /// then the 30 inputs. At every tenth tick a sensor reports a swing that no input can hold within the limits.
    /// </summary>
    public static StepProblem Springs()
    {
        const int FirstInput = (Horizon + 1) * States, Count = FirstInput + (Horizon * Inputs);
        double[][] dynamics = [.. Enumerable.Range(0, States + Inputs).Select(Response)];
        var rows = new SparseRows(Count);
        for (int row = 0; row < FirstInput; row++)
        {
            (int before, int i) = ((row / States) - 1, row % States);
            int ColumnOf(int j) => j < States ? (before * States) + j : FirstInput + (before * Inputs) + j - States;
            rows.Add([(row, 1), .. before < 0 ? [] : dynamics.Select((column, j) => (ColumnOf(j), -column[i]))]);
        }

        (double[] state, var sides) = (Noise(6, States, 3), new double[Ticks][]);
        for (int tick = 0; tick < Ticks; tick++)
        {
            double[] seen = tick % 10 == 9 ? Generate(States, i => (i < Masses ? 1.2 : 1.5) + (0.1 * state[i])) : state;
            sides[tick] = [.. seen, .. new double[FirstInput - States]];

            // The plant is damped by a plain law, so that the stream does not depend on any solver's answers.
            double[] next =
                Advance(state, Generate(Inputs, k => Math.Clamp(-state[Masses + (2 * k)], -MostForce, MostForce)));
            state = [.. next.Zip(Noise(100 + tick, States, 0.05), (value, push) => value + push)];
        }

        double[] upper =
            Generate(Count, j => j < States ? double.PositiveInfinity : j < FirstInput ? MostState : MostForce);
        return new(
            "12 states, 30 steps", Diagonal(Fill(Count, 2)), [.. sides.Select(_ => new double[Count])], rows.ToMatrix(),
            sides[0], sides, [.. upper.Select(bound => -bound)], upper)
        { Lows = sides };

        static double[] Response(int j) =>
            Advance(Generate(States, i => i == j ? 1 : 0), Generate(Inputs, k => States + k == j ? 1 : 0));
    }

    /// <summary>The least forces on four feet, each in its friction cone, that give a wrench which sways.</summary>
    public static StepProblem Friction()
    {
        double[][] feet = [[0.35, 0.15, -0.3], [0.35, -0.15, -0.3], [-0.25, 0.15, -0.3], [-0.25, -0.15, -0.3]];
        var (rows, cones) = (new SparseRows(12), new SparseRows(12));
        for (int axis = 0; axis < 3; axis++)
        {
            rows.Add(feet.Select((_, k) => ((3 * k) + axis, 1.0)));
        }

        for (int axis = 0; axis < 3; axis++)
        {
            (int next, int last) = ((axis + 1) % 3, (axis + 2) % 3);
            rows.Add(
                feet.SelectMany((foot, k) => new[] { ((3 * k) + last, foot[next]), ((3 * k) + next, -foot[last]) }));
        }

        for (int k = 0; k < feet.Length; k++)
        {
            cones.Add(((3 * k) + 2, 0.5)).Add((3 * k, 1)).Add(((3 * k) + 1, 1));
        }

        double[][] wrenches = [.. Generate(Ticks, tick => Math.Sin(0.2 * tick))
            .Select(sway => new[] { 110 + (10 * sway), 40 - (8 * sway), 300 + (5 * sway), 0, 0, 5 + sway })];
        return new(
            "friction_cones", Diagonal(Fill(12, 2)), [.. wrenches.Select(_ => new double[12])], rows.ToMatrix(),
            wrenches[0], wrenches, Fill(12, double.NegativeInfinity),
            Generate(12, j => j % 3 == 2 ? 200 : double.PositiveInfinity))
        {
            Lows = wrenches,
            ConeRows = cones.ToMatrix(),
            Cones = [.. feet.Select(_ => new ProgramCone(ProgramConeKind.SecondOrder, 3))],
        };
    }

    // The velocities move first, and the positions by the new velocities.
    private static double[] Advance(double[] state, double[] input)
    {
        double At(int i) => i is >= 0 and < Masses ? state[i] : 0;
        double Force(int i) => At(i - 1) - (2 * At(i)) + At(i + 1) + (i % 2 == 0 ? input[i / 2] : 0);
        double[] velocities = Generate(Masses, i => state[Masses + i] + (Period * Force(i)));
        return [.. Generate(Masses, i => state[i] + (Period * velocities[i])), .. velocities];
    }
}
