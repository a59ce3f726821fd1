using System.Text.Json;
using System.Text.Json.Serialization;

namespace Ucgs.Mpi.Worker;

internal static class Report
{
    private static readonly JsonSerializerOptions Options = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter() },
    };

    // One write a line, so that the lines of several ranks do not mix.
    public static void Print(object facts)
    {
        using Stream output = Console.OpenStandardOutput();
        output.Write([.. JsonSerializer.SerializeToUtf8Bytes(facts, Options), (byte)'\n']);
    }
}
