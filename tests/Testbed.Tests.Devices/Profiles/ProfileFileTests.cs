using System.Text;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;
using Testbed.Storage;

namespace Testbed.Tests.Devices;

public sealed class ProfileFileTests
{
    private const string Plain = """{"rows": 2, "columns": 3, "states": 4, "send": "S {states}\n", "separator": ",", "order": [6, 5, 4, 3, 2, 1], "expect": "OK"}""";

    [Theory]
    [InlineData("""'send': 'P{states}\n'""", "1,0,0,1,1,0,0,0,0,1", @"P1001100001\n")]
    [InlineData("""'send': '{states}', 'states': 16, 'separator': ', '""", "15,0,7,1,1,0,0,0,0,10", "15, 0, 7, 1, 1, 0, 0, 0, 0, 10")]
    [InlineData("""'send': '{0x7E}{states}', 'encoding': 'packed'""", "1,0,0,1,1,0,0,0,0,1", "~{0x98}@")]
    [InlineData("""'send': '{states}', 'encoding': 'packed', 'bitOrder': 'lsb'""", "1,0,0,1,1,0,0,0,0,1", "{0x19}{0x02}")]
    [InlineData("""'send': '{states}', 'encoding': 'hex', 'states': 4""", "3,0,1,2,0,0,0,1,2,3", "C601B0")]
    [InlineData("""'send': '{states}', 'encoding': 'hex', 'states': 4, 'bitOrder': 'lsb', 'separator': ':'""", "3,0,1,2,0,0,0,1,2,3", "93:40:0E")]
    [InlineData("""'send': '{states:1-2}', 'then': '{states:3-10}', 'encoding': 'bytes', 'values': [65, 66]""", "1,0,0,1,1,0,0,0,0,1", "BA|ABBAAAAB")]
    [InlineData("""'send': '{states}', 'encoding': 'bits', 'states': 3, 'separator': ' '""", "2,1,0,0,0,0,0,0,0,2", "10 01 00 00 00 00 00 00 00 10")]
    [InlineData("""'send': '{\u0022p\u0022: [{states}]}', 'separator': ',', 'values': [1, -1]""", "1,0,0,0,0,0,0,0,0,1", "{\"p\": [-1,1,1,1,1,1,1,1,1,-1]}")]
    [InlineData("""'send': '{states}', 'order': [[2, 1, 0, 3, 4], [5, 6, 7, 8, 9, 10, 1]]""", "1,0,1,0,0,0,0,0,0,0", "010100000001")]
    [InlineData("""'send': 'B{index:3}', 'beams': 20, 'firstBeam': 1""", "11", "B012")]
    [InlineData("""'send': 'B{index}', 'states': 100, 'encoding': 'bytes'""", "65", "BA")]
    public void Gives_the_bytes_that_its_keys_say(string keys, string states, string expected)
    {
        var protocol = Parse($"{{'rows': 2, 'columns': 5, {keys}}}".Replace('\'', '"'));
        var pattern = new SurfacePattern([.. states.Split(',').Select(int.Parse)]);
        Assert.Equal(expected, string.Join('|', protocol.Encode(pattern).Select(command => ByteText.Show(command))));
    }

    [Theory]
    [InlineData("{states}", "{stats}", "'send' holds '{stats}'")]
    [InlineData("{states}", "x", @"'send' is 'S x\n', which holds no pattern")]
    [InlineData("{states}", "{states:2-6}", "leaves out place 1")]
    [InlineData("{states}", "{0x100}{states}", "'send' holds '{0x100}'")]
    [InlineData("S ", "“S” ", "not ASCII")]
    [InlineData("{states}", "{states}{index}", "both used")]
    [InlineData("[6, 5,", "[0, 5,", "'order' lacks element 6")]
    [InlineData("[6, 5,", "[7, 5,", "'order' holds 7")]
    [InlineData("[6, 5,", "[6.5, 5,", "'order' holds 6.5")]
    [InlineData("4, \"send\": \"S {states}\\n\", \"separator\": \",\"", "16, \"send\": \"{states}\"", "Give a 'separator'")]
    [InlineData("\"expect\"", "\"reject\": \"O\", \"expect\"", "'reject' is 'O'")]
    [InlineData("\"expect\"", "\"expcet\"", "Did you mean 'expect'")]
    [InlineData("\"expect\"", "\"version\": 2, \"expect\"", "'version' is 2")]
    [InlineData("\"rows\": 2, ", "", "'rows' or 'columns' is missing")]
    [InlineData("2, \"columns\": 3", "65536, \"columns\": 65536", "The limit is 65536")]
    public void A_wrong_profile_is_told_the_key_to_change(string old, string edit, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Parse(Plain.Replace(old, edit))).Message);

    [Fact]
    public void The_stored_profile_of_version_1_gives_the_same_bytes()
    {
        var protocol = BoardProfiles.Read(Repository.PathTo("tests", "Testbed.Tests.Devices", "Samples", "board-1.json"));
        Assert.Equal([@"{0x02}A01 11\n", @"B00 10 00\n"], protocol.Encode(new([0, 1, 2, 3])).Select(bytes => ByteText.Show(bytes)));
    }

    [Fact]
    public void Commands_beyond_the_limit_are_refused_before_they_are_built()
    {
        string huge =
            $$"""{"rows": 256, "columns": 256, "send": "{{string.Concat(Enumerable.Repeat("{states}", 4000))}}"}""";
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains("too long", Assert.Throws<BadInputException>(() => Parse(huge)).Cause);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 20 << 20);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void Reads_a_file_as_people_type_and_save_it_with_its_wiring_file(string encoding)
    {
        using var folder = new TempFolder();
        folder.Write("wires.csv", "Output;Row;Column\r\n1;1;2\r\n2;1;1\r\n4;1;3\r\n");
        string text =
            "// my board\r\n{\r\n\t\"Send\": \"{ States }\\\\n\", \"STATES\": \"2\", \"order\": \"wires.csv\",\r\n}\r\n";
        File.WriteAllText(folder.PathTo("b.json"), text, Encoding.GetEncoding(encoding));
        Assert.Equal("0101\n"u8.ToArray(), BoardProfiles.Read(folder.PathTo("b.json")).Encode(new([1, 0, 1])).Single());
    }

    [Fact]
    public void Mutated_profiles_give_a_clear_error_or_a_board_whose_emulator_holds_what_is_sent()
    {
        string[] seeds =
        [
            Plain,
            """{"rows": 3, "columns": 3, "states": 8, "send": "{0x7E}{states:1-4}", "then": ["{0x7F}{states:5-9}"], "encoding": "packed", "bitOrder": "lsb"}""",
            """{"rows": 1, "columns": 9, "values": [3, 1, 2], "send": "x{states};", "encoding": "hex", "separator": " "}""",
            """{"rows": 1, "columns": 5, "states": 5, "send": "{states};", "encoding": "bits"}""",
            """{"beams": 12, "firstBeam": 3, "send": "B{index:2};", "readBack": "?", "readBackExpect": "{index}"}""",
        ];
        var (random, boards) = (new SeededRandom(15), 0);
        foreach (string text in Enumerable.Range(0, 3000).Select(i => Lab.Mutated(seeds[i % seeds.Length], "0123456789{}:-,\" x[é", random)))
        {
            BoardProtocol? protocol = null;
            var error = Record.Exception(() => protocol = Parse(text));
            Assert.True(error is null or BadInputException, $"{text}\n{error}");
            if (protocol is { Info.Elements: < 1000 })
            {
                var (panel, pattern) = (new Panel(protocol.Info), Lab.Random(protocol.Info, random));
                var emulator = new ProfileEmulator(protocol, panel) { Hardware = new Mute() };
                Array.ForEach(protocol.Encode(pattern), command => emulator.Receive(command));
                boards += pattern.Equals(panel.Latched) ? 1 : 0;

                // A digit next to a number, or two commands alike, are the profile's own ambiguity.
                Assert.True(
                    pattern.Equals(panel.Latched) || protocol.Profile.Encoding == StateEncoding.Digits
                        || protocol.Commands.Count > 1,
                    text);
            }
        }

        Assert.InRange(boards, 300, 3000);
    }

    [NeedsFact("python:jsonschema")]
    public void The_ready_profiles_suit_the_schema_that_init_writes_and_a_wrong_one_does_not()
    {
        using var folder = new TempFolder();
        Workspace.Create(folder.Root);
        Tool.Python(
            """
            import glob, json, os, sys, jsonschema
            paths = [p for kind in ("boards", "generators", "turntables") for p in glob.glob(f"{sys.argv[1]}/calibration/{kind}/*.json")]
            assert len(paths) >= 8
            for path in paths:
                profile = json.load(open(path))
                schema = jsonschema.Draft7Validator(json.load(open(os.path.join(os.path.dirname(path), profile["$schema"]))))
                schema.validate(profile)
                assert not schema.is_valid({**profile, "baud": "fast"})
            """,
            folder.Root);
    }

    private static BoardProtocol Parse(string json) =>
        BoardProfiles.Parse(JsonInput.Parse(json, "board.json"), "board.json", ".");

    private sealed class Mute : IBoardHardware
    {
        public TimeSpan Now => default;

        public void Send(ReadOnlySpan<byte> bytes)
        {
        }

        public void After(TimeSpan delay, Action action) => throw new NotSupportedException();

        public void Reboot() => throw new NotSupportedException();
    }
}
