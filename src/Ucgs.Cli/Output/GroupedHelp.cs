using Ucgs.Cli.Commands;

namespace Ucgs.Cli.Output;

/// <summary>The help of a command with many flags, which it lists under headings.</summary>
internal static class GroupedHelp
{
    private const int Width = 120, Indent = 30;

    public static void Print(TextWriter output, ToolCommand command)
    {
        output.WriteLine($"Description:{output.NewLine}  {command.Description}{output.NewLine}");
        output.WriteLine($"Usage:{output.NewLine}  {command.FullName} [options]{output.NewLine}");
        foreach ((string title, Option[] flags) in command.Groups)
        {
            output.WriteLine($"{title}:");
            foreach (Option flag in flags)
            {
                PrintFlag(output, flag);
            }

            output.WriteLine();
        }
    }

    private static void PrintFlag(TextWriter output, Option flag)
    {
        string line = $"  {flag.Name}{(flag.HelpName is null ? "" : $" <{flag.HelpName}>")} ".PadRight(Indent);
        foreach (string word in flag.Description!.Split(' '))
        {
            if (line.Length + 1 + word.Length > Width)
            {
                output.WriteLine(line);
                line = new string(' ', Indent);
            }

            line += " " + word;
        }

        output.WriteLine(line);
    }
}
