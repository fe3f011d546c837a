namespace Testbed.Bench;

internal sealed class RunJob : ProcedureKind<RunResult>
{
    public override string Name => "run";

    public override string Command => "run";

    public override string Description => "Drive the bench, capture, decode, and write a run folder.";

    public override IReadOnlyList<Flag> Flags =>
    [
        Flag.Seed,
        new("--receiver", "receiver", "The receiver.", "R"),
        new("--static-path", "staticPath", "Design for, and fit, a path that does not pass over the surface."),
        new("--verify", "surface.verify", "Read each pattern back from the board."),
    ];

    // A large experiment, or one on a real board, is judged when its turn comes.
    public override string Check(JsonObject request, RequestPolicy policy)
    {
        var settings = Admit(request, policy);
        if (SurfaceRig.IsEmulated(settings.Surface) && RequestPolicy.IsQuickToJudge(settings))
        {
            var design = new ExperimentDesign(settings);
            design.Require(design.DrawSymbols(settings.Seed));
        }

        return NameOf(settings);
    }

    public override void Rehearse()
    {
        var source = new TrialSource(new Settings());
        var blocks = source.Draw(0).Blocks;
        Decoding.Prepare(source.Settings, blocks).Decode(blocks);
        base.Rehearse();
    }

    protected override Procedure<RunResult> Create(Settings settings) => new RunProcedure(new Workbench(settings));
}
