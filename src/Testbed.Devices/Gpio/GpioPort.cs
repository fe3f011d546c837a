using System.Globalization;
using System.Text.RegularExpressions;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>The pins of one board, written like <c>gpio/data=4+14,clock=2,latch=3</c>, <c>gpiochip1/spi=0.0</c> or <c>i2c1/mcp23017=0x20</c>.</summary>
internal sealed partial record GpioPort
{
    private const string Example = "Write it like gpio/data=4,clock=2,latch=3, gpio/spi=0.0 or i2c1/mcp23017=0x20+0x21; docs/gpio.md lists the pins of each driver.";
    private static readonly string[] Chips = [.. Enum.GetNames<ExpanderChip>().Select(name => name.ToLowerInvariant())];
    private static readonly string[] Keys = ["data", "clock", "spi", "latch", "select", "sync", "trigger", .. Chips];

    public string Name { get; init; } = "emulated pins";

    /// <summary>The number in /dev/gpiochipN; null is the machine's own header.</summary>
    public int? Chip { get; init; }

    /// <summary>The numbers in /dev/spidevB.C, which takes the place of the data and clock pins.</summary>
    public (int Bus, int Select)? Spi { get; init; }

    /// <summary>The expanders whose pins take the place of the machine's.</summary>
    public ExpanderBank? Expanders { get; init; }

    public IReadOnlyList<int> Data { get; init; } = [];

    public int? Clock { get; init; }

    public int? Latch { get; init; }

    public IReadOnlyList<int> Selects { get; init; } = [];

    public int? Sync { get; init; }

    public int? Trigger { get; init; }

    public int Chains => Spi is null ? Data.Count : 1;

    public IEnumerable<int> Pins => Data.Concat(Selects).Concat(new[] { Clock, Latch, Sync, Trigger }.OfType<int>());

    public static GpioPort Parse(string text)
    {
        if (Form().Match(text) is not { Success: true } form)
        {
            throw new BadInputException($"'{text}' does not name GPIO pins.", Example);
        }

        Dictionary<string, int[]> given = [];
        foreach (string part in form.Groups["pins"].Value.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            string[] sides = part.Split('=', 2, StringSplitOptions.TrimEntries);
            string key = Array.Find(Keys, known => known.Equals(sides[0], StringComparison.OrdinalIgnoreCase)) ?? throw Spelling.Unknown("GPIO line", sides[0], Keys);
            int[] numbers = [.. sides[^1].Split(key == "spi" ? '.' : '+').Select(number => Number(number.Trim(), hex: Chips.Contains(key)))];
            bool many = key is "data" or "select" || Chips.Contains(key);
            if (numbers.Min() < 0 || (!many && numbers.Length != (key == "spi" ? 2 : 1)) || !given.TryAdd(key, numbers))
            {
                throw new BadInputException($"'{part}' in the port '{text}' is malformed, or comes twice.", Example);
            }
        }

        var port = new GpioPort
        {
            Name = text,
            Chip = form.Groups["chip"] is { Success: true } chip ? int.Parse(chip.Value, CultureInfo.InvariantCulture) : null,
            Spi = given.TryGetValue("spi", out int[]? spi) ? (spi[0], spi[1]) : null,
            Data = given.GetValueOrDefault("data", []),
            Clock = given.GetValueOrDefault("clock")?[0],
            Latch = given.GetValueOrDefault("latch")?[0],
            Selects = given.GetValueOrDefault("select", []),
            Sync = given.GetValueOrDefault("sync")?[0],
            Trigger = given.GetValueOrDefault("trigger")?[0],
        };
        string[] kinds = [.. Chips.Where(given.ContainsKey)];
        port.Require(kinds.Length == (form.Groups["bus"].Success ? 1 : 0), "one kind of expander if it starts with i2c, and none otherwise");
        if (kinds is [var kind])
        {
            int bus = int.Parse(form.Groups["bus"].Value, CultureInfo.InvariantCulture);
            port = port with { Expanders = new(bus, Enum.Parse<ExpanderChip>(kind, ignoreCase: true), given[kind]) };
            port.CheckExpanders(port.Expanders);
        }

        bool clocked = port.Spi is null ? port is { Data.Count: > 0, Clock: not null } : port is { Data.Count: 0, Clock: null };
        port.Require(clocked || (port.Expanders is not null && !port.Pins.Any()), "either data and clock, or spi");
        return port.Pins.GroupBy(pin => pin).FirstOrDefault(same => same.Count() > 1) is { } twice
            ? throw new BadInputException($"The port '{text}' uses pin {twice.Key} twice.", "Give each line its own pin.")
            : port;
    }

    public void Require(bool holds, string what)
    {
        if (!holds)
        {
            throw new BadInputException($"The port '{Name}' must have {what}.", Example);
        }
    }

    // An address must show its 0x, since i2cdetect prints hexadecimal without it.
    private static int Number(string text, bool hex) =>
        (hex
            ? int.TryParse(text.StartsWith("0x", StringComparison.OrdinalIgnoreCase) ? text[2..] : "", NumberStyles.HexNumber, null, out int value)
            : int.TryParse(text, CultureInfo.InvariantCulture, out value)) ? value : -1;

    private void CheckExpanders(ExpanderBank bank)
    {
        Require(bank.AddressesExist, "addresses from 0x20 to 0x27, or for a PCF8574A from 0x38 to 0x3f");
        Require(bank.Addresses.Distinct().Count() == bank.Addresses.Count, "each address once");
        Require(Spi is null && Trigger is null, "no spi and no trigger, which expanders lack");
        Require(Pins.All(pin => pin < bank.Pins), $"pins from 0 to {bank.Pins - 1}");
    }

    [GeneratedRegex(@"^\s*(?:/dev/)?(?:gpio(?:chip(?<chip>[0-9]{1,6}))?|i2c-?(?<bus>[0-9]{1,6}))/(?<pins>.*)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Form();
}
