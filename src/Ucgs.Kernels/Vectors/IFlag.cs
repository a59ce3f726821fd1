namespace Ucgs.Kernels;

/// <summary>A choice made by type argument, so that each form of a kernel is compiled without the branch.</summary>
internal interface IFlag
{
    static abstract bool IsSet { get; }
}

internal readonly struct Yes : IFlag
{
    public static bool IsSet => true;
}

internal readonly struct No : IFlag
{
    public static bool IsSet => false;
}
