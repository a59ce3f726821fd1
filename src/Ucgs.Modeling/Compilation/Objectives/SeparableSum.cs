using Ucgs.Objectives;

namespace Ucgs.Modeling;

/// <summary>Σ wᵢ φ(aᵢ xⱼ + bᵢ), where each piece has one variable j, so that the Hessian is diagonal.</summary>
internal sealed class SeparableSum : Objective, ICurvature
{
    // The cap on a second derivative, which leaves room to multiply by it.
    private const double MostCurvature = 1e200;

    // The line through 0 with entropy's slope here is too high by at most this much.
    private const double Tiny = 1e-100;

    private readonly ScalarFunction _function;
    private readonly int[] _columns;
    private readonly double[] _coefficients, _offsets, _weights, _diagonal;

    public SeparableSum(ParameterMap map, ColumnMap columns, Loss loss)
        : base(columns.Count)
    {
        (_function, _diagonal) = (loss.Function, new double[Dimension]);
        _columns = [.. loss.Pieces.Select(piece => columns[piece.Argument.Terms[^1].Column])];
        _coefficients = [.. loss.Pieces.Select(piece => piece.Argument.Terms[^1].Value)];
        ParametricVector offsets = map.Offsets(loss.Pieces.ConvertAll(piece => piece.Argument));
        ParametricVector weights = map.Offsets(loss.Pieces.ConvertAll(piece => piece.Weight));
        (_offsets, _weights) = (offsets.Values, weights.Values);
        map.When(offsets.Mask | weights.Mask, BeginCommit);
    }

    public override double KnownLowerBound => _function.Traits.Has(Traits.Nonnegative) ? 0 : double.NegativeInfinity;

    /// <summary>Whether it has a value at the edge of its domain but an infinite slope, as entropy does.</summary>
    public bool HasSteepEdge => _function is NegativeEntropyAtom;

    /// <summary>
    /// Whether that slope is taken from just inside. The infinite one makes the solver begin inside, which is much
    /// quicker, but fails if the constraints hold some entry at the edge.
    /// </summary>
    public bool RestsOnEdge { get; set; }

    public double ProductCost => Dimension + (20.0 * _columns.Length);

    public bool IsDiagonal => true;

    internal override bool IsSmooth => _function.IsSmooth;

    internal override IDomain? Domain => _function.NeedsNonnegative(0) ? new Inside(this) : null;

    public double BlockCost(int variables) => variables;

    [MethodImpl(Hot)]
    public void Fix(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        Array.Clear(_diagonal);
        for (int i = 0; i < _columns.Length; i++)
        {
            double curvature = Math.Min(_function.Curvature(ArgumentAt(i, x)), MostCurvature);
            _diagonal[_columns[i]] += _weights[i] * _coefficients[i] * _coefficients[i] * curvature;
        }
    }

    public void AddDiagonal(double factor, Span<double> diagonal) =>
        Vec.AddScaled(diagonal, factor, _diagonal, diagonal);

    [MethodImpl(Hot)]
    public void AddProduct(double factor, ReadOnlySpan<double> direction, Span<double> product)
    {
        for (int j = 0; j < product.Length; j++)
        {
            product[j] += factor * _diagonal[j] * direction[j];
        }
    }

    public void AddBlock(double factor, Objectives.Selection selection, Span<double> hessian) =>
        selection.AddDiagonal(_diagonal, factor, hessian);

    [MethodImpl(Hot)]
    internal override double ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> image)
    {
        double sum = 0;
        for (int i = 0; i < _columns.Length; i++)
        {
            sum += _weights[i] == 0 ? 0 : _weights[i] * _function.Value(ArgumentAt(i, x));
        }

        return sum;
    }

    [MethodImpl(Hot)]
    internal override double GradientAt(
        ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> gradient, out double magnitude)
    {
        double sum = magnitude = 0;
        gradient.Clear();
        for (int i = 0; i < _columns.Length; i++)
        {
            if (_weights[i] != 0)
            {
                double argument = ArgumentAt(i, x);
                double value = _function.Value(argument);
                double slope = _weights[i] * _function.Slope(RestsOnEdge && argument == 0 ? Tiny : argument);
                gradient[_columns[i]] += slope * _coefficients[i];
                sum += _weights[i] * value;
                magnitude += (_weights[i] * Math.Abs(value))
                    + (Math.Abs(slope) * (Math.Abs(argument) + Math.Abs(_offsets[i])));
            }
        }

        // Infinite slopes of both signs would add up to NaN, which ends the solve.
        if (!double.IsFinite(magnitude))
        {
            gradient.Fill(double.PositiveInfinity);
        }

        return sum;
    }

    // At the bound -b / a the argument is 0 only up to rounding.
    [MethodImpl(Inline)]
    private double ArgumentAt(int piece, ReadOnlySpan<double> x)
    {
        double argument = (_coefficients[piece] * x[_columns[piece]]) + _offsets[piece];
        return argument < 0 && argument >= -4 * Ulp * Math.Abs(_offsets[piece]) ? 0 : argument;
    }

    private sealed class Inside(SeparableSum sum) : IDomain
    {
        public void PointInward(ReadOnlySpan<double> x, ReadOnlySpan<double> image, Span<double> direction)
        {
            direction.Clear();
            for (int i = 0; i < sum._columns.Length; i++)
            {
                direction[sum._columns[i]] -= sum.ArgumentAt(i, x) > 0 ? 0 : Math.Sign(sum._coefficients[i]);
            }
        }
    }
}
