using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Bench;

/// <summary>The native driver, whose emulator takes whatever form is wanted.</summary>
internal sealed class NativeRig : SerialBoardRig
{
    public override string Name => NativeProtocol.Driver;

    public override SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted) => wanted;

    public override ISurface Drive(Link link, BoardContext context) => new NativeSurface(link, context.Logger)
    {
        Verify = context.Settings.Verify,
        PreferredFormat = context.Settings.Native.Samples == SensedFormat.Exact ? SampleFormats.Float64 : SampleFormats.Int16,
    };

    public override BoardEmulator Emulate(Panel panel, SurfaceSettings settings)
    {
        var info = panel.Info;
        var board = new NativeDescriptor(info.Rows, info.Columns, info.Table.States)
        {
            MaxPayload = settings.Native.PayloadBytes,
            Features = NativeFeatures.Scattering | NativeFeatures.Timer | NativeFeatures.Trigger | (info.CanSwitchOff ? NativeFeatures.Off : 0),
            GroupSize = info.GroupSize,
            SensingChains = info.SensingChains,
            SampleFormats = info.SensingChains > 0 ? SampleFormats.Int16 | SampleFormats.Float64 : 0,
            ScheduleBytes = settings.Native.ScheduleBytes,
            MinPeriodMicroseconds = 100,
            Serial = info.Serial,
            Firmware = "testbed-emulator 1",
        };
        return board.Flaw is { } flaw
            ? throw new BadInputException($"A native board cannot have {flaw}.", "Change the size of the surface.")
            : new NativeEmulator(board, panel, (uint)Random.Shared.Next());
    }
}
