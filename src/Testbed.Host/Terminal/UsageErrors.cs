using System.CommandLine.Help;
using System.CommandLine.Parsing;
using System.Text.RegularExpressions;

namespace Testbed.Host;

/// <summary>Mistakes on the command line, in the form of every other error.</summary>
internal static partial class UsageErrors
{
    /// <summary>Whether an unknown option stands where a file may, which the parser accepts.</summary>
    public static bool TookOptionForFile(ParseResult parsed) => parsed.Action is not HelpAction && parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens)
        .Any(token => token.Value.Length > 2 && token.Value.StartsWith("--", StringComparison.Ordinal) && !Path.Exists(token.Value));

    public static BadInputException Of(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        string[] names = [.. command.Subcommands.Select(c => c.Name), .. command.Options.Concat(parsed.RootCommandResult.Command.Options).Select(o => o.Name)];
        // An unknown option is taken as a file name where one may stand, so it can be any token.
        string[] unknown = [.. parsed.Tokens.Select(t => t.Value).Where(t => t.StartsWith("--", StringComparison.Ordinal) && t.Length > 2 && !names.Contains(t))];
        string? meant = unknown.Concat(parsed.UnmatchedTokens).Select(token => Spelling.Nearest(token, names)).FirstOrDefault(name => name is not null);
        string path = command is RootCommand ? "" : command.Parents.FirstOrDefault() is Command { } parent and not RootCommand ? $"{parent.Name} {command.Name} " : $"{command.Name} ";
        string cause = unknown is [var option, ..] && command is not RootCommand
            ? $"testbed {path}has no option {option}."
            : string.Join(' ', parsed.Errors.Select(e => TypeName().Replace(e.Message, ".")).Reverse());
        return new BadInputException(cause, $"{(meant is not null ? $"Did you mean '{meant}'? " : unknown.Length > 0 ? "Any setting can be given as --set key=value. " : "")}See: testbed {path}--help");
    }

    [GeneratedRegex(@" as expected type '[^']*'\.")]
    private static partial Regex TypeName();
}
