namespace Testbed.Host;

/// <summary>A command that opens the surface, and no radio.</summary>
internal abstract class BoardCommand : TestbedCommand
{
    private readonly Option<string[]> _ports = new("--port")
    {
        Description = "A serial port, or an address such as tcp://host:port; repeat it for boards side by side. Without one, the board is emulated.",
        HelpName = "P",
    };

    protected BoardCommand(string name, string description)
        : base(name, description)
    {
        Shorthand<string>("--driver", "surface.driver", $"One of {string.Join(", ", BoardRig.Names)}.", "D");
        Shorthand<string>("--profile", "surface.profile", "The board of the profile driver.", "FILE");
        Add(_ports);
        Shorthand<int>("--baud", "surface.baud", "The rate of the serial line.", "N");
        Shorthand<bool>("--verify", "surface.verify", "Read each pattern back from the board.");
    }

    protected Option<bool> DryRunOption { get; } = new("--dry-run") { Description = "Show the exact bytes, and open no port." };

    protected static string PortsOf(SurfaceRig rig) =>
        string.Join(", ", rig.Boards.Select(board => board.Settings.Port ?? (board.Panel is null ? "a program" : "emulated")));

    protected SurfaceRig Open(Invocation invocation)
    {
        var settings = WithPorts(invocation);
        return SurfaceRig.Open(settings.Surface, ExperimentDesign.Wanted(settings), settings.Seed, invocation.Job.Logger, invocation.Job.Cancellation);
    }

    protected Settings WithPorts(Invocation invocation)
    {
        var settings = invocation.Settings;
        var surface = settings.Surface;
        surface = invocation.Arguments.GetValue(_ports) switch
        {
            null or [] => surface,

            // Tiles of the settings keep their places and turns.
            var ports when ports.Length == surface.Tiles.Count => surface with { Port = null, Tiles = [.. surface.Tiles.Zip(ports, (tile, port) => tile with { Port = port })] },
            var ports => surface with { Port = null, Tiles = [.. ports.Select(port => new TileSettings { Port = port })] },
        };
        return settings with { Surface = surface };
    }
}
