using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>Reads a command to start. No shell sees it, so nothing in it is expanded.</summary>
internal static class CommandWords
{
    /// <summary>The program and its arguments, from a list, or from one text whose words may be in quotes.</summary>
    public static string[] Of(JsonNode command, string key)
    {
        string[]? words = command switch
        {
            JsonArray list when list.All(word => word is JsonValue) => [.. list.Select(word => word!.ToString())],
            JsonValue text when text.GetValueKind() == JsonValueKind.String => Split(text.ToString()),
            _ => null,
        };
        return words is [{ Length: > 0 }, ..] && !words.Any(word => word.Contains('\0'))
            ? words
            : throw new BadInputException(
                $"{key} is {ByteText.Quote(command.ToJsonString())}, which is no command.",
                "Write the program and its arguments as one text, with any quotes in pairs, or as a list.");
    }

    // A backslash is no escape, since Windows paths are full of them.
    private static string[]? Split(string text)
    {
        List<string> words = [];
        StringBuilder? word = null;
        char? quote = null;
        foreach (char letter in text + ' ')
        {
            if (quote is null && char.IsWhiteSpace(letter))
            {
                words.AddRange(word is null ? [] : [word.ToString()]);
                word = null;
                continue;
            }

            word ??= new();
            if (letter == quote || (quote is null && letter is '"' or '\''))
            {
                quote = quote is null ? letter : null;
            }
            else
            {
                word.Append(letter);
            }
        }

        return quote is null ? [.. words] : null;
    }
}
