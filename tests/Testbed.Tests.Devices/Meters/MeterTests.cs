using System.Text;
using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.Devices;

public sealed class MeterTests : IDisposable
{
    private readonly Lab _lab = new();

    public void Dispose() => _lab.Dispose();

    [Theory]
    [InlineData("-42.5", "")]
    [InlineData("\uFEFF -4.25000E+001 ", "")]
    [InlineData("\u221242.5 dBm", "")]
    [InlineData("12:30:05 CH1 MEAS: -42.5", "")]
    [InlineData("f=3500 MHz, level -42.5dBm", "")]
    [InlineData("-\04\02\0.\05\0", "")]
    [InlineData("(-42.5)", "")]
    [InlineData("(42.5)", "column=1 offsetDb=-85")]
    [InlineData("-42,5", "decimalComma=true")]
    [InlineData("7;-42,5;3,1", "column=2")]
    [InlineData("1700000000 1 -42.5 20.1", "column=3")]
    [InlineData("1, 2,\t-42.5", "column=-1")]
    [InlineData("""{"sinr": 3, "rsrp": -42.5}""", "column=RSRP")]
    [InlineData("time,ue,rsrp\r\n5,1,-42.5", "column=rsrp")]
    [InlineData("5 1 -80\n5 2 -1000\n# pause 3\n5 2 -42.5", "column=3 only=2=2")]
    [InlineData("READ?\nFirmware 1.2 ready\nnan\n9.91E37\n-42.5", "")]
    [InlineData("5.623413e-5", "unit=mW")]
    [InlineData("56.23413 nW", "")]
    [InlineData("-62.5", "unit=dBW offsetDb=-10")]
    public void Reads_a_power_as_meters_write_it(string lines, string keys)
    {
        foreach (string end in (string[])["\n", "\r\n", "\r"])
        {
            Assert.Equal(-42.5, Asked(lines + end, keys).ReadDbm(0, default), tolerance: 1e-5);
        }
    }

    [Theory]
    [InlineData("OVERLOAD\n", "", "line 'OVERLOAD' after 'READ?\\n' holds no number", "radio.meter.query")]
    [InlineData("-113,\"Undefined header\"\n", "", "Undefined header", "radio.meter.column")]
    [InlineData("ERROR 12\n", "", "'ERROR 12'", "radio.meter.column")]
    [InlineData("(42.5)\n", "", "may stand for a minus sign", "radio.meter.column")]
    [InlineData("1 -42.5 20\n", "", "holds 3 numbers", "radio.meter.column")]
    [InlineData("-42,5\n", "", "holds 2 numbers", "radio.meter.decimalComma")]
    [InlineData("1 -42.5\n", "column=3", "no number in column 3", "radio.meter.column")]
    [InlineData("1700000000 -42.5\n", "column=1", "no possible power", "radio.meter.column")]
    [InlineData("0.3 V\n", "column=1", "'0.3 V', which is not in a unit of power", "radio.meter.unit")]
    [InlineData("-3 dBm\n", "unit=mW", "'-3 dBm'", "radio.meter.unit")]
    [InlineData("\u0001\u0002", "", "'{0x01}{0x02}'", "radio.meter.baud")]
    public void A_meter_that_sends_no_number_is_quoted_with_the_key(string answer, string keys, string cause, string cure)
    {
        var fault = Assert.Throws<DeviceFaultException>(() => Asked(answer, keys).ReadDbm(0, default));
        Assert.Contains(cause, fault.Cause);
        Assert.Contains(cure, fault.Cure);
    }

    [Fact]
    public void Mutated_and_endless_lines_give_a_power_or_a_clear_error()
    {
        Assert.Contains(
            "limit of 4096 bytes",
            Assert.Throws<DeviceFaultException>(() => Asked(new string('1', 100_000), "").ReadDbm(0, default)).Cause);
        string[] seeds = ["-42.5 dBm", "1;2,5;-3e1", "{\"p\": -1.5, \"q\": 2 mW}", "p q\n1 2"],
        keys = ["", "column=2", "column=p", "column=-9", "unit=W only=q=2"];
        var (random, powers) = (new SeededRandom(4), 0);
        for (int i = 0; i < 2000; i++)
        {
            var line = new PowerLine(Settings(keys[i % keys.Length]));
            string text = Lab.Mutated(seeds[i % seeds.Length], "0123456789e-+.,; \t:=\"pqµW#\0", random);
            var error = Record.Exception(
                () =>
                    powers += text.Split('\n').Count(
                        part =>
                            line.Read(part) is { } dbm && (double.IsFinite(dbm) ? true : throw new OverflowException())));
            Assert.True(error is null or DeviceFaultException, $"{text}\n{error}");
        }

        Assert.InRange(powers, 100, 2000);
    }

    [Theory]
    [InlineData(3, true)]
    [InlineData(2, false)]
    public void None_of_10000_readings_of_a_lagging_stream_is_stale_once_its_lag_is_set(int lagReadings, bool allFresh)
    {
        var stream = new LaggingStream();
        var meter = Over(stream, $"column=3 lagReadings={lagReadings}");
        int stale = Enumerable.Range(0, 10_000).Count(k => meter.ReadDbm(stream.Switch(-(k % 97)), default) != -(k % 97));
        Assert.Equal(allFresh, stale == 0);
    }

    [Fact]
    public void Doctor_finds_the_lag_of_a_stream_and_measure_is_then_right()
    {
        var board = _lab.Own(new MockBoard("near-field-ris", seed: 2));
        var meter = _lab.Own(board.Room.LaggingStream(() => Thread.Sleep(1)));
        _lab.Set("surface.driver=profile", "surface.profile=near-field-ris", $"surface.port={board.Address}");
        _lab.Set("radio.driver=meter", $"radio.meter.address={meter.Address}", "radio.meter.column=3");
        var report = _lab.Run("checkup");
        Assert.False((bool)report["healthy"]!);
        Assert.Contains($"radio.meter.lagReadings={report["lagReadings"]}", report["checks"]!.ToJsonString());

        // A busy machine lets lines pass between a switch and our first look.
        Assert.InRange((int)report["lagReadings"]!, 2, 3);
        _lab.Run("measurement", "measure.random=60", "radio.meter.lagReadings=3");
        Assert.All(
            _lab.Powers(), reading => Assert.Equal(board.Room.Dbm(reading.States), reading.PowerDb, tolerance: 1e-4));
    }

    [Fact]
    public void The_lag_that_is_found_is_the_least_that_will_do()
    {
        foreach (int set in (int[])[2, 3])
        {
            var stream = new LaggingStream();
            var finder = new LagFinder(Over(stream, $"column=3 lagReadings={set}"), k => stream.Switch(-k), default) { Window = (12, default) };
            var found = finder.Find(candidates: 4)!;
            Assert.Equal((3, set == 3), (found.Lag.Readings, found.IsCovered));
        }
    }

    [Fact]
    public void The_emulated_meter_serves_doctor_calibrate_and_optimize()
    {
        _lab.Set("radio.driver=meter", "elements=16", "surface.bits=1", "snrDb=40", "channel.directDb=0");
        Assert.True((bool)_lab.Run("checkup")["healthy"]!);
        var uncalibrated = _lab.Settings;
        _lab.Settings = CalibrationJob.WithScript(
            uncalibrated, JsonInput.Parse("""{"steps": [{"step": "noise-floor"}, {"step": "state-table"}]}""", "script"));
        Assert.Equal(
            ["passed", "skipped"], _lab.Run("calibration")["steps"]!.AsArray().Select(step => (string?)step!["status"]));
        _lab.Settings = uncalibrated;
        var result = _lab.Run("optimization");
        Assert.InRange((double)result["trueOptimumDb"]! - (double)result["truePowerDb"]!, 0, 0.3);
    }

    private static MeterSettings Settings(string keys) =>
        keys.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(key => key.Split('=', 2))
            .Aggregate(new MeterSettings(), (settings, pair) => JsonBinder.Set(settings, pair[0], pair[1], "test"));

    private LineMeter Asked(string answer, string keys) => Over(new Answering(answer), $"query=READ? {keys}");

    private LineMeter Over(ITransport wire, string keys)
    {
        var link = new Link(
            "scripted",
            () => wire,
            new LinkOptions { Timeout = TimeSpan.FromMilliseconds(wire is Answering ? 99 : 30_000), Baud = null, Retries = 0, Cure = "radio.meter.baud" },
            NullLogger.Instance);
        var meter = _lab.Own(new LineMeter(link, Settings(keys)));
        meter.Open(default);
        return meter;
    }

    private abstract class Wire : ITransport
    {
        public string Name => "scripted";

        protected Queue<byte> Output { get; } = new();

        public abstract void Write(ReadOnlySpan<byte> bytes);

        public abstract int Read(Span<byte> buffer, TimeSpan timeout);

        public void Dispose()
        {
        }

        protected void Say(string text) => Array.ForEach(Encoding.UTF8.GetBytes(text), Output.Enqueue);

        protected int Give(Span<byte> buffer, int most)
        {
            int count = Math.Min(Math.Min(most, buffer.Length), Output.Count);
            foreach (ref byte value in buffer[..count])
            {
                value = Output.Dequeue();
            }

            return count;
        }
    }

    private sealed class Answering(string answer) : Wire
    {
        public override void Write(ReadOnlySpan<byte> bytes) => Say(answer);

        public override int Read(Span<byte> buffer, TimeSpan timeout) => Give(buffer, int.MaxValue);
    }

    /// <summary>
    /// A stream whose time passes while the driver waits, and at a switch. Each line is a mean, comes three lines
    /// late, and in pieces.
    /// </summary>
    private sealed class LaggingStream : Wire
    {
        private readonly Lock _gate = new();
        private readonly SeededRandom _random = new(8);
        private readonly Queue<double> _late = new([0, 0, 0]);
        private double _begun, _level;

        public int Switch(double dbm)
        {
            lock (_gate)
            {
                Enumerable.Range(0, _random.Next(3)).ToList().ForEach(_ => Tick());
                _level = dbm;
                return 0;
            }
        }

        public override void Write(ReadOnlySpan<byte> bytes) => throw new NotSupportedException();

        public override int Read(Span<byte> buffer, TimeSpan timeout)
        {
            lock (_gate)
            {
                if (Output.Count == 0 && timeout > TimeSpan.Zero)
                {
                    Tick();
                }

                return Give(buffer, 1 + _random.Next(40));
            }
        }

        private void Tick()
        {
            _late.Enqueue((_begun + _level) / 2);
            _begun = _level;
            Say(FormattableString.Invariant($"1700000000 1 {_late.Dequeue()} 20\n"));
        }
    }
}
