namespace Ucgs.Tests.Objectives;

public class FactorRiskTests
{
    [Fact]
    public void A_block_of_many_tiles_is_the_Hessian()
    {
        var random = new Random(1);
        var risk = new FactorRisk(random.Dense(170, 5), random.Covariance(5, 3), random.Uniforms(170, 0, 1));
        Curvatures.AssertMatchesDifferences(risk, random.Normals(170), random.Normals(170));
    }

    [Fact]
    public void Memory_grows_with_the_loadings_and_not_with_the_square_of_the_assets()
    {
        var random = new Random(2);
        var (b, f, d) = (random.Dense(10_000, 5), random.Covariance(5, 9), Generate.Filled(10_000, 1));
        Assert.InRange(Plain.BytesAllocatedBy(() => _ = new FactorRisk(b, f, d)), 0, 1_000_000);
    }

    [Fact]
    public void Bad_data_is_refused_by_name_and_changes_nothing()
    {
        var (b, f) = (new Random(3).Dense(3, 2), Generate.Diagonal(1, 2));
        DenseMatrix indefinite = new(2, 2, new double[] { 1, 2, 2, 1 }),
            lopsided = new(2, 2, new double[] { 1, 0, 1, 1 });
        Plain.AssertRefused("factorCovariance", "negative eigenvalue", () => new FactorRisk(b, indefinite, [1, 1, 1]));
        Plain.AssertRefused("factorCovariance", "symmetric", () => new FactorRisk(b, lopsided, [1, 1, 1]));
        Plain.AssertRefused(
            "factorCovariance", "have 2 columns", () => new FactorRisk(b, Generate.Diagonal(1), [1, 1, 1]));
        Plain.AssertRefused("specificVariances", "Entry 1 is -1", () => new FactorRisk(b, f, [1, -1, 1]));
        Plain.AssertRefused("linear", "has 1 entries", () => new FactorRisk(b, f, [1, 1, 1], [1]));

        var risk = new FactorRisk(b, f, [1, 1, 1]);
        (double before, long? revision) = (risk.Value([1, 2, 3]), risk.Revision);
        Assert.Throws<ArgumentException>(() => risk.UpdateFactorCovariance(indefinite));
        Assert.Equal((before, revision), (risk.Value([1, 2, 3]), risk.Revision));
    }

    [Fact]
    public void Updates_allocate_nothing_raise_the_version_and_can_be_undone()
    {
        var random = new Random(4);
        var risk = new FactorRisk(random.Dense(6, 3), random.Covariance(3, 5), random.Uniforms(6, 0, 1));
        var (b, f) = (random.Dense(6, 3, 0.5).AsSparse(), random.Covariance(3, 2).AsSparse());
        double[] d = random.Uniforms(6, 0, 1), c = random.Normals(6), x = random.Normals(6);
        (double before, Action undo) = (risk.Value(x), risk.Snapshot());
        Action[] updates =
            [() => risk.UpdateLoadings(b), () => risk.UpdateFactorCovariance(f), () => risk.UpdateSpecificVariances(d)];
        foreach (Action update in updates)
        {
            long version = risk.Curvature.Version.Value;
            Plain.AssertZeroBytes(() => Plain.BytesAllocatedBy(update));
            Assert.True(risk.Curvature.Version > version);
            Curvatures.AssertMatchesDifferences(risk, x, c);
        }

        risk.UpdateLinear(c);
        Assert.Equal(new FactorRisk(b, f, d, c).Value(x), risk.Value(x));
        undo();
        Assert.Equal(before, risk.Value(x));
    }
}
