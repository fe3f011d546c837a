namespace Testbed.Receivers;

/// <summary>
/// A BD-RIS block file as one of the RIS model with frames. With one S0 that is the same file, HS taking the place of H.
/// Each further S0 meets the same schedule and the same G, so it counts as M more antennas.
/// </summary>
internal sealed class BdRisBlocks
{
    private const int MaxGroup = 1024;

    public BdRisBlocks(ArraySet blocks)
    {
        var shapes = new ShapeBinder(blocks);
        var s0 = blocks["S0"].Rank > 2 ? shapes.Require("S0", "group", "group", "J") : shapes.Require("S0", "group", "group");
        int group = GroupSize = shapes["group"], count = s0.Data.Length / (group * group);
        if (count > 1 && group * count > 2 * MaxGroup)
        {
            throw new BadInputException($"S0 has shape {s0}, which is too large to find H from.", $"Keep the group size times the number of S0 at or below {2 * MaxGroup}.");
        }

        Scattering = [.. Enumerable.Range(0, count).Select(j => ComplexMatrix.Create(group, group, (a, b) => s0.Data[(((a * group) + b) * count) + j]))];
        Stacked = Stack(blocks);
        Antennas = new ShapeBinder(Stacked).RequireShape("Y", "M", "T", "K", "I").Shape[0] / count;
    }

    public int GroupSize { get; }

    /// <summary>M.</summary>
    public int Antennas { get; }

    /// <summary>Each S0.</summary>
    public IReadOnlyList<ComplexMatrix> Scattering { get; }

    /// <summary>The blocks that this was made from, with Y[J·M,T,K,I].</summary>
    public ArraySet Stacked { get; }

    /// <summary>Another capture in the form of <see cref="Stacked"/>.</summary>
    public ArraySet Stack(ArraySet blocks)
    {
        if (Scattering.Count == 1)
        {
            return blocks;
        }

        var shapes = new ShapeBinder(blocks);
        shapes.RequireShape("S0", "group", "group", "J");
        var y = shapes.Require("Y", "M", "T", "K", "I", "J");
        return blocks.With(new() { ["Y"] = y.Permute(4, 0, 1, 2, 3).Reshape(shapes["J"] * shapes["M"], shapes["T"], shapes["K"], shapes["I"]) });
    }
}
