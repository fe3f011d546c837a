using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Tests.Devices;

/// <summary>The native driver, open, with its emulator in reach.</summary>
internal sealed class NativeBench : IDisposable
{
    public static readonly SurfaceInfo Plain = new(4, 4, StateTable.Uniform(3));
    public static readonly SurfaceInfo Everything = new(3, 4, StateTable.Uniform(5)) { CanSwitchOff = true, GroupSize = 3, SensingChains = 2 };

    public NativeBench(SurfaceInfo info, SurfaceSettings? settings = null)
    {
        settings ??= new();
        var rig = new NativeRig();
        Panel = new(info);
        Emulator = (NativeEmulator)rig.Emulate(Panel, settings);
        Host = new(Emulator, (BoardConnector?)TerminalConnector.TryOpen() ?? new MemoryConnector());
        Link = new("board", () => Host.Connector.Connect(), new() { Retries = 40, Timeout = TimeSpan.FromMilliseconds(250) }, NullLogger.Instance);
        Surface = (NativeSurface)rig.Drive(Link, new(settings, info, Panel, new(0), NullLogger.Instance));
        Info = Surface.Open(default);
    }

    public Panel Panel { get; }

    public NativeEmulator Emulator { get; }

    public BoardHost Host { get; }

    public Link Link { get; }

    public NativeSurface Surface { get; }

    public SurfaceInfo Info { get; }

    public static void WaitFor(Func<bool> condition) => Assert.True(SpinWait.SpinUntil(condition, TimeSpan.FromSeconds(60)));

    public void Dispose()
    {
        Surface.Dispose();
        Host.Dispose();
        Assert.Null(Host.Failure);
    }
}
