namespace Testbed.Host;

/// <summary>Options that every command takes, and arguments that several share.</summary>
internal static class CommonOptions
{
    public static Option<bool> Json { get; } = new("--json") { Description = "Print one JSON object on standard output.", Recursive = true };

    public static Option<string[]> Set { get; } = new("--set") { Description = "Override a setting; repeatable, with dotted keys.", HelpName = "key=value", Recursive = true };

    public static Option<string?> BenchFile { get; } = new("--settings") { Description = "The bench's settings, in place of ./appsettings.json.", HelpName = "FILE", Recursive = true };

    public static Argument<string?> Experiment() => new("EXPERIMENT")
    {
        Description = "An experiment file, or the name of a ready one such as hris; by default the built-in RIS experiment.",
        Arity = ArgumentArity.ZeroOrOne,
    };
}
