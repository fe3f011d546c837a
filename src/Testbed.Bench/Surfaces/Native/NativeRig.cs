namespace Testbed.Bench;

/// <summary>The native driver, whose emulator takes whatever form is wanted.</summary>
internal sealed class NativeRig : SerialBoardRig, ISetUp
{
    public override string Name => NativeProtocol.Driver;

    public IEnumerable<SetupChoice> Choices => [new(Name, "a board with Testbed's own firmware", [], SetupQuestion.Port)];

    public override bool HasOwnStates => false;

    public override SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted) => wanted;

    protected override int WireBytes(SurfaceSettings settings, SurfaceInfo board)
    {
        // A frame adds its two delimiters and a stuffing byte; a piece has its offset, and an answer its result.
        const int Frame = NativeFrame.Overhead + 3, Piece = (2 * Frame) + 5, LatchCount = 4, Status = (2 * Frame) + 25;
        var plain = Descriptor(board, settings) with { Features = board.GroupSize > 1 ? NativeFeatures.Scattering : 0 };
        long image = PatternImage.MaxLength(plain) - (board.GroupSize > 1 ? 8L * board.GroupSize * (board.Elements - board.GroupSize) : 0);
        return int.CreateSaturating(image + (Piece * (((image - 1) / (plain.MaxPayload - 4)) + 1)) + LatchCount + Status);
    }

    public override ISurface Drive(Link link, BoardContext context) => new NativeSurface(link, context.Logger)
    {
        Verify = context.Settings.Verify,
        PreferredFormat = context.Settings.Native.Samples == SensedFormat.Exact ? SampleFormats.Float64 : SampleFormats.Int16,
    };

    public override BoardEmulator Emulate(Panel panel, SurfaceSettings settings)
    {
        var board = Descriptor(panel.Info, settings);
        return board.Flaw is { } flaw
            ? throw new BadInputException($"A native board cannot have {flaw}.", "Change the size of the surface.")
            : new NativeEmulator(board, panel, (uint)Random.Shared.Next());
    }

    private static NativeDescriptor Descriptor(SurfaceInfo info, SurfaceSettings settings) => new(info.Rows, info.Columns, info.Table.States)
    {
        MaxPayload = settings.Native.PayloadBytes,
        Features = NativeFeatures.Scattering | NativeFeatures.Timer | NativeFeatures.Trigger | (info.CanSwitchOff ? NativeFeatures.Off : 0),
        GroupSize = info.GroupSize,
        SensingChains = info.SensingChains,
        SampleFormats = info.SensingChains > 0 ? SampleFormats.Int16 | SampleFormats.Float64 : 0,
        ScheduleBytes = settings.Native.ScheduleBytes,
        MinPeriodMicroseconds = 100,
        Serial = info.Serial,
        Firmware = "testbed-emulator 1",
    };
}
