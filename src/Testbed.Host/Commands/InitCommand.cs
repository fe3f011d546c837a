using System.CommandLine;
using Testbed.Bench;

namespace Testbed.Host;

internal sealed class InitCommand : TestbedCommand
{
    private readonly Argument<DirectoryInfo> _folder = new("DIR") { Description = "The folder.", DefaultValueFactory = _ => new DirectoryInfo(".") };

    public InitCommand()
        : base("init", "Write settings, experiments, calibration scripts and their schemas into a folder. Your files are kept.") => Add(_folder);

    protected override Outcome Execute(Invocation invocation)
    {
        var made = Workspace.Create(invocation.Arguments.GetRequiredValue(_folder).FullName);
        return Outcome.Of(made, console => console.WritePairs(
            ("Folder", made.Folder),
            ("Written", $"{made.Written.Count} files"),
            ("Kept", made.Kept.Count > 0 ? $"{made.Kept.Count} files that were there already" : null),
            ("Next", "testbed run experiments/ris.json; describe your bench in appsettings.json, and check it with testbed doctor")));
    }
}
