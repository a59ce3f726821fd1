using Ucgs.Native;

namespace Ucgs.Tests.Kernels;

// Apart from the rest, which the tests of MPI share.
internal sealed partial class StandIn
{
    /// <summary>Loads a back end as an application that ships this library would.</summary>
    public Backend Load(BackendKind kind) => Backend.Load(kind, null, new LibrarySearch(Folder));

    public unsafe int Call(string function, int argument = 0) =>
        ((delegate* unmanaged<int, int>)Export(function))(argument);
}
