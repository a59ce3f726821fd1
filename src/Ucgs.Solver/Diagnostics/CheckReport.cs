namespace Ucgs.Diagnostics;

/// <summary>What a <see cref="ProblemCheck"/> found.</summary>
public sealed class CheckReport
{
    internal CheckReport(IReadOnlyList<string> findings) => Findings = findings;

    /// <summary>Whether nothing was found.</summary>
    public bool Passed => Findings.Count == 0;

    /// <summary>The first example of each kind of fault, in words meant for people: they may change between versions.</summary>
    public IReadOnlyList<string> Findings { get; }

    /// <summary>The findings, one a line, or a sentence saying that there are none.</summary>
    public override string ToString() => Passed ? "No fault was found." : string.Join(Environment.NewLine, Findings);
}
