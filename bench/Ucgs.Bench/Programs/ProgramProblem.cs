using Ucgs.Bench.Compare;
using Ucgs.IO;

namespace Ucgs.Bench.Programs;

/// <summary>A program that is set up and solved once.</summary>
/// <param name="Name">Its row's name.</param>
/// <param name="Data">The program, as a minimum. The peer solves this, and every point is judged by it.</param>
/// <param name="Optimum">The known optimum; infinity if there is no point; null to have Clarabel find it.</param>
internal sealed record ProgramProblem(string Name, ProgramData Data, double? Optimum)
{
    /// <summary>Our own statement, where that is not <see cref="Data"/>.</summary>
    public Func<(IObjective, IFeasibleSet)>? Own { get; init; }

    /// <summary>Takes a point of <see cref="Own"/> to one of <see cref="Data"/>.</summary>
    public Func<double[], double[]> Lift { get; init; } = x => x;

    /// <summary>An error is relative to the optimum, or to this if it is larger.</summary>
    public double Floor { get; init; } = 1;

    /// <summary>The relative error of <see cref="Optimum"/> itself. Most are published to eight digits.</summary>
    public double Doubt { get; init; } = 5e-8;

    public static ConicSet SetOf(ProgramData data) => new(
        data.Linear.Length, data.Rows, data.Low, data.High, data.Lower, data.Upper,
        coneMatrix: data.ConeRows, coneOffsets: data.ConeOffsets, cones: [.. data.Cones.Select(ConeOf)]);

    /// <summary>Writes what conic.py reads.</summary>
    public static void Put(Peers peers, ProgramData data)
    {
        (string, Matrix?)[] matrices = [("Q", data.Quadratic), ("A", data.Rows), ("G", data.ConeRows)];
        foreach ((string name, Matrix? matrix) in matrices)
        {
            if (matrix is not null)
            {
                peers.Put(name, matrix);
                continue;
            }

            peers.Put<int>($"{name}.shape", [0, data.Linear.Length]);
            peers.Put<int>($"{name}.starts", []);
            peers.Put<double>(name, []);
        }

        peers.Put<double>("c", data.Linear);
        peers.Put<double>("constant", [data.Constant]);
        peers.Put<double>("low", data.Low);
        peers.Put<double>("high", data.High);
        peers.Put<double>("lower", data.Lower);
        peers.Put<double>("upper", data.Upper);
        peers.Put<double>("h", data.ConeOffsets);
        peers.Put<double>("cones",
            [.. data.Cones.SelectMany(cone => new[] { (int)cone.Kind, cone.Size, cone.Exponent })]);
    }

    /// <summary>Builds the objective, with its proof of convexity, and the set.</summary>
    public (IObjective Objective, IFeasibleSet Set) Build()
    {
        if (Own is not null)
        {
            return Own();
        }

        if (Data.Quadratic is null)
        {
            var linear = new Linear(Data.Linear);
            linear.UpdateConstant(Data.Constant);
            return (linear, SetOf(Data));
        }

        var quadratic = new Quadratic(Data.Quadratic, Data.Linear);
        quadratic.UpdateConstant(Data.Constant);
        return (quadratic, SetOf(Data));
    }

    private static Cone ConeOf(ProgramCone cone) => cone.Kind switch
    {
        ProgramConeKind.SecondOrder => Cone.SecondOrder(cone.Size),
        ProgramConeKind.Rotated => Cone.RotatedSecondOrder(cone.Size),
        ProgramConeKind.Exponential => Cone.Exponential,
        _ => Cone.Power(cone.Exponent),
    };
}
