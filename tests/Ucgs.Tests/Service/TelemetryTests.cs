using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace Ucgs.Tests.Service;

// A listener hears every solve in the process, and makes each allocate, so these run alone.
[CollectionDefinition(DisableParallelization = true)]
[Collection(typeof(TelemetryTests))]
public class TelemetryTests
{
    [Fact]
    public void A_solve_is_measured_once_and_a_warm_up_is_not()
    {
        List<(string Name, double Value, object Status)> heard = [];
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, self) =>
        {
            if (instrument.Meter.Name == "Ucgs")
            {
                self.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<long>((instrument, value, tags, _) => heard.Add((instrument.Name, value, tags[0].Value)));
        listener.SetMeasurementEventCallback<double>((instrument, value, tags, _) => heard.Add((instrument.Name, value, tags[0].Value)));
        listener.Start();

        using var solver = new UcgsSolver(Solving.Squares(5), new Simplex(5));
        solver.WarmUp(TimeSpan.FromMilliseconds(5));
        SolveResult result = solver.Solve(new double[5]);
        Assert.Equal(
            [("ucgs.solves", 1, "Converged"), ("ucgs.solve.duration", result.Elapsed.TotalSeconds, "Converged"), ("ucgs.solve.gradients", result.GradientEvaluations, "Converged")],
            heard);
    }

    [Fact]
    public void A_solve_is_one_activity()
    {
        List<Activity> stopped = [];
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "Ucgs",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = stopped.Add,
        };
        ActivitySource.AddActivityListener(listener);
        Solving.Solve(Solving.Squares(5), new Simplex(5), new() { MaxIterations = 0 });
        Activity activity = Assert.Single(stopped);
        Assert.Equal<object>(["ucgs.solve", "IterationLimit", 5], [activity.OperationName, activity.GetTagItem("ucgs.status"), activity.GetTagItem("ucgs.dimension")]);
    }
}
