using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Tests.Storage;

public sealed class RememberedTableTests
{
    private static readonly Complex J = Complex.ImaginaryOne, Bent = Phases.FromDegrees(150, 0.7);

    /// <summary>The values of S, the table that is given, and the one that is used; null for a refusal.</summary>
    public static TheoryData<Complex[], Complex[]?, Complex[]?> Cases => new()
    {
        { [1, 0], null, [0, 1] },
        { [2, 1], null, [1, 2] },
        { [-J, -1, 1, J], null, [1, J, -1, -J] },
        { [1, 0], [1, -1], null },
        { [2, 1], [1, -1], null },
        { [1, -1], [1, J], null },
        { [1, Bent], [1, J, -1, -J], null },
        { [1, -1], [-1, 1], [-1, 1] },
        { [1, -1, 0], [1, J, -1, -J], [1, J, -1, -J] },
        { [1, J, -1, -J], [1, Bent], [1, Bent] },
        { [1, -1], [1, Bent], [1, -1] },
        { [1, Bent], [-1, 1], [Bent, 1] },
    };

    [Theory]
    [MemberData(nameof(Cases), DisableDiscoveryEnumeration = true)]
    public void An_estimate_holds_with_the_values_of_its_schedule(Complex[] values, Complex[]? given, Complex[]? used)
    {
        var estimate = Estimate(values, new() { ["Hd"] = new(1, 1) });
        List<string> warnings = [];
        StateTable Choose() => RememberedTable.Choose(estimate, given is null ? null : StateTable.Common(given), warnings.Add)!;
        if (used is null)
        {
            Assert.Contains("contradicts", Judge.Refusal(() => Choose()));
            return;
        }

        var table = Choose();
        Assert.Equal(used, Enumerable.Range(0, table.States).Select(state => table.Coefficient(0, state)));
        Assert.Equal(given?.SequenceEqual(used) == true ? 0 : 1, warnings.Count);
    }

    [Fact]
    public void Free_phases_and_elements_that_were_off_bind_no_table()
    {
        var given = StateTable.Common([1, Bent]);
        Assert.All(
            [Estimate([.. Enumerable.Range(0, 32).Select(k => Phases.Root(k, 32))], new()), Estimate([1, 0], new())],
            estimate => Assert.Same(given, RememberedTable.Choose(estimate, given, Assert.Fail)));
    }

    private static ArraySet Estimate(Complex[] values, ArraySet others) =>
        RememberedTable.Carry(new() { ["S"] = new([.. values, .. values], values.Length, 2) }, others.With(new() { ["cascaded"] = new(1, 2, 1) }));
}
