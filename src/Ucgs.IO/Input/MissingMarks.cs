using System.Text;

namespace Ucgs.IO.Input;

/// <summary>The caller's own marks for a missing value: numbers by their value, and words in any letter case.</summary>
internal sealed class MissingMarks
{
    private static readonly double[] Usual = [-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.99, -99999];

    private readonly List<double> numbers = [];
    private readonly HashSet<string> words = new(StringComparer.OrdinalIgnoreCase);

    public MissingMarks(IEnumerable<string> marks)
    {
        foreach (string mark in marks.Select(mark => mark.Trim()))
        {
            if (NumberParser.TryParse(Encoding.UTF8.GetBytes(mark), out double number))
            {
                numbers.Add(number);
            }
            else
            {
                words.Add(mark);
            }
        }
    }

    /// <summary>Warns of numbers that data sets use for "unknown", which would otherwise pass as data.</summary>
    public static void WarnOfUsual(ReadRequest request, ReadOnlySpan<double> values)
    {
        int[] counts = new int[Usual.Length];
        foreach (double value in values)
        {
            for (int k = 0; value <= Usual[0] && k < Usual.Length; k++)
            {
                counts[k] += Matches(Usual[k], value) ? 1 : 0;
            }
        }

        foreach ((double mark, int count) in Usual.Zip(counts).Where(found => found.Second > 1))
        {
            request.Note($"Warning: {Wording.Value(mark)} occurs {Wording.Number(count)} times, and was read as data. "
                + "If it marks a missing value, give it to the missing option.");
        }
    }

    public bool Has(double value)
    {
        foreach (double mark in numbers)
        {
            if (Matches(mark, value))
            {
                return true;
            }
        }

        return false;
    }

    public bool Has(string cell) => words.Contains(cell);

    /// <summary>Whether a cell that is no number is empty, or holds a usual mark or one of the caller's.</summary>
    public bool IsGap(string cell) => cell.Length == 0 || NumberParser.IsMissing(cell) || Has(cell);

    // An array may hold the mark in single precision.
    private static bool Matches(double mark, double value) => value == mark || value == (float)mark;
}
