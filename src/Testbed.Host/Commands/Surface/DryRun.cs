namespace Testbed.Host;

/// <summary>The exact bytes that patterns would be sent as. It opens no port.</summary>
internal static class DryRun
{
    /// <param name="settings">With the ports of the command line.</param>
    /// <param name="read">The patterns, for the surface that the settings describe.</param>
    public static Outcome Of(Settings settings, Func<SurfaceInfo, BoardOrder?, IReadOnlyList<SurfacePattern>> read)
    {
        var plan = new SurfacePlan(settings.Surface, ExperimentDesign.Wanted(settings));
        var encode = plan.Boards[0].Rig.Commands(plan.Boards[0].Settings) ?? throw new BadInputException(
            $"What the {settings.Surface.Driver} driver sends depends on the board's answers.",
            "Use --dry-run with a profile, or with an Open Source RIS.");
        var layout = plan.Layout([.. plan.Boards.Select(board => board.Info)]);
        var info = layout?.Info ?? plan.Boards[0].Info;
        var patterns = read(info, SurfaceRig.Order(layout));
        Sent[] commands =
        [
            .. from pattern in patterns.Index()
               from tile in Enumerable.Range(0, plan.Boards.Count)
               from bytes in encode(layout?.Share(pattern.Item, tile) ?? pattern.Item)
               select new Sent(pattern.Index + 1, tile + 1, ByteText.Show(bytes), Convert.ToHexString(bytes)),
        ];
        return Outcome.Of(new Report(patterns.Count, commands), console =>
        {
            foreach (var command in commands)
            {
                console.Profile.Out.Writer.WriteLine(
                    plan.Boards.Count > 1 ? $"tile {command.Tile}: {command.Text}" : command.Text);
            }
        });
    }

    private sealed record Sent(int Pattern, int Tile, string Text, string Hex);

    private sealed record Report(int Patterns, IReadOnlyList<Sent> Commands);
}
