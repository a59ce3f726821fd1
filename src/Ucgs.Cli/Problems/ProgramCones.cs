using Ucgs.IO;
using Ucgs.IO.Formats;
using Ucgs.IO.Input;
using Ucgs.Objectives;
using Ucgs.Sets;

namespace Ucgs.Cli.Problems;

/// <summary>A file's cones, followed by one for each of its quadratic rows.</summary>
internal sealed class ProgramCones(ProgramData data, string source)
{
    // The root of a quadratic row with entries off its diagonal is dense.
    private const int MostCoupled = 4096;

    private readonly Triplets _entries = new(data.ConeRows?.Values.Length ?? 0);
    private readonly List<double> _offsets = [.. data.ConeOffsets];

    /// <summary>Also takes the sides off the quadratic rows, whose cones now hold them.</summary>
    public ConeBlock Build(double[] low, double[] high)
    {
        NamedCone[] given = [.. data.Cones.Select(
            (cone, i) => new NamedCone(cone.Name is "" ? $"cone {i + 1}" : cone.Name, KindOf(cone)))];
        if (data.QuadraticRows is [])
        {
            return new ConeBlock(data.ConeRows, data.ConeOffsets, given);
        }

        foreach ((int row, int column, double value) in data.ConeRows?.Entries() ?? [])
        {
            _entries.Add(row, column, value);
        }

        bool HasSide(QuadraticRow term) => low[term.Row] > -Reach.NoBound || high[term.Row] < Reach.NoBound;
        NamedCone[] added = [.. data.QuadraticRows.Where(HasSide).Select(Add)];
        foreach (NamedCone cone in added)
        {
            (low[cone.Row], high[cone.Row]) = (double.NegativeInfinity, double.PositiveInfinity);
        }

        SparseMatrix? matrix = _offsets is [] ? null : _entries.ToMatrix(null, _offsets.Count, data.Linear.Length);
        return new ConeBlock(matrix, [.. _offsets], [.. given, .. added]);
    }

    private static Cone KindOf(ProgramCone cone) => cone.Kind switch
    {
        ProgramConeKind.SecondOrder => Cone.SecondOrder(cone.Size),
        ProgramConeKind.Rotated => Cone.RotatedSecondOrder(cone.Size),
        ProgramConeKind.Exponential => Cone.Exponential,
        _ => Cone.Power(cone.Exponent),
    };

    // a'x + |Fy|² ≤ b is the rotated cone ((b - a'x) / k, k / 2, Fy), for any k > 0. So is |Fy|² ≤ q u v for
    // u, v ≥ 0, which is how other solvers write a second-order cone as a quadratic row.
    private NamedCone Add(QuadraticRow term)
    {
        (int row, int first, string name) = (term.Row, _offsets.Count, $"row {data.RowNames[term.Row]}");
        double sign = data.High[row] < Reach.NoBound ? 1 : -1, side = sign > 0 ? data.High[row] : -data.Low[row];
        if (sign > 0 && data.Low[row] > -Reach.NoBound)
        {
            throw Refuse(term, "is not convex: a quadratic row may have only one side");
        }

        List<(int Row, int Column, double Value)> entries =
        [
            .. from entry in term.Quadratic.Entries()
               where entry.Value != 0
               select (entry.Row, entry.Column, sign * entry.Value),
        ];
        Range own = data.Rows!.RowStarts.Span[row]..data.Rows.RowStarts.Span[row + 1];
        ReadOnlySpan<double> linear = data.Rows.Values.Span[own];
        double balance = side > 0 ? Math.Sqrt(side) : 1;
        Func<double[], double>? axis = null;
        if (side == 0 && !linear.ContainsAnyExcept(0) && TakeProduct(term, entries) is var (u, v, weight))
        {
            double scale = Math.Sqrt(weight / 2);
            _entries.Add(first, u, scale);
            _entries.Add(first + 1, v, scale);
            axis = x => scale * (x[u] + x[v]);
            _offsets.AddRange(0, 0);
        }
        else
        {
            for (int i = 0; i < linear.Length; i++)
            {
                _entries.Add(first, data.Rows.ColumnIndices.Span[own][i], -sign * linear[i] / balance);
            }

            _offsets.AddRange(side / balance, balance / 2);
        }

        SparseMatrix root = RootOf(term, entries);
        foreach ((int line, int column, double value) in root.Entries())
        {
            _entries.Add(first + 2 + line, term.Columns[column], value);
        }

        _offsets.AddRange(new double[root.Rows]);
        return new NamedCone(name, Cone.RotatedSecondOrder(2 + root.Rows), row, sign / balance) { Axis = axis };
    }

    // Takes out a term -q u v, or -q u², whose variables cannot be negative and occur nowhere else.
    private (int U, int V, double Weight)? TakeProduct(
        QuadraticRow term, List<(int Row, int Column, double Value)> entries)
    {
        ILookup<int, (int Row, int Column, double Value)> rows = entries.ToLookup(entry => entry.Row);
        foreach ((int i, int j, double value) in entries)
        {
            (int u, int v) = (term.Columns[i], term.Columns[j]);
            if (value < 0 && rows[i].Count() == 1 && rows[j].Count() == 1 && data.Lower[u] >= 0 && data.Lower[v] >= 0)
            {
                entries.RemoveAll(entry => entry.Row == i || entry.Row == j);
                return (u, v, i == j ? -value : -2 * value);
            }
        }

        return null;
    }

    private SparseMatrix RootOf(QuadraticRow term, List<(int Row, int Column, double Value)> entries)
    {
        int order = term.Columns.Length;
        bool isDiagonal = entries.TrueForAll(entry => entry.Row == entry.Column);
        var values = isDiagonal || order <= MostCoupled
            ? new double[isDiagonal ? order : order * order]
            : throw Refuse(
                term, $"couples {order} variables, and at most {MostCoupled} are taken. State it as a cone, in CBF");
        entries.ForEach(entry => values[isDiagonal ? entry.Row : (entry.Row * order) + entry.Column] = entry.Value);
        DenseMatrix? matrix = isDiagonal ? null : new DenseMatrix(order, order, values);
        return !(matrix is null ? values.Min() >= 0 : new ConvexityCheck(matrix).IsSemidefinite(matrix))
            ? throw Refuse(term, "is not convex: its quadratic part curves the wrong way for its side")
            : matrix is not null ? MatrixRoots.Of(matrix)
            : entries is [] ? MatrixRoots.Copy(new DenseMatrix(1, order, values))
            : MatrixRoots.Stack(null, values);
    }

    private InputException Refuse(QuadraticRow term, string fault) =>
        new($"{source}, line {term.Line}: row {data.RowNames[term.Row]} {fault}.");
}
