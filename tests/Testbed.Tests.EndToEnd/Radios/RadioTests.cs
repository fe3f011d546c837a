using System.Net;
using System.Net.Sockets;
using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Storage;
using Xunit.Abstractions;

namespace Testbed.Tests.EndToEnd;

public sealed class RadioTests(ITestOutputHelper output) : IDisposable
{
    private readonly TempFolder _folder = new();

    [NeedsTheory("python:gnuradio")]
    [InlineData("push-pull", true)]
    [InlineData("pub-sub", false)]
    public void A_payload_comes_back_through_a_GNU_Radio_flowgraph(string pattern, bool receiveTags)
    {
        string payload = _folder.Write("message.txt", "Through a surface, a flowgraph, and back again.");
        using var port = new TcpListener(IPAddress.Loopback, 0);
        port.Start();
        string transmit = $"tcp://{port.LocalEndpoint}";
        port.Stop();
        using var flowgraph = Tool.Start(Tool.PythonPath, ["-B", Repository.PathTo("flowgraphs", "channel_model.py"), "--antennas", "2", "--transmit", transmit, "--receive", "tcp://127.0.0.1:*",
            "--noise", "0.02", "--receive-pattern", pattern, "--transmit-pattern", pattern, .. receiveTags ? Array.Empty<string>() : ["--no-receive-tags", "--transmit-tags"]]);
        try
        {
            string receive = flowgraph.StandardOutput.ReadLine()?.Split(' ')[^1] ?? throw new InvalidOperationException(flowgraph.StandardError.ReadToEnd());
            var result = Testbed(["run", "--out", "run", .. Set(
                "elements=16", "receiveAntennas=2", "symbolsPerBlock=64", $"payload={payload}", "radio.driver=zmq", "radio.zmq.simulateChannel=true", "radio.zmq.leadMs=10", "radio.zmq.timeoutMs=60000",
                $"radio.zmq.transmit={transmit}", $"radio.zmq.receive={receive}", $"radio.zmq.receivePattern={pattern}", $"radio.zmq.transmitPattern={pattern}",
                $"radio.zmq.receiveTags={receiveTags}", $"radio.zmq.transmitTags={!receiveTags}")]).Expect(0).Json;
            output.WriteLine(result.ToString());
            Assert.Equal(File.ReadAllBytes(payload), File.ReadAllBytes(_folder.PathTo("run", "payload.bin")));
            Assert.InRange(result.GetProperty("nmseUpToPhaseDb").GetDouble(), -60, -28);
            Assert.Equal(2500, result.GetProperty("figures").GetProperty("carrierOffsetHz").GetDouble(), 1.0);
            Assert.Equal(20, result.GetProperty("figures").GetProperty("clockOffsetPpm").GetDouble(), 1.0);
        }
        finally
        {
            flowgraph.Kill();
        }
    }

    [NeedsFact("python:gnuradio")]
    public void The_hardware_flowgraphs_call_only_what_GNU_Radio_has() => Assert.Equal("", Tool.Python("""
        import runpy, sys
        from unittest import mock
        from gnuradio import gr, iio, uhd
        sys.dont_write_bytecode = True
        sys.path.insert(0, sys.argv[1])
        import link
        def stand_in(kind):
            radio = mock.Mock(spec=kind)
            if hasattr(kind, 'get_samp_rate'):
                radio.get_samp_rate.return_value = 1e6
            return mock.Mock(return_value=radio)
        for module, name in (uhd, 'usrp_sink'), (uhd, 'usrp_source'), (iio, 'fmcomms2_sink_fc32'), (iio, 'fmcomms2_source_fc32'):
            setattr(module, name, stand_in(getattr(module, name)))
        gr.top_block, link.from_testbed, link.to_testbed, link.run = mock.Mock(), mock.Mock(), mock.Mock(), mock.Mock()
        for name, more in ('usrp', ['--clock', 'external']), ('pluto', []):
            sys.argv = [name, '--device', 'none', '--frequency', '5e9', '--transmit', 'a', '--receive', 'b'] + more
            runpy.run_module(name, run_name='__main__')
        assert link.run.call_count == 2
        """, Repository.PathTo("flowgraphs")).Output);

    [NeedsFact("python:jsonschema", "shared")]
    public void Our_metadata_is_valid_SigMF_and_a_runs_recording_gives_its_estimate()
    {
        int blocks = Testbed(["run", "radio", "--out", "run", .. Set("capture.keepSamples=true", "radio.frequencyHz=5.5e9", "radio.impairments.slipRate=0.01")]).Expect(0).Json.GetProperty("blocks").GetInt32();
        Testbed("waveform", "export", "radio", "--out", "tx", "--format", "ci16", "--set", "schedule.revision=2").Expect(0);
        Tool.Python("""
            import json, jsonschema, sys
            for path in sys.argv[3:]:
                meta = json.load(open(path))
                jsonschema.validate(meta, json.load(open(sys.argv[1])))
                assert [a['testbed:block'] for a in meta['annotations']] == list(range(int(sys.argv[2])))
                starts = [a['core:sample_start'] for a in meta['annotations']]
                assert starts == sorted(starts)
            """, Path.Combine(Repository.SharedData, "sigmf", "sigmf-schema.json"), $"{blocks}", _folder.PathTo("run", "samples.sigmf-meta"), _folder.PathTo("tx.sigmf-meta"));
        Testbed("decode", "run/samples.sigmf-meta", "--out", "again.npz").Expect(0);
        Assert.Equal(ArrayFile.Read(_folder.PathTo("run", "estimate.npz"))["cascaded"].Data, ArrayFile.Read(_folder.PathTo("again.npz"))["cascaded"].Data);
    }

    [NeedsFact("python:scipy")]
    public void An_exported_waveform_recorded_by_other_tools_is_cut_and_decoded()
    {
        string[] experiment = ["elements=16", "receiveAntennas=2", "capture.dwellMs=0.5"];
        Testbed(["waveform", "export", "--out", "tx", .. Set(experiment)]).Expect(0);
        Tool.Python("""
            import json, os, sys, numpy as np
            from scipy.signal import resample_poly
            os.chdir(sys.argv[1])
            rng = np.random.default_rng(1)
            draw = lambda *shape: (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / 2 ** .5
            x, board = np.fromfile('tx.sigmf-data', np.complex64).reshape(-1, 2), np.load('tx.patterns.npz')
            H, G = draw(2, 16) / 8, draw(16, 2)
            np.savez('truth.npz', cascaded=H[:, :, None] * G)
            channels = np.einsum('mn,kn,nl->kml', H, np.exp(2j * np.pi * board['states'] / 65536), G)
            slot = np.minimum((np.arange(len(x)) / 1e6 / board['slotSeconds'][0]).astype(int), len(channels) - 1)
            y = resample_poly(np.vstack([np.zeros((30001, 2)), np.einsum('tml,tl->tm', channels[slot], x)]), 6, 5, window=('kaiser', 9))
            y = y * np.exp(-2j * np.pi * 3100 / 1.2e6 * np.arange(len(y)))[:, None] / 2.5 + .004 * draw(*y.shape) + .03
            iq = np.ascontiguousarray(y).view(float)
            def sigmf(name, kind, data):
                data.tofile(name + '.sigmf-data')
                json.dump({'global': {'core:datatype': kind, 'core:sample_rate': 1.2e6, 'core:num_channels': 2}}, open(name + '.sigmf-meta', 'w'))
            sigmf('rx', 'ci16_be', np.round(iq * 32767).astype('>i2'))
            sigmf('clipped', 'ci8', np.clip(np.round(iq * 2000), -128, 127).astype('i1'))
            sigmf('gap', 'cf32_le', np.vstack([iq[:-12000], iq[-11990:], iq[:999]]).astype('<f4'))
            sigmf('short', 'cf32_le', iq[:-5000].astype('<f4'))
            for m in range(2):
                np.round(iq[:, 2 * m:2 * m + 2] * 128 + 127.5).astype('u1').tofile(f'{m}.raw')
            np.fromfile('1.raw', 'u1')[20:].tofile('early.raw')
            np.full_like(np.fromfile('1.raw', 'u1'), 127).tofile('dead.raw')
            """, _folder.Root);
        ToolResult Cut(params string[] arguments) => Testbed(["waveform", "cut", "--experiment", "tx.sigmf-meta", "--out", "blocks.npz", .. arguments]);
        foreach (string[] input in new string[][] { ["rx.sigmf-meta"], ["0.raw", "1.raw", "--format", "cu8", "--sample-rate", "1.2e6"] })
        {
            Assert.Equal(-3100, Cut(input).Expect(0).Json.GetProperty("figures").GetProperty("carrierOffsetHz").GetDouble(), 2.0);
            Testbed("decode", "blocks.npz", "--model", "ris", "--constellation", "16psk", "--out", "estimate.npz").Expect(0);
            var (estimate, truth) = (ArrayFile.Read(_folder.PathTo("estimate.npz"))["cascaded"], ArrayFile.Read(_folder.PathTo("truth.npz"))["cascaded"]);
            Vectors.Scale(estimate.Data, 2.5);
            Assert.InRange(Scores.NmseUpToPhase(estimate, truth), 0, 1e-3);
        }

        ToolResult Beside(string file) => Cut("0.raw", file, "--format", "cu8", "--sample-rate", "1.2e6");
        Assert.Contains("10 samples later in 0.raw", Beside("early.raw").Expect(2).Error);
        Assert.Contains("named twice", Beside("0.raw").Expect(2).Error);
        Assert.Contains("not heard in dead.raw", Beside("dead.raw").Expect(0).Json.GetProperty("warnings")[0].GetString());
        Assert.Contains("export's patterns", Testbed("waveform", "cut", "rx.sigmf-meta", "--experiment", "tx.sigmf-meta", "--out", "tx.patterns.npz").Expect(2).Error);

        var programme = new Programme(new Settings().With(experiment));
        string Refusal(string name, StatedSamples stated) => Assert.Throws<BadInputException>(() =>
        {
            var job = new JobContext();
            using var recording = new Recording([_folder.PathTo($"{name}.sigmf-meta")], stated, programme.Design.Settings, default);
            RecordingCutter.Cut(programme, recording, new Findings(job.Logger), job);
        }).Cause;
        Assert.Contains("the receiver clipped", Refusal("clipped", new()));
        Assert.Contains("sync was lost", Refusal("gap", new()));
        Assert.Contains("before the last block", Refusal("short", new()));
        Assert.Contains("Wrong channel count", Refusal("rx", new(Channels: 4)));
        Assert.Contains("no sync was found", Refusal("rx", new(SampleRateHz: 1e6)));
    }

    public void Dispose() => _folder.Dispose();

    private static IEnumerable<string> Set(params string[] assignments) => assignments.SelectMany(assignment => new[] { "--set", assignment });

    private ToolResult Testbed(params string[] arguments) => Tool.Testbed(_folder.Root, [.. arguments, "--json"]);
}
