namespace Testbed.Bench;

/// <summary>Builds the devices that the settings name, and the simulator behind those that are not real.</summary>
internal sealed class Workbench(Settings settings) : IBench
{
    public ExperimentSettings Settings => settings;

    public IBench Uncalibrated => new Workbench(settings with { Calibration = settings.Calibration with { Path = null } });

    public IReadOnlyList<string> Ports => settings.Surface.NamedPorts;

    private Settings Resolved => field ??= ExperimentDesign.Resolve(settings);

    public Design Design(SurfaceInfo? board = null) => new ExperimentDesign(Resolved, board);

    public CalibrationInUse Calibration(SurfaceInfo? board = null) => CalibrationLoader.Load(Resolved, board ?? ExperimentDesign.Described(Resolved));

    public IOpenBoard OpenBoard(JobContext job) =>
        new Opened(SurfaceRig.Open(settings.Surface, ExperimentDesign.Wanted(Resolved), settings.Seed, job.Logger, job.Cancellation), job);

    private sealed class Opened(SurfaceRig board, JobContext job) : IOpenBoard
    {
        public ISurface Surface => board.Surface;

        public SurfaceInfo Info => board.Info;

        public bool Simulated => board.Emulated is not null;

        public BoardOrder? Order => SurfaceRig.Order(board.Layout);

        public (IRadio Radio, IScorer? Scorer) CreateRadio(Design design, ArraySet symbols, RunFolder? samples, Findings findings)
        {
            var own = (ExperimentDesign)design;
            var context = new RadioContext(own.Settings, own, symbols, null, null, samples, findings, job);
            if (!own.Radio.Simulated)
            {
                return (own.Driver.Create(context), null);
            }

            var readBack = Simulated ? null : new ReadBackSurface(board, job.Cancellation);
            var source = new TrialSource(own, readBack is null ? null : readBack.ResponseTo);
            var air = source.Air(own.Settings.Seed, symbols);
            var radio = own.Driver.Create(context with { Air = air, Surface = board.Emulated ?? readBack });
            return (radio, new Scorer(source, air, symbols, Simulated, job.Cancellation));
        }

        public void Dispose() => board.Dispose();
    }
}
