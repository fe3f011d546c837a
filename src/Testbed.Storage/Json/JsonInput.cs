using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>Reads JSON as people write it: with comments and trailing commas.</summary>
internal static class JsonInput
{
    public static JsonObject Read(string path) => Parse(TextFile.Read(path), path);

    public static JsonObject Parse(string text, string source) => ParseValue(text, source) as JsonObject
        ?? throw new BadInputException($"{source} holds no JSON object.", "Put the keys and their values between { and }.");

    /// <summary>Any JSON value, not only an object.</summary>
    public static JsonNode? ParseValue(string text, string source)
    {
        if (text.Length > FileLimits.JsonCharacters)
        {
            throw new BadInputException($"{source} is larger than the {FileLimits.JsonCharacters / FileLimits.Mebibyte} MiB limit for JSON.", "Check that it is the right file.");
        }

        if (string.IsNullOrWhiteSpace(text))
        {
            throw new BadInputException($"{source} is empty.", "Write a JSON object; {} takes every default.");
        }

        byte[] bytes = Encoding.UTF8.GetBytes(text.TrimStart('\uFEFF'));
        var reader = new Utf8JsonReader(bytes, new JsonReaderOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip, MaxDepth = FileLimits.JsonDepth });
        try
        {
            reader.Read();
            var root = ReadValue(ref reader, bytes, source);

            // Throws if anything but comments follows.
            reader.Read();
            return root;
        }
        catch (JsonException error)
        {
            throw SyntaxError(error, text, source);
        }
        catch (InvalidOperationException error)
        {
            throw new BadInputException($"{source}, line {LineAt(bytes, reader.TokenStartIndex)}: a \\u escape is half a character.", "Type the character itself.", error);
        }
    }

    private static JsonNode? ReadValue(ref Utf8JsonReader reader, byte[] bytes, string source)
    {
        switch (reader.TokenType)
        {
            case JsonTokenType.StartObject:
                var members = new JsonObject();
                while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
                {
                    string key = reader.GetString()!;
                    if (members.ContainsKey(key))
                    {
                        throw new BadInputException($"{source}, line {LineAt(bytes, reader.TokenStartIndex)}: the key '{TextFile.Excerpt(key)}' is given twice.", "Keep one of the two.");
                    }

                    reader.Read();
                    members.Add(key, ReadValue(ref reader, bytes, source));
                }

                return members;
            case JsonTokenType.StartArray:
                var items = new JsonArray();
                while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                {
                    items.Add(ReadValue(ref reader, bytes, source));
                }

                return items;
            case JsonTokenType.String:
                return JsonValue.Create(reader.GetString());
            case JsonTokenType.Number:
                // An element keeps the digits, and gives itself as any numeric type.
                return JsonValue.Create(JsonElement.ParseValue(ref reader));
            case JsonTokenType.True or JsonTokenType.False:
                return JsonValue.Create(reader.GetBoolean());
            default:
                return null;
        }
    }

    private static int LineAt(byte[] bytes, long offset) => bytes.AsSpan(0, (int)offset).Count((byte)'\n') + 1;

    private static BadInputException SyntaxError(JsonException error, string text, string source)
    {
        int index = (int)(error.LineNumber ?? 0);
        string line = text.Split('\n', index + 2).ElementAtOrDefault(index) ?? "";
        string near = TextFile.Excerpt(line.AsSpan(Math.Clamp((int)(error.BytePositionInLine ?? 0) - 30, 0, line.Length)).Trim());
        string cure = error.Message.Contains("maximum configured depth", StringComparison.Ordinal) ? $"Nest no deeper than {FileLimits.JsonDepth} levels."
            : error.Message.Contains("escapable", StringComparison.Ordinal) || error.Message.Contains("hex digit", StringComparison.Ordinal) ? @"In a path write / or \\ for each \."
            : near.AsSpan().ContainsAny("\u201C\u201D\u2018\u2019'") ? "Put keys and texts in straight double quotes (\")."
            : "Look there and on the line before for a missing comma, quote or bracket; numbers take a decimal point, and true, false and null are in lower case.";
        return new($"{source}, line {index + 1}: this is not valid JSON{(near.Length > 0 ? $", near `{near}`" : "")}.", cure, error);
    }
}
