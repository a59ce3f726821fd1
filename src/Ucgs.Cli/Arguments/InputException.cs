namespace Ucgs.Cli.Arguments;

/// <summary>A mistake in the command line or its data. The message is complete, and fit to show.</summary>
internal sealed class InputException(string message) : Exception(message);
