namespace Testbed.Host;

internal sealed class SurfaceSetCommand : BoardCommand
{
    private readonly Argument<string[]> _pattern = new("PATTERN")
    {
        Description = "0x and hex digits, a word for each board; a state for each element; or one state, or off, for all.",
        Arity = ArgumentArity.OneOrMore,
    };

    public SurfaceSetCommand()
        : base("set", "Apply one pattern, and leave it on.") => Add(_pattern);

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

        using var rig = Open(invocation);
        var pattern = text.Length <= LongestState && text.Length != rig.Info.Elements && !text.Contains(',') && PatternRow.State(text, '.') is { } state
            ? SurfacePattern.Filled(rig.Info.Elements, state)
            : list.Pattern(0, rig.Info, SurfaceRig.Order(rig.Layout));
        var played = Playback.Play(rig, [pattern], TimeSpan.Zero, invocation.Job);
        return Outcome.Of(played, console => console.WritePairs(("Port", PortsOf(rig)), ("Set", $"{rig.Info.Elements} elements"), ("Retries", $"{played.Retries}")));
    }
}
