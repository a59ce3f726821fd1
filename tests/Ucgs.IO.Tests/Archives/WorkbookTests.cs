using static Ucgs.IO.Tests.Archives.Packing;

namespace Ucgs.IO.Tests.Archives;

public sealed class WorkbookTests : FileTests
{
    [Theory]
    [InlineData("a|b", "1.234|2", "3|0.1")]
    [InlineData("Trial of May", "", "|a|b", "|1.234|2", "", "|3|0.1", "", "Source: our own")]
    public void A_sheet_is_read_as_any_table_is(params string[] rows)
    {
        MatrixData data = DataFile.ReadMatrix(Book(rows));
        AssertMatrix(2, [1.234, 2, 3, 0.1], data.Matrix);
        Assert.Equal(["a", "b"], data.ColumnNames);
    }

    [Fact]
    public void Dates_label_the_rows() =>
        Assert.Equal(
            ["2024-03-11", "2024-03-12"], DataFile.ReadMatrix(Book("day|x", "@45362|1", "@45363|2")).RowLabels);

    [Fact]
    public void The_decimal_option_applies_to_text_and_spares_true_numbers() =>
        AssertMatrix(1, [1.234, 2.5], DataFile.ReadMatrix(Book("1.234|2,5"), new() { DecimalMark = ',' }).Matrix);

    [Theory]
    [InlineData(3, 2, "a|b", "1|2", "3|#DIV/0!")]
    [InlineData(2, 1, "1", "#N/A", "3")]
    public void An_error_is_a_gap_at_its_row_and_column(int row, int column, params string[] rows) =>
        AssertRefusedAt(row, column, "empty", () => DataFile.ReadMatrix(Book(rows)));

    [Fact]
    public void The_first_sheet_with_numbers_is_read_unless_another_is_named()
    {
        string path =
            Save(Zip(Workbook(("Notes", Rows("Some notes")), ("Risk", Rows("1", "2")), ("Means", Rows("3", "4")))));
        Assert.Contains("Took 'Risk' of the sheets", DataFile.ReadVector(path).Report.ToString());
        Assert.Equal([3, 4], DataFile.ReadVector(path, new() { Sheet = "means" }).Values);
        AssertRefused("'Notes', 'Risk', 'Means'", () => DataFile.ReadVector(path, new() { Sheet = "Mean" }));
    }

    [Fact]
    public void Two_cells_far_apart_do_not_fill_the_memory()
    {
        string rows = Rows("1") + "<row r='1000000'><c r='XFD1000000'><v>1</v></c></row>";
        AssertRefused("limit", () => DataFile.ReadMatrix(Save(Zip(Workbook(("Far", rows))))));
    }

    [Theory]
    [InlineData("<row r='1000000'><c r='B1000000' s='1'/></row>")]
    [InlineData("<row r='1000000'><c r='XFD1000000' s='1'/></row>")]
    public void A_far_cell_that_holds_only_a_style_costs_little(string far)
    {
        string path = Save(Zip(Workbook(("Far", Rows([.. Enumerable.Repeat("1|2", 300)]) + far))));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Equal(300, DataFile.ReadMatrix(path).Matrix.Rows);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 200_000_000);
    }

    [Fact]
    public void A_stray_cell_far_away_is_named()
    {
        string rows = Rows("1|2", "3|4") + "<row r='200000'><c r='ZZ200000'><v>1</v></c></row>";
        AssertRefused("ZZ200000", () => DataFile.ReadMatrix(Save(Zip(Workbook(("Far", rows))))));
    }

    [Fact]
    public void A_formula_needs_its_saved_value_unless_its_column_is_ignored()
    {
        AssertMatrix(2, [1, 2, 3, 0], DataFile.ReadMatrix(Book("a|b", "1|=2", "3|=0")).Matrix);
        string path = Book("a|b", "1|2", "3|=", "5|6");
        AssertRefusedAt(3, 2, "formula in B3", () => DataFile.ReadMatrix(path, new() { DropMissing = true }));
        AssertMatrix(3, [1, 3, 5], DataFile.ReadMatrix(path, new() { Ignore = ["b"] }).Matrix);
    }

    [Fact]
    public void True_and_false_are_one_and_zero() =>
        AssertMatrix(2, [1, 2, 0, 3], DataFile.ReadMatrix(Book("a|b", "TRUE|2", "FALSE|3")).Matrix);

    [Fact]
    public void An_archive_that_swells_past_the_limit_is_refused() =>
        AssertRefused("swells", () => DataFile.ReadMatrix(Save(Zip(("xl/workbook.xml", new byte[257_000_000])))));

    [Fact]
    public void Another_kind_of_archive_is_refused() =>
        AssertRefused("neither", () => DataFile.ReadMatrix(Save(Zip(("content.xml", [1])))));

    private string Book(params string[] rows) => Save(Zip(Workbook(("Sheet1", Rows(rows)))));
}
