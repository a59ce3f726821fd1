using Ucgs.Programs;

namespace Ucgs.Tests.Conic;

/// <summary>The contract of a cone, against its definition.</summary>
public class ConeTests
{
    private const int Draws = 200;

    public static TheoryData<string, int> Kinds => new()
    {
        { "plain", 1 }, { "plain", 2 }, { "plain", 5 }, { "plain", 12 }, { "rotated", 2 }, { "rotated", 4 },
        { "rotated", 12 }, { "exponential", 3 }, { "power", 3 },
    };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Membership_follows_the_definition_and_forgives_what_it_is_told_to(string kind, int size)
    {
        var (cone, random, exact) = (Build(kind, size), new Random(1), new double[size]);
        Assert.True(cone.Contains(exact, exact));
        Assert.False(cone.Contains(Generate.Filled(size, double.NaN), exact));
        for (int draw = 0; draw < Draws; draw++)
        {
            double[] inside = Central(cone, random).S, move = random.Normals(size, draw % 4);
            double[] s = Plain.Minus(inside, move);
            Assert.Equal(Holds(kind, s), cone.Contains(s, exact));
            Assert.True(cone.Contains(s, [.. move.Select(Math.Abs)]));
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Any_multiplier_is_moved_into_the_dual_cone_and_one_inside_stays(string kind, int size)
    {
        var (cone, random) = (Build(kind, size), new Random(2));
        for (int draw = 0; draw < Draws; draw++)
        {
            double[] z = random.Normals(size, Math.Pow(10, random.Next(-30, 30))), inside = Central(cone, random).Z;
            double[] kept = [.. inside];
            cone.AdmitDual(z);
            cone.AdmitDual(kept);
            Assert.True(HoldsDual(kind, z));
            Assert.Equal(inside, kept);
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_start_is_central_so_that_its_multiplier_is_the_conjugate(string kind, int size)
    {
        var (cone, random) = (Build(kind, size), new Random(3));
        for (int draw = 0; draw < Draws; draw++)
        {
            var ((s, z), scaling, aim) = (Central(cone, random), new double[cone.ScalingLength], new double[size]);
            Assert.True(Holds(kind, s) && HoldsDual(kind, z) && cone.TryScale(s, z, scaling));
            Assert.Equal(cone.Degree, Plain.Dot(s, z), 1e-9);

            // With no step, the aim is -s - μ∇f(z).
            cone.Aim(scaling, new ConeStep(s, z, new double[size], new double[size]), 1, 0, aim);
            Plain.AssertClose(new double[size], aim, 1e-9 * Plain.Norm(s));
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_scaling_is_positive_and_maps_the_multiplier_to_the_slack(string kind, int size)
    {
        var (cone, random) = (Build(kind, size), new Random(4));
        for (int draw = 0; draw < Draws; draw++)
        {
            (double[] s, double[] z, double[] any) = (Central(cone, random).S, Central(cone, random).Z, random.Normals(size));
            DenseMatrix h = Scaling(cone, s, z);
            Plain.AssertClose(s, Plain.Times(h, z), 1e-8 * Plain.Norm(s));
            Assert.True(Plain.Dot(any, Plain.Times(h, any)) > 0);
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_step_stays_inside_and_ends_near_the_boundary(string kind, int size)
    {
        var (cone, random) = (Build(kind, size), new Random(5));
        for (int draw = 0; draw < Draws; draw++)
        {
            var ((s, z), ds, dz) = (Central(cone, random), random.Normals(size, 3), random.Normals(size));
            double length = cone.Reach(new ConeStep(s, z, ds, dz), 1);
            bool IsInside(double t) =>
                Holds(kind, Plain.Minus(s, Plain.Scaled(ds, -t))) && HoldsDual(kind, Plain.Minus(z, Plain.Scaled(dz, -t)));
            Assert.True(length is > 0 and <= 1 && IsInside(length * (1 - 1e-6)), $"Draw {draw} leaves the cone.");
            Assert.True(length == 1 || !IsInside(length * (cone.Degree == 1 ? 1 + 1e-6 : 1.26)), $"Draw {draw} stops short.");
        }
    }

    private static ConvexCone Build(string kind, int size) => (kind switch
    {
        "plain" => Cone.SecondOrder(size),
        "rotated" => Cone.RotatedSecondOrder(size),
        "exponential" => Cone.Exponential,
        _ => Cone.Power(0.3),
    }).Convex;

    private static bool Holds(string kind, double[] s) => kind switch
    {
        "plain" => s[0] >= Plain.Norm(s[1..]),
        "rotated" => s[0] >= 0 && s[1] >= 0 && Math.Sqrt(2 * s[0] * s[1]) >= Plain.Norm(s[2..]),
        "exponential" => s[1] > 0 ? s[1] * Math.Exp(s[0] / s[1]) <= s[2] : s[1] == 0 && s[0] <= 0 && s[2] >= 0,
        _ => s[0] >= 0 && s[1] >= 0 && Math.Pow(s[0], 0.3) * Math.Pow(s[1], 0.7) >= Math.Abs(s[2]),
    };

    private static bool HoldsDual(string kind, double[] z) => Holds(kind, kind switch
    {
        "exponential" => [z[0] - z[1], -z[0], z[2]],
        "power" => [z[0] / 0.3, z[1] / 0.7, z[2]],
        _ => z,
    });

    private static (double[] S, double[] Z) Central(ConvexCone cone, Random random)
    {
        (double[] s, double[] z) = (random.Normals(cone.Size), new double[cone.Size]);
        cone.Start(s, 0.01 + random.NextDouble(), 1, z);
        return (s, z);
    }

    private static DenseMatrix Scaling(ConvexCone cone, double[] s, double[] z)
    {
        int n = cone.Size;
        var (scaling, diagonal, entries) = (new double[cone.ScalingLength], new double[n], new double[cone.BlockEntries]);
        Assert.True(cone.TryScale(s, z, scaling));
        cone.WriteBlock(scaling, diagonal, entries);
        return Generate.Dense(n, n, (i, j) => (i == j ? -diagonal[i] : 0) + (
            cone.IsExpanded ? (entries[i] * entries[j]) - (entries[n + i] * entries[n + j])
            : i == j ? 0 : -entries[(Math.Max(i, j) * (Math.Max(i, j) - 1) / 2) + Math.Min(i, j)]));
    }
}
