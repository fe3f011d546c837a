using System.Net;
using System.Net.Sockets;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed class OfdmRadioTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [NeedsFact("python:gnuradio")]
    public void A_payload_comes_back_through_GNU_Radios_channel_model_with_several_taps()
    {
        string payload = _folder.Write("message.txt", string.Concat(Enumerable.Repeat("Through echoes, on 64 subcarriers. ", 7)));
        using var port = new TcpListener(IPAddress.Loopback, 0);
        port.Start();
        string transmit = $"tcp://{port.LocalEndpoint}";
        port.Stop();
        using var flowgraph = Tool.Start(Tool.PythonPath, ["-B", Repository.PathTo("flowgraphs", "channel_model.py"), "--antennas", "2", "--transmit", transmit,
            "--receive", "tcp://127.0.0.1:*", "--noise", "0.002", "--carrier-offset", "2344", "--taps", "0.8", "0", "0.3j", "0", "0", "0.1+0.1j", "0", "0", "0", "0.1"]);
        try
        {
            string receive = flowgraph.StandardOutput.ReadLine()?.Split(' ')[^1] ?? throw new InvalidOperationException(flowgraph.StandardError.ReadToEnd());
            var result = Testbed(["run", "wideband", "--out", "run", .. Set(
                "elements=16", "receiveAntennas=2", "constellation=16qam", $"payload={payload}", "radio.waveform.sampleRateHz=1e6", "radio.driver=zmq",
                "radio.zmq.simulateChannel=true", "radio.zmq.leadMs=10", "radio.zmq.timeoutMs=60000", $"radio.zmq.transmit={transmit}", $"radio.zmq.receive={receive}")]).Expect(0).Json;
            Assert.Equal(File.ReadAllBytes(payload), File.ReadAllBytes(_folder.PathTo("run", "payload.bin")));
            Assert.Equal(2344, result.GetProperty("figures").GetProperty("carrierOffsetHz").GetDouble(), 1.0);
            Assert.Equal(20, result.GetProperty("figures").GetProperty("clockOffsetPpm").GetDouble(), 1.0);
            Assert.InRange(result.GetProperty("checkNmseDb").GetDouble(), -400, -22);
        }
        finally
        {
            flowgraph.Kill();
        }
    }

    [NeedsFact("python:scipy")]
    public void An_exported_waveform_that_met_echoes_elsewhere_is_cut_and_decoded()
    {
        Testbed(["waveform", "export", "wideband", "--out", "tx", .. Set("elements=16", "receiveAntennas=2")]).Expect(0);
        Tool.Python("""
            import json, os, sys, numpy as np
            from scipy.signal import resample_poly
            os.chdir(sys.argv[1])
            rng = np.random.default_rng(1)
            draw = lambda *shape: (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / 2 ** .5
            x, board = np.fromfile('tx.sigmf-data', np.complex64).reshape(-1, 2), np.load('tx.patterns.npz')
            H, G, late, later = draw(3, 2, 16) / 24, draw(2, 16, 2), [0, 3, 7], [0, 5]
            slot = np.minimum((np.arange(len(x)) / 2e6 / board['slotSeconds'][0]).astype(int), len(board['states']) - 1)
            met = sum(np.roll(x, d, axis=0) @ g.T for g, d in zip(G, later)) * np.exp(2j * np.pi * board['states'] / 65536)[slot]
            y = sum(np.roll(met, d, axis=0) @ h.T for h, d in zip(H, late))
            turns = lambda delays: np.exp(-2j * np.pi * np.outer(np.r_[-32:0, 1:33] / 128, delays))
            np.savez('truth.npz', cascaded=np.einsum('fp,pmn,fq,qnl->fmnl', turns(late), H, turns(later), G))
            y = resample_poly(np.vstack([np.zeros((30001, 2)), y]), 2, 1, window=('kaiser', 9))
            y = y * np.exp(-2j * np.pi * 6100 / 4e6 * np.arange(len(y)))[:, None] + .01 * draw(*y.shape) + .03
            np.round(np.ascontiguousarray(y).view(float) * 32767).astype('<i2').tofile('rx.raw')
            """, _folder.Root);
        ToolResult Cut(string rate) => Testbed("waveform", "cut", "rx.raw", "--format", "ci16", "--sample-rate", rate, "--experiment", "tx.sigmf-meta", "--out", "blocks.npz");
        Assert.Contains("cannot be transformed", Cut("2.2e6").Expect(2).Error);
        Assert.Equal(-6100, Cut("4e6").Expect(0).Json.GetProperty("figures").GetProperty("carrierOffsetHz").GetDouble(), 2.0);
        Testbed("decode", "blocks.npz", "--model", "ris", "--constellation", "4qam", "--out", "estimate.mat").Expect(0);
        var estimate = ArrayFile.Read(_folder.PathTo("estimate.mat"));
        double nmse = Scores.NmseUpToDelay(estimate["cascaded"], ArrayFile.Read(_folder.PathTo("truth.npz"))["cascaded"], estimate["frequency"])!.Value;
        Assert.InRange(Decibels.FromPower(nmse), -60, -33);
    }

    public void Dispose() => _folder.Dispose();

    private static IEnumerable<string> Set(params string[] assignments) => assignments.SelectMany(assignment => new[] { "--set", assignment });

    private ToolResult Testbed(params string[] arguments) => Tool.Testbed(_folder.Root, [.. arguments, "--json"]);
}
