using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Testbed.Bench;
using Testbed.Devices;
using Testbed.Measuring;
using Testbed.Storage;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>
/// One stepwise run with each radio's defaults, on the emulated board. Both loop two channels back in real time, in
/// packets of 1,000 samples. The rate is that of the training's blocks, references included, once sync is found.
/// </summary>
internal sealed class SoapyBenchmark : IBenchmark
{
    public string Name => "soapy";

    public IEnumerable<Figure> Run()
    {
        double zmq = Zmq(Repository.PathTo("tests", "Testbed.Benchmarks", "peers", "paced_flowgraph.py"), Repository.PathTo("flowgraphs"));
        double unpaced = Zmq(Repository.PathTo("flowgraphs", "channel_model.py"), "--antennas", "2");
        double timed = BlocksPerSecond(SoapyLoopback.Settings()), steady = BlocksPerSecond(SoapyLoopback.Settings("time=0"));

        // A slow flowgraph must not flatter us, so zmq is credited with all that its lead allows.
        double bound = Math.Max(zmq, 1000 / new ZmqSettings().LeadMs);
        yield return new("Blocks a second with timed bursts", $"{timed:F0}; zmq {zmq:F0}, at best {bound:F0}: {timed / bound:F1}×", "5×", timed >= 5 * bound);
        yield return new("The same from a device without a clock", $"{steady:F0}");
        yield return new("zmq with a flowgraph that returns samples at once, as no radio can", $"{unpaced:F0}");
    }

    private static double Zmq(params string[] script)
    {
        using var port = new TcpListener(IPAddress.Loopback, 0);
        port.Start();
        string transmit = $"tcp://{port.LocalEndpoint}";
        port.Stop();
        using var flowgraph = Tool.Start(Tool.PythonPath, ["-B", .. script, "--transmit", transmit, "--receive", "tcp://127.0.0.1:*"]);
        try
        {
            string receive = flowgraph.StandardOutput.ReadLine()?.Split(' ')[^1] ?? throw new InvalidOperationException(flowgraph.StandardError.ReadToEnd());
            return BlocksPerSecond(["radio.driver=zmq", $"radio.zmq.transmit={transmit}", $"radio.zmq.receive={receive}"]);
        }
        finally
        {
            flowgraph.Kill();
        }
    }

    private static double BlocksPerSecond(string[] radio)
    {
        using var folder = new TempFolder();
        List<(JobProgress Progress, long At)> steps = [];
        var job = new JobContext { Progress = progress => steps.Add((progress, Stopwatch.GetTimestamp())) };
        new RunJob().Start(new Settings().With(["elements=128", "receiveAntennas=2", .. radio]), new RunFolder(folder.PathTo("run")), job);
        var training = steps.Where(step => step.Progress.Done > 0).GroupBy(step => step.Progress.Stage).MaxBy(stage => stage.Count())!;
        var (first, last) = (training.First(), training.Last());
        return (last.Progress.Done - first.Progress.Done) / Stopwatch.GetElapsedTime(first.At, last.At).TotalSeconds;
    }
}
