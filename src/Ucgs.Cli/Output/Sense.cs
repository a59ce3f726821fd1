namespace Ucgs.Cli.Output;

/// <summary>Turns the solver's figures into the user's. A maximum is found as the minimum of the negative.</summary>
internal readonly record struct Sense(bool Maximizes)
{
    /// <summary>The side of the optimum on which the proven bound lies.</summary>
    public string Side => Maximizes ? "upper" : "lower";

    // Subtracted, so that 0 gets no sign.
    public double Of(double value) => Maximizes ? 0 - value : value;
}
