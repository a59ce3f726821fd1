using Ucgs.Certification;
using Ucgs.Objectives;

namespace Ucgs.Refinement;

/// <summary>
/// The metric of the Newton steps: a curvature at one point, in whichever form a step asks for. Each form is made when it
/// is first needed, and kept for as long as the curvature stays the same.
/// </summary>
internal sealed class Hessian : IQuadratic
{
    /// <summary>The most variables of a dense block.</summary>
    public const int MostVariables = 1024;

    private const double CheapWork = 4e6;

    private readonly Budget _budget;
    private readonly Selection _selection;
    private readonly Block _whole, _diagonal, _row;
    private readonly int _dimension;
    private long? _fixedAt;
    private double _exactWork;
    private int _shown = -1;
    private bool _hasWhole, _hasDiagonal;

    public Hessian(Workspace workspace, Problem problem, ICurvature curvature, int mostVariables = MostVariables)
    {
        (_budget, _dimension, Curvature) = (problem.Budget, problem.Dimension, curvature);
        Capacity = Math.Min(_dimension, mostVariables);
        _selection = new Selection(workspace, _dimension, Capacity, _budget);
        _whole = workspace.Doubles(CanForm ? _dimension * _dimension : 0);
        (_diagonal, _row) = (workspace.Doubles(_dimension), workspace.Doubles(_dimension));
    }

    public ICurvature Curvature { get; }

    public int Capacity { get; }

    /// <summary>Whether one dense block can hold all the variables.</summary>
    public bool IsSmall => _dimension <= Capacity;

    public long Version { get; private set; }

    /// <summary>Whether <see cref="Row"/> is available.</summary>
    public bool HasRows => IsSmall || Curvature.IsDiagonal || Curvature.Stored is not null;

    /// <summary>The multiply-adds before the first <see cref="Row"/>, if nothing is kept.</summary>
    public double RowsCost => CanForm ? Curvature.BlockCost(_dimension) + ((double)_dimension * _dimension) : 0;

    public ReadOnlySpan<double> Diagonal
    {
        get
        {
            if (!_hasDiagonal)
            {
                _diagonal.Span.Clear();
                Curvature.AddDiagonal(1, _diagonal);
                _hasDiagonal = true;
            }

            return _diagonal;
        }
    }

    private bool CanForm => IsSmall && !Curvature.IsDiagonal && Curvature.Stored is null;

    /// <summary>Whether products use the formed matrix. Only a step that has asked for it does, so that a cache changes no bits.</summary>
    private bool UsesWhole { get; set; }

    /// <summary>Its terms for a sparse factor: the curvature's own, unless the formed matrix is smaller. Null if it has neither.</summary>
    public Coupling[]? Couplings()
    {
        Coupling[]? own = Curvature.Couplings?.ToArray();
        return CanForm && !(own?.Sum(term => term.Entries(_dimension)) < _dimension * _dimension / 3) ? [new Coupling(null)] : own;
    }

    /// <summary>Takes the curvature at a point.</summary>
    public void Fix(Point at)
    {
        (UsesWhole, _exactWork) = (false, 0);
        _hasDiagonal &= !CanForm;
        long? version = Curvature.Version;
        if (version is null || version != _fixedAt)
        {
            Curvature.Fix(at.X, at.Image);
            (_fixedAt, _hasWhole, _hasDiagonal, _shown) = (version, false, false, -1);
            Version++;
        }
    }

    /// <summary>Readies the rows. False if the time ran out, or the curvature is not finite.</summary>
    public bool TryForm()
    {
        if (CanForm && !_hasWhole)
        {
            _whole.Span.Clear();
            _selection.SelectAll();
            Curvature.AddBlock(1, _selection, _whole);
            MatrixProducts.MirrorLower(_dimension, _whole);
            _hasWhole = _budget.IsRunning && Vec.IsFinite(_whole);
        }

        UsesWhole = CanForm && _hasWhole;
        for (int j = 0; j < _dimension && UsesWhole; j++)
        {
            _diagonal[j] = _whole[j * (_dimension + 1)];
        }

        _hasDiagonal |= UsesWhole;
        return UsesWhole || (!CanForm && Vec.IsFinite(Diagonal));
    }

    /// <summary>Writes the lower triangle over some variables, and returns its largest magnitude.</summary>
    public double WriteBlock(ReadOnlySpan<int> variables, Span<double> block)
    {
        block.Clear();
        _selection.Select(variables);
        Curvature.AddBlock(1, _selection, block);
        return Vec.MaxAbsolute(block);
    }

    [MethodImpl(Hot)]
    public ReadOnlySpan<double> Row(int index)
    {
        Matrix? stored = Curvature.Stored;
        double? factor = Curvature.StoredFactor;
        if (UsesWhole || stored is DenseMatrix)
        {
            ReadOnlySpan<double> kept = (stored is null ? _whole : stored.Values.Span).Slice(index * _dimension, _dimension);
            if (stored is null || factor is null)
            {
                return kept;
            }

            Vec.Scale(kept, factor.Value, _row);
            _row[index] = Diagonal[index];
            return _row;
        }

        // Only what the last row wrote is cleared, so a row costs its nonzeros.
        Span<double> row = _row;
        if (_shown < 0)
        {
            row.Clear();
        }

        var sparse = stored as SparseMatrix;
        row[Math.Max(_shown, 0)] = 0;
        foreach (int column in _shown < 0 || sparse is null ? default : sparse.IndicesOf(_shown))
        {
            row[column] = 0;
        }

        ReadOnlySpan<int> columns = sparse is null ? default : sparse.IndicesOf(index);
        ReadOnlySpan<double> values = sparse is null ? default : sparse.ValuesOf(index);
        for (int at = 0; at < columns.Length; at++)
        {
            row[columns[at]] = (factor ?? 1) * values[at];
        }

        row[_shown = index] = Diagonal[index];
        return row;
    }

    public void AddProduct(ReadOnlySpan<double> direction, Span<double> product, bool exactly = false)
    {
        // A model that is exact is worth going to the data for. One that will soon be replaced is worth only a little.
        _exactWork += exactly ? Curvature.ProductCost : 0;
        if (UsesWhole && (!exactly || (_fixedAt is null && _exactWork > CheapWork)))
        {
            DenseRows.Add(_whole, direction, product);
        }
        else if (Curvature is { Stored: DenseMatrix stored, StoredFactor: null })
        {
            DenseRows.Add(stored.Values.Span, direction, product);
        }
        else
        {
            Curvature.AddProduct(1, direction, product);
        }
    }

    /// <summary>product = H direction.</summary>
    public void Multiply(ReadOnlySpan<double> direction, Span<double> product)
    {
        product.Clear();
        AddProduct(direction, product);
    }
}
