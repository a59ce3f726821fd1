using System.Collections;

namespace Ucgs.IO.Programs;

/// <summary>Names made when they are asked for, since a short header can declare millions of them.</summary>
internal sealed class NumberedNames(int count, Func<int, string> name) : IReadOnlyList<string>
{
    public int Count => count;

    public string this[int index] =>
        (uint)index < (uint)count ? name(index) : throw new ArgumentOutOfRangeException(nameof(index));

    public IEnumerator<string> GetEnumerator() => Enumerable.Range(0, count).Select(name).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
