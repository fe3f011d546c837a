using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>
/// Captures blocks while the board plays their patterns from its own timer. No wire ties that timer to the radio, so the
/// schedule opens and closes with a switch between two opposite patterns under a tone. The first switch places the bursts
/// in their slots; the second proves that they stayed there, and measures the board's clock.
/// </summary>
internal sealed class SchedulePlayer(SampleRadio radio, IStoredSchedule schedule, SlotPlan slots, SurfacePattern reference, SurfacePattern opposite)
{
    // The slots that each pattern of the closing switch holds.
    private const int ClosingSlots = 3, MaxPadding = 100_000;
    private readonly IStoredSchedule _board = radio.Stream.InStep(schedule);
    private readonly int _step = radio.Waveform.Settings.SamplesPerSymbol;
    private double _period = slots.Samples;

    /// <summary>By how much the board's timer runs slow against the transmitter's clock.</summary>
    public double BoardClockPpm => ((_period / slots.Samples) - 1) * 1e6;

    /// <summary>Plays the patterns, and calls <paramref name="received"/> with each block; they count only if this returns.</summary>
    public void Play(IReadOnlyList<(SurfacePattern Pattern, BlockRequest Request)> blocks, Action<ComplexMatrix> received, CancellationToken cancellation)
    {
        // The opening switch must come after the tone has started, and the first block after the tone has been heard.
        double wait = Math.Ceiling(radio.Turnaround / _period) + 3, hold = (2 * wait) + 3;
        if (wait + hold > MaxPadding)
        {
            throw new BadInputException($"Bridging the radio's latency would take {wait + hold:F0} stored patterns.", "Raise capture.dwellMs.");
        }

        _board.Upload([.. Enumerable.Repeat(reference, (int)wait), .. Enumerable.Repeat(opposite, (int)hold), .. blocks.Select(b => b.Pattern),
            .. Enumerable.Repeat(reference, ClosingSlots), opposite], cancellation);
        _board.Play(StepSource.Timer, slots.Period, cancellation);
        try
        {
            var marker = blocks[0].Request with { Transmit = new ComplexMatrix(radio.Waveform.TransmitAntennas, 0) };
            double opening = Switch(SendTone(null, wait + 3, marker), marker) ?? throw new BlockLostException(
                "The switch that opens the board's schedule was not heard.",
                "Check that the board steps by its timer. If the surface's path is weak, raise capture.dwellMs, or set capture.mode to stepwise.");
            double Slot(double index) => opening + ((hold + index) * _period);
            Burst[] bursts = [.. blocks.Select((block, i) => radio.Send(block.Request, (long)(Slot(i) + slots.BurstOffset)))];
            marker = marker with { Index = blocks[^1].Request.Index, Frame = blocks[^1].Request.Frame };
            var tone = SendTone((long)Slot(blocks.Count), 2 * ClosingSlots, marker);
            radio.Receiver.ForgetReference();
            for (int i = 0; i < bursts.Length; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                received(radio.Receive(bursts[i], blocks[i].Request));
            }

            Close(Switch(tone, marker) - Slot(blocks.Count + ClosingSlots), hold + blocks.Count + ClosingSlots);
        }
        finally
        {
            radio.Rest();
            _board.Halt(CancellationToken.None);
        }
    }

    private void Close(double? late, double slotsPlayed)
    {
        // The next schedule, or this one again, is placed by the period just measured.
        _period += (late ?? 0) / slotsPlayed;
        if (!(Math.Abs(late ?? double.NaN) <= slots.Tolerance))
        {
            throw new BlockLostException(
                late is null ? "The switch that closes the board's schedule was not heard where it should be." : $"The board's timer drifted by {late / _period:F2} slots against the radio.",
                "Lower capture.segmentBlocks, or raise capture.dwellMs.");
        }
    }

    private (long At, int Symbols) SendTone(long? at, double lengthInSlots, BlockRequest marker)
    {
        Waveform.RefuseHuge(lengthInSlots * _period, radio.Stream.Channels);
        int symbols = (int)(lengthInSlots * _period / _step);
        return (radio.Stream.Send(radio.Waveform.Tone(symbols), at ?? radio.Stream.NextSent, marker), symbols);
    }

    // The transmitted sample at which the surface switched.
    private double? Switch((long At, int Symbols) tone, BlockRequest marker)
    {
        var (heard, fault) = radio.Receiver.Listen(tone.At, tone.Symbols);
        SampleRadio.Require(fault, marker);
        return tone.At + ((radio.Waveform.SyncStart - 0.5 + SwitchEdge.Find(heard!, (int)(_period / _step / 2), radio.Receiver.Noise, slots.Tolerance / _step / 2)) * _step);
    }
}
