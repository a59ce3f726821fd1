namespace Ucgs.Conic;
internal static class Tune
{
    public static double Get(string name, double value) => Environment.GetEnvironmentVariable("T" + name) is { } text ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : value;
    public static readonly double A = Get("A", 1), B = Get("B", 1), C = Get("C", 1), D = Get("D", 1), E = Get("E", 1e-3), F = Get("F", 1e-4), G = Get("G", 0.99), H = Get("H", 0.999), I = Get("I", 30), J = Get("J", 1), K = Get("K", 1);
    public static readonly bool Trace = Get("T", 0) > 0;
    public static int Steps;
}
