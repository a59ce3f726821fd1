using System.Globalization;
using Ucgs.Cli.Running;

namespace Ucgs.Cli.Arguments;

/// <summary>One run of a command: its flags as checked values, where it prints, and what stops it.</summary>
internal sealed class Call(ParseResult parsed, Terminal terminal, Interrupt interrupt)
{
    public Terminal Terminal => terminal;

    public Interrupt Interrupt => interrupt;

    public Ranks Ranks { get; init; } = Ranks.One;

    public FileCache Files { get; private init; } = new(parsed.GetResult(Flags.Repeat) is not null);

    /// <summary>The same call, which prints nothing and reads no file twice.</summary>
    public Call Again() =>
        new(parsed, new Terminal(TextWriter.Null, TextWriter.Null), interrupt) { Ranks = Ranks, Files = Files };

    /// <summary>Reads a number as a command line spells it: with a decimal point, or as inf.</summary>
    public static double? AsNumber(string text) => text.ToUpperInvariant() switch
    {
        "INF" or "+INF" => double.PositiveInfinity,
        "-INF" => double.NegativeInfinity,
        _ => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && !double.IsNaN(value) ? value : null,
    };

    public bool Has(Option flag) => parsed.GetResult(flag) is { Implicit: false };

    public IEnumerable<string> Texts(Option flag) => parsed.GetResult(flag)?.Tokens.Select(token => token.Value) ?? [];

    public string? Text(Option flag)
    {
        string? text = Ranks.Own(flag, Texts(flag).FirstOrDefault());
        return text is "" ? throw new InputException($"The value of {flag.Name} is empty.") : text;
    }

    /// <summary>The flag and its value as they were typed, to begin a message with.</summary>
    public string Quote(Option flag) => string.Join(' ', [flag.Name, .. Texts(flag)]);

    public T Choose<T>(Choice<T> flag, T otherwise) => Text(flag) is { } text ? flag.Find(text) : otherwise;

    /// <summary>A flag that takes yes or no, and alone means yes; null if it is not given.</summary>
    public bool? Answer(Choice<bool> flag) => Has(flag) ? Choose(flag, true) : null;

    public double? Number(Option flag) => Text(flag) is not { } text ? null
        : AsNumber(text) ?? throw new InputException($"{flag.Name} takes a number such as 0.5 or 1e-6, not '{text}'.");

    public double? NonNegative(Option flag) => Number(flag) switch
    {
        < 0 or double.PositiveInfinity => throw new InputException($"{Quote(flag)}: it must be finite and not negative."),
        var value => value,
    };

    public TimeSpan? Duration(Option flag) => NonNegative(flag) is { } seconds ? TimeSpan.FromSeconds(Math.Min(seconds, int.MaxValue)) : null;

    public int? Whole(Option flag, int least = 1, int most = int.MaxValue)
    {
        if (Text(flag) is not { } text)
        {
            return null;
        }

        return AsNumber(text) is { } value && double.IsInteger(value) && value >= least && value <= most
            ? (int)value
            : throw new InputException($"{flag.Name} takes a whole number from {least} to {most}, not '{text}'.");
    }

    /// <summary>Refuses any of these flags: one that is silently ignored would hide a mistake.</summary>
    public void Refuse(string reason, params IEnumerable<Option> flags)
    {
        if (flags.FirstOrDefault(Has) is { } flag)
        {
            throw new InputException($"{flag.Name} {reason}");
        }
    }
}
