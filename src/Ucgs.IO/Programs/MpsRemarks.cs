using Ucgs.IO.Input;

namespace Ucgs.IO.Programs;

/// <summary>What some writers say about the objective only in the remarks of an MPS file.</summary>
internal sealed class MpsRemarks
{
    private bool? maximize;
    private bool isFromGlpk, isNegated;

    public void Read(string line)
    {
        string words = string.Concat(line[1..].Where(c => !char.IsWhiteSpace(c))).ToUpperInvariant();
        maximize ??= words.StartsWith("SENSE:", StringComparison.Ordinal) ? LpReader.Maximizes(words[6..]) : null;
        isFromGlpk |= words is "FORMAT:FIXEDMPS" or "FORMAT:FREEMPS";
        isNegated |= words == "MAXPROBLEMISCONVERTEDINTOMINONE";
    }

    /// <summary>Settles what the sections left open. An OBJSENSE section shows that the remarks are stale.</summary>
    public void ApplyTo(ProgramBuilder program, ReadRequest request)
    {
        if (isFromGlpk && program.HasConstant)
        {
            program.SideIsConstant = true;
            request.Note("Took the objective's right-hand side as its constant, as GLPK does, which wrote the file. "
                + "Other programs negate it.");
        }

        if (program.Maximize is not null)
        {
            return;
        }

        program.Maximize = maximize;
        if (maximize == true)
        {
            request.Note("Took the objective as one to maximise, as the remark *SENSE says.");
        }
        else if (isNegated)
        {
            request.Note("A remark says that the objective of a maximisation was negated, so its value is negated too.");
        }
        else if (isFromGlpk)
        {
            request.Note("Warning: GLPK saves no sense in MPS, so the objective is minimised. "
                + "To maximise it, put the line OBJSENSE MAX before ROWS, or save in the LP format.");
        }
    }
}
