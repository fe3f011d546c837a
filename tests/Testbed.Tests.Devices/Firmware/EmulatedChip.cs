using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Testbed.Tests.Devices;

/// <summary>The firmware on an emulated microcontroller, behind a pseudo-terminal, with a trace of its pins.</summary>
internal sealed class EmulatedChip : IDisposable
{
    private const string Arduino = "/usr/share/arduino";
    private const string MegaBootloader = $"{Arduino}/hardware/arduino/avr/bootloaders/stk500v2/stk500boot_v2_mega2560.hex";
    private readonly TempFolder _folder = new();
    private Process _process = null!;

    public string Port { get; private set; } = "";

    /// <summary>What arduino-builder printed.</summary>
    public string BuildReport { get; private set; } = "";

    public TimeSpan BootTime { get; private init; }

    private string TracePath => _folder.PathTo("trace");

    /// <summary>Builds the ready sketch as the Arduino IDE would, after <paramref name="edit"/>, and runs it under simavr.</summary>
    public static EmulatedChip Sketch(bool mega, Func<string, string> edit)
    {
        var chip = new EmulatedChip { BootTime = TimeSpan.FromSeconds(mega ? 1.5 : 0.2) };
        var folder = chip._folder;
        chip.BuildReport = Build(folder, mega, edit).Expect(0).Output;
        string simulator = folder.PathTo("arduino");
        Tool.Run("gcc", ["-O1", "-Wall", "-Werror", Repository.PathTo("tests", "Testbed.Tests.Devices", "Firmware", "arduino.c"), "-lsimavr", "-o", simulator]).Expect(0);
        int variables = int.Parse(Regex.Match(chip.BuildReport, @"variables use (\d+)").Groups[1].Value, CultureInfo.InvariantCulture);
        string[] arguments = [folder.PathTo("build", "Mine.ino.hex"), chip.TracePath, $"{0x100 + variables}"];

        // The Uno goes without its bootloader, whose build in Debian 12 does not fit the flash.
        return chip.Start(simulator, mega ? ["atmega2560", .. arguments, MegaBootloader] : ["atmega328p", .. arguments]);
    }

    public static ToolResult Build(TempFolder folder, bool mega, Func<string, string> edit)
    {
        string library = Repository.PathTo("firmware-protocol");
        string sketch = folder.Write("Mine/Mine.ino", edit(File.ReadAllText($"{library}/examples/ShiftRegisters/ShiftRegisters.ino")));
        Directory.CreateDirectory(folder.PathTo("build"));
        Directory.CreateDirectory(folder.PathTo("libraries"));
        Directory.CreateSymbolicLink(folder.PathTo("libraries", "Testbed"), library);

        // Debian 12's Arduino core needs DECIMAL_DIG, which its compiler does not give to C++.
        return Tool.Run("arduino-builder", [
            "-hardware", $"{Arduino}/hardware", "-hardware", $"{Arduino}-builder", "-tools", "/usr/bin",
            "-libraries", folder.PathTo("libraries"), "-build-path", folder.PathTo("build"),
            "-fqbn", mega ? "arduino:avr:mega:cpu=atmega2560" : "arduino:avr:uno",
            "-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__", sketch]);
    }

    public static EmulatedChip MicroBit()
    {
        var chip = new EmulatedChip();
        Tool.Run("make", ["-C", Repository.PathTo("firmware-protocol"), "microbit", $"OUT={chip._folder.Root}"]).Expect(0);
        return chip.Start("qemu-system-arm", [
            "-M", "microbit", "-device", $"loader,file={chip._folder.PathTo("microbit.hex")}", "-nodefaults", "-display", "none",
            "-serial", "pty", "-trace", "nrf51_gpio_update_output_irq", "-D", chip.TracePath]);
    }

    /// <summary>The words of each line of the trace so far.</summary>
    public IEnumerable<string[]> Trace() => File.ReadAllText(TracePath).Split('\n').SkipLast(1).Select(line => line.Split(' '));

    public void PulseTrigger() => Tool.Run("sh", ["-c", $"kill -USR1 {_process.Id}"]).Expect(0);

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
        _folder.Dispose();
    }

    private EmulatedChip Start(string program, string[] arguments)
    {
        _process = Tool.Start(program, arguments);
        while (Port.Length == 0)
        {
            string line = _process.StandardOutput.ReadLine() ?? throw new InvalidOperationException(_process.StandardError.ReadToEnd());
            Port = Regex.Match(line, @"/dev/pts/\d+").Value;
        }

        return this;
    }
}
