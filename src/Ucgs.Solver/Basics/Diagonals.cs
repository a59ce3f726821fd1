namespace Ucgs.Basics;

/// <summary>Makes a Hessian's diagonal fit to be a metric.</summary>
internal static class Diagonals
{
    /// <summary>Gives each variable that has no curvature a little less than the least that any other has.</summary>
    public static void FillGaps(Span<double> diagonal)
    {
        const double Tiny = 1e-150, Huge = 1e150;
        double least = double.PositiveInfinity;
        foreach (double entry in diagonal)
        {
            least = entry > Tiny && entry < least ? entry : least;
        }

        foreach (ref double entry in diagonal)
        {
            entry = entry > Tiny ? Math.Min(entry, Huge) : least < Huge ? least / 16 : 1;
        }
    }
}
