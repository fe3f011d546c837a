namespace Testbed.Host;

internal sealed class SurfaceSetCommand : BoardCommand
{
    private readonly Argument<string[]> _pattern = new("PATTERN")
    {
        Description = "0x and hex digits, a word for each board; a state for each element; or one state, or off, for all.",
        Arity = ArgumentArity.OneOrMore,
    };

    public SurfaceSetCommand()
        : base("set", "Apply one pattern, and leave it on.")
    {
        Add(_pattern);
        Add(DryRunOption);
    }

    protected override Outcome Execute(Invocation invocation)
    {
        const int LongestState = 5;
        string text = string.Join(' ', invocation.Arguments.GetRequiredValue(_pattern)).Trim();
        if (text.Split(' ').FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal)) is { } option)
        {
            throw Spelling.Unknown("option", option, Options.Select(known => known.Name));
        }

        var list = PatternList.Parse(text, "PATTERN");
        if (list.Count > 1)
        {
            throw new BadInputException($"PATTERN has {list.Count} lines.", "Give one, or use `testbed surface play FILE`.");
        }

        SurfacePattern[] Read(SurfaceInfo info, BoardOrder? order) =>
            text.Length <= LongestState && text.Length != info.Elements && !text.Contains(',') && PatternRow.State(text, '.') is { } state
                ? [SurfacePattern.Filled(info.Elements, state)]
                : [list.Pattern(0, info, order)];
        if (invocation.Arguments.GetValue(DryRunOption))
        {
            return DryRun.Of(WithPorts(invocation), Read);
        }

        using var rig = Open(invocation);
        var played = Playback.Play(rig, Read(rig.Info, SurfaceRig.Order(rig.Layout)), TimeSpan.Zero, invocation.Job);
        return Outcome.Of(played, console => console.WritePairs(("Port", PortsOf(rig)), ("Set", $"{rig.Info.Elements} elements"), ("Retries", $"{played.Retries}")));
    }
}
