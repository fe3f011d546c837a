using System.Runtime.InteropServices;
using Testbed.Numerics;
using static System.FormattableString;

namespace Testbed.Devices;

/// <summary>An open SoapySDR device. It refuses what lies outside the device's ranges, and reads back what it sets.</summary>
internal sealed unsafe class SoapyDevice : IDisposable
{
    private const string DigitalMixer = "BB";
    private readonly string _arguments;
    private readonly List<SoapyChannels> _streams = [];
    private readonly Lock _clock = new();

    public SoapyDevice(SoapySettings settings)
    {
        _arguments = SoapyAddress.Of(settings);
        SoapyApi.Require();

        // Loading one module by hand keeps the library from loading any other.
        if (settings.Module is { } module && SoapyApi.Take(SoapyApi.LoadModule(Path.GetFullPath(module))) is { Length: > 0 } error
            && !error.EndsWith("already loaded", StringComparison.Ordinal))
        {
            throw new BadInputException($"The SoapySDR module {module} cannot be loaded: {error}.", "Correct radio.soapy.module, or leave it out.");
        }

        Handle = SoapyApi.Make(_arguments);
        if (Handle == 0)
        {
            throw new DeviceFaultException(
                $"SoapySDR cannot open '{_arguments}': {SoapyApi.Failure}.",
                "Check the radio's cable, that no other program has it, and that its module is installed; SoapySDRUtil --info lists the drivers.");
        }

        var info = SoapyApi.HardwareInfo(Handle);
        string? serial = Marshal.PtrToStringUTF8(SoapyApi.Find(info, "serial")) ?? Marshal.PtrToStringUTF8(SoapyApi.Find(info, "mboard_serial"));
        SoapyApi.Clear(ref info);
        Identity = $"{SoapyApi.Take(SoapyApi.HardwareKey(Handle))} {serial}".Trim() + $" ({_arguments})";
        Settings = settings;
    }

    public nint Handle { get; private set; }

    public SoapySettings Settings { get; }

    /// <summary>The device, and what it says it is set to.</summary>
    public string Identity { get; private set; }

    public bool HasClock => SoapyApi.HasClock(Handle);

    public long TimeNs
    {
        get
        {
            lock (_clock)
            {
                return Checked(SoapyApi.TimeNs(Handle), "tell its time");
            }
        }
    }

    /// <summary>Sets up one direction, and returns its stream, which is not yet running.</summary>
    public SoapyChannels Open(SoapyDirection direction, int antennas, double frequencyHz, double rateHz)
    {
        var (side, name) = direction == SoapyDirection.Transmit ? (Settings.Transmit, "transmit") : (Settings.Receive, "receive");
        if (_streams.Count == 0 && Settings.ClockSource is { } source)
        {
            source = Among(SoapyApi.Take(SoapyApi.ClockSources(Handle, out nuint count), count), source, "clock source");
            Checked(SoapyApi.SetClockSource(Handle, source), "take that clock source");
        }

        nuint[] channels = Channels(direction, side, name, antennas);
        foreach (nuint channel in channels)
        {
            var chain = new Chain(this, direction, channel, name);
            chain.Connect(side);
            double actualRateHz = chain.SetRate(rateHz), actualHz = chain.Tune(frequencyHz, actualRateHz), gainDb = chain.SetGain(side.GainDb);
            Identity += Invariant($"; {name} {channel}: {actualHz / 1e6:0.######} MHz, {actualRateHz / 1e6:0.######} MS/s, {gainDb:0.##} dB");
        }

        var arguments = SoapyApi.Parse(side.StreamArguments ?? "");
        nint stream = SoapyApi.OpenStream(Handle, direction, "CF32", channels, (nuint)channels.Length, arguments);
        string? failure = SoapyApi.Failure;
        SoapyApi.Clear(ref arguments);
        _streams.Add(failure is null
            ? new(this, stream, channels.Length, SoapyApi.Rate(Handle, direction, channels[0]))
            : throw Fault($"{name} on {channels.Length} channel(s)", failure));
        return _streams[^1];
    }

    public DeviceFaultException Fault(string what, string why) =>
        new($"The radio '{_arguments}' could not {what}: {why}.", "Check its cable and power, and the settings under radio.soapy.");

    public void Dispose()
    {
        if (Handle != 0)
        {
            _streams.ForEach(stream => stream.Close());
            _ = SoapyApi.Unmake(Handle);
            Handle = 0;
        }
    }

    private static string Among(string[] names, string wanted, string what) =>
        Array.Find(names, name => name.Equals(wanted, StringComparison.OrdinalIgnoreCase)) ?? throw Spelling.Unknown(what, wanted, names);

    private T Checked<T>(T result, string what) => SoapyApi.Failure is { } failure ? throw Fault(what, failure) : result;

    private nuint[] Channels(SoapyDirection direction, SoapySide side, string name, int antennas)
    {
        int has = (int)SoapyApi.ChannelCount(Handle, direction);
        var wanted = side.Channels ?? [.. Enumerable.Range(0, antennas)];
        if (wanted.Count != antennas || wanted.Distinct().Count() != antennas)
        {
            throw new BadInputException($"radio.soapy.{name}.channels must list {antennas} different channel(s).", "Give one for each antenna.");
        }

        const string PowerOnly = "Set radio.power.of to tone or band, to read the power of another transmitter.";
        if (wanted.Any(channel => channel < 0 || channel >= has))
        {
            throw new BadInputException(
                $"The radio has {has} {name} channel(s), counted from 0, and the settings ask for {string.Join(", ", wanted)}.",
                has == 0 ? PowerOnly : $"Lower {name}Antennas, or correct radio.soapy.{name}.channels.");
        }

        return direction == SoapyDirection.Receive || SoapyApi.IsFullDuplex(Handle, direction, (nuint)wanted[0])
            ? [.. wanted.Select(channel => (nuint)channel)]
            : throw new BadInputException("The radio cannot send and receive at the same time.", PowerOnly);
    }

    /// <summary>One channel in one direction.</summary>
    private readonly struct Chain(SoapyDevice device, SoapyDirection direction, nuint channel, string name)
    {
        private nint Handle => device.Handle;

        public void Connect(SoapySide side)
        {
            if (side.Antenna is { } antenna)
            {
                antenna = Among(SoapyApi.Take(SoapyApi.Antennas(Handle, direction, channel, out nuint count), count), antenna, $"{name} antenna");
                device.Checked(SoapyApi.SetAntenna(Handle, direction, channel, antenna), "take that antenna");
            }

            if (side.BandwidthHz is { } hz)
            {
                Within(SoapyApi.Take(SoapyApi.BandwidthRanges(Handle, direction, channel, out nuint count), count), hz, $"radio.soapy.{name}.bandwidthHz");
                device.Checked(SoapyApi.SetBandwidth(Handle, direction, channel, hz), "take that bandwidth");
            }
        }

        public double SetRate(double hz)
        {
            const string Setting = "radio.waveform.sampleRateHz";
            Within(SoapyApi.Take(SoapyApi.RateRanges(Handle, direction, channel, out nuint count), count), hz, Setting);
            device.Checked(SoapyApi.SetRate(Handle, direction, channel, hz), "take that sample rate");
            return Near(SoapyApi.Rate(Handle, direction, channel), hz, 2e-6 * hz, Setting);
        }

        public double Tune(double hz, double rateHz)
        {
            const string Setting = "radio.frequencyHz";
            Within(SoapyApi.Take(SoapyApi.FrequencyRanges(Handle, direction, channel, out nuint count), count), hz, Setting);
            bool mixes = SoapyApi.Take(SoapyApi.Mixers(Handle, direction, channel, out count), count).Contains(DigitalMixer);

            // The transmit oscillator's leakage crosses the surface like a signal, so it is tuned out of the band.
            var arguments = SoapyApi.Parse(mixes && direction == SoapyDirection.Transmit ? Invariant($"OFFSET={rateHz}") : "");
            _ = SoapyApi.SetFrequency(Handle, direction, channel, hz, arguments);
            string? failure = SoapyApi.Failure;
            SoapyApi.Clear(ref arguments);
            if (failure is not null)
            {
                throw device.Fault("tune", failure);
            }

            // A USRP's digital mixer starts again with each burst. Only whole turns a sample keep one phase through that.
            if (mixes && SoapyApi.Mixer(Handle, direction, channel, DigitalMixer) is var mixerHz && mixerHz % rateHz != 0)
            {
                device.Checked(SoapyApi.SetMixer(Handle, direction, channel, DigitalMixer, Math.Round(mixerHz / rateHz) * rateHz, default), "tune");
            }

            return Near(SoapyApi.Frequency(Handle, direction, channel), hz, rateHz / 50, Setting);
        }

        public double SetGain(double? wantedDb)
        {
            // Automatic gain would undo the very differences between patterns that are measured.
            if (SoapyApi.HasAutomaticGain(Handle, direction, channel))
            {
                device.Checked(SoapyApi.SetAutomaticGain(Handle, direction, channel, false), "switch automatic gain off");
            }

            var range = SoapyApi.GainRange(Handle, direction, channel);
            double db = wantedDb ?? (direction == SoapyDirection.Transmit ? range.Least : Math.Round((range.Least + range.Most) / 2));
            Within([range], db, $"radio.soapy.{name}.gainDb");
            device.Checked(SoapyApi.SetGain(Handle, direction, channel, db), "take that gain");
            return SoapyApi.Gain(Handle, direction, channel);
        }

        // A driver that states no range is judged by what it reads back.
        private void Within(SoapyApi.Interval[] ranges, double value, string setting)
        {
            if (ranges.Length > 0 && !ranges.Any(range => value >= range.Least && value <= range.Most))
            {
                var nearest = ranges.OrderBy(range => Math.Abs(Math.Clamp(value, range.Least, range.Most) - value)).Take(4).OrderBy(range => range.Least);
                var spans = nearest.Select(range => range.Least == range.Most ? Invariant($"{range.Least:G10}") : Invariant($"{range.Least:G10} to {range.Most:G10}"));
                throw new BadInputException(Invariant($"The radio cannot {name} with {value:G10} for {setting}."), $"It takes {string.Join(", ", spans)}.");
            }
        }

        private double Near(double actual, double wanted, double tolerance, string setting) => Math.Abs(actual - wanted) <= tolerance
            ? actual
            : throw new BadInputException(
                Invariant($"Asked to {name} with {wanted:G10} for {setting}, the radio took {actual:G10}."), "Use that value, or another that the radio can make.");
    }
}
