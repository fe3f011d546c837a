namespace Testbed.Host;

internal sealed class InitCommand : TestbedCommand
{
    private readonly Argument<string> _folder = new("DIR") { Description = "The folder.", DefaultValueFactory = _ => "." };

    public InitCommand()
        : base("init", "Write settings, experiments, calibration scripts, their schemas, and the Python and MATLAB packages into a folder. Your files are kept.") => Add(_folder);

    protected override Outcome Execute(Invocation invocation)
    {
        var made = Workspace.Create(new RunFolder(invocation.Arguments.GetRequiredValue(_folder)).Root);
        return Outcome.Of(made, console => console.WritePairs(
            ("Folder", made.Folder),
            ("Written", $"{made.Written.Count} files"),
            ("Kept", made.Kept.Count > 0 ? $"{made.Kept.Count} files that were there already" : null),
            ("Next", "testbed run experiments/ris.json; describe your bench in appsettings.json, and check it with testbed doctor")));
    }
}
