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
    private const int ClosingSlots = 3, MaxPadding = 100_000, MaxPatience = 4;
    private const string Cure = "Lower capture.segmentBlocks, or raise capture.dwellMs.";
    private readonly IStoredSchedule _board = radio.Stream.InStep(schedule);
    private readonly int _step = radio.Waveform.Settings.SamplesPerSymbol;
    private double _period = slots.Samples;
    private int _patience = 1;
    private bool _rehearsed;

    /// <summary>By how much the board's timer runs slow against the transmitter's clock.</summary>
    public double BoardClockPpm => ((_period / slots.Samples) - 1) * 1e6;

    /// <summary>Plays the patterns, and calls <paramref name="received"/> with each block; they count only if this returns.</summary>
    public void Play(IReadOnlyList<(SurfacePattern Pattern, BlockRequest Request)> blocks, Action<ComplexMatrix> received, CancellationToken cancellation)
    {
        var marker = blocks[0].Request with { Transmit = new ComplexMatrix(radio.Waveform.TransmitAntennas, 0) };
        if (!_rehearsed)
        {
            // The two switches alone give the board's clock before any block depends on it.
            Run([], marker, received, cancellation);
            _rehearsed = true;
        }

        if (Run(blocks, marker, received, cancellation) is var late && Math.Abs(late) > slots.Tolerance)
        {
            throw new BlockLostException($"The board's timer drifted by {late / _period:F2} slots against the radio.", Cure);
        }
    }

    // Returns the samples by which the closing switch came late.
    private double Run(IReadOnlyList<(SurfacePattern Pattern, BlockRequest Request)> blocks, BlockRequest marker, Action<ComplexMatrix> received, CancellationToken cancellation)
    {
        // The opening switch must come after the tone has started, and the first block after the tone has been heard.
        double wait = Math.Ceiling(_patience * radio.Turnaround / _period) + 3, hold = (2 * wait) + 3;
        if (wait + hold > MaxPadding)
        {
            throw new BadInputException($"Bridging the radio's latency would take {wait + hold:F0} stored patterns.", "Raise capture.dwellMs.");
        }

        _board.Upload([.. Enumerable.Repeat(reference, (int)wait), .. Enumerable.Repeat(opposite, (int)hold), .. blocks.Select(b => b.Pattern),
            .. Enumerable.Repeat(reference, ClosingSlots), opposite], cancellation);
        _board.Play(StepSource.Timer, slots.Period, cancellation);

        // Unless every burst is placed in time, the next try leaves a busy computer longer.
        int patience = _patience;
        _patience = Math.Min(2 * patience, MaxPatience);
        try
        {
            double opening = Switch(SendTone(null, wait + 3, marker), marker) ?? throw new BlockLostException(
                "The switch that opens the board's schedule was not heard.",
                "Check that the board steps by its timer. If the surface's path is weak, raise capture.dwellMs, or set capture.mode to stepwise.");
            double Slot(double index) => opening + ((hold + index) * _period);
            Burst[] bursts = [.. blocks.Select((block, i) => radio.Send(block.Request, (long)(Slot(i) + slots.BurstOffset)))];
            var tone = SendTone((long)Slot(blocks.Count), 2 * ClosingSlots, marker);
            _patience = patience;
            radio.Receiver.ForgetReference();
            for (int i = 0; i < bursts.Length; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                received(radio.Receive(bursts[i], blocks[i].Request));
            }

            double late = Switch(tone, marker) - Slot(blocks.Count + ClosingSlots)
                ?? throw new BlockLostException("The switch that closes the board's schedule was not heard where it should be.", Cure);
            _period += late / (hold + blocks.Count + ClosingSlots);
            return late;
        }
        finally
        {
            radio.Rest();
            _board.Halt(CancellationToken.None);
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
