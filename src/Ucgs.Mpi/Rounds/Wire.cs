using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Ucgs.Mpi.Rounds;

/// <summary>What rank 0 asks of every shard.</summary>
internal enum Question
{
    Release,
    Describe,
    Update,
    Value,
    Gradient,
    Inward,
    Fix,
    Diagonal,
    Floor,
    Product,
    Block,
}

/// <summary>What holds of a shard's objective.</summary>
[Flags]
internal enum Traits
{
    Smooth = 1,
    Proven = 2,
    BuiltIn = 4,
    Curved = 8,
    Diagonal = 16,
    FiniteEverywhere = 32,
}

/// <summary>The head of a round.</summary>
/// <param name="Question">What to compute.</param>
/// <param name="Sent">How many numbers every rank is sent next.</param>
/// <param name="Summed">How many numbers every rank adds to the answer.</param>
/// <param name="TotalWeight">What a mean's weight is divided by.</param>
/// <param name="TimeLeft">Until the solve's deadline; negative if there is none.</param>
internal readonly record struct Request(Question Question, int Sent, int Summed, double TotalWeight, TimeSpan TimeLeft);

/// <summary>A shard's answer, but for its vector. The text of a failure follows it.</summary>
internal struct Reply
{
    public double Value, Magnitude;

    /// <summary>Whether the point is at the edge of the shard's domain, or beyond.</summary>
    public bool IsSteep;

    /// <summary>Why the shard wants the solve to end, if it does.</summary>
    public SolveStatus Stop;

    /// <summary>The length of the text; 0 if nothing failed.</summary>
    public int Failure;

    public Description Description;
}

/// <summary>What the solver asks about an objective, and an update may change.</summary>
internal record struct Description(
    Traits Traits, double? MeanOver, double LowerBound, double Scale, double ProductCost, long? Revision,
    long? Version);

/// <summary>How messages lie in blocks. All ranks run the same build on the same kind of processor.</summary>
internal static class Wire
{
    public const int CharsPerDouble = sizeof(double) / sizeof(char), LongestFailure = 1000;

    public static readonly JsonSerializerOptions Json =
        new() { IncludeFields = true, NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    /// <summary>The doubles that a message fills, with so many characters after it.</summary>
    public static int Length<T>(int characters = 0) =>
        (Unsafe.SizeOf<T>() + (characters * sizeof(char)) + sizeof(double) - 1) / sizeof(double);

    public static ref T As<T>(this Block block)
        where T : struct => ref MemoryMarshal.AsRef<T>(MemoryMarshal.AsBytes(block.Span));

    public static Span<char> TextAfter<T>(this Block block) =>
        MemoryMarshal.Cast<double, char>(block.Span[Length<T>()..]);
}
