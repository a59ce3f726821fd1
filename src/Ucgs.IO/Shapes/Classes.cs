using Ucgs.IO.Input;

namespace Ucgs.IO.Shapes;

/// <summary>Codes two class labels as -1 and +1: the smaller number, or the first in the alphabet, is -1.</summary>
internal static class Classes
{
    /// <param name="request">Hears of the coding.</param>
    /// <param name="values">The labels, or their places among the words. NaN is a gap, and stays one.</param>
    /// <param name="words">The labels as a table spells them.</param>
    public static double[] Code(ReadRequest request, double[] values, IReadOnlyList<string>? words)
    {
        (double Value, string Name, double? Number)[] classes =
        [
            .. from value in values.Where(double.IsFinite).Distinct()
               let name = words?[(int)value] ?? Wording.Value(value)
               select (value, name, double.TryParse(name, Wording.Culture, out double number) ? number : (double?)null),
        ];
        classes = [.. classes.OrderBy(one => one.Number).ThenBy(one => one.Name, StringComparer.OrdinalIgnoreCase)];

        // One class will do if its sign is plain.
        if (classes.Length != 2 && classes is not [{ Number: -1 or 0 or 1 }])
        {
            string advice = request.Shape == Shape.Samples ? " Set the target option to a column that has two." : "";
            throw request.Error($"there must be two classes, but the labels have {Wording.Number(classes.Length)}: "
                + $"{Wording.Quotes(classes.Select(one => one.Name))}.{advice}");
        }

        if (classes is [var negative, var positive] && (negative.Number, positive.Number) != (-1, 1))
        {
            request.Note(
                $"Coded the class {Wording.Quote(negative.Name)} as -1, and {Wording.Quote(positive.Name)} as +1.");
        }

        double plus = classes is [{ Number: not 1 }] ? double.NaN : classes[^1].Value;
        return Array.ConvertAll(values, value => double.IsNaN(value) ? value : value == plus ? 1 : -1);
    }
}
