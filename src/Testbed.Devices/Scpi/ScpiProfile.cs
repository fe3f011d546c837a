using System.ComponentModel.DataAnnotations;
using System.Globalization;
using Testbed.Numerics;

namespace Testbed.Devices;

internal enum InstrumentKind
{
    Network,
    Spectrum,
}

/// <summary>How a trace travels: as text, or as a block of 32-bit or 64-bit numbers.</summary>
internal enum TraceFormat
{
    Ascii,
    Real32,
    Real64,
}

/// <summary>The commands of one family of instruments. A name in braces, such as {points}, stands for a setting.</summary>
internal sealed record ScpiProfile
{
    /// <summary>The instruments that it is for.</summary>
    public string Description { get; init; } = "";

    /// <summary>Whether it drives a network or a spectrum analyser.</summary>
    public required InstrumentKind Instrument { get; init; }

    /// <summary>Parts of the maker's name in the answer to *IDN?, by which a ready profile is chosen.</summary>
    public IReadOnlyList<string> Makers { get; init; } = [];

    /// <summary>How the names of its models start. A profile with none is for those of its maker's that no other claims.</summary>
    public IReadOnlyList<string> Models { get; init; } = [];

    /// <summary>The port of its raw socket, for an address that is only a host.</summary>
    [Range(1, 65535)]
    public int Port { get; init; } = Vxi11Transport.RawPort;

    /// <summary>Sent first, and waited for: chooses the instrument's mode.</summary>
    public IReadOnlyList<string> Mode { get; init; } = [];

    /// <summary>Sent for each trace before it is created, with errors ignored: removes what an earlier run left.</summary>
    public IReadOnlyList<string> Forget { get; init; } = [];

    /// <summary>Creates each trace.</summary>
    public IReadOnlyList<string> Define { get; init; } = [];

    /// <summary>Sets the sweep up, and stops it from running by itself.</summary>
    public required IReadOnlyList<string> Setup { get; init; }

    /// <summary>The commands that choose each format: ascii, real32 or real64.</summary>
    public required IReadOnlyDictionary<string, IReadOnlyList<string>> Formats { get; init; }

    /// <summary>Whether binary numbers come with their most significant byte first.</summary>
    public bool BigEndian { get; init; }

    /// <summary>The query for a network analyser's frequencies.</summary>
    public string? Frequencies { get; init; }

    /// <summary>Whether each point of a trace opens with its frequency, which makes that query needless.</summary>
    public bool TraceHasFrequencies { get; init; }

    /// <summary>Starts one sweep.</summary>
    public required IReadOnlyList<string> Trigger { get; init; }

    /// <summary>A query that is asked until it says TRUE or 1, when the sweep has ended; null waits with *OPC?.</summary>
    public string? Finished { get; init; }

    /// <summary>Sent before each trace is read.</summary>
    public IReadOnlyList<string> Select { get; init; } = [];

    /// <summary>The query for a trace: real and imaginary parts in turn, or powers in dBm.</summary>
    public required string Read { get; init; }

    /// <summary>Switches the source on.</summary>
    public IReadOnlyList<string> OutputOn { get; init; } = [];

    /// <summary>Switches the source off.</summary>
    public IReadOnlyList<string> OutputOff { get; init; } = [];

    /// <summary>The query for the oldest entry of the error queue, or *ESR? for an instrument that has none.</summary>
    public string NextError { get; init; } = "SYST:ERR?";

    /// <summary>Whether it is for the instrument that answered *IDN? so: 2 by its model, 1 by its maker alone, and else 0.</summary>
    public int Claim(string identity)
    {
        string model = identity.Split(',').ElementAtOrDefault(1)?.Trim() ?? "";
        return !Makers.Any(maker => identity.Contains(maker, StringComparison.OrdinalIgnoreCase)) ? 0
            : Models.Count == 0 ? 1
            : Models.Any(start => model.StartsWith(start, StringComparison.OrdinalIgnoreCase)) ? 2 : 0;
    }

    /// <summary>The setup in a format that this profile has, unless the user asked for one.</summary>
    public ScpiSetup Suit(ScpiSetup setup) =>
        setup.FormatIsFree && !Formats.ContainsKey(setup.FormatName) ? setup with { Format = TraceFormat.Ascii } : setup;

    /// <summary>Refuses, before anything is sent, a profile that would leave a source on or put questions and answers out of step.</summary>
    public void Check(string source, ScpiSetup setup)
    {
        if (Trigger.Count == 0 || (Instrument == InstrumentKind.Network && ((Frequencies is null && !TraceHasFrequencies) || OutputOff.Count == 0)))
        {
            throw new BadInputException($"{source} lacks a command that is needed.", "Give 'trigger' and, for a network analyser, 'frequencies' and 'outputOff'.");
        }

        if (!Formats.ContainsKey(Suit(setup).FormatName))
        {
            throw new BadInputException($"{source} has no format '{setup.FormatName}'.", $"Set radio.scpi.format to one of {string.Join(", ", Formats.Keys)}, or add it to the profile.");
        }

        string[] queries = [Read, NextError, Frequencies ?? Read, Finished ?? Read];
        string[] commands = [.. Mode, .. Forget, .. Define, .. Setup, .. Formats.Values.SelectMany(list => list), .. Trigger, .. Select, .. OutputOn, .. OutputOff];
        foreach (var (text, marks) in queries.Select(query => (query, 1)).Concat(commands.Select(command => (command, 0))))
        {
            if (text.Count('?') != marks || text.Any(c => c is < ' ' or > '~'))
            {
                throw new BadInputException($"{source}: `{text.ReplaceLineEndings(" ")}` cannot be sent there.", "Write one line of ASCII: one query for 'read', 'frequencies', 'finished' and 'nextError', and no query elsewhere.");
            }

            if (setup.Fill(text).Contains('{'))
            {
                throw new BadInputException($"{source}: `{text}` has an unknown name in braces.", $"The names are {string.Join(", ", setup.Values(0).Select(value => value.Name))}.");
            }
        }
    }
}

/// <summary>What an instrument is to measure.</summary>
/// <param name="FrequenciesHz">Evenly spaced; one for a spectrum analyser.</param>
/// <param name="Parameters">One trace each, such as S21.</param>
/// <param name="BandwidthHz">The IF or resolution bandwidth.</param>
/// <param name="PowerDbm">A network analyser's source power.</param>
/// <param name="Format">How traces travel.</param>
internal sealed record ScpiSetup(IReadOnlyList<double> FrequenciesHz, IReadOnlyList<string> Parameters, double BandwidthHz, double PowerDbm, TraceFormat Format)
{
    /// <summary>Whether nobody asked for the format, so that ascii may take its place.</summary>
    public bool FormatIsFree { get; init; }

    public string FormatName => Format.ToString().ToLowerInvariant();

    public (string Name, object Value)[] Values(int trace) =>
    [
        ("{startHz}", FrequenciesHz[0]), ("{stopHz}", FrequenciesHz[^1]), ("{centerHz}", (FrequenciesHz[0] + FrequenciesHz[^1]) / 2), ("{points}", FrequenciesHz.Count),
        ("{bandwidthHz}", BandwidthHz), ("{powerDbm}", PowerDbm), ("{trace}", trace + 1), ("{traces}", Parameters.Count), ("{parameter}", Parameters[trace]),
    ];

    /// <summary>A profile's command with its names filled in.</summary>
    public string Fill(string command, int trace = 0) => Values(trace).Aggregate(
        command,
        (text, pair) => text.Replace(pair.Name, Convert.ToString(pair.Value, CultureInfo.InvariantCulture), StringComparison.OrdinalIgnoreCase));
}
