using System.Runtime.InteropServices;

namespace Ucgs.Modeling;

/// <summary>Numbers that are an affine function of the parameters. Add the terms, and then finish it.</summary>
internal sealed class ParametricVector(ParameterMap map, int length, int slacks = 0)
{
    // From this length a run is worth a call of the vector kernel.
    private const int LongRun = 8;

    private readonly List<Run> _runs = [];
    private readonly List<double> _coefficients = [];
    private readonly List<(int Index, int Dual, double Coefficient)> _slacks = new(slacks);
    private double[] _numbers = [];

    public double[] Values { get; } = new double[length];

    /// <summary>The parameters that it depends on.</summary>
    public ulong Mask { get; private set; }

    /// <summary>Adds terms to an entry, whatever their columns.</summary>
    [MethodImpl(Hot)]
    public void Add(int index, Affine terms, double divisor = 1)
    {
        foreach (Term term in terms.Terms)
        {
            Add(index, term.Parameter, term.Value / divisor);
        }
    }

    [MethodImpl(Inline)]
    public void Add(int index, int parameter, double value)
    {
        if (parameter == Term.None)
        {
            Values[index] += value;
        }
        else
        {
            AddParameter(index, parameter, value);
        }
    }

    public ParametricVector Finish()
    {
        if (Mask != 0)
        {
            _numbers = [.. Values];
            map.NowAndWhen(Mask, Refresh);
        }

        return this;
    }

    /// <summary>The sum of the magnitudes of an entry's terms, which sets its rounding.</summary>
    public double SizeOf(int index)
    {
        double size = Math.Abs(Mask == 0 ? Values[index] : _numbers[index]);
        foreach (Run run in _runs)
        {
            size += run.Index == index ? Vec.AbsoluteDot(CoefficientsOf(run), ParametersOf(run)) : 0;
        }

        return size;
    }

    /// <summary>Given the rate at which the optimum falls as each entry rises, adds that for each constraint.</summary>
    [MethodImpl(Hot)]
    public void AddDuals(ReadOnlySpan<double> rates, Span<double> duals)
    {
        foreach ((int index, int dual, double coefficient) in _slacks)
        {
            duals[dual] += coefficient * rates[index];
        }
    }

    [MethodImpl(Hot)]
    private void AddParameter(int index, int parameter, double value)
    {
        if (parameter >= map.Values.Length)
        {
            _slacks.Add((index, parameter - map.Values.Length, value));
            return;
        }

        Span<Run> runs = CollectionsMarshal.AsSpan(_runs);
        if (runs is [.., var last] && last.Index == index && last.Parameter + last.Length == parameter)
        {
            runs[^1] = last with { Length = last.Length + 1 };
        }
        else
        {
            _runs.Add(new Run(index, parameter, _coefficients.Count, 1));
        }

        _coefficients.Add(value);
        Mask |= map.MaskOf(parameter);
    }

    [MethodImpl(Hot)]
    private void Refresh()
    {
        (double[] values, double[] parameters) = (Values, map.Values);
        ReadOnlySpan<double> coefficients = CollectionsMarshal.AsSpan(_coefficients);
        _numbers.AsSpan().CopyTo(values);
        foreach (ref readonly Run run in CollectionsMarshal.AsSpan(_runs))
        {
            double sum = run.Length < LongRun ? 0 : Vec.Dot(CoefficientsOf(run), ParametersOf(run));
            for (int k = 0; k < run.Length && run.Length < LongRun; k++)
            {
                sum += coefficients[run.Start + k] * parameters[run.Parameter + k];
            }

            values[run.Index] += sum;
        }
    }

    private ReadOnlySpan<double> CoefficientsOf(in Run run) =>
        CollectionsMarshal.AsSpan(_coefficients).Slice(run.Start, run.Length);

    private ReadOnlySpan<double> ParametersOf(in Run run) => map.Values.AsSpan(run.Parameter, run.Length);

    /// <summary>Terms of one entry in consecutive parameters, as a row of a matrix times a parameter gives.</summary>
    private readonly record struct Run(int Index, int Parameter, int Start, int Length);
}
