namespace Ucgs.Modeling;

/// <summary>
/// One scalar that is affine in the columns and in the parameters: terms in order, no two of them alike.
/// </summary>
internal readonly struct Affine(Term[] terms, int start, int count)
{
    public Affine(params Term[] terms)
        : this(terms, 0, terms.Length)
    {
    }

    public ReadOnlySpan<Term> Terms => terms.AsSpan(start, count);

    /// <summary>The terms with no column.</summary>
    public Affine Offset => Slice(0, OffsetCount);

    /// <summary>The terms with a column.</summary>
    public Affine Linear => Slice(OffsetCount, count - OffsetCount);

    public bool IsZero => count == 0;

    /// <summary>The term with neither a column nor a parameter.</summary>
    public double Number => Terms is [{ Column: Term.None, Parameter: Term.None } first, ..] ? first.Value : 0;

    public bool IsNumber => Terms is [] or [{ Column: Term.None, Parameter: Term.None }];

    /// <summary>Whether it is a number times one column, plus any offset.</summary>
    public bool HasOneColumn => Linear.Terms is [{ Parameter: Term.None }];

    public bool HasParameters
    {
        get
        {
            foreach (Term term in Terms)
            {
                if (term.Parameter != Term.None)
                {
                    return true;
                }
            }

            return false;
        }
    }

    /// <summary>The number of different columns in it.</summary>
    public int Columns
    {
        [MethodImpl(Hot)]
        get
        {
            (int found, int previous) = (0, Term.None);
            foreach (Term term in Terms)
            {
                (found, previous) = (found + (term.Column == previous ? 0 : 1), term.Column);
            }

            return found;
        }
    }

    private int OffsetCount
    {
        get
        {
            int found = 0;
            while (found < count && terms[start + found].Column == Term.None)
            {
                found++;
            }

            return found;
        }
    }

    public static implicit operator Affine(double value) =>
        value == 0 ? default : new(new Term(Term.None, Term.None, value));

    public static Affine operator +(Affine left, Affine right) => Merge(left, 1, right);

    public static Affine operator -(Affine left, Affine right) => Merge(left, -1, right);

    public static Affine operator -(Affine operand) => Merge(default, -1, operand);

    public static Affine operator *(double factor, Affine operand) => Merge(default, factor, operand);

    public static Affine OfColumn(int column) => new(new Term(column, Term.None, 1));

    public static Affine Sum(ReadOnlySpan<Affine> parts)
    {
        var builder = new FormBuilder();
        foreach (Affine part in parts)
        {
            builder.Add(part.Terms, 1);
        }

        builder.EndRow();
        return builder.Finish()[0];
    }

    /// <summary>If row i is column j + i plus an offset, returns j.</summary>
    public static int? RunOf(ReadOnlySpan<Affine> rows)
    {
        int first = rows[0].Linear.Terms is [var only] ? only.Column : 0;
        for (int i = 0; i < rows.Length; i++)
        {
            if (rows[i].Linear.Terms is not [{ Parameter: Term.None, Value: 1 } term] || term.Column != first + i)
            {
                return null;
            }
        }

        return first;
    }

    public Affine Slice(int first, int length) => new(terms, start + first, length);

    /// <summary>Each column that it has, with the terms that multiply it.</summary>
    public IEnumerable<(int Column, Affine Coefficient)> ByColumn()
    {
        Term[] all = Linear.Terms.ToArray();
        for (int first = 0, next = 0; first < all.Length; first = next)
        {
            int column = all[first].Column;
            for (; next < all.Length && all[next].Column == column; next++)
            {
                all[next] = all[next] with { Column = Term.None };
            }

            yield return (column, new Affine(all, first, next - first));
        }
    }

    /// <summary>Returns its value, and the sum of its terms' sizes given the size of each column.</summary>
    [MethodImpl(Hot)]
    public double Evaluate(double[] columns, double[] columnSizes, double[] parameters, out double size)
    {
        (double sum, double total) = (0, 0);
        foreach (Term term in Terms)
        {
            double factor = term.Parameter < 0 ? term.Value : term.Value * parameters[term.Parameter];

            // A weight of 0 switches a term off, even where that term is infinite.
            if (factor != 0)
            {
                sum += term.Column < 0 ? factor : factor * columns[term.Column];
                total += term.Column < 0 ? Math.Abs(factor) : Math.Abs(factor) * columnSizes[term.Column];
            }
        }

        size = total;
        return sum;
    }

    [MethodImpl(Hot)]
    private static Affine Merge(Affine left, double factor, Affine right)
    {
        if (right.IsZero)
        {
            return left;
        }

        ReadOnlySpan<Term> a = left.Terms, b = right.Terms;
        var merged = new Term[a.Length + b.Length];
        int length = 0;
        for (int i = 0, j = 0; i < a.Length || j < b.Length;)
        {
            int order = i == a.Length ? 1 : j == b.Length ? -1 : a[i].CompareTo(b[j]);
            Term term = order <= 0 ? a[i] : b[j];
            double value = (order <= 0 ? a[i++].Value : 0) + (order >= 0 ? factor * b[j++].Value : 0);
            merged[length] = term with { Value = value };
            length += value == 0 ? 0 : 1;
        }

        return new Affine(merged, 0, length);
    }
}
