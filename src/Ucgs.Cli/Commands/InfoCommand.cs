using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using Ucgs.Cli.Running;

namespace Ucgs.Cli.Commands;

/// <summary>ucgs info: what a solve on this machine would run on.</summary>
internal sealed class InfoCommand : ToolCommand
{
    public InfoCommand()
        : base("info", "Show the processor's features, the back end found, and what serves each routine.", Flags.Backend)
    {
        Epilogue = """
            UCGS_BACKEND names the default back end, and UCGS_NATIVE_LIBRARY the one library file to load.

            Examples:
              ucgs info
              ucgs info --backend mkl
            """;
    }

    public override int Run(Call call)
    {
        Backend backend = Backends.Options(call).Backend!;
        (string Name, bool Present)[] features = [("AVX2", Avx2.IsSupported), ("FMA", Fma.IsSupported), ("AVX-512", Avx512F.IsSupported), ("NEON", AdvSimd.IsSupported)];

        Row("Ucgs", typeof(UcgsSolver).Assembly.GetName().Version!.ToString(3));
        Row("Runtime", $"{RuntimeInformation.FrameworkDescription} on {RuntimeInformation.OSDescription}");
        Row("Processor", $"{RuntimeInformation.ProcessArchitecture}, {Numbers.Count(Environment.ProcessorCount, "logical core")}");
        Row("Features", string.Join(", ", features.Where(feature => feature.Present).Select(feature => feature.Name).DefaultIfEmpty("none that the kernels use")));
        Row("Back end", Flags.Backend.NameOf(backend.Kind));
        Row("Library", backend.LibraryPath ?? "none, and none is needed");
        if (backend.LibraryVersion is { } version)
        {
            Row("Version", version);
        }

        call.Terminal.Line("");
        call.Terminal.Line(("Routines", Terminal.Strong));
        foreach ((string routine, string servedBy) in backend.DescribeRoutines())
        {
            call.Terminal.Line($"  {routine,-31}{servedBy}");
        }

        return Tool.Success;

        void Row(string label, string text) => call.Terminal.Line((label.PadRight(11), Terminal.Faint), (text, Terminal.Plain));
    }
}
