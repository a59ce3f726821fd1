namespace Ucgs.Modeling;

/// <summary>Writes forms row by row, from terms in any order. It can be used again after each form.</summary>
internal sealed class FormBuilder(int capacity = 0)
{
    // From this length, adding up like terms before sorting them pays.
    private const int LongRow = 32;

    private readonly List<int> _starts = [0];
    private Term[] _terms = GC.AllocateUninitializedArray<Term>(capacity);
    private int[] _placeOfColumn = [];
    private int _count;

    public void Add(Term term)
    {
        Reserve(1);
        _terms[_count++] = term;
    }

    /// <summary>Adds terms times a number and, if they have no parameters, times one entry of a parameter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<Term> terms, double factor, int parameter = Term.None)
    {
        Reserve(terms.Length);
        (Term[] all, int count) = (_terms, _count);
        foreach (Term term in terms)
        {
            all[count++] = new Term(term.Column, Math.Max(term.Parameter, parameter), factor * term.Value);
        }

        _count = count;
    }

    [MethodImpl(Hot)]
    public void EndRow()
    {
        Span<Term> row = _terms.AsSpan(_starts[^1].._count);
        bool isTidy = row.IsEmpty || row[0].Value != 0;
        for (int i = 1; i < row.Length && isTidy; i++)
        {
            isTidy = row[i - 1].Key < row[i].Key && row[i].Value != 0;
        }

        _count = _starts[^1] + (isTidy ? row.Length : Tidy(row));
        _starts.Add(_count);
    }

    public Form Finish()
    {
        // A buffer that is mostly full is handed over, which spares a large form its copy.
        bool handsOver = _count > _terms.Length / 2;
        var form = new Form(handsOver ? _terms : _terms[.._count], [.. _starts]);
        (_terms, _count) = (handsOver ? [] : _terms, 0);
        _starts.RemoveRange(1, _starts.Count - 1);
        return form;
    }

    /// <summary>The weighted sum of forms of one length.</summary>
    [MethodImpl(Hot)]
    public Form Combine((Form Form, double Weight)[] parts)
    {
        Reserve(parts.Sum(part => part.Form.Terms.Length));
        for (int row = 0; row < parts[0].Form.Count; row++)
        {
            // Offsets come first in a row, so taking them first mostly spares the sort.
            foreach ((Form form, double weight) in parts)
            {
                Add(form[row].Offset.Terms, weight);
            }

            foreach ((Form form, double weight) in parts)
            {
                Add(form[row].Linear.Terms, weight);
            }

            EndRow();
        }

        return Finish();
    }

    public Form Stack(Form[] parts)
    {
        foreach (Form part in parts)
        {
            for (int row = 0; row < part.Count; row++)
            {
                Add(part[row].Terms, 1);
                EndRow();
            }
        }

        return Finish();
    }

    /// <summary>The product, row by row, with factors that have no columns.</summary>
    [MethodImpl(Hot)]
    public Form Multiply(Form factors, Form operand)
    {
        Reserve(operand.Terms.Length);
        for (int row = 0; row < operand.Count; row++)
        {
            foreach (Term factor in factors[row].Terms)
            {
                Add(operand[row].Terms, factor.Value, factor.Parameter);
            }

            EndRow();
        }

        return Finish();
    }

    /// <summary>A matrix times a vector, or times a matrix that is stored row after row.</summary>
    /// <param name="matrix">The left factor.</param>
    /// <param name="operand">The right factor.</param>
    /// <param name="firstParameter">If given, the stored entries stand for the parameters from this one on.</param>
    [MethodImpl(Hot)]
    public Form Multiply(Matrix matrix, Form operand, int firstParameter = Term.None)
    {
        var sparse = matrix as SparseMatrix;
        var scratch = new double[sparse is null ? matrix.Columns : 0];
        int width = operand.Count / matrix.Columns;
        Reserve(matrix.Values.Length);
        for (int i = 0, stored = 0; i < matrix.Rows; i++)
        {
            ReadOnlySpan<double> values = sparse is null ? matrix.ReadRow(i, scratch) : sparse.ValuesOf(i);
            ReadOnlySpan<int> indices = sparse is null ? [] : sparse.IndicesOf(i);
            for (int j = 0; j < width; j++)
            {
                for (int k = 0; k < values.Length; k++)
                {
                    ReadOnlySpan<Term> terms = operand.TermsOf(((sparse is null ? k : indices[k]) * width) + j, 1);
                    if (firstParameter != Term.None)
                    {
                        Add(terms, 1, firstParameter + stored + k);
                    }
                    else if (values[k] != 0)
                    {
                        Add(terms, values[k]);
                    }
                }

                EndRow();
            }

            stored += values.Length;
        }

        return Finish();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reserve(int more)
    {
        if (more > _terms.Length - _count)
        {
            Grow((long)_count + more);
        }
    }

    private void Grow(long needed)
    {
        if (needed > Array.MaxLength)
        {
            throw new InvalidOperationException("An expression has more than two billion nonzero coefficients.");
        }

        long length = Math.Min(Math.Max(needed, 2L * _terms.Length), Array.MaxLength);
        Term[] larger = GC.AllocateUninitializedArray<Term>((int)length);
        _terms.AsSpan(0, _count).CopyTo(larger);
        _terms = larger;
    }

    // Sorts a row, adds up like terms and drops zeros. Returns the new length.
    [MethodImpl(Hot)]
    private int Tidy(Span<Term> row)
    {
        row = row.Length < LongRow ? row : row[..Accumulate(row)];
        row.Sort();
        int length = 0;
        for (int first = 0, next = 0; first < row.Length; first = next)
        {
            double sum = 0;
            for (; next < row.Length && row[next].Key == row[first].Key; next++)
            {
                sum += row[next].Value;
            }

            row[length] = row[first] with { Value = sum };
            length += sum == 0 ? 0 : 1;
        }

        return length;
    }

    // Adds up like terms with no parameter in one pass. A stale place is known by the term that it points at.
    [MethodImpl(Hot)]
    private int Accumulate(Span<Term> row)
    {
        int length = 0;
        foreach (Term term in row)
        {
            if (term.Column + 1 >= _placeOfColumn.Length)
            {
                Array.Resize(ref _placeOfColumn, 2 * (term.Column + 2));
            }

            ref int place = ref _placeOfColumn[term.Column + 1];
            if (place < length && row[place].Key == term.Key)
            {
                row[place] = term with { Value = row[place].Value + term.Value };
                continue;
            }

            place = term.Parameter == Term.None ? length : place;
            row[length++] = term;
        }

        return length;
    }
}
