using System.Globalization;
using System.Text.RegularExpressions;

namespace Ucgs.Cli.Arguments;

/// <summary>Rewords what the libraries tell a C# caller for someone at a command line.</summary>
internal static partial class LibraryMessage
{
    /// <summary>
    /// Runs library code. A refused argument is reported under the first given flag among those that
    /// <paramref name="flagsOf"/> names for the parameter, or else under <paramref name="subject"/>.
    /// </summary>
    public static T Blame<T>(Call call, string subject, Func<string?, Option[]> flagsOf, Func<T> build)
    {
        try
        {
            return build();
        }
        catch (ArgumentException error)
        {
            string source = flagsOf(error.ParamName).FirstOrDefault(call.Has) is { } flag ? call.Quote(flag) : subject;
            throw new InputException($"{source}: {Reword(error)}");
        }
    }

    /// <summary>The readers speak of "the decimal option", which here is --decimal.</summary>
    public static string WithFlagNames(string message)
    {
        message = ReaderSwitch()
            .Replace(message, turn => $"give --{turn.Groups[1].Value} {(turn.Groups[2].Value == "on" ? "yes" : "no")}");
        return ReaderOption().Replace(message, "--$1")
            .Replace("set --drop-missing", "give --drop-missing", StringComparison.Ordinal);
    }

    private static string Reword(ArgumentException error)
    {
        string text = ParameterSuffix().Replace(error.Message, "")
            .Replace("turn the convexity check off", $"give {Flags.NoConvexityCheck.Name}", StringComparison.Ordinal)
            .Replace("A variable has no bound", "The set is unbounded: a variable has no bound",
                StringComparison.Ordinal)
            .Replace("give the set a reach", $"give {Flags.Reach.Name} R", StringComparison.Ordinal)
            .Replace("As a limit of a ConicSet or a Polyhedron", "With rows or bounds", StringComparison.Ordinal)
            .Replace("Method.Paper", "the paper's method", StringComparison.Ordinal)
            .Replace("this set gives none", $"this set has none: give bounds or {Flags.Reach.Name} R",
                StringComparison.Ordinal);
        text = ZeroBasedPlace().Replace(text, place => $"{place.Groups[1].Value} {long.Parse(place.Groups[2].ValueSpan, CultureInfo.InvariantCulture) + 1}");
        return char.ToLowerInvariant(text[0]) + text[1..];
    }

    [GeneratedRegex(@" \(Parameter '[^']*'\).*", RegexOptions.Singleline)]
    private static partial Regex ParameterSuffix();

    [GeneratedRegex(@"\b([Ee]ntry|[Rr]ow|[Cc]olumn|[Vv]ariable) (\d+)\b")]
    private static partial Regex ZeroBasedPlace();

    [GeneratedRegex(@"\b[Tt]he (delimiter|decimal|header|encoding|index-base|features|target|ignore|missing|drop-missing|sheet|field) option\b")]
    private static partial Regex ReaderOption();

    [GeneratedRegex(@"\bturn the (header|triplets) option (on|off)\b")]
    private static partial Regex ReaderSwitch();
}
