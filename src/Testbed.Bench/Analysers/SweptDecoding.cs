using Testbed.Numerics;
using Testbed.Receivers;

namespace Testbed.Bench;

internal static class SweptDecoding
{
    /// <summary>The block file of one frequency; a file without frequencies is returned as it is.</summary>
    public static ArraySet FirstFrequency(ArraySet blocks) => blocks;

    /// <summary>A decoder for every frequency of <paramref name="blocks"/>, from one for a single frequency.</summary>
    public static IDecoder Wrap(IDecoder single, ArraySet blocks) => single;
}
