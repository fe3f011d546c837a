using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Receivers;
using Testbed.Signals;

namespace Testbed.Tests.Models;

internal static class HrisCases
{
    public static Settings Reference(HrisCoding coding = HrisCoding.Tstc, double powerDbm = 20) => new()
    {
        Model = "hris",
        ReceiveAntennas = 8,
        Elements = 32,
        SymbolsPerBlock = 4,
        Blocks = 64,
        Constellation = "64qam",
        SnrDb = null,
        Hris = new() { Coding = coding, TransmitPowerDbm = powerDbm },
    };

    public static string[] Pairs(HrisCoding coding) =>
        [.. from surface in new[] { "bals", coding == HrisCoding.Tstc ? "kronf" : "krf" } from station in new[] { "bals", "kronf", "h" } select $"{surface}-{station}"];

    public static Estimate Decode(string receiver, ArraySet blocks, ReceiverOptions? options = null) =>
        Decoders.Prepare("hris", receiver, blocks, options ?? new()).Decode(blocks);
}
