using System.Globalization;

namespace Ucgs.Diagnostics;

/// <summary>Collects one example of each fault, and makes the calls into user code that may reveal one.</summary>
internal sealed class Findings
{
    // No honest answer holds this number, so an entry that still does was never written.
    private const double Marker = -1.2345678912345e249;

    private readonly List<(string Fault, string Example)> _found = [];

    public bool Has(string fault) => _found.Exists(found => found.Fault == fault);

    public void Add(string fault, FormattableString example)
    {
        if (!Has(fault))
        {
            _found.Add((fault, example.ToString(CultureInfo.InvariantCulture)));
        }
    }

    /// <summary>Runs user code. False, with a finding, if it threw.</summary>
    public bool Guard(string member, Action call, string occasion = "during the check")
    {
        try
        {
            call();
            return true;
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            Add($"{member} threw", $"{exception.GetType().Name} {occasion}. {exception.Message}");
            return false;
        }
    }

    /// <summary>Has user code fill a cleared vector. Null, with a finding, if it threw or wrote something that is not finite.</summary>
    public double[]? Output(string member, int length, Action<double[]> write, string occasion)
    {
        var output = new double[length];
        if (!Guard(member, () => write(output), occasion))
        {
            return null;
        }

        if (Vec.IndexOfNonFinite(output) is var index and >= 0)
        {
            Add($"{member} wrote a number that is not finite", $"entry {index} is {output[index]} {occasion}.");
            return null;
        }

        return output;
    }

    /// <summary>Repeats a call over different former contents of its output.</summary>
    public void CheckOverwrites(string member, int length, Action<double[]> write)
    {
        double[] Over(double former)
        {
            var output = new double[length];
            Array.Fill(output, former);
            Guard(member, () => write(output), "when its output held other numbers");
            return output;
        }

        double[] cleared = Over(0), marked = Over(Marker), poisoned = Over(double.NaN);
        int unwritten = Enumerable.Range(0, length).FirstOrDefault(i => marked[i] == Marker && cleared[i] == 0, -1);
        if (unwritten >= 0)
        {
            Add($"{member} leaves its output partly unwritten", $"entry {unwritten} kept what it held. Write every entry, zeros included.");
            return;
        }

        // A randomised routine differs from call to call anyway, so only the NaN can tell on it.
        bool repeatable = cleared.SequenceEqual(Over(0));
        if (repeatable ? !cleared.SequenceEqual(marked) || !cleared.SequenceEqual(poisoned) : Vec.IsFinite(cleared) && !Vec.IsFinite(poisoned))
        {
            Add($"{member} depends on the former contents of its output", $"the same call gave another answer. Clear the output before adding to it.");
        }
    }

    public CheckReport ToReport() => new([.. _found.Select(found => $"{found.Fault}: {found.Example}")]);
}
