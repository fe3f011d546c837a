using System.Text;

namespace Testbed.Bench;

/// <summary>The Open Source RIS, which has one form whatever the experiment wants.</summary>
internal sealed class OpenSourceRisRig : SerialBoardRig, ISetUp
{
    public override string Name => OpenSourceRisSurface.DriverName;

    public IEnumerable<SetupChoice> Choices => [new(Name, "the 16×16 Open Source RIS", [], SetupQuestion.Port)];

    public override SurfaceInfo Describe(SurfaceSettings settings, SurfaceInfo wanted) => OpenSourceRisSurface.Nominal;

    public override ISurface Drive(Link link, BoardContext context) =>
        new OpenSourceRisSurface(link, context.Settings.Verify, context.Logger) { IsTile = context.IsTile };

    public override Func<SurfacePattern, byte[][]> Commands(SurfaceSettings settings) =>
        pattern => [Encoding.ASCII.GetBytes(OpenSourceRisDialogue.SetCommand(HexStates.Format(pattern.States)))];

    public override bool Recognises(BoardContext context, CancellationToken cancellation)
    {
        using var link = Connect(context with { Settings = context.Settings with { Retries = 1, ReconnectMs = 0 } });
        var dialogue = new OpenSourceRisDialogue(link);
        try
        {
            link.Open();
            return link.Exchange(_ => dialogue.Ask(BoardLineKind.Pattern, cancellation), cancellation).Length > 0;
        }
        catch (DeviceFaultException)
        {
            return false;
        }
    }

    public override BoardEmulator Emulate(Panel panel, SurfaceSettings settings) => new OpenSourceRisEmulator(panel);

    protected override int WireBytes(SurfaceSettings settings, SurfaceInfo board)
    {
        const int Set = 68 + 4, ReadBack = 9 + 68, Supply = 6 + 9;
        return Set + (settings.Verify ? 2 * ReadBack : Supply);
    }
}
