using System.ComponentModel.DataAnnotations;

namespace Testbed.Bench;

/// <summary>The hosted service.</summary>
internal sealed record ServiceSettings
{
    /// <summary>Where to listen, separated by semicolons; any address but loopback needs a token.</summary>
    [DeviceAddress]
    public string Urls { get; init; } = "http://127.0.0.1:5080";

    /// <summary>A file that holds the token; the variable TESTBED_TOKEN serves too. Settings are stored with each run, so it is never one of them.</summary>
    [FilePath]
    public string? TokenFile { get; init; }

    /// <summary>Host names by which the service may be called, beside localhost and its own name and addresses.</summary>
    public IReadOnlyList<string> AllowedHosts { get; init; } = [];

    /// <summary>A folder whose files a request may name, such as schedules, payloads and measured channels.</summary>
    [FilePath]
    public string? DataFolder { get; init; }

    /// <summary>The largest request body.</summary>
    [Range(1024, 1 << 26)]
    public int MaxBodyBytes { get; init; } = 1 << 20;

    /// <summary>The most jobs that may wait.</summary>
    [Range(1, 1_000_000)]
    public int MaxQueue { get; init; } = 1000;

    /// <summary>The longest that a job may have the bench, in seconds; it then fails, and can be resumed. Null is no limit.</summary>
    [Range(0.001, 4e6)]
    public double? MaxJobSeconds { get; init; } = 86_400;

    /// <summary>The time without a request after which a lease loses the bench, in seconds.</summary>
    [Range(0.001, 1e6)]
    public double LeaseIdleSeconds { get; init; } = 60;

    /// <summary>The most elements times transmit antennas of a job.</summary>
    [Range(1, 1 << 24)]
    public int MaxChannels { get; init; } = 16_384;

    /// <summary>The most complex samples of one capture.</summary>
    [Range(1, 1 << 27)]
    public int MaxSamples { get; init; } = 1 << 24;

    /// <summary>The most iterations that a request may ask for.</summary>
    [Range(1, 10_000_000)]
    public int MaxIterations { get; init; } = 100_000;

    /// <summary>The most trials of a sweep, over all its points.</summary>
    [Range(1, int.MaxValue)]
    public int MaxTrials { get; init; } = 10_000_000;
}
