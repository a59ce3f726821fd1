namespace Traffic;

/// <summary>Reads a network and its trips in TNTP form.</summary>
internal static class Tntp
{
    private const int MostNodes = 100_000_000;

    // Stated totals are rounded, so only a larger difference says that trips are missing.
    private const double RoundedShare = 1e-4;

    public static RoadNetwork Read(string networkPath, string tripsPath, Action<string> warn)
    {
        (var network, var demand) = (new TntpFile(networkPath), new TntpFile(tripsPath));
        Road[] roads = ReadRoads(network, network.WholeTag("NUMBER OF NODES", 1, MostNodes, absent: MostNodes));
        int nodes =
            network.WholeTag("NUMBER OF NODES", 1, MostNodes, absent: roads.Max(road => Math.Max(road.From, road.To)));
        (int, int, double Demand)[] trips = ReadTrips(demand, nodes);
        double total = trips.Sum(trip => trip.Demand), stated = demand.NumberTag("TOTAL OD FLOW", absent: total);
        if (Math.Abs(total - stated) > RoundedShare * stated)
        {
            warn($"{tripsPath}: the trips add up to {total}, but <TOTAL OD FLOW> is {stated}.");
        }

        return new RoadNetwork(nodes, network.WholeTag("FIRST THRU NODE", 0, nodes + 1, absent: 1), roads, trips);
    }

    private static Road[] ReadRoads(TntpFile file, int nodes)
    {
        (double perToll, double perLength) =
            (file.NumberTag("TOLL FACTOR", absent: 0), file.NumberTag("DISTANCE FACTOR", absent: 0));
        List<Road> roads = [];
        foreach ((int line, string[] words) in file.Rows)
        {
            if (words.Length < (perToll > 0 ? 9 : 7) || words.Length != file.Rows[0].Words.Length)
            {
                throw file.Fault(
                    line,
                    "every link needs the same columns: from, to, capacity, length, time, B, power, and perhaps more");
            }

            (int from, int to) = (file.Whole(line, words[0], 1, nodes), file.Whole(line, words[1], 1, nodes));
            double At(int column) => file.Number(line, words[column]);
            double toll = (perLength * At(3)) + (perToll > 0 ? perToll * At(8) : 0);
            roads.Add(new Road(from, to, Capacity: At(2), Time: At(4), Factor: At(5), Power: At(6), toll));
            if (roads[^1] is { Capacity: 0, Factor: > 0, Power: > 0 })
            {
                throw file.Fault(line, "the capacity is 0");
            }
        }

        int stated = file.WholeTag("NUMBER OF LINKS", 1, int.MaxValue, absent: roads.Count);
        return roads.Count == 0 ? throw file.Fault("it has no links")
            : roads.Count != stated ? throw file.Fault($"it has {roads.Count} links, but <NUMBER OF LINKS> is {stated}")
            : [.. roads];
    }

    private static (int, int, double)[] ReadTrips(TntpFile file, int nodes)
    {
        List<(int, int, double)> trips = [];
        int origin = 0;
        foreach ((int line, string[] words) in file.Rows)
        {
            for (ReadOnlySpan<string> rest = words; !rest.IsEmpty;)
            {
                if (rest is [var word, var node, ..] && word.Equals("Origin", StringComparison.OrdinalIgnoreCase))
                {
                    origin = file.Whole(line, node, 1, nodes);
                    rest = rest[2..];
                }
                else if (origin > 0 && rest is [var destination, ":", var amount, ..])
                {
                    trips.Add((origin, file.Whole(line, destination, 1, nodes), file.Number(line, amount)));
                    rest = rest[3..];
                }
                else
                {
                    throw file.Fault(
                        line, $"'{rest[0]}' begins neither 'Origin NODE' nor, after that, 'DESTINATION : TRIPS'");
                }
            }
        }

        trips.RemoveAll(trip => trip.Item3 == 0);
        return trips.Count > 0 ? [.. trips] : throw file.Fault("it has no trips");
    }
}
