namespace Testbed.Bench;

/// <summary>A board, a radio or a receiver of your own, under a name that the settings can use.</summary>
public sealed class Extension
{
    private Extension(object entry) => Entry = entry;

    internal object Entry { get; }

    /// <summary>A value of <c>surface.driver</c>. Each job, and each trial of a sweep, creates a driver, opens it and disposes of it.</summary>
    public static Extension Surface(string name, Func<ISurface> create) => new(new Board(name, create));

    /// <summary>A value of <c>radio.driver</c>, with the same life. Its type says whether it is an <see cref="IPowerMeter"/>.</summary>
    public static Extension Radio<TRadio>(string name, Func<TRadio> create)
        where TRadio : class, IRadio => Radio(name, create, typeof(TRadio).IsAssignableTo(typeof(IPowerMeter)));

    /// <summary>A value of <c>receiver</c> for one model. <paramref name="prepare"/> gets a block file with the shapes and the schedule.</summary>
    public static Extension Receiver(string model, string name, Func<ArraySet, ReceiverOptions, IDecoder> prepare, bool needsSymbols = false) =>
        new(new OutsideReceiver(model, name, needsSymbols, prepare));

    internal static Extension Radio(string name, Func<IRadio> create, bool isMeter) => new(new Driver(name, create, isMeter));

    private sealed class Board(string name, Func<ISurface> create) : BoardRig
    {
        public override string Name => name;

        public override bool IsEmulated(SurfaceSettings settings) => false;

        public override SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted) => wanted;

        public override ISurface Create(BoardContext context) => create();
    }

    private sealed class Driver(string name, Func<IRadio> create, bool isMeter) : RadioDriver
    {
        public override string Name => name;

        public override RadioTraits Traits(Settings settings) => new() { ReadsPhase = !isMeter };

        public override IRadio Create(RadioContext context) => create();
    }
}
