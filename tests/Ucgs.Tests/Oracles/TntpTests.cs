using Traffic;

namespace Ucgs.Tests.Oracles;

public sealed class TntpTests : IDisposable
{
    private const string Network = """
        <NUMBER OF NODES> 3
        <FIRST THRU NODE> 3
        <NUMBER OF LINKS> 2
        <TOLL FACTOR> 0.5
        <END OF METADATA>
        ~ from to capacity length time b power speed toll type ;
        1 3 900 7 1.5 0.15 4 0 6 1 ;
        3 2 1.2E+03 7 2 0 0 0 0 1;
        """;

    private const string Trips = "<TOTAL OD FLOW> 12.5\nOrigin 1\n 1 : 0.0;  2:10; 3 : 2.5;\nOrigin 2\n";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();
    private readonly List<string> _warnings = [];

    public void Dispose() => _folder.Delete(recursive: true);

    [Fact]
    public void Links_tolls_and_trips_are_read()
    {
        RoadNetwork network = Read("\uFEFF" + Network.ReplaceLineEndings("\r\n"), Trips);
        Assert.Equal((3, 3), (network.Nodes, network.FirstThrough));
        Assert.Equal([new Road(1, 3, 900, 1.5, 0.15, 4, 3), new Road(3, 2, 1200, 2, 0, 0)], network.Roads);
        Assert.Equal([(1, 2, 10), (1, 3, 2.5)], network.Trips);
        Assert.Empty(_warnings);
    }

    [Theory]
    [InlineData("1.5", "1,5", "line 7: '1,5' is not a number")]
    [InlineData("3 2 1.2", "4 2 1.2", "line 8: '4' is not a whole number from 1 to 3")]
    [InlineData("LINKS> 2", "LINKS> 3", "it has 2 links, but <NUMBER OF LINKS> is 3")]
    [InlineData("900", "0", "line 7: the capacity is 0")]
    [InlineData("7 2 0", "2 0", "line 8: every link needs the same columns")]
    [InlineData("Origin 1", "", "line 3: '1' begins neither")]
    [InlineData("2:10", "2:-10", "line 3: '-10' is not a number")]
    public void A_fault_is_named_with_its_line(string right, string wrong, string message) =>
        Assert.Contains(message, Assert.Throws<InvalidDataException>(
            () => Read(Network.Replace(right, wrong), Trips.Replace(right, wrong))).Message);

    [Fact]
    public void Missing_trips_are_noticed_and_an_unreachable_node_has_the_files_number()
    {
        RoadNetwork network = Read(Network, Trips + "1 : 4;");
        Assert.Contains("add up to 16.5", Assert.Single(_warnings));
        Plain.AssertRefused("trips", "Destination 1 cannot be reached from origin 2", network.Flows);
    }

    private RoadNetwork Read(string network, string trips)
    {
        (string networkPath, string tripsPath) =
            (Path.Combine(_folder.FullName, "net"), Path.Combine(_folder.FullName, "trips"));
        File.WriteAllText(networkPath, network);
        File.WriteAllText(tripsPath, trips);
        return Tntp.Read(networkPath, tripsPath, _warnings.Add);
    }
}
