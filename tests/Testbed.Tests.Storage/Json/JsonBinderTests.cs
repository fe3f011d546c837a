using System.ComponentModel.DataAnnotations;
using System.Text.Json.Nodes;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

public sealed class JsonBinderTests
{
    internal const string Clean = """
        { "name": "a", "seed": 9007199254740993, "snrDb": 2.5, "blocks": 1000, "verify": true, "order": "low-bit-first", "phases": [0, 180],
          "radio": { "path": "007", "gain": 3 }, "tiles": [{ "port": "x" }], "vary": { "radio.gain": [1, 2] }, "extra": { "a": { "b": 1 } } }
        """;

    internal enum BitOrder
    {
        HighBitFirst,
        LowBitFirst,
    }

    [Fact]
    public void A_file_as_people_write_it_gives_the_clean_result()
    {
        var typed = Bind("""
            // from the lab book
            { "$schema": "x", "NAME": "a", "Seed": "9007199254740993", "snrdb": "2,5", "blocks": 1e3, "verify": "TRUE", "order": "LowBitFirst", /* so */
              "phases": ["0", 180.0,], "radio.path": "007", "Radio": { "gain": " 3 " }, "tiles": [{ "Port": "x", }], "vary": { "radio.gain": [1, 2] }, "extra": { "a": { "b": 1 } }, }
            """);
        Assert.Equal(JsonOutput.ToText(Bind(Clean)), JsonOutput.ToText(typed));
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(Clean), JsonOutput.ToNode(typed)));
    }

    [Theory]
    [InlineData("""{ "snr_db": 1 }""", "unknown key 'snr_db'. Did you mean 'snrDb'?")]
    [InlineData("""{ "gain": 1 }""", "Did you mean 'radio.gain'?")]
    [InlineData("""{ "radio": { "seed": 1 } }""", "unknown key 'radio.seed'. Did you mean 'seed'?")]
    [InlineData("""{ "tiles": [{ "prot": "x" }] }""", "unknown key 'tiles[0].prot'. Did you mean 'tiles[0].port'?")]
    [InlineData("""{ "tiles": [{}] }""", "'tiles[0].port' is missing")]
    [InlineData("""{ "radio": { "gain": 11 } }""", "'radio.gain' is 11, which is out of range. Give a value from 0 to 10")]
    [InlineData("""{ "phases": [0, 400] }""", "'phases[1]' is 400")]
    [InlineData("""{ "blocks": 2.5 }""", "whole number")]
    [InlineData("""{ "blocks": 1e10 }""", "no larger than 2147483647")]
    [InlineData("""{ "blocks": "1,000" }""", "decimals or thousands")]
    [InlineData("""{ "snrDb": "NaN" }""", "finite number")]
    [InlineData("""{ "snrDb": 1e999 }""", "finite number")]
    [InlineData("""{ "seed": null }""", "'seed' cannot be null")]
    [InlineData("""{ "name": null }""", "'name' cannot be null")]
    [InlineData("""{ "radio": "zmq" }""", "radio.path, radio.gain")]
    [InlineData("""{ "order": "low-bit-frist" }""", "Did you mean 'low-bit-first'?")]
    [InlineData("""{ "seed": 1, "SEED": 2 }""", "given twice")]
    [InlineData("{ \"seed\": 1,\n\"seed\": 2 }", "line 2: the key 'seed' is given twice")]
    [InlineData("{\n\"seed\": 1\n\"blocks\": 2 }", "line 3: this is not valid JSON")]
    [InlineData("""{ "name": "C:\data" }""", "In a path write")]
    [InlineData("""{ “name”: 1 }""", "straight double quotes")]
    [InlineData("""{ "name": "\ud800" }""", "half a character")]
    [InlineData("{} {}", "not valid JSON")]
    [InlineData("[]", "no JSON object")]
    [InlineData("// nothing", "a.json")]
    public void Faults_name_the_key_or_the_line(string json, string message) => Assert.Contains(message, Judge.Refusal(() => Bind(json)));

    [Fact]
    public void Deep_nesting_is_refused() => Assert.Contains("no deeper than 64", Judge.Refusal(() => Bind(new string('[', 100_000))));

    [Fact]
    public void An_overlay_merges_objects_replaces_lists_and_leaves_the_original()
    {
        var before = Bind(Clean);
        var after = JsonBinder.Overlay(before, JsonInput.Parse("""{ "radio": { "gain": 5 }, "phases": 90, "snrDb": null, "extra": { "a": { "c": 2 } } }""", "b"), "b");
        Assert.Equal((new Radio { Path = "007", Gain = 5 }, null), (after.Radio, after.SnrDb));
        Assert.Equal([90], after.Phases);
        Assert.Equal("""{"a":{"b":1,"c":2}}""", after.Extra!.ToJsonString());
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(Clean), JsonOutput.ToNode(before)));
    }

    [Theory]
    [InlineData("radio.path", "1e3", """ "radio":{"path":"1e3","gain":3} """)]
    [InlineData("RADIO.PATH", "null", """ "radio":{"path":null,"gain":3} """)]
    [InlineData("name", "null", """ "name":"null" """)]
    [InlineData("name", "[a,b]", """ "name":"[a,b]" """)]
    [InlineData("phases", "0, 90,270", """ "phases":[0,90,270] """)]
    [InlineData("phases", "[45]", """ "phases":[45] """)]
    [InlineData("phases", "", """ "phases":[] """)]
    [InlineData("phases[1]", "90", """ "phases":[0,90] """)]
    [InlineData("tiles.1.port", "y", """ "tiles":[{"port":"x"},{"port":"y"}] """)]
    [InlineData("radio", """{"gain":1}""", """ "radio":{"path":"007","gain":1} """)]
    [InlineData("vary.radio.gain", "4,5", """ "vary":{"radio.gain":[4,5]} """)]
    [InlineData("extra.a.c", "true", """ "extra":{"a":{"b":1,"c":true}} """)]
    public void Set_reads_text_by_the_type_of_the_setting(string key, string value, string expected) =>
        Assert.Contains(expected.Trim(), JsonOutput.ToText(JsonBinder.Set(Bind(Clean), key, value, "--set"), indented: false));

    [Theory]
    [InlineData("snrDb", "10,20", "takes one value")]
    [InlineData("tiles.5.port", "y", "has no item '5'")]
    [InlineData("radio..gain", "1", "is not a key")]
    [InlineData("radio.gian", "1", "Did you mean 'radio.gain'?")]
    [InlineData("seed.low", "1", "'seed' cannot be")]
    public void Set_refuses_what_it_cannot_be_sure_of(string key, string value, string message) =>
        Assert.Contains(message, Judge.Refusal(() => JsonBinder.Set(Bind(Clean), key, value, "--set")));

    [Fact]
    public void Numbers_that_json_lacks_become_null() => Assert.Equal(
        """{"nmseDb":null,"nested":{"a":null},"point":[1,-2]}""",
        JsonOutput.ToText(new { NmseDb = double.NegativeInfinity, Nested = new JsonObject { ["a"] = double.NaN }, Point = new Complex(1, -2) }, indented: false));

    internal static Sample Bind(string json) => JsonBinder.Bind<Sample>(JsonInput.Parse(json, "a.json"), "a.json");

    internal sealed record Radio
    {
        public string? Path { get; init; }

        [Range(0, 10)]
        public int Gain { get; init; }
    }

    internal sealed record Tile
    {
        public required string Port { get; init; }
    }

    internal sealed record Sample
    {
        public string Name { get; init; } = "";

        public long Seed { get; init; }

        public double? SnrDb { get; init; }

        public int? Blocks { get; init; }

        public bool Verify { get; init; }

        public BitOrder Order { get; init; }

        [Range(0, 360)]
        public IReadOnlyList<double> Phases { get; init; } = [];

        public Radio Radio { get; init; } = new();

        public IReadOnlyList<Tile> Tiles { get; init; } = [];

        public IReadOnlyDictionary<string, IReadOnlyList<JsonNode?>> Vary { get; init; } = new Dictionary<string, IReadOnlyList<JsonNode?>>();

        public JsonObject? Extra { get; init; }
    }
}
