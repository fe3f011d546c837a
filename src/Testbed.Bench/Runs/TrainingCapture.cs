using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Bench;

/// <summary>The order in which a training's blocks are captured.</summary>
internal static class TrainingCapture
{
    /// <summary>The blocks that follow those already stored, in order. A block is final once it is yielded.</summary>
    public static IEnumerable<CapturedBlock> Blocks(Rig rig, IReadOnlyList<CapturedBlock> stored) => DriftTracking.Of(rig.Design) is { } tracked
        ? Tracked(rig, tracked, stored)
        : Enumerable.Range(stored.Count, rig.Design.Training.BlockCount - stored.Count).Select(rig.Capture);

    private static IEnumerable<CapturedBlock> Tracked(Rig rig, TrackedTraining training, IReadOnlyList<CapturedBlock> stored)
    {
        var (radio, recording) = (rig.Radio.Find<SampleRadio>(), rig.Radio.Find<RunRecording>());
        if (radio is not null && rig.SurfaceIdentity.Simulated && !rig.RadioIdentity.Simulated)
        {
            rig.Findings.Doubt("The board is emulated and the radio is not, so no pattern had any effect. Set surface.port, or radio.zmq.simulateChannel for a flowgraph without hardware.");
        }

        var capture = new TrackedCapture(training, radio, rig.Retrying, keepSamples: recording is not null);
        int index = stored.Count;
        foreach (var taken in rig.Settings.Capture.Mode == CaptureMode.Continuous
            ? capture.Continuous(stored, rig.Settings.Capture.SegmentBlocks, Player(rig, training, radio!))
            : capture.Stepwise(stored, rig.CaptureOnce))
        {
            recording?.Append(index++, taken);
            yield return taken.Block;
        }

        recording?.Finish();
        if (radio is not null)
        {
            SampleRadios.Report(radio.Receiver, rig.Findings);
        }
    }

    private static Action<int[], Action<ComplexMatrix>> Player(Rig rig, TrackedTraining training, SampleRadio radio)
    {
        var schedule = rig.Surface.Find<IStoredSchedule>()
            ?? throw new BadInputException($"The '{rig.SurfaceIdentity.Driver}' board cannot play a stored schedule.", "Set capture.mode to stepwise.");
        SampleRadios.RequireNoSensing(training, "Continuous capture");
        var slots = SampleRadios.Slots(rig.Design, rig.Symbols, radio.Waveform);
        double silenceMs = (rig.Settings.Capture.SegmentBlocks + rig.Settings.Tracking.Every + 20) * slots.Period.TotalMilliseconds;
        if (rig.Surface.Find<IWatchdog>() is not null && rig.Settings.Capture.WatchdogMs > 0 && silenceMs > rig.Settings.Capture.WatchdogMs)
        {
            throw new BadInputException($"A segment lasts up to {silenceMs:F0} ms, so the board's watchdog would end it.", "Lower capture.segmentBlocks, or raise capture.watchdogMs.");
        }

        var player = new SchedulePlayer(radio, schedule, slots, training.ReferencePattern, training.OppositePattern);
        return (blocks, received) =>
        {
            BlockRequest Request(int block) => new(block, training.Frame(block), training.Transmit(block, rig.Symbols));
            if (!radio.Receiver.Locked)
            {
                rig.CaptureOnce(blocks[0]);
            }

            player.Play([.. blocks.Select(block => (training.Pattern(block), Request(block)))], received, rig.Job.Cancellation);
            rig.Findings.Figures["slotSeconds"] = slots.Period.TotalSeconds;
            rig.Findings.Figures["boardClockPpm"] = player.BoardClockPpm;
        };
    }
}
