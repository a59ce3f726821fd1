namespace Ucgs.IO.Programs;

/// <summary>A cone as CBF and MPS state one: primal or dual, and an exponential one with its bound first.</summary>
internal readonly record struct ConeDomain(ProgramConeKind Kind, bool IsDual, double Exponent, int Line)
{
    /// <summary>Which entry of our cone a file has at this place, and the other way round.</summary>
    public static int PlaceOf(ProgramConeKind kind, int entry) =>
        kind == ProgramConeKind.Exponential ? 2 - entry : entry;
}
