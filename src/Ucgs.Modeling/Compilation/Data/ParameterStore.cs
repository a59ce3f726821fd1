using System.Numerics;
using Ucgs.Objectives;

namespace Ucgs.Modeling;

/// <summary>
/// Takes in new values of the parameters, and refuses those that would make the model nonconvex. They reach the solver
/// at the next solve, so that the last one's answers stay as they were until then.
/// </summary>
internal sealed class ParameterStore
{
    private readonly FlatModel _model;
    private readonly List<(ulong Mask, Action Check)> _guards = [];
    private readonly double[] _former, _gathered;
    private ulong _changed, _guarded;

    public ParameterStore(FlatModel model)
    {
        (_model, Latest) = (model, new double[model.ParameterEntries]);
        Array.ForEach(model.Parameters, parameter => parameter.Stored.CopyTo(Latest, parameter.Offset));
        Map = new ParameterMap(model, [.. Latest]);
        foreach ((Product product, Form factor) in model.Weights)
        {
            Guard(factor, values => RequireSign(product, values));
        }

        foreach (AtomUse use in model.Atoms.Where(use => use.Atom is ParametricQuadFormAtom))
        {
            GuardMatrix(use);
        }

        _former = new double[model.Parameters.Where(IsGuarded).Max(parameter => (int?)parameter.Stored.Length) ?? 0];
        _gathered =
            new double[model.Parameters.Max(parameter => (int?)parameter.Stored.Length + parameter.Columns) ?? 0];
    }

    /// <summary>The values of the last solve, and the data that follows them.</summary>
    public ParameterMap Map { get; }

    /// <summary>The values that the next solve will use.</summary>
    public double[] Latest { get; }

    public void Set(Parameter parameter, ReadOnlySpan<double> values)
    {
        Span<double> stored = StoredOf(parameter);
        parameter.RequireValues(values);
        if (values.SequenceEqual(stored))
        {
            return;
        }

        if (IsGuarded(parameter))
        {
            SetGuarded(ParameterMap.MaskOf(parameter), values, stored);
        }
        else
        {
            values.CopyTo(stored);
        }

        _changed |= ParameterMap.MaskOf(parameter);
    }

    public void Set(Parameter parameter, Matrix matrix)
    {
        _ = StoredOf(parameter);
        parameter.RequireShape(Require.NotNull(matrix).Rows, matrix.Columns);
        Set(parameter, parameter.Gather(matrix, _gathered));
    }

    /// <summary>Gives every parameter its first values again.</summary>
    public void Reset()
    {
        foreach (Parameter parameter in _model.Parameters)
        {
            _changed |= StoredOf(parameter).SequenceEqual(parameter.Stored) ? 0 : ParameterMap.MaskOf(parameter);
            parameter.Stored.CopyTo(Latest, parameter.Offset);
        }
    }

    /// <summary>Makes the next commit rewrite all the data, as a warm-up must.</summary>
    public void Touch() => _changed = ulong.MaxValue;

    /// <summary>Checks the rules that span several parameters, which could not be checked as each was set.</summary>
    public void Check()
    {
        foreach ((ulong mask, Action check) in _guards)
        {
            if ((mask & _changed) != 0 && !BitOperations.IsPow2(mask))
            {
                check();
            }
        }
    }

    /// <summary>Rewrites the data that the changes touch. If that throws, the next commit does it all again.</summary>
    public void Commit()
    {
        if (_changed == 0)
        {
            return;
        }

        Check();
        foreach (Parameter parameter in _model.Parameters)
        {
            if ((ParameterMap.MaskOf(parameter) & _changed) != 0)
            {
                StoredOf(parameter).CopyTo(Map.Values.AsSpan(parameter.Offset));
            }
        }

        Map.Update(_changed);
        _changed = 0;
    }

    private static void RequireSign(Product product, double[] weights)
    {
        bool rises = product.RequiredSign == Traits.Nonnegative;
        if (!TraitRules.SignOf(weights).Has(product.RequiredSign))
        {
            (string side, double worst) = rises ? ("below", Vec.Min(weights)) : ("above", Vec.Max(weights));
            throw Spelling.Fault(
                product.Text, $"the weight would be {worst}, but the model is convex only if it is never {side} 0.");
        }
    }

    private bool IsGuarded(Parameter parameter) => (ParameterMap.MaskOf(parameter) & _guarded) != 0;

    private Span<double> StoredOf(Parameter parameter) =>
        Require.NotNull(parameter).Owner == _model.Owner && parameter.Number < _model.Parameters.Length
            ? Latest.AsSpan(parameter.Offset, parameter.Stored.Length)
            : throw new ArgumentException($"The parameter {parameter.Name} is not in the compiled model.");

    private void SetGuarded(ulong own, ReadOnlySpan<double> values, Span<double> stored)
    {
        stored.CopyTo(_former);
        values.CopyTo(stored);
        try
        {
            foreach ((ulong mask, Action check) in _guards)
            {
                (mask == own ? check : null)?.Invoke();
            }
        }
        catch (ArgumentException)
        {
            _former.AsSpan(0, stored.Length).CopyTo(stored);
            throw;
        }
    }

    private void Guard(Form form, Action<double[]> check, double[]? values = null)
    {
        values ??= new double[form.Count];
        _guarded |= Map.MaskOf(form);
        _guards.Add((Map.MaskOf(form), Run));

        void Run()
        {
            form.Evaluate([], Latest, values);
            check(values);
        }
    }

    private void GuardMatrix(AtomUse use)
    {
        var values = new double[use.Arguments[1].Count];
        var matrix = new DenseMatrix(use.Arguments[0].Count, use.Arguments[0].Count, values);
        var convexity = new ConvexityCheck(matrix);
        Guard(use.Arguments[1], _ => Atoms.RequireSemidefinite(matrix, convexity, use.Atom.Text), values);
    }
}
