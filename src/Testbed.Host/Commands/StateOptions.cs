namespace Testbed.Host;

/// <summary>The options that give the states of a board that is not there.</summary>
internal sealed class StateOptions
{
    private readonly Option<string?> _phases = new("--phases") { Description = "Offline: the phase of each state in degrees, such as 0,180.", HelpName = "LIST" };
    private readonly Option<string?> _gains = new("--gains") { Description = "Offline: the gain of each state in dB.", HelpName = "LIST" };

    public StateOptions(Command command)
    {
        command.Add(_phases);
        command.Add(_gains);
    }

    /// <summary>Null when neither is given.</summary>
    public StateTable? Table(ParseResult arguments, Action<string> warn) => OfflineSurface.Table(arguments.GetValue(_phases), arguments.GetValue(_gains), warn);
}
