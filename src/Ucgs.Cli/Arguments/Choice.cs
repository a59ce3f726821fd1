namespace Ucgs.Cli.Arguments;

/// <summary>A flag that takes one of a few names, in any letter case.</summary>
internal sealed class Choice<T> : Option<string>
{
    private readonly (string Name, T Value)[] _choices;

    public Choice(string name, string description, params (string Name, T Value)[] choices)
        : base(name)
    {
        (Description, _choices) = (description, choices);
        HelpName = string.Join('|', Names);
    }

    /// <summary>Further spellings, which the help leaves out.</summary>
    public (string Name, T Value)[] Synonyms { get; init; } = [];

    public IEnumerable<string> Names => _choices.Select(choice => choice.Name);

    public string NameOf(T value) => _choices.First(choice => Equals(choice.Value, value)).Name;

    public T Find(string typed)
    {
        foreach ((string name, T value) in _choices.Concat(Synonyms))
        {
            if (name.Equals(typed, StringComparison.OrdinalIgnoreCase))
            {
                return value;
            }
        }

        throw new InputException($"{Name} cannot be '{typed}'.{Spelling.Suggest(typed, Names)} It takes {Spelling.Alternatives(Names)}.");
    }
}
