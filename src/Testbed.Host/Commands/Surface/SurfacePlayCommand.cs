namespace Testbed.Host;

internal sealed class SurfacePlayCommand : BoardCommand
{
    private const double LongestDwellMs = 86_400_000;
    private readonly Argument<string> _file = new("FILE") { Description = "A pattern list, one pattern a line." };
    private readonly Option<double> _dwell = new("--dwell-ms") { Description = "How long to hold each pattern before the next.", HelpName = "MS" };
    private readonly Option<StepSource?> _step = new("--step")
    {
        Description = "Upload the list and play it from the board, stepped by command, by its timer (every --dwell-ms) or by its trigger line.",
        HelpName = "command|timer|trigger",
    };

    public SurfacePlayCommand()
        : base("play", "Apply the patterns of a file in order, and leave the last on.")
    {
        Add(_file);
        Add(_dwell);
        Add(_step);
        Add(DryRunOption);
    }

    protected override bool ShowsProgress => true;

    protected override Outcome Execute(Invocation invocation)
    {
        double dwellMs = invocation.Arguments.GetValue(_dwell);
        if (dwellMs is not (>= 0 and <= LongestDwellMs))
        {
            throw new BadInputException($"--dwell-ms is {dwellMs}.", $"Give 0 to {LongestDwellMs} milliseconds.");
        }

        var list = PatternList.Read(invocation.Arguments.GetRequiredValue(_file));
        if (invocation.Arguments.GetValue(DryRunOption))
        {
            return DryRun.Of(WithPorts(invocation), list.Patterns);
        }

        using var rig = Open(invocation);

        // Every line is checked before the first is sent.
        var patterns = list.Patterns(rig.Info, SurfaceRig.Order(rig.Layout));
        var dwell = TimeSpan.FromMilliseconds(dwellMs);
        var played = invocation.Arguments.GetValue(_step) is { } source
            ? StoredPlayback.Play(rig, patterns, source, dwell, invocation.Job)
            : Playback.Play(rig, patterns, dwell, invocation.Job);
        return Outcome.Of(played, console => console.WritePairs(
            ("Port", PortsOf(rig)),
            ("Patterns", $"{played.Patterns}"),
            ("Seconds", $"{played.Seconds:0.###} ({played.Patterns / played.Seconds:0.#} patterns a second)"),
            ("Retries", $"{played.Retries}")));
    }
}
