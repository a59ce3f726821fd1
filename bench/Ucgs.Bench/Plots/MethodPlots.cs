using ScottPlot;
using ScottPlot.TickGenerators;
using Ucgs.Experiments;
using Ucgs.Tests.Theorems;

namespace Ucgs.Bench.Plots;

/// <summary>The two figures of the method's page. They show counts, so they do not depend on the machine.</summary>
internal static class MethodPlots
{
    private const int MostIterations = 20_000;

    private static readonly Color[] Colors = [Color.FromHex("#1b6ca8"), Color.FromHex("#2a9d6f"), Color.FromHex("#d1621b"), Color.FromHex("#777777")];

    public static void Save(string folder)
    {
        (HullInstance hull, SpectrahedronInstance spectral) = (HullInstance.Generate(2500, 0.2, 1), SpectrahedronInstance.Generate(50, 50, 1));
        Figure(Path.Combine(folder, "gap-by-gradients.png"), 440,
            plot => Gaps(plot, "Hull, n 2500, density 0.2", hull.NewObjective(), hull.NewSet()),
            plot => Gaps(plot, "Spectrahedron, n 50, m 50", spectral.NewObjective(), spectral.NewSet()));
        Figure(Path.Combine(folder, "count-by-tolerance.png"), 820,
            plot => Counts(plot, "1", 1, 2, 7), plot => Counts(plot, "1/2", 0.5, 1, 4.5), plot => Counts(plot, "1/3", 1.0 / 3, 0.5, 4), plot => Counts(plot, "0", 0, 0.75, 2.25));
    }

    private static void Figure(string path, int height, params Action<Plot>[] panels)
    {
        var figure = new Multiplot();
        figure.AddPlots(panels.Length);
        figure.Layout = new ScottPlot.MultiplotLayouts.Grid(panels.Length / 2, 2);
        for (int i = 0; i < panels.Length; i++)
        {
            Plot plot = figure.GetPlot(i);
            panels[i](plot);
            (plot.Axes.Left.TickGenerator, plot.Axes.Bottom.TickGenerator) = (PowersOfTen(), PowersOfTen());
        }

        figure.SavePng(path, 1100, height);
    }

    private static NumericAutomatic PowersOfTen() => new() { IntegerTicksOnly = true, MinorTickGenerator = new LogMinorTickGenerator(), LabelFormatter = power => $"1e{power:0}" };

    private static void Line(Plot plot, string label, int color, IEnumerable<(double X, double Y)> points, bool dashed = false)
    {
        var line = plot.Add.ScatterLine(points.Select(point => new Coordinates(Math.Log10(point.X), Math.Log10(point.Y))).ToArray(), Colors[color]);
        (line.LegendText, line.LineWidth, line.LinePattern) = (label, 2, dashed ? LinePattern.Dashed : LinePattern.Solid);
    }

    private static void Gaps(Plot plot, string title, IObjective objective, IFeasibleSet set)
    {
        (string Label, SolverOptions Options)[] methods =
        [
            (set.CanProject ? "Accelerated, projection" : "Accelerated, corrective", new()), ("Accelerated, cg", new() { Inner = InnerSolver.ConditionalGradient }),
            ("Paper", new() { Method = Method.Paper }), ("Conditional gradient", new() { Method = Method.ConditionalGradient, MaxIterations = 4000 }),
        ];
        foreach (var (color, (label, options)) in methods.Index())
        {
            List<(double, double)> points = [];
            IterationObserver record = (in iteration) =>
            {
                points.Add((iteration.GradientEvaluations, iteration.Gap));
                return ObserverAction.Continue;
            };
            Solve(objective, set, options with { Tolerance = 1e-3, Observer = record });
            Line(plot, label, color, points);
        }

        Label(plot, title, "gradient evaluations", "proven gap", Alignment.UpperRight);
    }

    private static void Counts(Plot plot, string name, double exponent, double fromDigits, double toDigits)
    {
        var problem = new HolderProblem(exponent);
        double[] tolerances = [.. Enumerable.Range(0, 13).Select(step => Math.Pow(10, -fromDigits - ((toDigits - fromDigits) * step / 12)))];
        (string Label, int Color, Method Method)[] methods = [("Accelerated, projection", 0, Method.Accelerated), ("Paper", 2, Method.Paper), ("Conditional gradient", 3, Method.ConditionalGradient)];
        Line(plot, "The theorem's bound for Paper", 2, tolerances.Select(tolerance => (1 / tolerance, problem.GradientBound(tolerance))), dashed: true);
        foreach (var (label, color, method) in methods)
        {
            (double, double)[] points =
            [
                .. tolerances.Select(tolerance => (tolerance, Result: Solve(problem, problem.Set, new() { Method = method, Tolerance = tolerance, MaxIterations = MostIterations })))
                    .TakeWhile(run => run.Result.Status == SolveStatus.Converged).Select(run => (1 / run.tolerance, (double)run.Result.Iterations)),
            ];
            Line(plot, label, color, points);
        }

        Label(plot, $"ν = {name}", "1 / ε", "outer iterations", Alignment.UpperLeft);
    }

    private static void Label(Plot plot, string title, string horizontal, string vertical, Alignment legend)
    {
        plot.Title(title);
        plot.XLabel(horizontal);
        plot.YLabel(vertical);
        plot.ShowLegend(legend);
        plot.Axes.AutoScale();
        plot.Axes.SetLimitsY(plot.Axes.GetLimits().Bottom, plot.Axes.GetLimits().Top + (0.3 * plot.Axes.GetLimits().VerticalSpan));
    }

    private static SolveResult Solve(IObjective objective, IFeasibleSet set, SolverOptions options)
    {
        using var solver = new UcgsSolver(objective, set, options);
        return solver.Solve(new double[set.Dimension]);
    }
}
