using Ucgs.Kernels;
using Ucgs.Modeling;

namespace Ucgs.IO;

/// <summary>Writes a compiled model as a file that the tool, or another solver, can run.</summary>
public static class ModelFile
{
    /// <summary>
    /// Writes the model at its present parameters, whole or not at all. Its variables come first, in their order, and
    /// then those of the lifted atoms. See <see cref="DataFile.WriteProgram"/> for what each format keeps.
    /// </summary>
    /// <param name="model">The compiled model, which is left as it was.</param>
    /// <param name="path">Ends in .mps, .qps or .cbf, with .gz after it for gzip.</param>
    /// <exception cref="InvalidOperationException">The model has a user's own function or set.</exception>
    /// <exception cref="DataFileException">The extension is unknown, or the file cannot be written.</exception>
    public static void Write(this CompiledModel model, string path)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(path);
        FileProgram program = model.ToFile(keepsQuadratic: FileName.Extension(path) != ".cbf");
        ProgramConstraints constraints = program.Constraints;
        DataFile.WriteProgram(path, new ProgramData
        {
            Maximize = program.Maximizes,
            Quadratic = program.Quadratic,
            Linear = program.Linear,
            Constant = program.Constant,
            Rows = (SparseMatrix?)constraints.Rows?.Matrix,
            Low = Open(constraints.Sides.Low, double.NegativeInfinity),
            High = Open(constraints.Sides.High, double.PositiveInfinity),
            Lower = Open(constraints.Bounds.Low, double.NegativeInfinity),
            Upper = Open(constraints.Bounds.High, double.PositiveInfinity),
            Cones = [.. constraints.Cones.Select(cone => Convert(cone, program.NameOf(cone.Origin)))],
            ConeRows = (SparseMatrix?)constraints.ConeRows?.Matrix,
            ConeOffsets = constraints.ConeOffsets.Values,
            RowNames = program.RowNames,
            ColumnNames = program.ColumnNames,
        });
    }

    // A parameter of 1e20 stands for no side, which not every format would know.
    private static double[] Open(double[] sides, double absent) =>
        Array.ConvertAll(sides, side => Math.Sign(absent) * side >= 1e20 ? absent : side);

    private static ProgramCone Convert(ConeUse cone, string name)
    {
        ProgramConeKind kind = cone.Kind switch
        {
            ConeKind.SecondOrder => ProgramConeKind.SecondOrder,
            ConeKind.Rotated => ProgramConeKind.Rotated,
            ConeKind.Exponential => ProgramConeKind.Exponential,
            _ => ProgramConeKind.Power,
        };
        return new ProgramCone(kind, cone.Size, cone.Exponent, name);
    }
}
