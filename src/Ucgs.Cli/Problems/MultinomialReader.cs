using System.Globalization;
using Ucgs.Objectives;

namespace Ucgs.Cli.Problems;

/// <summary>
/// Builds multinomial, whose variable is a table with a row for each class and a column for each feature.
/// </summary>
internal static class MultinomialReader
{
    // Beyond this many classes, labels that are mostly distinct, or fractions, are taken for a measurement or a name.
    private const int FewClasses = 20;

    public static (IObjective, Variables, ClassIntercepts?) Read(Call call, InputFiles files)
    {
        call.Refuse("does not go with multinomial.", Flags.Mpi);
        files.KeepsClasses = true;
        Samples samples = new SampleReader(call, files, "multinomial").Read(hasClasses: true);
        files.KeepsClasses = false;
        (double[] labels, string[] classes) = Number(samples.B, files.ClassNames);
        bool areMeasured =
            classes.Length > labels.Length / 2 || classes.Any(name => Call.AsNumber(name) % 1 is > 0 or < 0);
        if (classes.Length < 2 || (classes.Length > FewClasses && areMeasured))
        {
            string advice = call.Has(Flags.Data) ? $" Name the column of classes with {Flags.Target.Name}." : "";
            throw new InputException($"multinomial needs a few classes, and at least two, but the {labels.Length} "
                + $"samples have {Numbers.Count(classes.Length, "distinct label")}.{advice}");
        }

        string shown = string.Join(", ", classes.Take(FewClasses)) + (classes.Length > FewClasses ? ", ..." : "");
        call.Terminal.Note($"  The {classes.Length} classes, in the order of the solution: {shown}.");
        samples = samples with { A = samples.A.WithBestStorage(), B = labels };
        bool hasIntercepts = call.Has(Flags.Intercept);
        var loss = new Multinomial(samples.A, labels, classes.Length, samples.Weights, hasIntercepts);
        var variables = new Variables(classes.Length * samples.A.Columns, Shape: (classes.Length, samples.A.Columns))
        {
            Sides = (classes, samples.Variables.Header),
            IsTable = true,
        };
        return (loss, variables, hasIntercepts ? new ClassIntercepts(samples, classes) : null);
    }

    // Numbers come in their order, and 3 and 3.0 are one class. Words follow in the alphabet's.
    private static (double[] Labels, string[] Classes) Number(double[] values, IReadOnlyList<string>? words)
    {
        (double? Number, string Name) Parse(double value) =>
            words?[(int)value] is not { } word ? (value, value.ToString(CultureInfo.InvariantCulture))
            : Call.AsNumber(word) is { } number ? (number, number.ToString(CultureInfo.InvariantCulture))
            : (null, word);

        Dictionary<double, (double? Number, string Name)> found = values.Distinct().ToDictionary(value => value, Parse);
        string[] classes =
        [
            .. found.Values.OrderBy(one => one.Number ?? double.PositiveInfinity)
                .ThenBy(one => one.Name, StringComparer.OrdinalIgnoreCase).Select(one => one.Name).Distinct(),
        ];
        Dictionary<string, int> places = classes.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        return (Array.ConvertAll(values, value => (double)places[found[value].Name]), classes);
    }
}
