using Ucgs.Bench.Compare;

namespace Ucgs.Bench.Programs;

/// <summary>
/// The rows on constrained programs, beside Clarabel, HiGHS, DAQP and OSQP. With no peers they time our side alone.
/// </summary>
internal static class ProgramRows
{
    /// <summary>The accuracy of both sides, and the most by which a point may miss a constraint.</summary>
    public const double Accuracy = 1e-6;

    public static readonly string[] Words =
        [.. Collections.Words, "mpc", "sparse-control", "constrained", "limits", "growth"];

    /// <summary>Whether a word is one of ours. A word such as lp/afiro picks one problem of a collection.</summary>
    public static bool Knows(string word) => Words.Contains(word) || Collections.Has(word);

    /// <summary>Runs the rows that the words name, or all if there are none. False if an answer was wrong.</summary>
    public static bool Run(Peers? peers, string[] words)
    {
        bool Wants(string row) => words is [] || words.Contains(row);
        if (peers is not null && (words is [] || words.Any(Knows))
            && !Peers.HavePython("scipy", "clarabel", "highspy", "daqp", "osqp"))
        {
            Console.WriteLine("\nPython with Clarabel, HiGHS, DAQP and OSQP is absent, so Ucgs runs alone.");
            peers = null;
        }

        var (programs, steps) = (new ProgramRace(peers), new StepRace(peers));
        bool accurate = true;
        foreach (string word in Collections.Words)
        {
            if (Wants(word) || words.Any(one => one.StartsWith($"{word}/", StringComparison.Ordinal)))
            {
                accurate &= programs.Run(
                    Collections.TitleOf(word),
                    word == "lp" ? "HiGHS" : "Clarabel",
                    Collections.Read(word, name => Wants(word) || Wants($"{word}/{name}")));
            }
        }

        if (Wants("mpc"))
        {
            StepProblem?[] controllers = [StepProblem.Controller("lipmwalk"), StepProblem.Controller("whlipbal")];
            accurate &= steps.Run("Control steps", "DAQP", controllers.OfType<StepProblem>());
        }

        accurate &= !Wants("sparse-control") || steps.Run("Sparse control", "OSQP", [Mechanics.Springs()]);
        accurate &= !Wants("constrained") || steps.Run("Constrained portfolios", "DAQP", StepProblem.Portfolios());
        if (Wants("limits"))
        {
            accurate &= programs.Run("Risk limits", "Clarabel", RiskLimits.Problems());
            accurate &= steps.Run("Friction cones", "Clarabel", [Mechanics.Friction()]);
        }

        if (Wants("growth"))
        {
            accurate &= programs.Run("Isotonic regression", "Clarabel", Growth.Isotonic());
            accurate &= Growth.Run();
        }

        return accurate;
    }

    /// <param name="floor">The size of a value below which the accuracy is absolute.</param>
    public static SolverOptions Options(double floor) => new()
    {
        Tolerance = Accuracy * floor,
        RelativeTolerance = Accuracy,
        Backend = Backend.Managed,
        TimeLimit = TimeSpan.FromSeconds(30),
    };
}
