using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

internal static class RandomPatterns
{
    /// <summary>A pattern that uses, at random, everything that the surface has.</summary>
    public static SurfacePattern Draw(SurfaceInfo info, SeededRandom random)
    {
        int[] Indices(int count, int values, bool off) =>
            [.. Enumerable.Range(0, count).Select(_ => off && random.Next(4) == 0 ? SurfacePattern.Off : random.Next(values))];

        bool senses = info.SensingChains > 0;
        return new SurfacePattern(Indices(info.Elements, info.Table.States, info.CanSwitchOff && random.Next(2) == 0))
        {
            Scattering = info.GroupSize == 1 ? null : ComplexMatrix.Create(random.Next(2) == 0 ? info.GroupSize : info.Elements, info.GroupSize, (_, _) => random.NextDouble() * random.Phasor()),
            Combiner = senses ? Indices(info.SensingChains * info.Elements, SurfacePattern.CombinerPhases, random.Next(2) == 0) : null,
            PowerSplit = senses ? random.NextDouble() : 1,
        };
    }
}
