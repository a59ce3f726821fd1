using Ucgs.IO;
using Ucgs.Tests;

namespace Ucgs.Polytopes.Tests;

/// <summary>The feasible sets of Maros and Mészáros's problems, with ±1e7 for infinite bounds.</summary>
public class PublishedProgramTests
{
    public static TheoryData<string> Names =>
    [
        "CVXQP1_M", "CVXQP2_M", "CVXQP3_M", "DPKLO1", "DUAL2", "DUAL4", "DUALC2", "DUALC8", "GOULDQP2", "HS118",
        "HS268", "HS35MOD", "HS52", "HS76", "MOSARQP2", "PRIMAL2", "PRIMALC1", "PRIMALC5", "QADLITTL", "QBANDM",
        "QBORE3D", "QCAPRI", "QFORPLAN", "QGROW22", "QISRAEL", "QPCBOEI1", "QPCSTAIR", "QRECIPE", "QSCAGR25",
        "QSCFXM1", "QSCORPIO", "QSCTAP1", "QSHARE2B",
    ];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_set_is_not_called_empty_and_gives_good_vertices(string name)
    {
        ProgramData data = DataFile.ReadProgram(PublicData.PathOf($"qp/{name}.QPS"));
        (int n, Random random) = (data.Lower.Length, new Random(1));
        var system = new LinearSystem(
            [.. data.Lower.Select(bound => double.IsFinite(bound) ? bound : -1e7)],
            [.. data.Upper.Select(bound => double.IsFinite(bound) ? bound : 1e7)]);
        for (int i = 0; i < data.Low.Length; i++)
        {
            var row = new double[n];
            data.Rows.CopyRow(i, row);
            system.Add(row, data.Low[i], data.High[i]);
        }

        using Polytope polytope = system.Build();
        var (start, vertex) = (new double[n], new double[n]);
        polytope.TryGetStart(start);
        system.AssertFeasible(start);
        foreach (double[] direction in (double[][])[data.Linear, Filled(n, 1), Draw(random, n), Draw(random, n)])
        {
            double error = polytope.MinimizeLinear(direction, 0, vertex);
            system.AssertFeasible(vertex);
            Assert.InRange(error, 0, 1e-11 * (1 + AbsoluteDot(direction, vertex)));
            Assert.True(
                Dot(direction, vertex) - error <= Dot(direction, start) + (1e-12 * AbsoluteDot(direction, start)));
        }
    }
}
