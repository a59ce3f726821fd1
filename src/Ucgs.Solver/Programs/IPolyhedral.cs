namespace Ucgs.Programs;

/// <summary>The room that a set's description takes.</summary>
/// <param name="Rows">Its rows, linear or absolute.</param>
/// <param name="Entries">Their stored entries.</param>
/// <param name="Layers">The most absolute rows that hold one variable.</param>
/// <param name="Cones">The cones among its rows, or null for none.</param>
internal readonly record struct Outline(int Rows, long Entries, int Layers = 0, ConeRows[]? Cones = null);

/// <summary>A set of bounds, linear rows, cones and absolute rows Σ w |x - c| ≤ limit.</summary>
internal interface IPolyhedral
{
    Outline Outline { get; }

    /// <summary>Writes the bounds of its variables, which begin at <paramref name="first"/>, and its absolute rows' centres.</summary>
    void WriteBounds(VariableSplitting splitting, int first);

    /// <summary>Writes its rows, always in one order and with one pattern.</summary>
    void WriteRows(VariableSplitting splitting, int first);
}

/// <summary>A convex quadratic model's Hessian H.</summary>
internal interface IQuadratic
{
    /// <summary>A counter that rises whenever H changes.</summary>
    long Version { get; }

    ReadOnlySpan<double> Diagonal { get; }

    /// <summary>One row, zeros included. The next call may overwrite it.</summary>
    ReadOnlySpan<double> Row(int index);

    /// <summary>product += H direction. The exact one goes to the data, where a formed matrix would have lost digits.</summary>
    void AddProduct(ReadOnlySpan<double> direction, Span<double> product, bool exactly = false);
}

/// <summary>A definite C that is proven to lie below the objective's Hessian, so that a slope r gains at most r'C⁻¹r / 2.</summary>
internal interface IStrongConvexity
{
    /// <summary>The square roots of C⁻¹'s diagonal, rounded up.</summary>
    ReadOnlySpan<double> Spread { get; }

    /// <summary>√(r'C⁻¹r), rounded up. It overwrites r.</summary>
    double Measure(Span<double> slope);
}

/// <summary>A curved constraint beside the rows, known by its support.</summary>
internal interface ICurved
{
    /// <summary>A proven bound on the most that ⟨normal, v - x⟩ can be within it.</summary>
    double Room(ReadOnlySpan<double> normal, ReadOnlySpan<double> x);
}
