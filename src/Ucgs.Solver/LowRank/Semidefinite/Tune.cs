namespace Ucgs.LowRank;
internal static class Tune { public static double Get(string n, double d) => Environment.GetEnvironmentVariable(n) is { } s ? double.Parse(s) : d;
 public static readonly bool Log = Get("LOG", 0) > 0; }
