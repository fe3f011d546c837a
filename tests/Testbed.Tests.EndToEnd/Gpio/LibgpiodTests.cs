using System.Globalization;
using Testbed.Devices;
using Testbed.Simulation;

namespace Testbed.Tests.EndToEnd;

/// <summary>The command on mocked machines. No real pin is in reach: the mock takes every path of a GPIO chip.</summary>
public sealed class LibgpiodTests : IDisposable
{
    private const string Lines = "data=4,clock=2,latch=3";
    private readonly TempFolder _root = new();

    [NeedsTheory("linux", "tool:gcc", "tool:gpiodetect")]
    [InlineData(1, "gpiochip1", 1)]
    [InlineData(1, "gpio", 4)]
    [InlineData(2, "gpio", 4)]
    public void A_pattern_reaches_the_pins_of_a_Pi_5_with_either_libgpiod_alone(int version, string port, int chip)
    {
        Set(version, port).Expect(0);
        var pins = new PinBoard();
        var registers = new ShiftRegisterChips(pins, GpioPort.Parse($"gpio/{Lines}"), 8, transparent: false);
        foreach (string line in File.ReadLines(_root.PathTo("trace")))
        {
            int[] numbers = [.. line.Split(' ').Select(number => int.Parse(number, CultureInfo.InvariantCulture))];
            Assert.Equal(chip, numbers[0]);
            pins.Set(numbers[1], numbers[2] == 1);
        }

        Assert.Equal([true, true, false, true, false, false, false, true], registers.Outputs[0]);
    }

    [NeedsFact("linux", "tool:gcc")]
    public void Without_libgpiod_it_says_what_to_install() => Assert.Contains("apt install gpiod", Set(0, "gpio").Expect(3).Error);

    public void Dispose() => _root.Dispose();

    private ToolResult Set(int version, string port)
    {
        _root.Write("proc/cpuinfo", "Revision\t: c04170\nModel\t\t: Raspberry Pi 5 Model B Rev 1.0\n");
        _root.Write("proc/device-tree/compatible", "raspberrypi,5-model-b\0brcm,bcm2712\0");
        foreach (var (chip, lines) in new[] { (0, 32), (1, 17), (4, 54) })
        {
            _root.Write($"dev/gpiochip{chip}", $"{lines}");
            _root.Write($"sys/bus/gpio/devices/gpiochip{chip}/dev", "0:0\n");
        }

        // An empty file ahead of the system's library is a library that cannot be loaded.
        string second = _root.Write("lib/libgpiod.so.3", "");
        if (version != 1)
        {
            _root.Write("lib/libgpiod.so.2", "");
        }

        Compile("kernel.c", _root.PathTo("kernel.so"));
        if (version == 2)
        {
            Compile("gpiod2.c", second);
        }

        return Tool.Run(
            "dotnet",
            [Tool.TestbedPath, "surface", "set", "0xD1", "--driver", "shift-register", "--port", $"{port}/{Lines}",
                "--set", "surface.rows=1", "--set", "surface.columns=8"],
            _root.Root,
            new Dictionary<string, string?>
            {
                ["MOCK_ROOT"] = _root.Root,
                ["LD_PRELOAD"] = _root.PathTo("kernel.so"),
                ["LD_LIBRARY_PATH"] = _root.PathTo("lib"),
            });
    }

    private static void Compile(string source, string library) =>
        Tool.Run("gcc", ["-shared", "-fPIC", Repository.PathTo("tests", "Testbed.Tests.EndToEnd", "Gpio", source), "-o", library]).Expect(0);
}
