using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>A .sigmf-meta file: the fields that we use, and our own under the extension <c>testbed</c>. Others are passed over.</summary>
internal sealed record SigmfMeta(SigmfGlobal Global, IReadOnlyList<SigmfCapture>? Captures = null, IReadOnlyList<SigmfAnnotation>? Annotations = null)
{
    public const string MetaExtension = ".sigmf-meta", DataExtension = ".sigmf-data";

    public static JsonSerializerOptions Json { get; } = new(JsonSerializerDefaults.Web)
    {
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        AllowDuplicateProperties = false,
        Converters = { new WholeNumberConverter<int>(), new WholeNumberConverter<long>() },
    };

    /// <summary>Whether the name is that of a SigMF file.</summary>
    public static bool Names(string path) => Path.GetExtension(path).ToLowerInvariant() is MetaExtension or DataExtension or ".sigmf";

    /// <summary>Reads the metadata of a recording, given the name of either of its files.</summary>
    public static SigmfMeta Read(string path)
    {
        if (path.EndsWith(".sigmf", StringComparison.OrdinalIgnoreCase))
        {
            throw new BadInputException($"{path} is a SigMF archive.", "Unpack it with tar, and give the .sigmf-meta file.");
        }

        path = path.EndsWith(MetaExtension, StringComparison.OrdinalIgnoreCase) ? path : Path.ChangeExtension(path, MetaExtension);
        try
        {
            var meta = JsonSerializer.Deserialize<SigmfMeta>(TextFile.Read(path), Json);
            if (meta is null || meta.Captures?.Contains(null) == true || meta.Annotations?.Contains(null) == true)
            {
                throw new JsonException("It holds null where an object belongs.");
            }

            FormatVersions.Require(path, meta.Global.Run?.FormatVersion ?? 1, RecordedRun.NewestFormat);
            return meta;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new BadInputException($"{path} is not valid SigMF metadata: {error.Message}", "Mend that place; a recording needs at least `global` with core:datatype.", error);
        }
    }

    /// <summary>Opens the samples that lie beside the metadata.</summary>
    public SampleFile OpenSamples(string path)
    {
        if (Captures?.Skip(1).Any(capture => capture.HeaderBytes > 0) == true || (Global.Dataset is { } name && name != Path.GetFileName(name)))
        {
            throw new BadInputException($"{path} has headers between its samples, or names a data file in another folder.", "Convert it to a conforming SigMF dataset.");
        }

        return new SampleFile(
            Global.Dataset is null ? Path.ChangeExtension(path, DataExtension) : Path.Join(Path.GetDirectoryName(path), Global.Dataset),
            new SampleLayout(SampleFormat.Parse(Global.Datatype, path), Global.Channels, (Captures is [var first, ..] ? first.HeaderBytes : null) ?? 0, Global.TrailingBytes ?? 0));
    }

    public void Write(string path) => AtomicFile.Write(path, stream => JsonSerializer.Serialize(stream, this, Json));
}

internal sealed record SigmfGlobal([property: JsonPropertyName("core:datatype")] string Datatype)
{
    [JsonPropertyName("core:version")]
    public string Version { get; init; } = "1.2.0";

    [JsonPropertyName("core:sample_rate")]
    public double? SampleRateHz { get; init; }

    [JsonPropertyName("core:num_channels")]
    public int Channels { get; init; } = 1;

    [JsonPropertyName("core:description")]
    public string? Description { get; init; }

    [JsonPropertyName("core:recorder")]
    public string? Recorder { get; init; }

    [JsonPropertyName("core:dataset")]
    public string? Dataset { get; init; }

    [JsonPropertyName("core:trailing_bytes")]
    public long? TrailingBytes { get; init; }

    [JsonPropertyName("core:extensions")]
    public JsonNode? Extensions => Run is null ? null : new JsonArray(new JsonObject { ["name"] = "testbed", ["version"] = "1.0.0", ["optional"] = true });

    [JsonPropertyName("testbed:run")]
    public RecordedRun? Run { get; init; }
}

internal sealed record SigmfCapture
{
    [JsonPropertyName("core:sample_start")]
    public long Start { get; init; }

    /// <summary>The count of the first sample in the radio's own stream.</summary>
    [JsonPropertyName("core:global_index")]
    public long? GlobalIndex { get; init; }

    [JsonPropertyName("core:frequency")]
    public double? FrequencyHz { get; init; }

    [JsonPropertyName("core:header_bytes")]
    public long? HeaderBytes { get; init; }
}

internal sealed record SigmfAnnotation
{
    [JsonPropertyName("core:sample_start")]
    public long Start { get; init; }

    [JsonPropertyName("core:sample_count")]
    public long? Count { get; init; }

    [JsonPropertyName("core:label")]
    public string? Label { get; init; }

    [JsonPropertyName("testbed:block")]
    public int? Block { get; init; }

    [JsonPropertyName("testbed:cut")]
    public RecordedCut? Cut { get; init; }
}
