using System.Globalization;
using System.Text.Json;
using Testbed.Devices;
using Testbed.Numerics;

namespace Testbed.Tests.Devices;

public sealed class ProcessTests : IDisposable
{
    private const string Hello = "read -r hello; echo ok rows=1 columns=2";
    private readonly Lab _lab = new();
    private readonly MockRoom _room = new(12, 2, seed: 5);

    public void Dispose() => _lab.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("reads=channel")]
    [InlineData("Reads = channel, receive_antennas=2 frequencies_hz=[5.0e9, 5.1e9, 5.2e9]")]
    public void A_program_at_an_address_gives_powers_or_channels_to_doctor_and_optimize(string hello)
    {
        Serve(hello, () => hello.Length == 0 ? [_room.Dbm(_room.Held)] : Channel(hello.Contains("antennas") ? 6 : 1));
        _lab.Set("staticPath=true");
        Assert.True((bool)_lab.Run("checkup")["healthy"]!);
        Assert.True((bool)_lab.Run("optimization")["trusted"]!);
        Assert.InRange(_room.BestDbm - _room.Dbm(_room.Held), -1e-3, 0.3);
    }

    [Fact]
    public void A_channel_keeps_its_order_of_frequency_and_antennas()
    {
        Serve("reads=channel receiveAntennas=3 transmitAntennas=2 frequenciesHz=1e9,2e9", () => Channel(12));
        _lab.Run("measurement", "measure.random=2");
        var (response, states) = (_lab.Readings["response"], _lab.Powers().Last().States);
        Assert.Equal([2, 2, 3, 2], response.Shape.ToArray());
        Assert.All(
            response.Data.Skip(12).Index(),
            entry => Assert.InRange((entry.Item - ((entry.Index + 1) * _room.Channel(states))).Magnitude, 0, 1e-9));
    }

    [Fact]
    public void A_program_that_knows_only_the_stored_lines_of_version_1_is_measured()
    {
        var answers = File.ReadLines(Repository.PathTo("tests", "Testbed.Tests.Devices", "Samples", "process-1.txt"))
            .Select(line => line.Split(" > ")).ToDictionary(pair => pair[0], pair => pair[1]);
        Use(MockServer.OfLines(line => $"{answers.GetValueOrDefault(line, "error not known")}\n"));
        var result = _lab.Run("measurement", "tracking.enabled=false", $"measure.patterns={_lab.Folder.Write("one.txt", "3 1")}");
        Assert.Empty(result["warnings"]!.AsArray());
        Assert.Equal([new(0.5, -0.25), new(0.125, 1)], _lab.Readings["response"].Data);
    }

    [Fact]
    public void A_reading_that_is_not_finite_is_taken_again()
    {
        int reads = 0;
        Serve("", () => [reads++ % 2 == 0 ? double.NaN : -50]);
        Assert.Equal(-50, (double)_lab.Run("measurement", "measure.random=3")["meanPowerDb"]!, tolerance: 1e-6);
    }

    [NeedsTheory("linux")]
    [InlineData("echo no licence >&2; exit 7", "exit code 7", "no licence")]
    [InlineData($"{Hello}; read -r line; echo Segmentation fault >&2; kill -9 $$", "stopped at the request 'apply 1 0'", "Segmentation fault")]
    [InlineData($"{Hello}; echo waiting for the device >&2; sleep 600", "no answer to 'apply 1 0' within 300 ms", "waiting for the device")]
    [InlineData($"{Hello}; read -r line; echo oops >&2; echo Welcome; sleep 600", "printed 'Welcome'", "oops")]
    [InlineData($"{Hello}; read -r line; echo flood >&2; tr -d x </dev/zero | tr '\\0' y", "longer than the limit", "flood")]
    [InlineData($"{Hello}; read -r line; echo no fan >&2; yes '# busy'", "no answer", "no fan")]
    [InlineData($"{Hello}; read -r line; echo 81 degrees >&2; sleep 0.02; echo error too hot; read -r line", "refused 'apply 1 0': too hot", "81 degrees")]
    [InlineData("read -r line; echo oops >&2; echo ok rows=1 colums=2", "colums is not known", "oops")]
    public void A_child_that_dies_hangs_or_prints_rubbish_is_a_fault_that_shows_its_errors_and_is_ended(
        string script, string cause, string errors)
    {
        string pids = _lab.Folder.PathTo("pids"),
            hangs = cause.StartsWith("no answer", StringComparison.Ordinal) ? "300" : "30000";
        string path = _lab.Folder.Write("my board.sh", $"sleep 600 >/dev/null 2>&1 & echo $$ $! >'{pids}'\n{script}");
        var fault = Assert.Throws<DeviceFaultException>(() =>
        {
            using var rig = _lab.OpenBoard(
                "surface.driver=process", $"surface.command=sh '{path}'", $"surface.process.timeoutMs={hangs}");
            rig.Surface.Apply(new([1, 0]), default);
        });
        Assert.Contains(cause, fault.Cause);
        Assert.Contains(errors, fault.Cure);
        Wait.Until(() => !File.ReadAllText(pids).Split(' ', '\n').Any(Processes.IsAlive));
    }

    [Fact]
    public void A_program_that_is_not_there_is_named()
    {
        var fault = Assert.Throws<DeviceFaultException>(
            () => _lab.OpenBoard("surface.driver=process", "surface.command=[\"no-such-program\", 3]"));
        Assert.Contains("`no-such-program", fault.Cause);
        Assert.Contains(
            "quotes in pairs",
            Assert.Throws<BadInputException>(() => _lab.OpenBoard("surface.driver=process", "surface.command=a 'b")).Cure);
    }

    [Fact]
    public void Mutated_answers_give_a_result_or_a_clear_error()
    {
        var (random, boards) = (new SeededRandom(6), 0);
        for (int i = 0; i < 3000; i++)
        {
            string hello = Lab.Mutated(
                "rows=16 columns=8 states=2 phasesDeg=[0, 180] gainsDb=0,-1 serial=A 1", "0123456789e-.,= [n\0é", random);
            string numbers = Lab.Mutated("1.5 -2e-3, nan 4", "0123456789e-.,j (", random);
            var error = Record.Exception(
                () =>
                    boards += ProcessSurface.Describe(new HelloAnswer(hello)).Elements is > 0 and <= 65536
                        ? 1
                        : throw new OverflowException());
            Assert.True(error is null or BadAnswerException, $"{hello}\n{error}");
            Assert.True(Record.Exception(() => HelloAnswer.Numbers(numbers, 4)) is null or BadAnswerException, numbers);
        }

        Assert.InRange(boards, 300, 2700);
        Serve("reads=channel receiveAntennas=1024 transmitAntennas=1024", () => []);
        Assert.Contains(
            "up to 262144 values",
            Assert.Throws<DeviceFaultException>(() => _lab.Run("measurement", "measure.random=1")).Cause);
    }

    [NeedsFact("linux", "python:json")]
    public void The_examples_drive_a_mock_of_TMYTEKs_library_and_read_a_power()
    {
        _lab.Folder.Write("tlkcore.py", """
            import enum, json, os, types
            RetCode = enum.Enum("RetCode", "OK ERROR")
            DevInterface = enum.Enum("DevInterface", "ALL")
            def result(data=None, good=True):
                return types.SimpleNamespace(RetCode=RetCode.OK if good else RetCode.ERROR, RetMsg="" if good else "no\nsuch device", RetData=data)
            class TLKCoreService:
                held, known = [[0] * 4] * 3, False
                def scanDevices(self, interface):
                    os.write(1, b"INFO searching\n")
                    return result()
                def initDev(self, sn):
                    self.known = sn == "RIS-1"
                    return result(good=self.known)
                def setRISPattern(self, sn, rows):
                    print("INFO set")
                    self.held = rows
                    with open(os.path.join(os.path.dirname(__file__), "set.txt"), "a") as log:
                        print(json.dumps(rows), file=log)
                    return result(good=self.known)
                def getRISPattern(self, sn, module):
                    return result(self.held)
                def DeInitDev(self, sn):
                    return result()
            """);
        string Command(string example, params string[] arguments) => JsonSerializer.Serialize<string[]>(
            ["env", $"PYTHONPATH={_lab.Folder.Root}", Tool.PythonPath, Repository.PathTo("examples", "process", example), .. arguments]);
        _lab.Set(
            "surface.driver=process",
            $"surface.command={Command("tmytek_ris.py", "RIS-1")}",
            "radio.driver=process",
            $"radio.command={Command("power_meter.py")}");
        var result = _lab.Run("measurement", "tracking.enabled=false", "measure.list=[\"1 0 0 0 0 0 1 1 0 1 0 0\"]");
        Assert.Equal(
            ["[[1, 0, 0, 0], [0, 0, 1, 1], [0, 1, 0, 0]]", "[[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]"],
            File.ReadAllLines(_lab.Folder.PathTo("set.txt")));
        Assert.Equal("RIS-1", (string?)result["surface"]!["identity"]);
        Assert.InRange((double)result["meanPowerDb"]!, -100, -80);
        Assert.Contains(
            "such device",
            Assert.Throws<DeviceFaultException>(
                () => _lab.OpenBoard($"surface.command={Command("tmytek_ris.py", "RIS-2")}")).Cure);
    }

    private double[] Channel(int values) =>
        [.. Enumerable.Range(1, values).Select(i => i * _room.Channel(_room.Held)).SelectMany(z => new[] { z.Real, z.Imaginary })];

    // One port serves both the surface and the radio.
    private void Serve(string radio, Func<double[]> read) => Use(MockServer.OfLines(line => line.Split(' ') switch
    {
        ["hello", "1", "surface"] => "# starting\r\nOK rows=3 columns=4 phasesDeg=0,180\r\n",
        ["hello", "1", "radio"] => $"ok {radio}\n",
        ["apply", .. var states] => (_room.Held = [.. states.Select(int.Parse)]) is null ? null : "ok\n",
        ["read"] => $"ok {string.Join(' ', read().Select(value => value.ToString(CultureInfo.InvariantCulture)))}\n",
        ["off"] => "ok\n",
        _ => "error not known\n",
    }));

    private void Use(MockServer server)
    {
        _lab.Own(server);
        _lab.Set(
            "surface.driver=process",
            $"surface.port={server.Address}",
            "radio.driver=process",
            $"radio.process.address={server.Address}");
    }
}
