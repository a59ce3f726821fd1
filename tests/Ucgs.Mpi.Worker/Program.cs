using Ucgs.Mpi;
using Ucgs.Mpi.Worker;

// Runs one scenario on every rank. What it finds goes to stdout, one JSON object a line.
try
{
    using MpiWorld world = MpiWorld.Start();
    try
    {
        Action<MpiWorld, string> scenario = args[0] switch
        {
            "compare" => Solves.Compare,
            "update" => Solves.Update,
            "fail" => Faults.DuringSolve,
            "misfit" => Faults.BeforeSolve,
            "stop" => Faults.Stop,
            _ => throw new ArgumentException($"There is no scenario {args[0]}."),
        };
        scenario(world, args[1]);
    }
    catch (MpiException error)
    {
        Report.Print(new { world.Rank, error.Message, AtFault = error.Rank });
    }
}
catch (MpiException error)
{
    Report.Print(new { error.Message });
}
