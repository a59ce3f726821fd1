using System.Diagnostics;
using Ucgs.Experiments;
using Ucgs.Sets;

namespace Ucgs.Cli.Problems;

/// <summary>The paper's two experiments. Generating their data is no part of the set-up time.</summary>
internal static class PaperProblems
{
    public const double Tolerance = 1e-3;

    public static Problem Hull(int n, double density, int seed)
    {
        HullInstance instance = HullInstance.Generate(n, density, seed);
        long began = Stopwatch.GetTimestamp();
        return new Problem($"norm over hull, density {density}", instance.NewObjective(), instance.NewSet(), new Variables(n), Stopwatch.GetElapsedTime(began));
    }

    public static Problem Spectrahedron(int n, int m, int seed, bool spectralNorm = false, SpectralOracle oracle = SpectralOracle.Auto)
    {
        SpectrahedronInstance instance = SpectrahedronInstance.Generate(n, m, seed);
        string title = $"{m} {(spectralNorm ? "spectral " : "")}distances over spectrahedron";
        long began = Stopwatch.GetTimestamp();
        return new Problem(title, instance.NewObjective(spectralNorm), instance.NewSet(oracle), new Variables(n * n, Shape: (n, n)), Stopwatch.GetElapsedTime(began));
    }
}
