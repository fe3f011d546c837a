namespace Testbed.Bench;

/// <summary>
/// A whole experiment as one waveform, for a generator and a board that start together: the leader and its probes
/// under the reference pattern, then a slot for each block.
/// </summary>
internal sealed class Programme
{
    public Programme(Settings settings)
    {
        // A recording may be cut by the experiment's name, which must then give what any release exported.
        settings = settings with { Schedule = settings.Schedule with { Revision = settings.Schedule.Revision ?? 1 } };
        Design = new ExperimentDesign(settings with { Tracking = settings.Tracking with { Enabled = true } });
        Training = Design.Radio.SweepPoints is null ? (TrackedSeries)Design.Played : throw new BadInputException($"The '{Design.Driver.Name}' radio sends no waveform.", "Set radio.driver to zmq or simulated.");
        TrackedCapture.RequireNoSensing(Training, "A waveform that plays by itself");
        Symbols = Design.DrawSymbols(settings.Seed);
        Waveform = SampleRadios.Waveform(Design.Settings, Design, Symbols);
        Slots = new SlotPlan(Waveform, SampleRadios.Blocks(Design, Symbols).Max(block => block.Columns), settings.SettleTime, TimeSpan.FromMilliseconds(settings.Capture.DwellMs));
        Probes = Waveform.Probes(2 * Slots.Samples);
        LeaderSlots = (int)Math.Ceiling((Probes[^1] + Waveform.BurstSamples(0) + Math.Abs(Slots.Tolerance)) / Slots.Samples) + 1;
    }

    public ExperimentDesign Design { get; }

    public TrackedSeries Training { get; }

    public ArraySet Symbols { get; }

    public Waveform Waveform { get; }

    public SlotPlan Slots { get; }

    /// <summary>Where each probe starts; the leader starts at zero.</summary>
    public long[] Probes { get; }

    /// <summary>The slots before the first block's.</summary>
    public int LeaderSlots { get; }

    /// <summary>The length of the waveform: one slot of silence follows the last block's.</summary>
    public long Samples => (long)((LeaderSlots + Training.BlockCount + 1) * Slots.Samples);

    public ComplexMatrix Transmit(int block) => Training.Transmit(block, Symbols);

    public Burst Burst(int block)
    {
        var signal = Transmit(block);
        return new Burst((long)(((LeaderSlots + block) * Slots.Samples) + Slots.BurstOffset), Probes.Length + block, signal.Columns, Training.Frame(block), Training.IsReference(block) ? signal : null);
    }

    /// <summary>The samples of everything that is sent, in order, each with the sample at which it starts.</summary>
    public IEnumerable<(long At, float[] Samples)> Pieces()
    {
        yield return (0, Waveform.Leader());
        for (int i = 0; i < Probes.Length; i++)
        {
            yield return (Probes[i], Waveform.Burst(i, new ComplexMatrix(Waveform.TransmitAntennas, 0)));
        }

        for (int block = 0; block < Training.BlockCount; block++)
        {
            var burst = Burst(block);
            yield return (burst.SentAt, Waveform.Burst(burst.Serial, Transmit(block)));
        }
    }

    /// <summary>The pattern of a slot.</summary>
    public SurfacePattern Pattern(int slot) => slot < LeaderSlots ? Training.ReferencePattern : Training.Pattern(slot - LeaderSlots);
}
