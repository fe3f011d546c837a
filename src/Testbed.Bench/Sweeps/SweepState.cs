using MathNet.Numerics.Distributions;

namespace Testbed.Bench;

/// <summary>The sums from which a mean and its interval follow. Sums of shards add up to those of the whole.</summary>
internal sealed record Tally
{
    public long Count { get; set; }

    public double Sum { get; set; }

    public double SumOfSquares { get; set; }

    public double Mean => Sum / Count;

    /// <summary>Half the width of the mean's 95% interval; NaN for one trial.</summary>
    public double Margin => Count < 2
        ? double.NaN
        : StudentT.InvCDF(0, 1, Count - 1, 0.975) * Math.Sqrt(Math.Max(0, SumOfSquares - (Sum * Mean)) / (Count - 1) / Count);

    public void Add(long count, double sum, double sumOfSquares) => (Count, Sum, SumOfSquares) = (Count + count, Sum + sum, SumOfSquares + sumOfSquares);
}

/// <summary>What one receiver has shown at one point.</summary>
internal sealed record RowState
{
    /// <summary>Why the receiver cannot work here.</summary>
    public string? Refusal { get; set; }

    public Dictionary<string, Tally> Tallies { get; init; } = [];

    public Tally Of(string name) => Tallies.TryGetValue(name, out var tally) ? tally : Tallies[name] = new Tally();
}

internal sealed record PointState
{
    /// <summary>How many of this shard's trials are in the tallies.</summary>
    public int Done { get; set; }

    public IReadOnlyList<RowState> Rows { get; init; } = [];
}

/// <summary>The content of sweep.json: the checkpoint of a sweep, and what <c>merge</c> reads.</summary>
internal sealed record SweepState
{
    public const int NewestFormat = 1;
    private const string FileName = "sweep.json";

    public int FormatVersion { get; init; } = NewestFormat;

    public string ProgramVersion { get; init; } = Stamps.ProgramVersion;

    /// <summary>This part holds the trials whose index leaves this remainder when divided by <see cref="Shards"/>.</summary>
    public int Shard { get; init; }

    public int Shards { get; init; } = 1;

    /// <summary>The folder that the relative paths of cases and varied values start from.</summary>
    public string BaseFolder { get; init; } = "";

    public JsonObject Settings { get; init; } = [];

    public IReadOnlyList<PointState> Points { get; init; } = [];

    public static bool IsIn(RunFolder folder) => File.Exists(folder.File(FileName));

    public static void Remove(RunFolder folder) => File.Delete(folder.File(FileName));

    public static SweepState Read(RunFolder folder)
    {
        if (!IsIn(folder))
        {
            throw new BadInputException($"{folder.Root} holds no sweep: it has no {FileName}.", "Give the --out folder of a sweep.");
        }

        var json = JsonInput.Read(folder.File(FileName));
        FormatVersions.Require(folder.File(FileName), json, NewestFormat);
        var state = JsonBinder.Bind<SweepState>(json, folder.File(FileName));
        return state.Shard >= 0 && state.Shard < state.Shards ? state : throw Damaged(folder);
    }

    public void Write(RunFolder folder) => AtomicFile.WriteText(folder.File(FileName), JsonOutput.ToText(this, indented: false));

    public Settings ReadSettings() => SettingsLayers.Stored(Settings, FileName);

    /// <summary>This shard's share of the trials at each point.</summary>
    public int Share(int trials) => (int)(((long)trials - Shard + Shards - 1) / Shards);

    /// <summary>Refuses a state that is not of these points.</summary>
    public void RequireShape(IReadOnlyList<SweepPoint> points, RunFolder folder)
    {
        if (!Points.Select(point => point.Rows.Count).SequenceEqual(points.Select(point => point.Receivers.Count)) || Points.Any(point => point.Done < 0))
        {
            throw Damaged(folder);
        }
    }

    /// <summary>The first setting that differs and bears on the results, as "key is a, not b"; null when there is none.</summary>
    public string? Difference(Settings other)
    {
        static JsonNode Essence(Settings s) => JsonOutput.ToNode(s with
        {
            RunFolder = "",
            Logging = new(),
            Service = new(),
            Surface = s.Surface with { Port = s.Surface.Port is null ? null : "a port", Command = null },
            Radio = s.Radio with { Command = null },
            Sweep = s.Sweep with { Threads = null, Format = default, SlurmOptions = [] },
        });

        // Text is compared, since the order of the varied keys is the order of the points.
        static string? First(JsonNode? a, JsonNode? b, string key) => a?.ToJsonString() == b?.ToJsonString() ? null
            : (a is JsonObject x && b is JsonObject y ? x.Select(member => First(member.Value, y[member.Key], $"{key}.{member.Key}")).FirstOrDefault(found => found is not null) : null)
            ?? $"{key.TrimStart('.')} is {a?.ToJsonString() ?? "null"}, not {b?.ToJsonString() ?? "null"}";
        return First(Essence(ReadSettings()), Essence(other), "");
    }

    private static BadInputException Damaged(RunFolder folder) => new($"{folder.File(FileName)} does not match its own settings.", "Run that sweep again into a new folder.");
}
