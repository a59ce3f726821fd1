namespace Ucgs.Cli.Commands;

/// <summary>A command that holds no state of a run, so that one tree serves every call.</summary>
internal abstract class ToolCommand : Command
{
    protected ToolCommand(string name, string description, params IEnumerable<Option> flags)
        : base(name, description)
    {
        foreach (Option flag in flags)
        {
            Options.Add(flag);
        }
    }

    protected ToolCommand(string name, string description, (string Title, Option[] Flags)[] groups)
        : this(name, description, groups.SelectMany(group => group.Flags)) => Groups = groups;

    /// <summary>The flags under the headings of the help; empty if it lists them all together.</summary>
    public (string Title, Option[] Flags)[] Groups { get; } = [];

    /// <summary>What the help shows below the flags.</summary>
    public string Epilogue { get; init; } = "";

    public string FullName => Parents.FirstOrDefault() is ToolCommand parent ? $"{parent.FullName} {Name}" : Name;

    /// <summary>Returns the exit code.</summary>
    public abstract int Run(Call call);
}

/// <summary>A command that only leads to others.</summary>
internal sealed class CommandGroup(string name, string description) : ToolCommand(name, description)
{
    public override int Run(Call call) => throw new InputException($"Name a command. See '{FullName} --help'.");
}
