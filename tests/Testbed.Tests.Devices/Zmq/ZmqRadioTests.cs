using Testbed.Bench;
using Testbed.Devices;
using Testbed.Measuring;
using Testbed.Numerics;
using Testbed.Procedures;
using Testbed.Storage;

namespace Testbed.Tests.Devices;

public sealed class ZmqRadioTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Lost_messages_are_noticed_and_their_blocks_captured_again(bool tags)
    {
        using var flowgraph = new Loopback(2, tags, loses: n => n is 22 or 50);
        var result = Run(flowgraph, [$"radio.zmq.receiveTags={tags}"]);
        Assert.True(result.Figures["recapturedBlocks"] >= 2);
        Assert.True(result.Trusted);
        Assert.InRange(result.NmseUpToPhaseDb!.Value, -400, -40);
    }

    [Theory]
    [InlineData("Wrong channel count", 3, true, true)]
    [InlineData("Wrong channel count", 1, true, true)]
    [InlineData("Header mismatch", 2, true, false)]
    [InlineData("Header mismatch", 2, false, true)]
    public void A_flowgraph_of_another_form_is_refused(string cause, int channels, bool sendsTags, bool expectsTags)
    {
        using var flowgraph = new Loopback(channels, sendsTags);
        Assert.StartsWith(cause, Assert.Throws<DeviceFaultException>(() => Run(flowgraph, [$"radio.zmq.receiveTags={expectsTags}"])).Cause);
    }

    [Fact]
    public void Continuous_capture_runs_over_the_sockets()
    {
        using var flowgraph = new Loopback(2);
        Assert.InRange(Run(flowgraph, ["capture.mode=continuous", "capture.dwellMs=2", "radio.zmq.leadMs=30", "capture.retries=50"]).NmseUpToPhaseDb!.Value, -400, -40);
    }

    [Fact]
    public void A_flowgraph_that_is_silent_from_the_start_is_dead()
    {
        using var flowgraph = new Loopback(2);
        flowgraph.FallSilent();
        Assert.StartsWith("Dead flowgraph", Assert.Throws<DeviceFaultException>(() => Run(flowgraph, ["radio.zmq.timeoutMs=200"])).Cause);
    }

    [Fact]
    public void A_run_whose_flowgraph_dies_is_resumed_with_another()
    {
        var folder = new RunFolder(_folder.PathTo("run"));
        using (var dying = new Loopback(2))
        {
            var job = new JobContext { Progress = progress => (progress.Done > 12 ? dying : null)?.FallSilent() };
            Assert.StartsWith("Dead flowgraph", Assert.Throws<DeviceFaultException>(() => Run(dying, ["radio.zmq.timeoutMs=2500"], job)).Cause);
        }

        using var fresh = new Loopback(2);
        Assert.InRange(new RunJob().Resume(Settings(fresh), folder, new JobContext()).NmseUpToPhaseDb!.Value, -400, -40);
    }

    [Fact]
    public void A_real_radio_before_an_emulated_board_is_a_doubt()
    {
        using var flowgraph = new Loopback(2);
        Assert.Contains(Run(flowgraph, ["radio.zmq.simulateChannel=false", "elements=4"]).Doubts, doubt => doubt.Contains("emulated"));
    }

    [Theory]
    [InlineData("null")]
    [InlineData("5555")]
    [InlineData("tcp://127.0.0.1")]
    public void An_address_that_is_none_is_bad_input(string address)
    {
        using var flowgraph = new Loopback(2);
        Assert.Contains("radio.zmq.transmit", Assert.Throws<BadInputException>(() => Run(flowgraph, [$"radio.zmq.transmit={address}"])).Cause);
    }

    [Fact]
    public void A_port_that_is_taken_is_named()
    {
        using var flowgraph = new Loopback(2);
        Assert.Contains("taken", Assert.Throws<DeviceFaultException>(() => Run(flowgraph, [$"radio.zmq.transmit={flowgraph.Receive}"])).Cause);
    }

    [NeedsFact("python:pmt")]
    public void A_header_with_tags_of_every_type_is_passed_over_and_no_damage_to_it_throws()
    {
        byte[] header = Convert.FromHexString(Tool.Python("""
            import pmt, struct
            values = [pmt.PMT_T, pmt.PMT_NIL, pmt.from_long(5), pmt.from_long(1 << 40), pmt.from_complex(1j), pmt.cons(pmt.PMT_T, pmt.PMT_F),
                      pmt.make_tuple(pmt.from_uint64(1), pmt.from_double(.5)), pmt.make_vector(2, pmt.PMT_T), pmt.to_pmt({'a': 1, 'b': 'c'})]
            values += [getattr(pmt, f'init_{t}vector')(3, [1, 2, 3]) for t in 'u8 s8 u16 s16 u32 s32 u64 s64 f32 f64 c32 c64'.split()]
            tags = b''.join(struct.pack('<Q', 7) + b''.join(pmt.serialize_str(p) for p in (pmt.intern('rx_time'), v, pmt.PMT_F)) for v in values)
            print((struct.pack('<HBQQ', 0x5FF0, 1, 12345, len(values)) + tags).hex())
            """).Output.Trim());
        Assert.Equal((header.Length, 12345), TagHeader.Read([.. header, .. new byte[64]]));
        var random = new SeededRandom(1);
        for (int round = 0; round < 5000; round++)
        {
            byte[] damaged = header[..(1 + random.Next(header.Length))];
            damaged[random.Next(damaged.Length)] = (byte)random.Next(round % 2 == 0 ? 256 : 14);
            Assert.InRange(TagHeader.Read(damaged)?.Length ?? 0, 0, damaged.Length);
        }
    }

    public void Dispose() => _folder.Dispose();

    private static Settings Settings(Loopback flowgraph) => new Settings().With(
        "receiveAntennas=2", "elements=16", "radio.driver=zmq", "radio.zmq.simulateChannel=true", "radio.zmq.leadMs=2", "radio.zmq.timeoutMs=30000", "radio.zmq.maxDelayMs=100",
        $"radio.zmq.transmit={flowgraph.Transmit}", $"radio.zmq.receive={flowgraph.Receive}");

    private RunResult Run(Loopback flowgraph, string[] changes, JobContext? job = null) =>
        new RunJob().Start(Settings(flowgraph).With(changes), new RunFolder(_folder.PathTo("run")), job ?? new JobContext());
}
