using System.Runtime.InteropServices;

namespace Ucgs.Conic;

/// <summary>
/// The entries off the diagonal of [H A'; A 0], as lines that each belong to one unknown, with their factor's pattern.
/// The unknowns are the pieces, the rows, and then extra ones that keep the system sparse: two for each large cone, one
/// for each row of a Gram term of H, and, where H couples variables that are split, each variable and its link to its pieces.
/// </summary>
internal sealed class KktPattern
{
    private const int MostEntries = 1 << 26, MostFactorEntries = 1 << 28, MostEarlyLength = 30;

    private readonly List<int> _owners = [], _starts = [0], _columns, _sources = [];
    private readonly List<double> _constants = [];
    private readonly int _core;

    private KktPattern(VariableSplitting splitting, Coupling[] couplings, int entries)
    {
        (Constraints constraints, int n) = (splitting.Constraints, splitting.Dimension);
        (_core, _columns, Sections) = (constraints.Variables + constraints.Rows, new(entries), new int[couplings.Length + 3]);
        int[] all = [.. Enumerable.Range(0, _core)];
        for (int row = 0; row < constraints.Rows; row++)
        {
            RowMatrix matrix = constraints.Matrix;
            Span<int> own = matrix.IsDense ? all.AsSpan(0, matrix.Columns) : matrix.Indices[matrix.Starts[row]..matrix.Starts[row + 1]];
            AddLine(constraints.Variables + row, own);
        }

        Sections[0] = _owners.Count;
        foreach ((ConvexCone cone, int first) in constraints.Cones)
        {
            ReadOnlySpan<int> own = all.AsSpan(constraints.Variables + first, cone.Size);
            for (int i = 1; i < (cone.IsExpanded ? 3 : own.Length); i++)
            {
                AddLine(cone.IsExpanded ? AddUnknown(i == 1 ? 1 : -1) : own[i], cone.IsExpanded ? own : own[..i]);
            }
        }

        Sections[1] = _owners.Count;
        Variables = splitting.Pieces > 1 && couplings is not [] ? Order : 0;
        JoinPieces(n, splitting.Pieces);
        Sections[2] = _owners.Count;
        for (int i = 0; i < couplings.Length; Sections[3 + i++] = _owners.Count)
        {
            AddCoupling(couplings[i], all.AsSpan(0, n));
        }
    }

    public int Order => _core + _constants.Count;

    /// <summary>The first of the unknowns that H acts on. If it is not 0, their links follow them.</summary>
    public int Variables { get; }

    /// <summary>The ends of the lines of A, of the cones, of the pieces' ties, and of each coupling.</summary>
    public int[] Sections { get; }

    public ReadOnlySpan<int> Owners => CollectionsMarshal.AsSpan(_owners);

    public ReadOnlySpan<int> Starts => CollectionsMarshal.AsSpan(_starts);

    public ReadOnlySpan<int> Columns => CollectionsMarshal.AsSpan(_columns);

    /// <summary>For each line of a coupling, the row of its matrix.</summary>
    public ReadOnlySpan<int> Sources => CollectionsMarshal.AsSpan(_sources);

    /// <summary>The diagonal entry of each extra unknown.</summary>
    public ReadOnlySpan<double> Constants => CollectionsMarshal.AsSpan(_constants);

    public LdlPattern Factor { get; private set; } = null!;

    /// <summary>Analyses a splitting that has been read. Null if the factor would be too large.</summary>
    public static KktPattern? Analyze(VariableSplitting splitting, Coupling[] couplings)
    {
        long entries = splitting.Constraints.Matrix.Values.Length + couplings.Sum(term => term.Entries(splitting.Dimension));
        if (entries > MostEntries)
        {
            return null;
        }

        var pattern = new KktPattern(splitting, couplings, (int)entries);
        int[] rows = GC.AllocateUninitializedArray<int>(pattern.Columns.Length);
        for (int line = 0; line < pattern.Owners.Length; line++)
        {
            rows.AsSpan(pattern.Starts[line]..pattern.Starts[line + 1]).Fill(pattern.Owners[line]);
        }

        LdlPattern? factor = LdlPattern.Analyze(pattern.Order, rows, pattern.Columns, MostFactorEntries, pattern.MarkEarly(splitting.Constraints));
        pattern.Factor = factor!;
        return factor is null ? null : pattern;
    }

    // An equality's own pivot is a mere shift, and eliminating it first rounds away the curvature of its variables. So a
    // variable in a few rows, most of them equalities, goes before them, as it does in the normal equations.
    private bool[]? MarkEarly(Constraints constraints)
    {
        (int[] lengths, int[] equalities, int pieces) = (new int[Order], new int[Order], constraints.Variables);
        for (int line = 0; line < Owners.Length; line++)
        {
            bool isRow = line < Sections[0];
            int equality = isRow && constraints.RowLower[line] == constraints.RowUpper[line] && !constraints.IsConeRow(line) ? 1 : 0;
            int length = (isRow ? !constraints.IsConeRow(line) : line < Sections[2]) ? 1 : MostEarlyLength + 1;
            lengths[Owners[line]] = Math.Max(lengths[Owners[line]], length);
            foreach (int column in Columns[Starts[line]..Starts[line + 1]])
            {
                (lengths[column], equalities[column]) = (lengths[column] + length, equalities[column] + equality);
            }
        }

        var isEarly = new bool[Order];
        for (int j = 0; j < pieces; j++)
        {
            isEarly[j] = lengths[j] <= MostEarlyLength && 2 * equalities[j] >= lengths[j];
        }

        return MostEarlyLength > 0 ? isEarly : null;
    }

    private int AddUnknown(double diagonal)
    {
        _constants.Add(diagonal);
        return Order - 1;
    }

    private void AddLine(int owner, ReadOnlySpan<int> columns, int offset = 0)
    {
        _owners.Add(owner);
        _columns.AddRange(columns);
        _starts.Add(_columns.Count);
        foreach (ref int column in CollectionsMarshal.AsSpan(_columns)[(offset == 0 ? ^0 : ^columns.Length)..])
        {
            column += offset;
        }
    }

    // A diagonal H ties a variable's pieces to each other. Any other acts on their sum, so that it is stored only once.
    private void JoinPieces(int n, int pieces)
    {
        _constants.AddRange(Enumerable.Repeat(0.0, Variables > 0 ? 2 * n : 0));
        var own = new int[pieces + 1];
        for (int j = 0; j < n && pieces > 1; j++)
        {
            for (int piece = 0; piece < pieces; piece++)
            {
                own[piece] = (piece * n) + j;
                if (piece > 0 && Variables == 0)
                {
                    AddLine(own[piece], own.AsSpan(0, piece));
                }
            }

            if (Variables > 0)
            {
                own[pieces] = Variables + j;
                AddLine(Variables + n + j, own);
            }
        }
    }

    // A Gram row of one entry adds only to the diagonal.
    private void AddCoupling(Coupling coupling, ReadOnlySpan<int> all)
    {
        Matrix? matrix = coupling.Matrix?.Invoke();
        for (int row = 0; row < (matrix?.Rows ?? all.Length); row++)
        {
            ReadOnlySpan<int> columns = matrix is SparseMatrix sparse ? sparse.IndicesOf(row) : all;
            columns = coupling.IsGram ? columns : columns[..(columns.BinarySearch(row) is var place && place >= 0 ? place : ~place)];
            if (columns.Length > (coupling.IsGram ? 1 : 0))
            {
                AddLine(coupling.IsGram ? AddUnknown(-1) : Variables + row, columns, Variables);
                _sources.Add(row);
            }
        }
    }
}
