using Ucgs.Kernels;

namespace Ucgs.IO;

/// <summary>
/// A linear or quadratic program: the objective x'Qx/2 + c'x + constant, with Low &lt;= Ax &lt;= High and
/// Lower &lt;= x &lt;= Upper. A side with no bound is infinite. The arrays belong to the caller.
/// </summary>
public sealed class ProgramData
{
    internal ProgramData()
    {
    }

    /// <summary>Q, with both of its triangles, or null when the objective is linear.</summary>
    public SparseMatrix? Quadratic { get; internal init; }

    /// <summary>c: one number a variable.</summary>
    public double[] Linear { get; internal init; } = [];

    /// <summary>The objective's constant term.</summary>
    public double Constant { get; internal init; }

    /// <summary>Whether the file asks for the largest value. The coefficients are the file's either way.</summary>
    public bool Maximize { get; internal init; }

    /// <summary>A: one row a constraint, or null when there is none.</summary>
    public SparseMatrix? Rows { get; internal init; }

    /// <summary>The least value of each row.</summary>
    public double[] Low { get; internal init; } = [];

    /// <summary>The largest value of each row.</summary>
    public double[] High { get; internal init; } = [];

    /// <summary>The least value of each variable.</summary>
    public double[] Lower { get; internal init; } = [];

    /// <summary>The largest value of each variable.</summary>
    public double[] Upper { get; internal init; } = [];

    /// <summary>One name a constraint.</summary>
    public IReadOnlyList<string> RowNames { get; internal init; } = [];

    /// <summary>One name a variable.</summary>
    public IReadOnlyList<string> ColumnNames { get; internal init; } = [];

    /// <summary>What was read and skipped.</summary>
    public ReadReport Report { get; internal init; } = null!;
}
