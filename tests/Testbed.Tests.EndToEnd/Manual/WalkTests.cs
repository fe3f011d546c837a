using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Testbed.Tests.EndToEnd;

/// <summary>Runs the manual's commands as written, in an empty folder, against devices in other processes.</summary>
public sealed partial class WalkTests : IDisposable
{
    private readonly TempFolder _folder = new(), _tools = new();
    private readonly List<Process> _devices = [];

    public void Dispose()
    {
        foreach (var device in _devices)
        {
            device.Kill();
            device.Dispose();
        }

        _folder.Dispose();
        _tools.Dispose();
    }

    // Its dotnet commands are steps of .ci/run.
    [NeedsFact("linux")]
    public void The_commands_of_the_README_work() => Assert.Contains("Gain over random", Walk("README.md").Output, StringComparison.Ordinal);

    [NeedsFact("linux")]
    public void The_first_walk_needs_no_hardware()
    {
        string shown = Walk("docs/walks/no-hardware.md").Output;
        Assert.Matches("Trusted +yes, checked", shown);
        Assert.Contains("Gain over random", shown, StringComparison.Ordinal);
        Assert.Contains("exit code 4", shown, StringComparison.Ordinal);
    }

    [NeedsFact("linux")]
    public void The_second_walk_reaches_a_measured_gain()
    {
        var served = Start("dotnet", Tool.TestbedPath, "emulate", "one-bit", "--driver", "scpi", "--set", "radio.frequencyHz=5.5e9");
        Walk("docs/walks/board-and-instrument.md", ("ANALYSER", Address(served)), ("BOARD", Address(served)));
        Assert.InRange(JsonElement.Parse(File.ReadAllText(_folder.PathTo("best", "result.json"))).GetProperty("measuredGainDb").GetDouble(), 8, 25);
    }

    [NeedsFact("linux", "python:gnuradio")]
    public void The_third_walk_brings_a_file_back()
    {
        using var port = new TcpListener(IPAddress.Loopback, 0);
        port.Start();
        string transmit = $"tcp://{port.LocalEndpoint}";
        port.Stop();
        var radio = Start(Tool.PythonPath, "-B", Repository.PathTo("flowgraphs", "channel_model.py"), "--antennas", "2", "--transmit", transmit, "--receive", "tcp://127.0.0.1:*");
        var board = Start("dotnet", Tool.TestbedPath, "emulate", "--driver", "native");
        Walk("docs/walks/sdr.md", ("BOARD", Address(board)), ("TRANSMIT", transmit), ("RECEIVE", Address(radio)), ("TESTBED_RADIO__ZMQ__SIMULATECHANNEL", "true"), ("TESTBED_RADIO__ZMQ__TIMEOUTMS", "20000"));
        Assert.Equal("Hello, surface\n", File.ReadAllText(_folder.PathTo("first", "payload.bin")));
    }

    [GeneratedRegex("(?s)(?<=```sh\n).*?(?=```)")]
    private static partial Regex ShellBlocks();

    private static string Address(Process device) => device.StandardOutput.ReadLine()?.Split(' ')[^1] ?? throw new InvalidOperationException(device.StandardError.ReadToEnd());

    private Process Start(string program, params string[] arguments)
    {
        _devices.Add(Tool.Start(program, arguments, _tools.Root));
        return _devices[^1];
    }

    // The service runs until it is stopped, so it gets a free port, and is stopped once it has said where it listens.
    private ToolResult Walk(string page, params (string Name, string? Value)[] variables)
    {
        string script = $$"""
            testbed() {
                if [ "$1" != serve ]; then dotnet "{{Tool.TestbedPath}}" "$@"; return; fi
                exec 3< <(TESTBED_SERVICE__URLS=http://127.0.0.1:0 exec dotnet "{{Tool.TestbedPath}}" "$@")
                grep -q http://127.0.0.1 <&3 && kill $!
            }

            """;
        var lines = ShellBlocks().Matches(File.ReadAllText(Repository.PathTo(page))).SelectMany(block => block.Value.Split('\n')).Where(line => !line.StartsWith("dotnet ", StringComparison.Ordinal));
        return Tool.Run("bash", ["-euxc", script + string.Join('\n', lines)], _folder.Root, variables.Append((Name: "TESTBED_SURFACE__TIMEOUTMS", Value: "20000")).ToDictionary()).Expect(0);
    }
}
