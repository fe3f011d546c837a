using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Testbed.Bench;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed class InitTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Init_writes_files_that_run_and_keeps_those_that_are_there()
    {
        string mine = _folder.Write("experiments/hris.json", """{ "notes": "mine", "elements": 3 }""");

        var made = Tool.Testbed(_folder.Root, "init", "--json").Expect(0).Json;

        Assert.Equal(["experiments/hris.json"], made.GetProperty("kept").EnumerateArray().Select(path => path.GetString()));
        Assert.Contains("mine", File.ReadAllText(mine), StringComparison.Ordinal);
        Assert.Contains("\"$schema\"", File.ReadAllText(_folder.PathTo("experiments", "ris.json")), StringComparison.Ordinal);
        Tool.Testbed(_folder.Root, "run", "experiments/ris.json").Expect(0);
        Assert.Equal(3, Tool.Testbed(_folder.Root, "plan", "hris", "--json").Expect(0).Json.GetProperty("elements").GetInt32());
    }

    [NeedsFact("python:jsonschema")]
    public void The_schemas_accept_the_ready_files_and_reject_a_misspelt_key()
    {
        Workspace.Create(_folder.Root);

        var seen = Tool.Python("""
            import sys, json, pathlib, jsonschema
            files = [(path, json.loads(path.read_text())) for path in pathlib.Path(sys.argv[1]).rglob("*.json") if path.parent.name != "schemas"]
            checked = 0
            for path, content in files:
                if "$schema" in content:
                    validator = jsonschema.Draft7Validator(json.loads((path.parent / content["$schema"]).read_text()))
                    validator.check_schema(validator.schema)
                    validator.validate(content)
                    assert not validator.is_valid({**content, "snr": 3}), path
                    checked += 1
            print(checked)
            """, _folder.Root).Json;

        Assert.True(seen.GetInt32() >= 8);
    }

    /// <summary>TESTBED_REWRITE_DOCS=1 writes the table anew.</summary>
    [Fact]
    public void The_manual_lists_every_setting()
    {
        const string Head = "| key | default | meaning |\n| --- | --- | --- |\n";
        string path = Repository.PathTo("docs", "settings.md"), page = File.ReadAllText(path);
        var table = new StringBuilder(page[..page.IndexOf(Head, StringComparison.Ordinal)]).Append(Head);
        void List(JsonNode section, string prefix)
        {
            foreach (var (key, node) in section["properties"]!.AsObject().Where(property => property.Key != "$schema"))
            {
                string meaning = node!["description"]?.ToString() ?? throw new InvalidOperationException($"{prefix}{key} has no summary.");
                string choices = node["enum"] is JsonArray values ? $" ({string.Join(", ", values.OfType<JsonNode>().Select(value => $"`{value}`"))})" : "";
                if (node["properties"] is not null)
                {
                    List(node, $"{prefix}{key}.");
                    continue;
                }

                table.Append(CultureInfo.InvariantCulture, $"| `{prefix}{key}` | {(node["default"] is { } value ? JsonOutput.ToText(value, indented: false) : "null")} | {meaning.Replace("|", "\\|", StringComparison.Ordinal)}{choices} |\n");
                if (node["items"]?["properties"] is not null)
                {
                    List(node["items"]!, $"{prefix}{key}.N.");
                }
            }
        }

        List(SettingsSchema.Of(typeof(Settings), ""), "");

        if (Environment.GetEnvironmentVariable("TESTBED_REWRITE_DOCS") == "1")
        {
            File.WriteAllText(path, page = table.ToString());
        }

        Assert.True(page == table.ToString(), "docs/settings.md is out of date; run this test with TESTBED_REWRITE_DOCS=1.");
    }
}
