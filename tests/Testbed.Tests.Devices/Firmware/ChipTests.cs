using System.Globalization;
using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;
using Xunit.Abstractions;

namespace Testbed.Tests.Devices;

public sealed class ChipTests(ITestOutputHelper output)
{
    private readonly SeededRandom _random = new(19);

    [NeedsFact("linux", "tool:arduino-builder", "tool:gcc", "file:/usr/include/simavr")]
    public void The_unedited_sketch_fits_an_Uno_conforms_and_drives_its_registers()
    {
        using var uno = EmulatedChip.Sketch(mega: false, sketch => sketch);
        output.WriteLine(uno.BuildReport);
        Assert.DoesNotContain("Low memory", uno.BuildReport);
        AssertConforms(uno);

        using var surface = new NativeSurface(Connect(uno), NullLogger.Instance);
        var info = surface.Open(default);
        var wiring = new Wiring(["D4"], "D5", "D6", "D7");
        AssertHeld(uno, wiring, Apply(surface, info), bits: 1);

        SurfacePattern[] stored = [RandomPatterns.Draw(info, _random), RandomPatterns.Draw(info, _random)];
        surface.Upload(stored, default);
        surface.Play(StepSource.Trigger, default, default);
        uno.PulseTrigger();
        Wait.Until(() => surface.ReadPattern(default).Equals(stored[1]));
        AssertHeld(uno, wiring, stored, bits: 1);

        int freeBytes = Number(uno.Trace().Last(words => words[0] == "stack")[1]);
        output.WriteLine($"{freeBytes} bytes were never used.");
        Assert.InRange(freeBytes, 100, 2048);
    }

    [NeedsFact("linux", "tool:arduino-builder", "tool:gcc", "file:/usr/include/simavr")]
    public void An_edited_sketch_on_a_Mega_opens_through_its_bootloader_conforms_and_drives_three_chains()
    {
        using var mega = EmulatedChip.Sketch(mega: true, sketch => sketch
            .Replace("ROWS = 16", "ROWS = 5").Replace("COLUMNS = 16", "COLUMNS = 7").Replace("BITS = 1", "BITS = 2")
            .Replace("{4}", "{4, 8, 9}").Replace("activeLow = false", "activeLow = true"));
        Assert.DoesNotContain("Low memory", mega.BuildReport);

        // A busy machine runs the chip late, so the tries are counted by the chip, and must be no more than the default allows.
        var settings = new SurfaceSettings { Port = mega.Port, Retries = 200 };
        using (var surface = new NativeRig().Create(new(settings, NativeBench.Plain, null, _random, NullLogger.Instance)))
        {
            var info = surface.Open(default);
            Assert.InRange(Number(mega.Trace().Last(words => words[0] == "frames")[1]), 2, new SurfaceSettings().Retries + 1);
            Assert.Equal((5, 7, 4), (info.Rows, info.Columns, info.Table.States));
            AssertHeld(mega, new(["G5", "H5", "H6"], "E3", "H3", "H4"), Apply(surface, info), bits: 2, activeLow: true);
        }

        AssertConforms(mega);
    }

    [NeedsFact("linux", "tool:arduino-builder")]
    public void A_surface_too_large_for_an_Uno_does_not_compile()
    {
        using var folder = new TempFolder();
        var built = EmulatedChip.Build(folder, mega: false, sketch => sketch.Replace("ROWS = 16", "ROWS = 160"));
        Assert.Contains("too little memory", built.Expect(1).Error);
    }

    [NeedsFact("linux", "tool:qemu-system-arm", "tool:arm-none-eabi-gcc", "tool:make")]
    public void The_Cortex_M0_image_conforms_under_QEMU_and_drives_its_registers()
    {
        using var chip = EmulatedChip.MicroBit();
        AssertConforms(chip);
        using var surface = new NativeSurface(Connect(chip), NullLogger.Instance);
        AssertHeld(chip, new(["3"], "2", "1", "18"), Apply(surface, surface.Open(default)), bits: 1);
    }

    // Keeps quiet until a bootloader has ended.
    private static Link Connect(EmulatedChip chip)
    {
        ITransport Open()
        {
            var transport = Ports.Open(chip.Port);
            Thread.Sleep(chip.BootTime);
            return transport;
        }

        return new(chip.Port, Open, new() { Timeout = TimeSpan.FromSeconds(20) }, NullLogger.Instance);
    }

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    // Also that no latch, by the chip's own clock, took longer than the shortest period that it offers.
    private void AssertConforms(EmulatedChip chip)
    {
        using var link = Connect(chip);
        var (board, checks) = ConformanceSuite.Run(link, default);
        Assert.All(checks.Where(check => check.Name != "sensed"), check => Assert.True(check.Verdict == CheckVerdict.Passed, $"{check}"));

        string[][] latch = [.. chip.Trace().Where(words => words is ["D", "6", ..] or ["H", "3", ..])];
        foreach (var (fall, rise) in latch.Zip(latch.Skip(1)).Where(pair => pair.Second[2] == "1").TakeLast(20))
        {
            Assert.InRange(Number(rise[3]) - Number(fall[3]), 1, board.MinPeriodMicroseconds - 300);
        }

        output.WriteLine($"The shortest period is {board.MinPeriodMicroseconds} µs.");
    }

    private SurfacePattern[] Apply(ISurface surface, SurfaceInfo info)
    {
        SurfacePattern[] patterns = [.. Enumerable.Range(0, 5).Select(_ => RandomPatterns.Draw(info, _random))];
        Array.ForEach(patterns, pattern => surface.Apply(pattern, default));
        return patterns;
    }

    // Plays the trace into both kinds of register, and looks at their outputs at each sync pulse.
    private static void AssertHeld(EmulatedChip chip, Wiring wiring, SurfacePattern[] sent, int bits, bool activeLow = false)
    {
        string[] lines = [wiring.Clock, wiring.Latch, wiring.Sync, .. wiring.Data];
        int outputs = sent[0].States.Length * bits, length = (outputs + wiring.Data.Length - 1) / wiring.Data.Length;
        foreach (bool transparent in (bool[])[false, true])
        {
            var pins = new PinBoard();
            var port = new GpioPort { Clock = 0, Latch = 1, Data = [.. Enumerable.Range(3, wiring.Data.Length)] };
            var registers = new ShiftRegisterChips(pins, port, length, transparent);
            List<(int Updates, bool[] Levels)> held = [];
            int updates = 0;
            registers.Updated += () => updates++;
            foreach (string[] words in chip.Trace().Where(words => words.Length > 2))
            {
                var (name, high) = words is [_, "line", var line, "value", var value] ? (line, value == "1") : (words[0] + words[1], words[2] == "1");
                pins.Set(Array.IndexOf(lines, name), high);
                if (name == wiring.Sync && high)
                {
                    held.Add((updates, [.. registers.Outputs.SelectMany(chain => chain).Take(outputs)]));
                    updates = 0;
                }
            }

            Assert.Equal(sent.Select(pattern => Levels(pattern).ToArray()), held.TakeLast(sent.Length).Select(seen => seen.Levels));
            Assert.All(held.TakeLast(sent.Length), seen => Assert.Equal(1, seen.Updates));
        }

        IEnumerable<bool> Levels(SurfacePattern pattern) =>
            pattern.States.SelectMany(state => Enumerable.Range(0, bits).Select(bit => ((state >> bit) & 1) == 1 != activeLow));
    }

    /// <summary>The chip's own names of the pins.</summary>
    private sealed record Wiring(string[] Data, string Clock, string Latch, string Sync);
}
