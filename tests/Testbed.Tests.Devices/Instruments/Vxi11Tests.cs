using System.Text;
using Microsoft.Extensions.Logging.Abstractions;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Simulation;

namespace Testbed.Tests.Devices;

public sealed class Vxi11Tests : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);
    private readonly Lab _lab = new();
    private readonly Settings _settings = ExperimentDesign.Resolve(
        new Settings().With("radio.driver=scpi", "radio.scpi.points=201", "radio.scpi.timeoutMs=30000"));

    public void Dispose() => _lab.Dispose();

    // With 7, commands are split too; 3223 is the length of a trace with its header, so its answer is an exact multiple.
    [Theory]
    [InlineData(7)]
    [InlineData(1024)]
    [InlineData(3223)]
    public void The_driver_reads_the_same_as_over_the_raw_socket(int chunkBytes) =>
        Assert.Equal(Sweep(Serve(null).Address), Sweep($"TCPIP0::127.0.0.1,{Serve(chunkBytes).Port}::inst0::INSTR"));

    [NeedsFact("python:pyvisa_py")]
    public void Pyvisa_finds_the_emulator_through_its_port_mapper_and_reads_what_our_driver_does()
    {
        int port = Serve(1024).Port;
        var ours = Sweep($"vxi11://127.0.0.1:{port}");
        var theirs = Tool.Python(
            """
            import json, sys, pyvisa, pyvisa_py.protocols.rpc as rpc
            rpc.PMAP_PORT = int(sys.argv[1])
            vna = pyvisa.ResourceManager("@py").open_resource("TCPIP::127.0.0.1::INSTR", timeout=30000)
            assert vna.query("*IDN?").startswith("Keysight")
            vna.write("OUTP ON;:SENS1:SWE:MODE SING")
            print(json.dumps(vna.query_binary_values("CALC1:DATA? SDATA", datatype="d")))
            vna.close()
            """,
            $"{port}").Json.EnumerateArray().Select(number => number.GetDouble());
        Assert.Equal(ours.SelectMany(z => new[] { z.Real, z.Imaginary }), theirs);
        Assert.Equal(Sweep(Serve(null).Address), ours);
    }

    [Fact]
    public void Without_a_port_it_asks_the_mapper_and_takes_the_raw_socket_where_there_is_none()
    {
        var address = new Uri(InstrumentAddress.ToPort("TCPIP::127.0.0.1::INSTR"));
        int raw = Serve(null).Port, noMapper = _lab.Own(new MockServer(_ => { })).Port;
        using ITransport mapped = Vxi11Transport.Connect(address, Patience, Serve(1024).Port, raw),
        plain = Vxi11Transport.Connect(address, Patience, noMapper, raw);
        Assert.Equal((true, true), (mapped is Vxi11Transport, plain is TcpTransport));
        byte[] answer = new byte[8];
        mapped.Write("*OPC?"u8);
        Assert.Equal("1\n", Encoding.ASCII.GetString(answer, 0, mapped.Read(answer, Patience)));
    }

    [Fact]
    public void A_server_of_another_kind_is_a_fault_that_shows_its_bytes()
    {
        var server = _lab.Own(new MockServer(stream =>
        {
            stream.Write("SSH-2.0-Mock\r\n"u8);
            stream.CopyTo(Stream.Null);
        }));
        Assert.Contains(
            "'SSH-2.0-Mock", Assert.Throws<DeviceFaultException>(() => Sweep($"vxi11://127.0.0.1:{server.Port}")).Cause);
    }

    private TcpConnector Serve(int? chunkBytes)
    {
        var scene = new Scene { H = new ComplexMatrix(1, 1, [new(0.3, -0.4)]), G = [new ComplexMatrix(1, 1, [1])] };
        var panel = new Panel(new(1, 1, Signals.StateTable.Uniform(1)));
        var (instrument, connector) =
            (new ScpiDriver().Emulator(_settings, new Air(scene, 0, new SeededRandom(1)), panel), new TcpConnector());
        _lab.Own(
            new BoardHost(
                chunkBytes is { } most ? new Vxi11Emulator(instrument, connector.Port, most) : instrument, connector));
        return connector;
    }

    private Complex[] Sweep(string address)
    {
        using var driver = ScpiDriver.Connect(_settings, address, NullLogger.Instance);
        driver.Open(default);
        return ((INetworkAnalyser)driver).Sweep(0, default).Data;
    }
}
