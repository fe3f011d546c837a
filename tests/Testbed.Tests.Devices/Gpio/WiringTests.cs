using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Tests.Devices;

public sealed class WiringTests
{
    private const string Clean = "chain,output,row,column,bit\n1,3,1,1,0\n2,1,1,1,1\n1,1,1,2,0\n2,2,1,2,1\n";
    private static readonly SurfaceInfo Wanted = new(2, 4, StateTable.Uniform(16));

    [Theory]
    [InlineData(Clean)]
    [InlineData("My board\r\n\r\nRow;Column;Bit;Output;Chain;Note\r\n1;1;0;\"3\";1;x\r\n1;1;1;1;2\r\n\r\n1;2;0;1,0;1\r\n1;2;1;2;2\r\n")]
    public void A_map_reads_alike_however_it_was_saved(string text)
    {
        var map = WiringFile.Parse(text, "map", null);
        Assert.Equal((1, 2, 2, 2, 3), (map.Rows, map.Columns, map.Bits, map.Chains, map.Length));
        Assert.Equal([new(0, 2, 0, 0), new(1, 0, 0, 1), new(0, 0, 1, 0), new(1, 1, 1, 1)], map.Outputs);
    }

    [Theory]
    [InlineData("output,row,column\n", "lists no output")]
    [InlineData("1,1,1\n", "no header")]
    [InlineData("output,row,column\n0,1,1\n", "line 2: output 0 is out of range")]
    [InlineData("output,row,column\n1,1,1\n1,1,2\n", "already wired in line 2")]
    [InlineData("output,row,column\n1,1,1\n2,2,2\n", "row 1, column 2")]
    [InlineData("output,row,column\n1,60000,60000\n", "beyond the limit")]
    [InlineData("chian,output,row,column\n2,1,1,1\n", "Did you mean 'chain'")]
    public void A_wrong_map_is_refused_with_its_place(string text, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => WiringFile.Parse(text, "map", null)).Message);

    [Fact]
    public void Mutated_maps_and_ports_give_a_result_or_a_clear_error()
    {
        const string Letters = "0123456789,;+=.-/\n\" eé";
        var random = new SeededRandom(9);
        foreach (var (text, parse) in new (string, Action<string>)[] { (Clean, map => WiringFile.Parse(map, "map", null)), ("gpiochip1/data=4+14,clock=2,latch=3", port => GpioPort.Parse(port)) })
        {
            var errors = Enumerable.Range(0, 1500).Select(_ => random.Next(text.Length))
                .Select(at => Record.Exception(() => parse(text[..at] + new string(Letters[random.Next(Letters.Length)], random.Next(12) / 5 * (1 + random.Next(6))) + text[(at + random.Next(2))..])))
                .ToList();
            Assert.Contains(null, errors);
            Assert.All(errors.OfType<Exception>(), error => Assert.IsType<BadInputException>(error));
        }
    }

    [Theory]
    [InlineData("/dev/ttyUSB0", "does not name GPIO pins")]
    [InlineData("gpiochip9999/data=4,clok=2", "Did you mean 'clock'")]
    [InlineData("gpiochip9999/data=4,clock=2+3", "malformed")]
    [InlineData("gpiochip9999/data=4,clock=4,latch=3", "pin 4 twice")]
    [InlineData("gpiochip9999/data=4,clock=2", "a latch pin")]
    [InlineData("gpiochip9999/data=4,spi=9999.0", "either data and clock, or spi")]
    public void A_wrong_port_is_bad_input(string port, string message) => Assert.Contains(message, Assert.Throws<BadInputException>(() => Open(port)).Message);

    [Theory]
    [InlineData("gpiochip9999/data=4,clock=2,latch=3", "/dev/gpiochip9999")]
    [InlineData("gpio/spi=9999.0", "/dev/spidev9999.0")]
    public void Missing_hardware_is_a_device_fault(string port, string device) => Assert.Contains(device, Assert.Throws<DeviceFaultException>(() => Open(port)).Cause);

    [Fact]
    public void A_pin_has_one_owner()
    {
        // A chip of this process's own, since the locks are the whole machine's.
        string chip = $"gpiochip{100_000 + (Environment.ProcessId % 900_000)}";
        GpioHardware first = new(), second = new();
        first.Claim(GpioPort.Parse($"{chip}/data=1,clock=2"));
        Assert.Contains("pin 2", Assert.Throws<DeviceFaultException>(() => second.Claim(GpioPort.Parse($"{chip}/data=3,clock=2"))).Cause);
        first.Release();
        second.Claim(GpioPort.Parse($"{chip}/data=1,clock=2"));
        second.Release();
    }

    [Fact]
    public void Two_emulated_OpenRIS_tiles_reflect_the_pattern_that_was_applied()
    {
        var settings = SettingsLayers.Bench(Repository.PathTo("calibration", "profiles", "openris.json")).Surface with { Tiles = [new(), new() { RotationDeg = 180 }] };
        using var rig = SurfaceRig.Open(settings, Wanted, 1, NullLogger.Instance, default);
        var pattern = RandomPatterns.Draw(rig.Info, new(1));
        rig.Surface.Apply(pattern, default);
        Assert.Equal(512, pattern.States.Length);
        Assert.Equal(SurfaceResponse.Of(pattern, rig.Info.Table).Reflection, rig.Emulated!.Response().Reflection);
    }

    private static void Open(string port) => SurfaceRig.Open(new() { Driver = "shift-register", Port = port }, Wanted, 1, NullLogger.Instance, default).Dispose();
}
