using System.CommandLine;
using Testbed.Bench;
using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Host;

internal sealed class SurfacePlayCommand : BoardCommand
{
    private const double LongestDwellMs = 86_400_000;
    private readonly Argument<string> _file = new("FILE") { Description = "A pattern list, one pattern a line." };
    private readonly Option<double> _dwell = new("--dwell-ms") { Description = "How long to hold each pattern before the next.", HelpName = "MS" };

    public SurfacePlayCommand()
        : base("play", "Apply the patterns of a file in order, and leave the last on.")
    {
        Add(_file);
        Add(_dwell);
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
        using var rig = Open(invocation);

        // Every line is checked before the first is sent.
        var patterns = list.Patterns(rig.Info, PatternFiles.Order(rig.Layout));
        var played = Playback.Play(rig, patterns, TimeSpan.FromMilliseconds(dwellMs), invocation.Job);
        return Outcome.Of(played, console => console.WritePairs(
            ("port", PortsOf(rig)),
            ("patterns", $"{played.Patterns}"),
            ("seconds", $"{played.Seconds:0.###} ({played.Patterns / played.Seconds:0.#} patterns a second)"),
            ("retries", $"{played.Retries}")));
    }
}
