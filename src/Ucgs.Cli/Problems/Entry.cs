namespace Ucgs.Cli.Problems;

/// <summary>A line of the table of objectives or of sets.</summary>
/// <param name="Name">Its name on the command line.</param>
/// <param name="Formula">What it is, for the help.</param>
/// <param name="Needs">The flags that must be given.</param>
/// <param name="Takes">The other flags that apply.</param>
/// <param name="Build">Makes it from the flags.</param>
internal sealed record Entry<T>(string Name, string Formula, Option[] Needs, Option[] Takes, Func<ProblemReader, T> Build)
{
    public IEnumerable<Option> AllFlags => Needs.Concat(Takes);

    public void RequireFlags(Call call)
    {
        if (Needs.FirstOrDefault(flag => !call.Has(flag)) is { } missing)
        {
            throw new InputException($"{Name} needs {missing.Name}. {missing.Description}");
        }
    }
}
