using System.Runtime.InteropServices;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>A direction, by SoapySDR's numbers.</summary>
internal enum SoapyDirection
{
    Transmit,
    Receive,
}

/// <summary>The C API of SoapySDR 0.8. A size_t is an nuint, and a long has 32 bits on Windows.</summary>
internal static unsafe partial class SoapyApi
{
    public const int Timeout = -1, Corruption = -3, Overflow = -4, NotSupported = -5, TimeError = -6, Underflow = -7;
    public const int EndBurst = 1 << 1, HasTime = 1 << 2;
    private const string Library = "SoapySDR", Device = "SoapySDRDevice_";
    private const StringMarshalling Utf8 = StringMarshalling.Utf8;
    private static readonly string[] Files = ["libSoapySDR.so.0.8", "SoapySDR.dll", "libSoapySDR.0.8.dylib"];
    private static readonly Lazy<nint> Handle = new(() =>
    {
        nint handle = Files.Select(file => NativeLibrary.TryLoad(file, out nint found) ? found : 0).FirstOrDefault(found => found != 0);
        NativeLibrary.SetDllImportResolver(typeof(SoapyApi).Assembly, (name, _, _) => name == Library ? handle : 0);
        return handle;
    });

    /// <summary>Why this thread's last call failed; null if it did not.</summary>
    public static string? Failure => LastStatus() == 0 ? null : Marshal.PtrToStringUTF8(LastError())?.Trim().TrimEnd('.');

    public static void Require()
    {
        if (Handle.Value == 0 || Marshal.PtrToStringUTF8(AbiVersion())?.StartsWith("0.8", StringComparison.Ordinal) != true)
        {
            throw new DeviceFaultException(
                "SoapySDR 0.8 is not installed.",
                "On Debian: sudo apt install libsoapysdr0.8 and your radio's module, such as soapysdr0.8-module-uhd. " +
                "On Windows: install PothosSDR or radioconda, and put the folder of SoapySDR.dll on the PATH.");
        }
    }

    /// <summary>Copies and frees a text of the library's.</summary>
    public static string Take(nint text)
    {
        string copy = Marshal.PtrToStringUTF8(text) ?? "";
        Free((void*)text);
        return copy;
    }

    public static string[] Take(nint* texts, nuint count) => Array.ConvertAll(Take<nint>(texts, count), Take);

    public static T[] Take<T>(T* items, nuint count)
        where T : unmanaged
    {
        T[] copy = new ReadOnlySpan<T>(items, (int)count).ToArray();
        Free(items);
        return copy;
    }

    [LibraryImport(Library, EntryPoint = "SoapySDR_loadModule", StringMarshalling = Utf8)]
    public static partial nint LoadModule(string path);

    [LibraryImport(Library, EntryPoint = "SoapySDRKwargs_fromString", StringMarshalling = Utf8)]
    public static partial Arguments Parse(string text);

    [LibraryImport(Library, EntryPoint = "SoapySDRKwargs_get", StringMarshalling = Utf8)]
    public static partial nint Find(in Arguments arguments, string key);

    [LibraryImport(Library, EntryPoint = "SoapySDRKwargs_clear")]
    public static partial void Clear(ref Arguments arguments);

    [LibraryImport(Library, EntryPoint = Device + "makeStrArgs", StringMarshalling = Utf8)]
    public static partial nint Make(string arguments);

    [LibraryImport(Library, EntryPoint = Device + "unmake")]
    public static partial int Unmake(nint device);

    [LibraryImport(Library, EntryPoint = Device + "getHardwareKey")]
    public static partial nint HardwareKey(nint device);

    [LibraryImport(Library, EntryPoint = Device + "getHardwareInfo")]
    public static partial Arguments HardwareInfo(nint device);

    [LibraryImport(Library, EntryPoint = Device + "getNumChannels")]
    public static partial nuint ChannelCount(nint device, SoapyDirection direction);

    [LibraryImport(Library, EntryPoint = Device + "getFullDuplex")]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool IsFullDuplex(nint device, SoapyDirection direction, nuint channel);

    [LibraryImport(Library, EntryPoint = Device + "listClockSources")]
    public static partial nint* ClockSources(nint device, out nuint count);

    [LibraryImport(Library, EntryPoint = Device + "setClockSource", StringMarshalling = Utf8)]
    public static partial int SetClockSource(nint device, string source);

    [LibraryImport(Library, EntryPoint = Device + "hasHardwareTime", StringMarshalling = Utf8)]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool HasClock(nint device, string what = "");

    [LibraryImport(Library, EntryPoint = Device + "getHardwareTime", StringMarshalling = Utf8)]
    public static partial long TimeNs(nint device, string what = "");

    [LibraryImport(Library, EntryPoint = Device + "listAntennas")]
    public static partial nint* Antennas(nint device, SoapyDirection direction, nuint channel, out nuint count);

    [LibraryImport(Library, EntryPoint = Device + "setAntenna", StringMarshalling = Utf8)]
    public static partial int SetAntenna(nint device, SoapyDirection direction, nuint channel, string name);

    [LibraryImport(Library, EntryPoint = Device + "hasGainMode")]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool HasAutomaticGain(nint device, SoapyDirection direction, nuint channel);

    [LibraryImport(Library, EntryPoint = Device + "setGainMode")]
    public static partial int SetAutomaticGain(nint device, SoapyDirection direction, nuint channel, [MarshalAs(UnmanagedType.U1)] bool on);

    [LibraryImport(Library, EntryPoint = Device + "getGainRange")]
    public static partial Interval GainRange(nint device, SoapyDirection direction, nuint channel);

    [LibraryImport(Library, EntryPoint = Device + "setGain")]
    public static partial int SetGain(nint device, SoapyDirection direction, nuint channel, double db);

    [LibraryImport(Library, EntryPoint = Device + "getGain")]
    public static partial double Gain(nint device, SoapyDirection direction, nuint channel);

    [LibraryImport(Library, EntryPoint = Device + "getFrequencyRange")]
    public static partial Interval* FrequencyRanges(nint device, SoapyDirection direction, nuint channel, out nuint count);

    [LibraryImport(Library, EntryPoint = Device + "setFrequency")]
    public static partial int SetFrequency(nint device, SoapyDirection direction, nuint channel, double hz, in Arguments arguments);

    [LibraryImport(Library, EntryPoint = Device + "getFrequency")]
    public static partial double Frequency(nint device, SoapyDirection direction, nuint channel);

    [LibraryImport(Library, EntryPoint = Device + "listFrequencies")]
    public static partial nint* Mixers(nint device, SoapyDirection direction, nuint channel, out nuint count);

    [LibraryImport(Library, EntryPoint = Device + "setFrequencyComponent", StringMarshalling = Utf8)]
    public static partial int SetMixer(nint device, SoapyDirection direction, nuint channel, string name, double hz, in Arguments arguments);

    [LibraryImport(Library, EntryPoint = Device + "getFrequencyComponent", StringMarshalling = Utf8)]
    public static partial double Mixer(nint device, SoapyDirection direction, nuint channel, string name);

    [LibraryImport(Library, EntryPoint = Device + "getSampleRateRange")]
    public static partial Interval* RateRanges(nint device, SoapyDirection direction, nuint channel, out nuint count);

    [LibraryImport(Library, EntryPoint = Device + "setSampleRate")]
    public static partial int SetRate(nint device, SoapyDirection direction, nuint channel, double hz);

    [LibraryImport(Library, EntryPoint = Device + "getSampleRate")]
    public static partial double Rate(nint device, SoapyDirection direction, nuint channel);

    [LibraryImport(Library, EntryPoint = Device + "getBandwidthRange")]
    public static partial Interval* BandwidthRanges(nint device, SoapyDirection direction, nuint channel, out nuint count);

    [LibraryImport(Library, EntryPoint = Device + "setBandwidth")]
    public static partial int SetBandwidth(nint device, SoapyDirection direction, nuint channel, double hz);

    [LibraryImport(Library, EntryPoint = Device + "setupStream", StringMarshalling = Utf8)]
    public static partial nint OpenStream(
        nint device, SoapyDirection direction, string format, ReadOnlySpan<nuint> channels, nuint count, in Arguments arguments);

    [LibraryImport(Library, EntryPoint = Device + "closeStream")]
    public static partial int CloseStream(nint device, nint stream);

    [LibraryImport(Library, EntryPoint = Device + "getStreamMTU")]
    public static partial nuint PacketSamples(nint device, nint stream);

    [LibraryImport(Library, EntryPoint = Device + "activateStream")]
    public static partial int Activate(nint device, nint stream, int flags, long timeNs, nuint samples);

    [LibraryImport(Library, EntryPoint = Device + "deactivateStream")]
    public static partial int Deactivate(nint device, nint stream, int flags, long timeNs);

    [LibraryImport(Library, EntryPoint = Device + "readStream")]
    public static partial int Read(
        nint device, nint stream, ReadOnlySpan<nint> buffers, nuint samples, ref int flags, ref long timeNs, CLong timeoutUs);

    [LibraryImport(Library, EntryPoint = Device + "writeStream")]
    public static partial int Write(
        nint device, nint stream, ReadOnlySpan<nint> buffers, nuint samples, ref int flags, long timeNs, CLong timeoutUs);

    [LibraryImport(Library, EntryPoint = Device + "readStreamStatus")]
    public static partial int ReadStatus(nint device, nint stream, ref nuint channels, ref int flags, ref long timeNs, CLong timeoutUs);

    [LibraryImport(Library, EntryPoint = Device + "lastStatus")]
    private static partial int LastStatus();

    [LibraryImport(Library, EntryPoint = Device + "lastError")]
    private static partial nint LastError();

    [LibraryImport(Library, EntryPoint = "SoapySDR_getABIVersion")]
    private static partial nint AbiVersion();

    [LibraryImport(Library, EntryPoint = "SoapySDR_free")]
    private static partial void Free(void* memory);

    /// <summary>SoapySDRRange.</summary>
    public readonly record struct Interval(double Least, double Most, double Step);

    /// <summary>SoapySDRKwargs, which must be cleared.</summary>
    public readonly record struct Arguments(nuint Count, nint Keys, nint Values);
}
