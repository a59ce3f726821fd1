using Ucgs.Tests;

namespace Ucgs.IO.Tests.Formats;

public sealed class LibsvmTests : FileTests
{
    [Theory]
    [InlineData("+1 1:0.5 3:2\n-1\n2 2:4\n")]
    [InlineData("+1 0:0.5 2:2\r\n-1\r\n2 1:4")]
    [InlineData("# 9:9\n1 qid:7 1:0.5\t3:2 # c\n\n-1 qid:7\n2 qid:8 2:4#c\n")]
    public void Comments_qids_and_either_base_give_the_same_samples(string text)
    {
        SampleData data = DataFile.ReadSamples(Save(text));
        AssertMatrix(3, [0.5, 0, 2, 0, 0, 0, 0, 4, 0], data.Features);
        Assert.Equal([1, -1, 2], data.Target);
        Assert.Equal("label", data.TargetName);
    }

    [Fact]
    public void The_options_settle_the_base_and_the_width()
    {
        AssertMatrix(1, [0, 5], Read("1 1:5\n", new ReadOptions { IndexBase = 0 }).Matrix);
        AssertMatrix(1, [5, 0, 0], Read("1 1:5\n", new ReadOptions { Features = 3 }).Matrix);
        AssertRefusedAt(1, 3, "index-base option", () => Read("1 0:5\n", new ReadOptions { IndexBase = 1 }));
        AssertRefusedAt(2, null, "features option", () => Read("1 1:5\n1 4:5\n", new ReadOptions { Features = 3 }));
    }

    [Fact]
    public void As_a_vector_the_file_gives_its_labels() => Assert.Equal([3, 4], DataFile.ReadVector(Save("3 1:5\n4 2:6\n")).Values);

    [Fact]
    public void A_feature_can_be_the_target_or_be_ignored()
    {
        SampleData data = DataFile.ReadSamples(Save("3 1:5 2:6 3:7\n4 3:8\n"), "1", ["2"]);
        AssertMatrix(2, [7, 8], data.Features);
        Assert.Equal([5, 0], data.Target);
    }

    [Theory]
    [InlineData("1 1:1 1:2", 7, "must increase")]
    [InlineData("1 1:1 2", 7, "index:value")]
    [InlineData("1 1:1 2:", 7, "missing")]
    [InlineData("1 -1:1", 3, "whole number")]
    [InlineData("1 1:inf", 3, "not a finite")]
    [InlineData("1:1 2:1", 1, "label must come first")]
    public void A_fault_is_refused_at_its_place(string line, int column, string cause) =>
        AssertRefusedAt(3, column, cause, () => Read($"1 1:1\n1 2:1\n{line}\n"));

    [Theory]
    [InlineData("inline_one_based", new double[] { -1 }, new double[] { 1, 2, 3 })]
    [InlineData("inline_zero_based", new double[] { -1 }, new double[] { 0, 1 })]
    [InlineData("inline_qid", new double[] { 3, 2, 7 }, new[] { 0.53, 0.12, 0.13, 0.1, 0.87, 0.12 })]
    public void Small_public_files_read_to_their_values(string name, double[] target, double[] features)
    {
        SampleData data = DataFile.ReadSamples(PublicData.PathOf($"formats/libsvm/{name}.txt"));
        AssertMatrix(target.Length, features, data.Features);
        Assert.Equal(target, data.Target);
    }

    [Fact]
    public void The_public_classification_file_reads_to_its_values()
    {
        SampleData data = DataFile.ReadSamples(PublicData.PathOf("formats/libsvm/svmlight_classification.txt"));
        Assert.Equal([1, 2, 3, 4, 1, 2], data.Target);
        Assert.Equal([2.5, -5.2, 1.5, 1, -3, 27, 1.234567890123456e10], Flatten(data.Features).Where(value => value != 0));
        Assert.Equal((21, -5.2), (data.Features.Columns, data.Features[0, 10]));
    }

    [Theory]
    [InlineData("svmlight_invalid", "'python' is not a number")]
    [InlineData("svmlight_invalid_order", "must increase")]
    [InlineData("svmlight_multilabel", "multilabel")]
    public void Malformed_public_files_are_refused_for_their_cause(string name, string cause)
    {
        string path = PublicData.PathOf($"formats/libsvm/{name}.txt");
        AssertRefused(cause, () => DataFile.ReadSamples(path));
    }
}
