using Testbed.Bench;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed class HostConventionTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Variables_go_over_the_files_and_under_the_command_line()
    {
        _folder.Write("appsettings.json", """{ "elements": 16, "surface": { "bits": 4 } }""");
        Run(["run", "ris", "--out", "run", "--seed", "3"], ("TESTBED_ELEMENTS", "4"), ("TESTBED_seed", "2"), ("Surface__Bits", "3"), ("NAME", "a computer"), ("TESTBED_TRACE", "0")).Expect(0);

        var (_, settings) = ProcedureKind.Of(new RunFolder(_folder.PathTo("run")));
        Assert.Equal((4, 3L, 3, "ris"), (settings.Elements, settings.Seed, settings.Surface.Bits, settings.Name));
        Assert.Contains("TESTBED_surfce__port", Run(["plan"], ("TESTBED_surfce__port", "x")).Expect(2).Error);
    }

    [Fact]
    public void The_standard_logging_section_sets_the_level_of_each_category()
    {
        _folder.Write("appsettings.json", """{ "elements": 4, "Logging": { "LogLevel": { "Default": "Information", "Microsoft.AspNetCore": "Warning" } } }""");
        Assert.Contains("information: Finished", Run(["run"]).Expect(0).Error);
        Assert.Empty(Run(["run"], ("Logging__Console__LogLevel__run", "None")).Expect(0).Error);
    }

    [Fact]
    public void The_serilog_section_adds_sinks_keeps_standard_output_clean_and_is_not_stored()
    {
        _folder.Write("appsettings.json", """
            { "elements": 4, "Serilog": { "MinimumLevel": "Information", "WriteTo": [
              { "Name": "Console", "Args": { "outputTemplate": "<{Message}>{NewLine}" } }, { "Name": "File", "Args": { "path": "bench.log" } } ] } }
            """);
        var run = Run(["run", "--out", "run", "--json"]).Expect(0);

        Assert.True(run.Json.GetProperty("trusted").GetBoolean());
        Assert.Single(run.Error.Split('\n'), line => line.Contains("Finished", StringComparison.Ordinal));
        Assert.Contains("<Finished", run.Error);
        Assert.Contains("Finished", File.ReadAllText(_folder.PathTo("bench.log")));
        Assert.DoesNotContain("bench.log", File.ReadAllText(_folder.PathTo("run", "run.json")));
        Assert.Contains("Serilog section", Run(["plan"], ("Serilog__MinimumLevel", "loud")).Expect(2).Error);
    }

    private ToolResult Run(string[] arguments, params (string Name, string? Value)[] variables) =>
        Tool.Run("dotnet", [Tool.TestbedPath, .. arguments], _folder.Root, variables.ToDictionary());
}
