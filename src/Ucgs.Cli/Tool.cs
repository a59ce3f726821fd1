using System.CommandLine.Help;
using Ucgs.Cli.Commands;
using Ucgs.Cli.Running;
using Ucgs.IO;
using Ucgs.Mpi;

namespace Ucgs.Cli;

/// <summary>Turns a command line into an exit code, and bad input into one message.</summary>
internal static class Tool
{
    public const int Success = 0, StoppedShort = 1, BadInput = 2;

    private static readonly ToolCommand Root = new CommandGroup(
        "ucgs", "Minimises a convex function over a convex set, and proves how close it came.")
    {
        Subcommands = { new DemoCommand(), new SolveCommand(), PaperCommand.Group(), new InfoCommand() },
        Options = { new HelpOption(), new VersionOption() },
        Epilogue = """
            Examples:
              ucgs demo
              ucgs solve --objective least-squares --data houses.csv --target price --set l1-ball --radius 10
              ucgs solve --help

            Exit codes: 0 converged, 1 stopped short, 2 bad input, or an infeasible or unbounded problem.
            """,
    };

    public static int Run(string[] args, Terminal terminal, Interrupt interrupt, Ranks? ranks = null)
    {
        // Before parsing, so that only one rank reports a mistake in the command line.
        if (ranks is null && args.Contains(Flags.Mpi.Name))
        {
            return ShardedRun.Start(args, terminal, interrupt);
        }

        try
        {
            return Dispatch(args, terminal, interrupt, ranks ?? Ranks.One);
        }
        catch (InputException error)
        {
            terminal.Fail(error.Message);
        }
        catch (Exception error) when (error is DataFileException or MpiException)
        {
            terminal.Fail(LibraryMessage.WithFlagNames(error.Message));
        }
        catch (OutOfMemoryException)
        {
            terminal.Fail("The problem does not fit in the memory that this process may use.");
        }

        return BadInput;
    }

    private static int Dispatch(string[] args, Terminal terminal, Interrupt interrupt, Ranks ranks)
    {
        // A file or a column may well begin with '@', so there are no response files.
        ParseResult parsed = Root.Parse(args is [] ? ["--help"] : args, new ParserConfiguration { EnablePosixBundling = false, ResponseFileTokenReplacer = null });
        var command = (ToolCommand)parsed.CommandResult.Command;
        if (parsed.Action is not HelpAction)
        {
            RefuseMistakes(parsed, command);
        }

        if (parsed.Action is null)
        {
            return command.Run(new Call(parsed, terminal, interrupt) { Ranks = ranks });
        }

        if (parsed.Action is HelpAction && command.Groups is not [])
        {
            GroupedHelp.Print(terminal.Output, command);
        }
        else
        {
            parsed.Invoke(new InvocationConfiguration { Output = terminal.Output, Error = terminal.Errors });
        }

        if (parsed.Action is HelpAction)
        {
            terminal.Output.WriteLine(command.Epilogue);
        }

        return Success;
    }

    private static void RefuseMistakes(ParseResult parsed, ToolCommand command)
    {
        if (parsed.UnmatchedTokens is [string word, ..])
        {
            string name = word.Split('=')[0];
            string problem =
                word.StartsWith('-') ? $"{name} is not a flag of '{command.FullName}'.{Spelling.Suggest(name, command.Options.Select(option => option.Name))}"
                : command is CommandGroup ? $"'{word}' is not a command.{Spelling.Suggest(word, command.Subcommands.Select(child => child.Name))}"
                : $"'{word}' follows no flag. Put a value that holds spaces in quotes.";
            throw new InputException($"{problem} See '{command.FullName} --help'.");
        }

        if (parsed.Errors is [var first, ..])
        {
            throw new InputException(command is CommandGroup
                ? $"Name a command: {Spelling.Alternatives(command.Subcommands.Select(child => child.Name))}. See '{command.FullName} --help'."
                : first.Message);
        }
    }
}
