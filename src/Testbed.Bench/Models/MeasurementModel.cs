namespace Testbed.Bench;

/// <summary>Ties one signal model's training, simulated channel and metrics to the settings.</summary>
internal abstract class MeasurementModel : IEntry, ISignalModel
{
    public abstract string Name { get; }

    public virtual bool HasSurface => true;

    public virtual string? ScheduleName => null;

    /// <summary>Whether an estimate from this training predicts patterns that it has not seen.</summary>
    public virtual bool Predicts(Training training) => HasSurface;

    /// <summary>Whether one known symbol a block is enough, as from an analyser.</summary>
    public virtual bool WorksWithoutData => false;

    /// <summary>Whether each element has a channel of its own, so that stored patterns can stand for elements.</summary>
    public virtual bool TakesStoredPatterns => false;

    /// <summary>The array that NMSE refers to.</summary>
    public virtual string ChannelName => "cascaded";

    public static MeasurementModel Named(string name) => Catalogue.Find<MeasurementModel>(name, "model");

    public ReceiverSet Receivers(Settings settings) => new(Name, () => Options(settings), settings.OutsideReceivers);

    /// <summary>Whether <c>staticPath</c> adds a path beside the surface that would otherwise be missed.</summary>
    public virtual bool TakesStaticPath(Settings settings) => false;

    /// <summary>Whether readings of the channel under patterns tell all that a pattern could be chosen by.</summary>
    public virtual bool IsPlainLink(Settings settings) => false;

    /// <summary>About how many blocks the training has, and symbol periods in all, without designing it.</summary>
    public abstract (double Blocks, double Symbols) Length(Settings settings, double elements);

    /// <summary>The name of an estimate's channel, or null. A surface that is held still shows only Heq, the channel through it as a whole.</summary>
    public string? ChannelIn(ArraySet estimate) => Array.Find([ChannelName, "Heq"], estimate.Contains);

    /// <summary>The surface that the experiment needs, and so the one that is emulated.</summary>
    public virtual SurfaceInfo WantedSurface(Settings settings) =>
        SurfaceInfo.Of(settings.Elements, StateTable.Uniform(16)) with { CanSwitchOff = true };

    /// <summary>The training for the surface as it really is. It depends on no trial, and never on <c>settings.Seed</c>.</summary>
    public abstract Training Design(Settings settings, SurfaceInfo surface);

    public abstract Scene DrawScene(Settings settings, SurfaceInfo surface, SeededRandom random);

    /// <summary>The true channels under the estimate's names; the caller adds the symbols.</summary>
    public abstract ArraySet Truth(Settings settings, Scene scene, Training training);

    public virtual ReceiverOptions Options(Settings settings) => new()
    {
        Constellation = settings.Constellation.Equals("none", StringComparison.OrdinalIgnoreCase) ? null : Constellation.Parse(settings.Constellation),
        StaticPath = settings.StaticPath,
        Tolerance = settings.Solver.Tolerance,
        MaxIterations = settings.Solver.MaxIterations,
        Seed = settings.Seed,
    };

    /// <summary>The M×L channel that an estimate predicts under a response of the surface; null when it predicts none.</summary>
    public virtual ComplexMatrix? Predict(ArraySet estimate, SurfaceResponse response, int frame)
    {
        if (estimate.Find("cascaded") is not { Shape: [var antennas, var elements, var streams, ..] } cascaded)
        {
            // Without a surface the channel is H[M,I,L], and under one held still it is Heq.
            return estimate.Find("H") is { Rank: 3 } h ? ComplexMatrix.Create(h.Shape[0], h.Shape[2], (m, l) => h[m, frame, l]) : estimate.Find("Heq")?.AsMatrix();
        }

        int frames = cascaded.Data.Length / (antennas * elements * streams);
        var channel = estimate.Find("Hd") is { } direct ? new ComplexMatrix(antennas, streams, [.. direct.Data]) : new ComplexMatrix(antennas, streams);
        for (int m = 0, at = Math.Min(frame, frames - 1); m < antennas; m++)
        {
            for (int n = 0; n < elements; n++)
            {
                for (int l = 0; l < streams; l++, at += frames)
                {
                    channel[m, l] += cascaded.Data[at] * response.Reflection[n];
                }
            }
        }

        return channel;
    }

    /// <summary>Which of the keys blocks, frames, schedule and channel this model passes over.</summary>
    public virtual IReadOnlyList<string> UnusedSettings(Settings settings) => [];

    /// <summary>What <c>plan</c> should say about the hardware that this training needs.</summary>
    public virtual IEnumerable<string> Remarks(Settings settings, Training training) => [];

    /// <summary>Further metrics against the truth. Each is linear, so its mean over trials is meaningful.</summary>
    public virtual IEnumerable<(string Name, double Value)> Metrics(Settings settings, Trial trial, Estimate estimate) => [];

    /// <summary>The model's Cramér-Rao bounds for this trial, each as a linear NMSE.</summary>
    public virtual IEnumerable<(string Name, double Value)> Bounds(Settings settings, Trial trial) => [];

    /// <summary>The channel that the settings ask for, around a surface.</summary>
    protected static Scene DrawChannel(Settings settings, SurfaceInfo surface, int frames, SeededRandom random)
    {
        if (settings.Channel.Path is not null)
        {
            return OwnChannels.Draw(settings, surface, frames);
        }

        if (settings.Channel.Kind != ChannelKind.Room)
        {
            return ChannelDraws.Scene(settings.Channel, surface, settings.ReceiveAntennas, settings.TransmitAntennas, frames, random);
        }

        double carrierHz = settings.Radio.FrequencyHz ?? RoomLayout.UsualCarrierHz;
        var geometry = (settings with { Radio = settings.Radio with { FrequencyHz = carrierHz } }).Geometry(surface);
        var layout = new RoomLayout(surface.Rows, surface.Columns, settings.ReceiveAntennas, settings.TransmitAntennas)
        {
            CarrierHz = carrierHz,
            RowSpacing = geometry.RowSpacing,
            ColumnSpacing = geometry.ColumnSpacing,
        };
        return ChannelDraws.InRoom(settings.Channel, layout, surface.GroupSize > 1, frames, random);
    }
}
