using System.Text;
using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Tests.Devices;

/// <summary>The drivers and the ready profiles, over loopback, against the emulators and against scripted answers.</summary>
public sealed class ScpiTests : IDisposable
{
    private static readonly Complex[] Gains = [new(0.3, -0.4), new(0.01, 0.02)];
    private readonly Stack<IDisposable> _owned = new();
    private readonly OneElement _surface = new();

    [Theory]
    [InlineData("keysight", "ascii")]
    [InlineData("keysight", "real32")]
    [InlineData("keysight", "real64")]
    [InlineData("rohde-schwarz", "ascii")]
    [InlineData("rohde-schwarz", "real32")]
    [InlineData("rohde-schwarz", "real64")]
    public void A_network_analyser_sweeps_afresh_and_ends_with_its_source_off(string dialect, string format)
    {
        var (driver, emulator, _) = Open($"emulator.dialect={dialect}", $"format={format}", "parameters=s21,S31", "points=3", "spanHz=25e6");
        foreach (int sign in (int[])[1, -1])
        {
            _surface.Reflection = sign;

            // 20 ns turn the phase by a quarter in 12.5 MHz.
            var expected = from turn in (Complex[])[Complex.ImaginaryOne, 1, -Complex.ImaginaryOne] from gain in Gains select sign * turn * gain;
            Assert.InRange(Vectors.DistanceSquared([.. expected], ((INetworkAnalyser)driver).Sweep(0, default).Data), 0, 1e-13);
            driver.StopTransmitting();
            Assert.False(((NetworkAnalyserEmulator)emulator).SourceOn);
        }
    }

    [Theory]
    [InlineData("keysight-x-series", "real64")]
    [InlineData("rohde-schwarz-fsw", "real32")]
    [InlineData("auto", "ascii")]
    public void A_spectrum_analyser_reads_power_and_refuses_blocks(string profile, string format)
    {
        var (driver, _, _) = Open("instrument=spectrum", $"profile={profile}", $"format={format}");
        Assert.Equal(-10 + Decibels.FromPower(0.25), ((IPowerMeter)driver).ReadDbm(0, default), tolerance: 1e-4);
        Assert.Throws<BadInputException>(() => driver.Capture(new BlockRequest(0, 0, new ComplexMatrix(1, 1)), default));
    }

    [Fact]
    public void An_instrument_that_restarts_is_set_up_again()
    {
        var (driver, emulator, host) = Open("timeoutMs=3000", "points=1");
        host.Do(emulator.Reset);
        host.Unplug();
        Assert.Equal(Gains[0], ((INetworkAnalyser)driver).Sweep(0, default).Data.Single());
    }

    [Fact]
    public void The_source_goes_off_after_an_error_in_a_sweep()
    {
        var (driver, emulator, _) = Open("emulator.failingSweep=1");
        Assert.Contains("after `SENS1:SWE:MODE SING`: -240", Assert.Throws<DeviceFaultException>(() => ((INetworkAnalyser)driver).Sweep(0, default)).Message);
        driver.StopTransmitting();
        Assert.False(((NetworkAnalyserEmulator)emulator).SourceOn);
    }

    [Fact]
    public void The_source_goes_off_after_a_cancellation_in_a_sweep()
    {
        var (driver, emulator, _) = Open();
        using var cancellation = new CancellationTokenSource();
        _surface.WhenMeasured = cancellation.Cancel;
        Assert.ThrowsAny<OperationCanceledException>(() => ((INetworkAnalyser)driver).Sweep(0, cancellation.Token));
        driver.StopTransmitting();
        Assert.False(((NetworkAnalyserEmulator)emulator).SourceOn);
    }

    [Theory]
    [InlineData("powerDbm=25", "after `SOUR1:POW 25`: -222,\"Data out of range\". It cannot take that value")]
    [InlineData("profile=rohde-schwarz-znb", "-113,\"Undefined header\". It does not know that command")]
    public void A_refused_command_is_named(string setting, string message) =>
        Assert.Contains(message, Assert.Throws<DeviceFaultException>(() => Open("emulator.dialect=keysight", setting)).Message);

    [Theory]
    [InlineData("*IDN?", null, "no whole answer came")]
    [InlineData("*IDN?", "Acme,VNA,1,1", "no ready profile for the instrument 'Acme")]
    [InlineData("*OPC?", "0", "*OPC? was answered with '0'")]
    [InlineData("SENS1:X?", "3.4e9", "sweeps 1 points from 3.4E+09")]
    [InlineData("CALC1:DATA? SDATA", "1,2,3,4", "sent 4 numbers")]
    [InlineData("CALC1:DATA? SDATA", "1,oops", "holds 'oops'")]
    [InlineData("CALC1:DATA? SDATA", "9.91e37,0", "has no value")]
    [InlineData("CALC1:DATA? SDATA", "#15hello", "8-byte numbers")]
    [InlineData("CALC1:DATA? SDATA", "#0hello", "does not state its length")]
    [InlineData("CALC1:DATA? SDATA", "#9999999999", "longer than the limit")]
    [InlineData("CALC1:DATA? SDATA", "#264short", "no whole answer came")]
    public void A_wrong_answer_gets_its_own_message(string query, string? answer, string message) =>
        Assert.Contains(message, Assert.ThrowsAny<TestbedException>(() => SweepScripted(query, answer, answer is null or "#264short" ? 200 : 30_000)).Message);

    [Fact]
    public void Line_ends_inside_a_block_are_data() =>
        Assert.Equal(BitConverter.ToDouble("\n\n\n\n\n\n\n?"u8), SweepScripted("CALC1:DATA? SDATA", "#216\n\n\n\n\n\n\n?\n\n\n\n\n\n\n?\r", 30_000).Data.Single().Imaginary);

    [Theory]
    [InlineData("vna.lab", "tcp://vna.lab:5025")]
    [InlineData("127.0.0.1:6000", "tcp://127.0.0.1:6000")]
    [InlineData("TCPIP0::vna.lab::6000::SOCKET", "tcp://vna.lab:6000")]
    [InlineData("TCPIP::vna.lab::INSTR", "vxi11://vna.lab/inst0")]
    [InlineData("TCPIP::vna.lab,6000::gpib0,5::INSTR", "vxi11://vna.lab:6000/gpib0,5")]
    [InlineData("TCPIP::vna.lab::hislip0::INSTR", "tcp://vna.lab:5025")]
    [InlineData("[::1]", "tcp://[::1]:5025")]
    public void Addresses_are_read_as_people_write_them(string address, string expected) => Assert.Equal(expected, InstrumentAddress.ToPort(address));

    [Theory]
    [InlineData("receiver=tals", "tals")]
    [InlineData("model=hris", "sends no symbols")]
    [InlineData("radio.scpi.address=vna.lab", "Set radio.frequencyHz")]
    [InlineData("radio.frequencyHz=3.5e6", "below 0 Hz")]
    [InlineData("radio.scpi.parameters=S21,s2_1", "repeats a name")]
    [InlineData("radio.scpi.profile=keysight-pan", "Did you mean 'keysight-pna'?")]
    public void What_an_analyser_cannot_do_is_refused_before_it_is_touched(string setting, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => ExperimentDesign.Resolve(new Settings().With("radio.driver=scpi", setting))).Message);

    [Theory]
    [InlineData("{points}", "{pionts}", "unknown name in braces")]
    [InlineData("\"OUTP OFF\"", "", "lacks a command")]
    [InlineData("MODE SING", "MODE SING;*OPC?", "no query elsewhere")]
    public void An_edited_profile_is_checked(string old, string edit, string message)
    {
        using var folder = new TempFolder();
        string path = folder.Write("mine.json", ReadyFiles.Find("calibration/instruments/keysight-pna.json")!.Replace(old, edit));
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Adapted($"profilePath={path}")).Message);
    }

    public void Dispose()
    {
        while (_owned.TryPop(out var part))
        {
            part.Dispose();
        }
    }

    private static Settings Adapted(params string[] scpi) => ExperimentDesign.Resolve(new ScpiDriver().Emulated(new Settings().With(scpi.Select(setting => "radio.scpi." + setting))));

    private (ScpiInstrument Driver, ScpiEmulator Emulator, BoardHost Host) Open(params string[] scpi)
    {
        var settings = Adapted(["timeoutMs=30000", .. scpi]);
        var scene = new Scene { H = new ComplexMatrix(2, 1, Gains), G = [new ComplexMatrix(1, 1, [1])] };
        var emulator = ScpiEmulation.Emulator(settings, ScpiEmulation.AirOf(settings, new Air(scene, 0, new SeededRandom(1)), _surface));
        var (driver, host) = Connect(settings, emulator);
        return (driver, emulator, host);
    }

    private ComplexArray SweepScripted(string query, string? answer, int timeoutMs) =>
        ((INetworkAnalyser)Connect(Adapted("points=1", $"timeoutMs={timeoutMs}"), new Scripted(query, answer)).Driver).Sweep(0, default);

    private (ScpiInstrument Driver, BoardHost Host) Connect(Settings settings, BoardEmulator instrument)
    {
        var host = new BoardHost(instrument, new TcpConnector());
        _owned.Push(host);
        var driver = ScpiDriver.Connect(settings, host.Connector.Address, NullLogger.Instance);
        _owned.Push(driver);
        driver.Open(default);
        return (driver, host);
    }

    private sealed class OneElement : IEmulatedSurface
    {
        public Complex Reflection { get; set; } = 1;

        public Action? WhenMeasured { get; set; }

        public SurfaceResponse Response()
        {
            WhenMeasured?.Invoke();
            return new([Reflection]);
        }

        public void Sense(ComplexMatrix samples) => throw new NotSupportedException();
    }

    /// <summary>A healthy instrument but for one answer.</summary>
    private sealed class Scripted(string query, string? answer) : BoardEmulator
    {
        private string _pending = "";

        public override void Reset() => _pending = "";

        public override void Receive(ReadOnlySpan<byte> bytes)
        {
            string[] lines = (_pending + Encoding.Latin1.GetString(bytes)).Split('\n');
            _pending = lines[^1];
            foreach (string line in lines[..^1])
            {
                string? reply = line == query ? answer : line switch { "*IDN?" => "Agilent Technologies,N0,0,0", "*OPC?" => "+1", "SYST:ERR?" => "+0,\"No error\"", "SENS1:X?" => "+3.5E+009", _ => null };
                Hardware.Send(reply is null ? [] : Encoding.Latin1.GetBytes(reply + "\n"));
            }
        }
    }
}
