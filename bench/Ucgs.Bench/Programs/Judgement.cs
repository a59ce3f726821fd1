namespace Ucgs.Bench.Programs;

/// <summary>How far an answer is from the optimum, relatively, and from the set. A wrong verdict counts as 1.</summary>
internal sealed record Judgement(double Error, double Violation)
{
    public bool IsWithin(double doubt) => Error <= ProgramRows.Accuracy + doubt && Violation <= ProgramRows.Accuracy;

    /// <summary>Our own error as a table shows it.</summary>
    public string Cell(bool accurate, SolveStatus status) =>
        accurate ? $"{Error:0e0}" : $"FAILED: {status}, error {Error:0e0}, violation {Violation:0e0}";
}

/// <summary>The setting at which a peer was timed: its loosest accurate one, or else 1e-6.</summary>
internal sealed record PeerSetting(double Tolerance, bool Accurate, double Error, double Violation, string Note = "")
{
    public override string ToString() => Accurate
        ? $"{Tolerance:0e0}{Note}"
        : $"none is accurate: at {Tolerance:0e0}, error {Error:0e0}, violation {Violation:0e0}";
}
