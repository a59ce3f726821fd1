using Ucgs.Kernels;

namespace Ucgs.IO;

/// <summary>
/// A linear, quadratic or conic program: the objective x'Qx/2 + c'x + constant, with Low &lt;= Ax &lt;= High,
/// Lower &lt;= x &lt;= Upper, and Gx + h in a list of cones. A side with no bound is infinite. The arrays belong to
/// the caller, who may also fill them in for <see cref="DataFile.WriteProgram"/>.
/// </summary>
public sealed class ProgramData
{
    /// <summary>Q, with both of its triangles, or null when the objective is linear.</summary>
    public SparseMatrix? Quadratic { get; init; }

    /// <summary>c: one number a variable.</summary>
    public double[] Linear { get; init; } = [];

    /// <summary>The objective's constant term.</summary>
    public double Constant { get; init; }

    /// <summary>Whether the file asks for the largest value. The coefficients are the file's either way.</summary>
    public bool Maximize { get; init; }

    /// <summary>A: one row a constraint, or null when there is none.</summary>
    public SparseMatrix? Rows { get; init; }

    /// <summary>The least value of each row.</summary>
    public double[] Low { get; init; } = [];

    /// <summary>The largest value of each row.</summary>
    public double[] High { get; init; } = [];

    /// <summary>The least value of each variable.</summary>
    public double[] Lower { get; init; } = [];

    /// <summary>The largest value of each variable.</summary>
    public double[] Upper { get; init; } = [];

    /// <summary>The quadratic terms that some rows have besides their entries in A, in the order of the rows.</summary>
    public IReadOnlyList<QuadraticRow> QuadraticRows { get; init; } = [];

    /// <summary>The cones, each of which takes the next <see cref="ProgramCone.Size"/> entries of Gx + h.</summary>
    public IReadOnlyList<ProgramCone> Cones { get; init; } = [];

    /// <summary>G: one row for each entry of a cone, or null when there is no cone.</summary>
    public SparseMatrix? ConeRows { get; init; }

    /// <summary>h: one number for each row of G.</summary>
    public double[] ConeOffsets { get; init; } = [];

    /// <summary>One name a constraint. A program to be written may have none.</summary>
    public IReadOnlyList<string> RowNames { get; init; } = [];

    /// <summary>One name a variable. A program to be written may have none.</summary>
    public IReadOnlyList<string> ColumnNames { get; init; } = [];

    /// <summary>What was read and skipped. It is empty for a program that no file gave.</summary>
    public ReadReport Report { get; internal init; } = new("", "", [], [], []);
}
