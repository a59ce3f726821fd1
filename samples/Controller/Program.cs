// Predictive control of a cart. The states are variables, so the program is sparse and grows linearly with the horizon.
// The speed limit is soft, but the wall is hard: after a kick towards it there is a tick with no feasible plan.
using Ucgs;
using Ucgs.Modeling;
using static Ucgs.Modeling.Atoms;

const int Horizon = 30, Ticks = 120, KickAt = 60;
const double Step = 0.1, MostForce = 2, SpeedLimit = 1, Wall = 5.2, Goal = 5;

var model = new Model();
Variable position = model.Variable("position", Horizon + 1), speed = model.Variable("speed", Horizon + 1);
Variable force = model.Variable("force", Horizon, lower: -MostForce, upper: MostForce);
Parameter measured = model.Parameter("measured", [0, 0]);

model.Minimize(SumSquares(position - Goal) + (0.1 * SumSquares(force)) + (1000 * Sum(Pos(Abs(speed) - SpeedLimit))));
model.Add("start", Stack(position[0], speed[0]) == measured);
model.Add("motion", Diff(position) == Step * speed[1..]);
model.Add("thrust", Diff(speed) == Step * force);
model.Add("wall", position[1..] <= Wall);

using CompiledModel controller = model.Compile();
controller.WarmUp(TimeSpan.FromSeconds(0.1));

double[] state = [0, 0];
(int infeasible, long allocated) = (0, 0);
for (int tick = 0; tick < Ticks; tick++)
{
    state[1] += tick == KickAt ? 2 : 0;

    long before = GC.GetAllocatedBytesForCurrentThread();
    controller.Set(measured, state);
    ModelResult result = controller.Resolve(new SolveLimits { TimeLimit = TimeSpan.FromSeconds(Step) });

    // With no plan, brake as hard as the motor allows. The next tick needs no reset.
    double applied = result.HasPoint ? controller.Value(force)[0] : Math.Clamp(-state[1] / Step, -MostForce, MostForce);
    allocated += GC.GetAllocatedBytesForCurrentThread() - before;

    if (result.Status == SolveStatus.Infeasible && infeasible++ == 0)
    {
        string names = string.Join(", ", controller.Conflict.ToArray().Select(constraint => constraint.Name));
        Console.WriteLine($"Tick {tick} has no plan, so the cart brakes. These conflict: {names}.");
    }

    state[1] += Step * applied;
    state[0] += Step * state[1];

    // The wall is a buffer, which stops the cart if the brakes cannot.
    state = state[0] > Wall ? [Wall, 0] : state;
}

Console.WriteLine(
    $"The cart ends at {state[0]:F3}, after {infeasible} infeasible ticks. Solving allocated {allocated} bytes.");
return Math.Abs(state[0] - Goal) < 0.01 && infeasible > 0 && allocated == 0 ? 0 : 1;
