using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>What every source of power readings says when it is asked for more.</summary>
internal static class PowerOnly
{
    /// <param name="device">The subject of the sentence, such as "A meter".</param>
    public static BadInputException NoBlocks(string device) => new(
        $"{device} reads power and no phase, so it cannot capture blocks for a receiver.",
        "Use it with 'testbed measure' or 'testbed optimize', or choose a radio that reads phase.");
}
