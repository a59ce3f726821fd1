using ScottPlot;
using ScottPlot.TickGenerators;
using Ucgs.Cli.Running;

namespace Ucgs.Cli.Output;

/// <summary>Draws the value and the bound closing in on each other, and beside them their gap on a log scale.</summary>
internal static class ConvergencePlot
{
    private const int Width = 1400, Height = 540, MostPoints = 2000, MostMarkers = 60;

    public static byte[] Png(Outcome outcome)
    {
        Fonts.Default = PlotSupport.Require();
        Snapshot[] rows = Thin(outcome.History);
        using var bounds = new Plot();
        using var gap = new Plot();
        DrawBounds(bounds, rows, outcome.Title, outcome.Sense);
        DrawGap(gap, rows, outcome);

        var figure = new Multiplot { Layout = new ScottPlot.MultiplotLayouts.Columns() };
        figure.Reset(bounds);
        figure.AddPlot(gap);
        using Image image = figure.Render(Width, Height);
        return image.GetImageBytes(ImageFormat.Png);
    }

    // Both curves are monotone, so evenly spaced rows lose nothing that a pixel could show.
    private static Snapshot[] Thin(IReadOnlyList<Snapshot> history)
    {
        int stride = (history.Count / MostPoints) + 1;
        return [.. history.Where((_, index) => index % stride == 0 || index == history.Count - 1)];
    }

    private static void DrawBounds(Plot plot, Snapshot[] rows, string title, Sense sense)
    {
        AddCurve(plot, rows, row => sense.Of(row.Value), "value", "#1f6fb5");
        AddCurve(plot, rows, row => sense.Of(row.LowerBound), $"proven {sense.Side} bound", "#d9822b");
        plot.Axes.Left.TickGenerator = new NumericAutomatic { LabelFormatter = value => Numbers.Digits(value, 8) };
        Decorate(plot, title, "objective", rows);

        // The first bounds can lie so far below that they would flatten everything else.
        (double top, double last) = (rows[0].Value, rows[^1].Value);
        double bottom = Math.Min(last - (top - last), rows[^1].LowerBound);
        if (double.IsFinite(top - bottom) && top > last && rows[0].LowerBound < bottom)
        {
            double margin = 0.05 * (top - bottom);
            (double from, double to) = (sense.Of(bottom - margin), sense.Of(top + margin));
            plot.Axes.SetLimitsY(Math.Min(from, to), Math.Max(from, to));
        }
    }

    private static void DrawGap(Plot plot, Snapshot[] rows, Outcome outcome)
    {
        AddCurve(plot, rows, row => Math.Log10(row.Gap), "gap", "#2a8a57");
        double tolerance = Math.Log10(outcome.Tolerance);
        if (double.IsFinite(tolerance))
        {
            plot.Add.HorizontalLine(tolerance, 1.5f, Colors.Gray, LinePattern.Dashed).LegendText = "tolerance";
        }

        plot.Axes.Left.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true, LabelFormatter = power => $"1e{Math.Round(power) + 0.0}" };
        string inner = outcome.Inner == Outcome.NoInner ? "" : $", {outcome.Inner}";
        string axis = outcome.Sense.Maximizes ? "upper bound - value" : "value - lower bound";
        Decorate(plot, $"{outcome.Result.Status} ({outcome.Method}{inner})", axis, rows);

        // Whole decades, so that even a gap that hardly moved has two labelled ticks.
        double[] powers = [.. rows.Select(row => Math.Log10(row.Gap)).Append(tolerance).Where(double.IsFinite).DefaultIfEmpty(0)];
        plot.Axes.SetLimitsY(Math.Floor(powers.Min()) - 0.3, Math.Ceiling(powers.Max()) + 0.3);
    }

    private static void AddCurve(Plot plot, Snapshot[] rows, Func<Snapshot, double> height, string label, string color)
    {
        Coordinates[] points = [.. rows.Select(row => new Coordinates(row.Gradients, height(row))).Where(point => double.IsFinite(point.Y))];
        if (points.Length > 0)
        {
            var curve = plot.Add.Scatter(points, Color.FromHex(color));
            (curve.LegendText, curve.LineWidth, curve.MarkerSize) = (label, 2.5f, points.Length <= MostMarkers ? 7 : 0);
        }
    }

    private static void Decorate(Plot plot, string title, string quantity, Snapshot[] rows)
    {
        plot.Title(title, 19);
        plot.XLabel("gradient evaluations", 17);
        plot.YLabel(quantity, 17);
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true, LabelFormatter = count => Numbers.Digits(count + 0.0, 10) };
        foreach (IAxis axis in new IAxis[] { plot.Axes.Left, plot.Axes.Bottom })
        {
            (axis.Label.Bold, axis.TickLabelStyle.FontSize, axis.MinorTickStyle.Length) = (false, 15, 0);
        }

        (plot.Axes.Right.MinimumSize, plot.Axes.Left.Label.OffsetX) = (30, 5);
        plot.Axes.Left.MinimumSize = 85;
        plot.Axes.Bottom.MinimumSize = 62;
        Legend legend = plot.ShowLegend(Alignment.UpperRight);
        (legend.FontSize, legend.ShadowColor, legend.OutlineColor) = (15, Colors.Transparent, Colors.LightGray);
        plot.Axes.AutoScale();
        plot.Axes.SetLimitsX(0, (1.03 * rows[^1].Gradients) + 0.5);
        plot.Font.Set(Fonts.Default);
    }
}
