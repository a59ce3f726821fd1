// Traffic equilibrium in Braess's network, with a shortest-path routine as the oracle.
using CustomOracle;
using Ucgs;
using Ucgs.Diagnostics;
using Ucgs.Objectives;

// An edge with flow x takes delay + slope · x to cross. The third edge is a short cut between the two routes.
(int From, int To)[] edges = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)];
double[] delay = [0, 1, 0.25, 1, 0], slope = [1, 0, 0, 0, 1];
var flows = new UnitFlows(nodes: 4, edges);

// At the minimum of this potential no driver gains by changing route. Its gradient is the crossing times.
Objective potential = Objective.Create(edges.Length, (x, times) =>
{
    double total = 0;
    for (int e = 0; e < x.Length; e++)
    {
        times[e] = delay[e] + (slope[e] * x[e]);
        total += (delay[e] + times[e]) / 2 * x[e];
    }

    return total;
});

CheckReport oracle = ProblemCheck.Oracle(flows), gradient = ProblemCheck.Gradient(potential, flows);
Console.WriteLine($"Oracle: {oracle}");
Console.WriteLine($"Gradient: {gradient}");

using var solver = new UcgsSolver(potential, flows, new SolverOptions { Tolerance = 1e-12 });
var flow = new double[edges.Length];
SolveResult result = solver.Solve(flow);
Console.WriteLine($"{result.Status}: {string.Join(", ", edges.Zip(flow, (edge, x) => $"{edge.From}->{edge.To} {x:f4}"))}");

// With these flows all three routes take 1.75.
double[] equilibrium = [0.75, 0.25, 0.5, 0.25, 0.75];
bool right = flow.Zip(equilibrium).All(pair => Math.Abs(pair.First - pair.Second) < 1e-5);
return oracle.Passed && gradient.Passed && result.Status == SolveStatus.Converged && right ? 0 : 1;
