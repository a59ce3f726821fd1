namespace Ucgs.Modeling;

/// <summary>A vector of affine scalars, stored as compressed rows.</summary>
internal sealed class Form(Term[] terms, int[] starts)
{
    public int Count => starts.Length - 1;

    public ReadOnlySpan<Term> Terms => terms.AsSpan(0, starts[^1]);

    public Affine this[int row] => new(terms, starts[row], starts[row + 1] - starts[row]);

    /// <summary>The run of columns from <paramref name="first"/>, one a row.</summary>
    [MethodImpl(Hot)]
    public static Form OfColumns(int first, int count)
    {
        (Term[] terms, int[] starts) = (new Term[count], new int[count + 1]);
        for (int i = 0; i < count; i++)
        {
            (terms[i], starts[i + 1]) = (new Term(first + i, Term.None, 1), i + 1);
        }

        return new Form(terms, starts);
    }

    /// <summary>The terms of a run of rows.</summary>
    public ReadOnlySpan<Term> TermsOf(int row, int rows) => terms.AsSpan(starts[row]..starts[row + rows]);

    public Affine[] ToRows()
    {
        var rows = new Affine[Count];
        for (int row = 0; row < rows.Length; row++)
        {
            rows[row] = this[row];
        }

        return rows;
    }

    [MethodImpl(Hot)]
    public Form Pick(int[] rows)
    {
        var ends = new int[rows.Length + 1];
        for (int i = 0; i < rows.Length; i++)
        {
            ends[i + 1] = checked(ends[i] + (starts[rows[i] + 1] - starts[rows[i]]));
        }

        Term[] picked = GC.AllocateUninitializedArray<Term>(ends[^1]);
        for (int i = 0; i < rows.Length; i++)
        {
            TermsOf(rows[i], 1).CopyTo(picked.AsSpan(ends[i]));
        }

        return new Form(picked, ends);
    }

    /// <summary>The matrix of a form that has neither offsets nor parameters.</summary>
    public SparseMatrix ToSparse(int columns)
    {
        (int[] indices, double[] values) = (new int[Terms.Length], new double[Terms.Length]);
        for (int i = 0; i < indices.Length; i++)
        {
            (indices[i], values[i]) = (terms[i].Column, terms[i].Value);
        }

        return new SparseMatrix(Count, columns, starts, indices, values);
    }

    /// <summary>Writes each row's value.</summary>
    public void Evaluate(double[] columns, double[] parameters, Span<double> values)
    {
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = this[row].Evaluate(columns, columns, parameters, out _);
        }
    }

    /// <summary>Adds each row's weight times that row's gradient in the columns.</summary>
    [MethodImpl(Hot)]
    public void AddTransposed(ReadOnlySpan<double> weights, double[] parameters, Span<double> gradient)
    {
        for (int row = 0; row < weights.Length; row++)
        {
            foreach (Term term in weights[row] == 0 ? [] : this[row].Linear.Terms)
            {
                double factor = term.Parameter < 0 ? term.Value : term.Value * parameters[term.Parameter];
                gradient[term.Column] += weights[row] * factor;
            }
        }
    }
}
