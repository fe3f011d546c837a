using System.Globalization;
using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Tests.Devices;

public sealed class FirmwareTests
{
    private const string Hybrid = "--rows 3 --columns 4 --states 32 --group 3 --chains 2";
    private readonly SeededRandom _random = new(5);

    [NeedsFact("linux", "tool:gcc", "tool:make")]
    public void The_hardware_layer_is_handed_every_value_that_the_driver_sent_and_then_pulses_sync()
    {
        using var folder = new TempFolder();
        using var firmware = new ReferenceFirmware(Hybrid, "--trace", folder.PathTo("trace"));
        using var surface = Driver(firmware);
        var info = surface.Open(default);
        for (int round = 0; round < 20; round++)
        {
            var pattern = RandomPatterns.Draw(info, _random);
            surface.Apply(pattern, default);
            var scattering = Enumerable.Range(0, 36).Select(i => pattern.Scattering![i / 3 % pattern.Scattering.Rows, i % 3] * (1 << 30));
            string[] lines = File.ReadAllLines(folder.PathTo("trace"));
            Assert.Equal("sync", lines[^1]);
            Assert.Equal(
                [.. pattern.States, .. scattering.SelectMany(z => new[] { (int)z.Real, (int)z.Imaginary }), .. pattern.Combiner!, (int)Math.Round(pattern.PowerSplit * 10000)],
                lines[^2].Split(' ').Select(value => int.Parse(value, CultureInfo.InvariantCulture)));
        }

        Assert.Equal(ComplexMatrix.Create(2, 24, (c, t) => new Complex((2 * t) + c, -20000) / 32768).Data, surface.ReadSensed(24, default).Data);
        Assert.Contains("24 symbols", Assert.Throws<DeviceFaultException>(() => surface.ReadSensed(5, default)).Cause);
    }

    [NeedsFact("linux", "tool:gcc", "tool:make")]
    public void The_trigger_line_steps_the_firmware_and_the_driver_notices_its_reboot()
    {
        using var firmware = new ReferenceFirmware(Hybrid);
        using var surface = Driver(firmware);
        var info = surface.Open(default);
        SurfacePattern[] patterns = [.. Enumerable.Range(0, 3).Select(_ => RandomPatterns.Draw(info, _random))];
        surface.Upload(patterns, default);
        surface.Play(StepSource.Trigger, default, default);
        firmware.Signal("USR1");
        NativeBench.WaitFor(() => surface.ReadPattern(default).Equals(patterns[1]));
        Assert.Equal(2, surface.Halt(default));
        Assert.True(surface.Confirm(default));

        firmware.Signal("HUP");
        NativeBench.WaitFor(() => !surface.Confirm(default));
        Assert.Equal(patterns[1], surface.ReadPattern(default));
    }

    [NeedsFact("linux", "tool:gcc", "tool:make")]
    public void Another_board_on_the_same_port_is_refused()
    {
        using ReferenceFirmware first = new("--states 4"), second = new("--states 2");
        string port = first.Port;
        using var link = new Link("port", () => Ports.Open(port), new() { Timeout = TimeSpan.FromSeconds(30) }, NullLogger.Instance);
        using var surface = new NativeSurface(link, NullLogger.Instance);
        surface.Open(default);
        port = second.Port;
        link.Open();
        Assert.StartsWith("Another board", Assert.Throws<DeviceFaultException>(() => surface.Apply(SurfacePattern.Filled(64, 1), default)).Cause);
    }

    [NeedsFact("tool:arm-none-eabi-gcc", "tool:make")]
    public void The_firmware_compiles_for_a_Cortex_M0_with_no_heap_and_little_memory()
    {
        string built = Path.Combine(ReferenceFirmware.Make("cortex-m0"), "cortex-m0.o");
        string[] needed = Tool.Run("arm-none-eabi-nm", ["-u", "-j", built]).Expect(0).Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Contains("chip_uart_write", needed);
        Assert.All(needed, name => Assert.Matches("^(chip_|mem(cpy|move|set)$|strlen$|__aeabi_(u?idiv|lmul)|__gnu_thumb1_)", name));

        int[] sizes = [.. Tool.Run("arm-none-eabi-size", [built]).Output.Split('\n')[1].Split('\t').Take(3).Select(size => int.Parse(size, CultureInfo.InvariantCulture))];
        Assert.InRange(sizes[0], 1, 6 << 10);
        Assert.InRange(sizes[1] + sizes[2], 1, 4 << 10);
    }

    private static NativeSurface Driver(ReferenceFirmware firmware) =>
        new(Link.To(firmware.Port, new() { Timeout = TimeSpan.FromSeconds(30) }, NullLogger.Instance), NullLogger.Instance) { Verify = true };
}
