using System.Globalization;

namespace Ucgs.Cli.Output;

/// <summary>How numbers are shown to people.</summary>
internal static class Numbers
{
    public static string Digits(double value, int digits) => value.ToString($"g{digits}", CultureInfo.InvariantCulture);

    public static string Gap(double gap) => gap == 0 ? "0" : double.IsFinite(gap) ? gap.ToString("0.0e0", CultureInfo.InvariantCulture) : "unknown";

    public static string Time(double seconds) => seconds switch
    {
        < 0.9995 => $"{Digits(1000 * seconds, 3)} ms",
        < 999.5 => $"{Digits(seconds, 3)} s",
        _ => $"{Digits(Math.Round(seconds), 12)} s",
    };

    public static string Count(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";
}
