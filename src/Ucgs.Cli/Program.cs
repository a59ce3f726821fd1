using Ucgs.Cli;
using Ucgs.Cli.Running;

Backends.KeepOpenBlasIdleThreadsAway();
using var interrupt = new Interrupt { Exit = Environment.Exit };
Terminal terminal = Terminal.OfProcess();
Console.CancelKeyPress += (_, press) =>
{
    press.Cancel = interrupt.TryRequest();
    if (!press.Cancel)
    {
        terminal.RestoreCursor();
    }
};
return Tool.Run(args, terminal, interrupt);
