using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Tests.Devices;

public sealed class OpenSourceRisDriverTests : IDisposable
{
    private static readonly SurfacePattern First = Only(0), Last = Only(255);
    private static readonly string FirstDigits = "8".PadRight(64, '0'), LastDigits = "1".PadLeft(64, '0');
    private readonly ScriptedBoard _board = new();
    private OpenSourceRisSurface? _surface;
    private SurfaceInfo? _info;

    public void Dispose()
    {
        _surface?.Dispose();
        _board.Dispose();
    }

    [Fact]
    public void Sends_the_manuals_examples_and_never_before_the_answer()
    {
        var surface = Open();
        _board.Heard.Clear();
        surface.Apply(First, default);
        surface.Apply(Last, default);
        surface.Apply(new([.. Enumerable.Range(0, 256).Select(n => n % 16 < 8 ? 1 : 0)]), default);
        Assert.Equal([$"!0x{FirstDigits}\n", $"!0x{LastDigits}\n", $"!0x{string.Concat(Enumerable.Repeat("FF00", 16))}\n"], _board.Heard);
        Assert.Equal((0, 0, "12"), (_board.Overruns, surface.Retries, _info!.Serial));
    }

    [Fact]
    public void Takes_CRLF_lower_case_blank_lines_and_chatter_and_keeps_the_held_pattern()
    {
        _board.Held = LastDigits;
        _board.Emit("\0\xff" + ScriptedBoard.Banner);
        _board.OnAnswer = answer => $"\r\n{answer.ToLowerInvariant().TrimEnd()}\r\nflags are cleared\r\n";
        var surface = Open(verify: true);
        Assert.Equal(Last, surface.ReadPattern(default));
        surface.Apply(First, default);
        Assert.True(surface.Confirm(default));
        Assert.Equal((9.14, "1.1", 0), (surface.ReadSupplyVolts(default), _info!.Firmware, surface.Retries));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(7)]
    public void A_late_OK_is_never_taken_for_a_later_patterns(int stalls)
    {
        var surface = Open();
        _board.Stalls = stalls;
        foreach (var (pattern, digits) in new[] { (First, FirstDigits), (Last, LastDigits), (First, FirstDigits) })
        {
            surface.Apply(pattern, default);
            Assert.Equal(digits, _board.Held);
        }

        Assert.True(surface.Confirm(default));
    }

    [Fact]
    public void Gets_on_although_every_third_answer_is_lost()
    {
        _board.OnAnswer = answer => _board.Heard.Count % 3 == 2 ? "" : answer;
        var surface = Open(verify: true);
        surface.Apply(First, default);
        surface.Apply(Last, default);
        Assert.Equal(("12", LastDigits), (_info!.Serial, _board.Held));
    }

    [Fact]
    public void A_repeated_OK_is_not_taken_for_the_next_patterns()
    {
        var surface = Open();
        _board.OnAnswer = answer => answer == "#OK\n" ? answer + answer : answer;
        surface.Apply(First, default);
        surface.Apply(Last, default);
        Assert.Equal(LastDigits, _board.Held);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Only_reading_back_finds_a_flipped_digit(bool verify)
    {
        var surface = Open(verify);
        int flips = 1;
        _board.OnCommand = command => flips-- > 0 ? command.Replace('8', '9') : command;
        surface.Apply(First, default);
        Assert.Equal(verify, _board.Held == FirstDigits);
    }

    [Theory]
    [InlineData(false, ScriptedBoard.Banner, 0)]
    [InlineData(false, "#ready\r\n", 0)]
    [InlineData(false, "", 1)]
    [InlineData(true, "", 0)]
    public void A_reboot_during_a_capture_is_noticed_and_the_pattern_restored(bool verify, string banner, int deafWaits)
    {
        var surface = Open(verify);
        surface.Apply(First, default);
        (_board.Held, _board.Stalls) = (ScriptedBoard.Zeros, deafWaits);
        _board.Emit(banner);
        Assert.False(surface.Confirm(default));
        Assert.Equal(FirstDigits, _board.Held);
        Assert.True(surface.Confirm(default));
    }

    [Fact]
    public void A_reconnection_puts_the_block_in_doubt_and_another_board_is_refused()
    {
        var surface = Open();
        surface.Apply(First, default);
        _board.Unplugged = true;
        Assert.False(surface.Confirm(default));
        (_board.Unplugged, _board.Serial) = (true, " 13");
        Assert.Contains("serial number 13, not 12", Assert.Throws<DeviceFaultException>(() => surface.Apply(Last, default)).Cause);
        Assert.Equal(FirstDigits, _board.Held);
    }

    [Theory]
    [InlineData(true, false, "may be another tile")]
    [InlineData(false, true, "is another board")]
    [InlineData(false, false, null)]
    public void Serial_number_0_proves_nothing_after_a_reconnection(bool isTile, bool holdsAnother, string? refusal)
    {
        _board.Serial = "  0";
        var surface = Open(isTile: isTile);
        surface.Apply(First, default);
        (_board.Unplugged, _board.Held) = (true, holdsAnother ? new string('F', 64) : ScriptedBoard.Zeros);
        var fault = Record.Exception(() => surface.Apply(Last, default));
        Assert.Contains(refusal ?? "none", fault?.Message ?? "none");
        Assert.Equal(refusal is null, _board.Held == LastDigits);
    }

    [Fact]
    public void An_answer_in_an_unexpected_form_is_named_and_not_taken_for_a_lost_pattern()
    {
        _board.OnAnswer = answer => answer.Replace("#09.14 V", "#Vext: 9140 mV");
        var surface = Open();
        surface.Apply(First, default);
        Assert.All(Enumerable.Range(0, 6), _ => Assert.True(surface.Confirm(default)));
        Assert.Equal(3, _board.Heard.Count(command => command == "?Vext\n"));
        _board.OnAnswer = answer => answer.Replace("#OK", "#DONE").Replace("#09.14 V", "#DONE").Replace("#0X", "#DONE ");
        var fault = Assert.Throws<DeviceFaultException>(() => surface.Apply(Last, default));
        Assert.Matches("unexpected form.*only '#DONE", fault.Cause);
        Assert.DoesNotContain("supply", fault.Cure);
    }

    [Fact]
    public void Firmware_without_a_serial_number_still_works()
    {
        _board.Serial = null;
        Open().Apply(First, default);
        Assert.Equal(("", FirstDigits), (_info!.Serial, _board.Held));
    }

    [Theory]
    [InlineData("", "no answer")]
    [InlineData("ERR 113\n", "only 'ERR 113'")]
    public void A_silent_or_foreign_device_is_a_fault_with_a_cure(string answer, string cause)
    {
        _board.OnAnswer = _ => answer;
        var fault = Assert.Throws<DeviceFaultException>(() => Open());
        Assert.Contains(cause, fault.Cause);
        Assert.Contains("surface.baud", fault.Cure);
    }

    private static SurfacePattern Only(int element) => new([.. Enumerable.Range(0, 256).Select(n => n == element ? 1 : 0)]);

    // The time-out is shorter than the link's slice, so that one wait is one call of the board's Read.
    private OpenSourceRisSurface Open(bool verify = false, bool isTile = false)
    {
        var options = new LinkOptions { Timeout = TimeSpan.FromMilliseconds(99), Baud = null, Retries = 12 };
        _surface = new OpenSourceRisSurface(new Link("scripted", () => _board, options, NullLogger.Instance), verify, NullLogger.Instance) { IsTile = isTile };
        _info = _surface.Open(default);
        return _surface;
    }
}
