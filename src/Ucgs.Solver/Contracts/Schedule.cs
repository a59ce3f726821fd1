namespace Ucgs;

/// <summary>The parameters of one iteration of the generic method.</summary>
/// <param name="Gamma">γ, the weight of the step, in [0, 1]. The first must be 1.</param>
/// <param name="Beta">β ≥ 0, the weight of the subproblem's proximal term.</param>
/// <param name="Eta">η ≥ 0, the gap to which the subproblem is solved.</param>
public readonly record struct StepParameters(double Gamma, double Beta, double Eta);

/// <summary>Fixed parameters for <see cref="Method.Scheduled"/>. A poor schedule is slow, but its certificate is still true.</summary>
public sealed class Schedule
{
    private readonly Func<int, StepParameters> _parameters;

    /// <summary>A schedule of your own.</summary>
    /// <param name="parameters">The parameters of iteration k = 1, 2, .... The averaged bound needs γ₁ = 1.</param>
    public Schedule(Func<int, StepParameters> parameters)
    {
        _parameters = Require.NotNull(parameters);
        if (At(1).Gamma != 1)
        {
            throw new ArgumentException($"The first gamma is {At(1).Gamma}, but must be 1.", nameof(parameters));
        }
    }

    /// <summary>With β = 0 the generic method is the conditional gradient method.</summary>
    internal static Schedule ConditionalGradient { get; } = new(k => new StepParameters(2 / (k + 1.0), 0, 0));

    /// <summary>The paper's sliding parameters for known constants: γ = 2 / (k + 1), β = M k^((1 - 3ν) / 2) / D^(1 - ν), η = 6 β D² / k.</summary>
    /// <param name="exponent">The Hölder exponent ν, from 0 up to but not 1. For 1, use <see cref="LanZhou"/>.</param>
    /// <param name="constant">The Hölder constant M.</param>
    /// <param name="diameter">The set's diameter D.</param>
    public static Schedule Holder(double exponent, double constant, double diameter)
    {
        if (Require.Between(exponent, 0, 1) == 1)
        {
            throw new ArgumentOutOfRangeException(nameof(exponent), "For an exponent of 1, use Schedule.LanZhou.");
        }

        double scale = Require.Positive(constant) / Math.Pow(Require.Positive(diameter), 1 - exponent);
        return new Schedule(k =>
        {
            double beta = scale * Math.Pow(k, (1 - (3 * exponent)) / 2);
            return new StepParameters(2 / (k + 1.0), beta, 6 * beta * diameter * diameter / k);
        });
    }

    /// <summary>Lan and Zhou's sliding for a smooth function: γ = 3 / (k + 2), β = 3 L / (k + 1), η = L D² / (k (k + 1)).</summary>
    /// <param name="lipschitz">The Lipschitz constant L of the gradient.</param>
    /// <param name="diameter">The set's diameter D.</param>
    public static Schedule LanZhou(double lipschitz, double diameter)
    {
        Require.Positive(lipschitz);
        Require.Positive(diameter);
        return new Schedule(k => new StepParameters(3 / (k + 2.0), 3 * lipschitz / (k + 1.0), lipschitz * diameter * diameter / (k * (k + 1.0))));
    }

    internal StepParameters At(int k) => _parameters(k) is var step && step is { Gamma: >= 0 and <= 1, Beta: >= 0 and < double.PositiveInfinity, Eta: >= 0 }
        ? step
        : throw new ArgumentException($"The schedule gives {step} for iteration {k}, but gamma must lie in [0, 1], and beta and eta must not be negative.");
}
