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
        new Opened(Resolved, SurfaceRig.Open(settings.Surface, ExperimentDesign.Wanted(Resolved), settings.Seed, job.Logger, job.Cancellation), job);

    private sealed class Opened(Settings settings, SurfaceRig board, JobContext job) : IOpenBoard
    {
        private readonly AccessoryRig _accessories = new(settings, job.Logger);

        // Ours to close until the engine has it.
        private IRadio? _asked;

        public ISurface Surface => board.Surface;

        public SurfaceInfo Info => board.Info;

        public bool Simulated => board.Emulated is not null;

        public BoardOrder? Order => SurfaceRig.Order(board.Layout);

        public SignalGenerator? Generator => _accessories.Generator;

        public Turntable? Turntable => _accessories.Turntable;

        public Design Design()
        {
            _asked ??= RadioDriver.Of(settings).Unknown(settings.Radio, job);
            var known = _asked is null ? settings : settings with { Radio = settings.Radio with { Found = (_asked, _asked.Open(job.Cancellation)) } };
            return Aside.Run(() => new ExperimentDesign(known, Info), job.Cancellation);
        }

        public (IRadio Radio, IScorer? Scorer) CreateRadio(Design design, ArraySet symbols, RunFolder? samples, Findings findings)
        {
            var own = (ExperimentDesign)design;
            _asked = null;
            var context = new RadioContext(own.Settings, own, symbols, null, null, samples, findings, job);
            if (!own.Radio.Simulated)
            {
                return (own.Driver.Create(context), null);
            }

            var readBack = Simulated ? null : new ReadBackSurface(board, job.Cancellation);
            var source = new TrialSource(own, readBack is null ? null : readBack.ResponseTo);
            var air = source.Air(own.Settings.Seed, symbols);
            var radio = own.Driver.Create(context with { Air = air, Surface = _accessories.Seen(board.Emulated ?? readBack!, Info) });
            return (radio, new Scorer(source, air, symbols, Simulated, job.Cancellation));
        }

        public void Dispose()
        {
            _asked?.Dispose();
            _accessories.Dispose();
            board.Dispose();
        }
    }
}
