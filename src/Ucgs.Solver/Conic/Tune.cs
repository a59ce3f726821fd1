namespace Ucgs.Conic;
internal static class Tune
{
    public static double Get(string name, double value) => Environment.GetEnvironmentVariable("T" + name) is { } text ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : value;
    public static readonly double A = Get("A", 1), B = Get("B", 1), C = Get("C", 1), D = Get("D", 1), E = Get("E", 1e-2), F = Get("F", 100), FR = Get("FR", 10), IR = Get("IR", 2), LC = Get("LC", 8), QW = Get("QW", 4), RHO = Get("RHO", 1e-7), MS = Get("MS", 1e-6), BI = Get("BI", 1), UP = Get("UP", 10), RS = Get("RS", 0), SU = Get("SU", 1e-9), PS = Get("PS", 1e-9), DS = Get("DS", 1e-9), A2 = Get("A2", 5e-2), A3 = Get("A3", 1e-15), G = Get("G", 0.99), H = Get("H", 0.999), I = Get("I", 10), J = Get("J", 1), K = Get("K", 0.5), S = Get("S", 0.3), U = Get("U", 16), V = Get("V", 2), W = Get("W", 1e-4), X = Get("X", 0), Y = Get("Y", 3), Z = Get("Z", 1), N = Get("N", 1.5), P = Get("P", 0.1);
    public static readonly bool Trace = Get("T", 0) > 0;
    public static double Work, Fill; public static int Steps, Solves;
}
