namespace Ucgs.IO.Input;

/// <summary>How a LIBSVM file's indices were read, which the other parts of one data set must agree with.</summary>
/// <param name="Base">The index of the first feature.</param>
/// <param name="IsGuess">Whether the base is 1 only because nothing said otherwise.</param>
/// <param name="Features">The fewest features that its indices need, or else the number that was given.</param>
internal sealed record Indexing(int Base, bool IsGuess, int Features);
