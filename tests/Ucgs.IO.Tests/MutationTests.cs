using System.Text;
using Ucgs.IO.Tests.Archives;

namespace Ucgs.IO.Tests;

public sealed class MutationTests : FileTests
{
    private static readonly int Rounds =
        int.TryParse(Environment.GetEnvironmentVariable("UCGS_FUZZ_ROUNDS"), out int rounds) ? rounds : 300;

    private static readonly byte[][] Insertions =
    [
        .. new[]
        {
            "\n", "\r", "\n\n", " ", "\t", ",", ";", ":", ".", "\"", "\"\"", "#", "# ", "%", "-", "e", "0", "1", "x", "NA", "1e999", "99999",
            "2147483648", "99999999999999999999", "qid:", "\0", "\u00A0", "\uFEFF", "sep=;\n", "```",
            "[", "]", "^", "*", "/", "<=", "\\", "inf",
        }.Select(Encoding.UTF8.GetBytes),
    ];

    private static readonly ReadOptions[] Options =
    [
        null, null, null, null,
        new() { Header = true, IndexBase = 0 },
        new() { Header = false, Features = 3 },
        new() { Delimiter = ' ', DecimalMark = ',' },
        new() { Delimiter = ',', Encoding = "utf-8" },
        new() { DropMissing = true, Missing = ["2", "x"] },
        new() { DropMissing = true, Ignore = ["2"] },
    ];

    [Theory]
    [InlineData("%%MatrixMarket matrix coordinate real symmetric\n% c\n3 3 3\n1 1 1.5\n3 1 -2e3\n3 2 4\n")]
    [InlineData("%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n2\n3\n")]
    [InlineData("%%MatrixMarket vector coordinate pattern general\n4 2\n1\n4\n")]
    [InlineData("# c\n1 qid:1 1:0.5 3:2\n-1 2:1e-3 # c\n2\n")]
    [InlineData("a,b,c\n1.5,2,3\n4,5,6\n")]
    [InlineData("Title;;\n\n;\"x\";y\r\nx;1,5;1.234,5\r\ny;2;4\r\n")]
    [InlineData("# x y\nA 1 2\nB 3 4.5\n")]
    [InlineData(",0,1\n0,1,2\n1,3,4\n")]
    [InlineData("m\n0,5\n1\n")]
    public void Damaged_text_is_read_or_refused_with_our_own_error(string text) => Survives(Encoding.UTF8.GetBytes(text));

    [Fact]
    public void A_damaged_npy_is_read_or_refused_with_our_own_error() => Survives(Npy("'>f2'", "(2, 2)", [0x3C, 0, 0x40, 0, 0x42, 0, 0x44, 0]));

    [Fact]
    public void Damaged_gzip_is_read_or_refused_with_our_own_error() => Survives(Gzip([.. "a,b\n1.5,2\n3,4\n"u8]));

    [Fact]
    public void Damaged_utf16_is_read_or_refused_with_our_own_error() => Survives(Encoding.Unicode.GetBytes("\uFEFFa\tb\n1.5\t2\n3\t4\n"));

    [Theory]
    [InlineData(Programs.MpsTests.Free)]
    [InlineData(Programs.MpsTests.Fixed)]
    [InlineData(Programs.CbfTests.Text)]
    [InlineData(Programs.LpTests.Text)]
    [InlineData("ROWS\n L r\nCOLUMNS\n x r 1 $ c\n y r 2\n z r 1\nRANGES\n r 150000000000000000001e-21\n"
        + "QCMATRIX r\n x y 1\n y x 1\nCSECTION k 0.25 DPOW\n x\n y\n z\nENDATA")]
    public void A_damaged_program_is_read_or_refused_with_our_own_error(string text) =>
        Survives(Encoding.UTF8.GetBytes(text), (path, options, _) => DataFile.ReadProgram(path, options).Report);

    [Fact]
    public void A_damaged_semidefinite_program_is_read_or_refused_with_our_own_error() => Survives(
        Encoding.UTF8.GetBytes(Programs.SdpaTests.Text),
        (path, options, _) => DataFile.ReadSemidefiniteProgram(path, options).Report);

    [Theory]
    [InlineData("Date,P,Q\n13/01/2024,$1.5,\n12/01/2024,2,3\n11/01/2024,4,5%\n10/01/2024,3,1\n\nSource: us\n")]
    [InlineData(",P,Q\nQ,0.15,0.3\nP,0.4,\n")]
    [InlineData("Price,Close,Close,Low,Low\nTicker,7203,Q,7203,Q\nDate,,,,\n2024-01,1,2,3,4\n2024-02,2,3,1,1\n2024-03,4,1,1,1")]
    [InlineData("date,id,close\n2024-01,7,1\n2024-01,Q,2\n2024-02,7,2\n2024-02,Q,3\n2024-03,7,5\n2024-03,Q,1\n")]
    [InlineData("4\n1 3.5\n0 1 2\n")]
    [InlineData("user,item,y\n1,a,1\n2,b,2\n1,b,1\n")]
    [InlineData("id,y\n1,no\n2,yes\n3,no\n")]
    [InlineData("202001,1,2\n202002,2,\n202003,3,1\n\nYearly\n2020,1,2\n")]
    [InlineData("1 0:1 1:4 2:0.5\n2 0:2 1:0.5 2:9\n")]
    public void Damaged_text_survives_the_readers_of_covariances_classes_and_observations(string text) =>
        Survives(Encoding.UTF8.GetBytes(text), ReadForPurpose);

    [Theory]
    [InlineData("csr")]
    [InlineData("coo")]
    [InlineData("dia")]
    [InlineData("bsr")]
    public void A_damaged_npz_is_read_or_refused_with_our_own_error(string layout) =>
        SurvivesInArchive(NpzTests.Sparse(layout));

    [Fact]
    public void A_damaged_workbook_is_read_or_refused_with_our_own_error() =>
        SurvivesInArchive(Packing.Workbook(("One", Packing.Rows("day|x|y", "@45362|1.5|2", "@45363|3|=4"))));

    private static ReadReport ReadForPurpose(string path, ReadOptions options, int round) => (round % 7) switch
    {
        0 => DataFile.ReadCovariance(path, options).Report,
        1 => DataFile.ReadCovarianceOfPrices(path, 2, options).Report,
        2 => DataFile.ReadCovarianceOfReturns(path, 2, options).Report,
        3 => DataFile.ReadObservations(path, null, options).Report,
        4 => DataFile.ReadObservations(path, true, options).Report,
        5 => DataFile.ReadClasses(path, options).Report,
        _ => DataFile.ReadClassifiedSamples(path, null, options).Report,
    };

    private static ReadReport ReadNumbers(string path, ReadOptions options, int round) => (round % 4) switch
    {
        0 => DataFile.ReadMatrix(path, options).Report,
        1 => DataFile.ReadVector(path, options).Report,
        2 => DataFile.ReadSamples(path, options: options).Report,
        _ => DataFile.ReadSamples(path, "2", ["1"], options).Report,
    };

    private static byte[] Mutate(byte[] bytes, Random random)
    {
        int start = random.Next(bytes.Length + 1);
        int end = Math.Min(bytes.Length, start + random.Next(1, 6));
        return random.Next(8) switch
        {
            0 => bytes[..start],
            1 => [.. bytes[..start], .. bytes[end..]],
            2 => [.. bytes[..end], .. bytes[start..]],
            3 => [.. bytes[..start], (byte)random.Next(256), .. bytes[Math.Min(start + 1, end)..]],
            4 => [.. bytes[..start], .. Insertions[random.Next(Insertions.Length)], .. bytes[end..]],
            _ => [.. bytes[..start], .. Insertions[random.Next(Insertions.Length)], .. bytes[start..]],
        };
    }

    // An array's data is at its end, and must keep its length to be read at all.
    private static byte[] Overwrite(byte[] bytes, Random random)
    {
        byte[] copy = [.. bytes];
        copy[^random.Next(1, 17)] = (byte)random.Next(-1, 6);
        return random.Next(2) == 0 ? copy : Mutate(bytes, random);
    }

    // A checksum stops nearly all damage to the archive itself, so its parts are also damaged before they are packed.
    private void SurvivesInArchive((string Name, byte[] Content)[] parts) =>
        Survives(Packing.Zip(parts), damage: random =>
    {
        int chosen = random.Next(-1, parts.Length);
        return chosen < 0
            ? Mutate(Packing.Zip(parts), random)
            : Packing.Zip([.. parts.Select(
                (part, k) => (part.Name, k == chosen ? Overwrite(part.Content, random) : part.Content))]);
    });

    private void Survives(
        byte[] original, Func<string, ReadOptions, int, ReadReport> read = null, Func<Random, byte[]> damage = null)
    {
        var random = new Random(original.Length);
        int refused = 0;
        for (int round = 0; round < Rounds; round++)
        {
            byte[] bytes = damage?.Invoke(random)
                ?? Enumerable.Range(0, random.Next(5)).Aggregate(original, (current, _) => Mutate(current, random));
            string path = Save(bytes, $"{round}");
            ReadOptions options = Options[random.Next(Options.Length)];
            Exception error = Record.Exception(() => (read ?? ReadNumbers)(path, options, round));
            File.Delete(path);
            Assert.True(error is null or DataFileException, $"Round {round}, bytes {Convert.ToHexString(bytes)}, {options}: {error}");
            refused += error is null ? 0 : 1;
        }

        // Both outcomes occur, so the mutations reach past the first check.
        Assert.InRange(refused, 1, Rounds - 1);
    }
}
